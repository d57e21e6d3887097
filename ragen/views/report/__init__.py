"""The antenna as HTML: report.html, and what a notebook shows."""

from ragen.views.report.page import write_report

__all__ = ["write_report"]
