"""Grid, block model, economics and study settings: plain data and its rules."""
