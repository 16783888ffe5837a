"""The analyses of risk as words, charts and tables, for the window and the reports alike."""
