"""The dialog that leads from tables of drillholes to realizations."""
