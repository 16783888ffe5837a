"""Reading drillholes: collars, surveys and intervals, or one table of samples."""
