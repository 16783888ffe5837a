"""The PDF report."""

from mineplan_gui.reports.pdf.outline import write_report

__all__ = ["write_report"]
