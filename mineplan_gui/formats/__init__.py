"""Everything read from or written to a file."""
