"""A result's blocks, surfaces and outlines, in files for other programs."""
