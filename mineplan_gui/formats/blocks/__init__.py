"""From named columns to blocks on a grid, whatever format the columns came in."""
