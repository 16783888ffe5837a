"""What the window shows and edits. Only `context` uses Qt."""
