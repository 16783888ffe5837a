"""Drillholes, their variograms, and the checks of what was simulated from them."""
