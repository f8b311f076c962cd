"""Failure mode and effects analysis: worksheets and the risk priority number."""

from riskkit.fmea._ranking import rank_modes
from riskkit.fmea._worksheet import read_worksheet

__all__ = ["rank_modes", "read_worksheet"]
