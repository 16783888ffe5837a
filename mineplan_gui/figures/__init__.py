"""Meshes, sections, charts and tables drawn from a result, without Qt."""
