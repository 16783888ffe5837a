"""The sweep dialog and its fields."""
