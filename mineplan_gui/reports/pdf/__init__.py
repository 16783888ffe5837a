"""The PDF report."""

from mineplan_gui.reports.pdf.report import write_report

__all__ = ["write_report"]
