"""From a bare block model to a study: guessed first, then corrected by the planner."""
