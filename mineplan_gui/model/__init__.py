"""The grid, the block model and their units: plain data."""
