"""The report of a comparison: one HTML file, which needs no network."""

from studies.report.latex import write_tables
from studies.report.page import write_report

__all__ = ["write_report", "write_tables"]
