"""The grid, the block model and their units, as plain data; and phrases for messages."""
