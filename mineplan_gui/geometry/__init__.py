"""Topography, reblocking, surfaces and outlines. It reads no file and knows no money."""
