"""From a file to named columns, with no notion of what the columns mean."""
