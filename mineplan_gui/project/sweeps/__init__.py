"""Running a study for every combination of some settings."""
