"""Surfaces, strings and outlines, in the formats of CAD, GIS and mining programs."""
