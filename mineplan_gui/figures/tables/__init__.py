"""Tables as the window and the reports show them: headings, units and notes."""
