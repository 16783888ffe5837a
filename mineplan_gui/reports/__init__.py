"""What a planner sends on: the PDF, the workbook and pictures."""
