"""Maximum closures on a grid. This layer knows arrays and not money."""
