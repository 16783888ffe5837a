"""The dialog in which a block model is checked before it is opened."""
