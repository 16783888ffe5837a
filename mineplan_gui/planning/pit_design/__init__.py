"""Conceptual designs of every phase, and how they compare with their shells."""
