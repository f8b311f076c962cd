"""Nyobeu and Panenka: failure modes of navigation locks, ranked by FMEA and AHP."""

from riskkit.studies.waterway._analysis import Analysis, Settings, analyse
from riskkit.studies.waterway._brief import hierarchy_brief, worksheet_brief
from riskkit.studies.waterway._claims import CHECKS, recompute_claims
from riskkit.studies.waterway._conclusions import FINDINGS
from riskkit.studies.waterway._paper import Paper, paper

__all__ = [
    "Analysis",
    "Paper",
    "Settings",
    "analyse",
    "hierarchy_brief",
    "paper",
    "recompute_claims",
    "worksheet_brief",
]
