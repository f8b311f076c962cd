"""Usman, Burrow, Ghataora and Sasidharan (2021): railway drainage failure by fault tree."""

from riskkit.studies.drainage._analysis import Analysis, Settings, analyse
from riskkit.studies.drainage._brief import brief, causes
from riskkit.studies.drainage._claims import CHECKS, recompute_claims
from riskkit.studies.drainage._conclusions import FINDINGS
from riskkit.studies.drainage._paper import Paper, paper, route_example

__all__ = [
    "Analysis",
    "Paper",
    "Settings",
    "analyse",
    "brief",
    "causes",
    "paper",
    "recompute_claims",
    "route_example",
]
