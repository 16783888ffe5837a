"""Pit limits: what may be mined, and the pits that pay best."""
