"""Composites, declustering, variograms and simulation: arrays in, arrays out."""
