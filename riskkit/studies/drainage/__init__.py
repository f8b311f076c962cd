"""Usman, Burrow, Ghataora and Sasidharan (2021): railway drainage failure by fault tree."""

from riskkit.studies.drainage._analysis import Analysis, Settings, analyse
from riskkit.studies.drainage._claims import CHECKS, recompute_claims
from riskkit.studies.drainage._conclusions import FINDINGS
from riskkit.studies.drainage._paper import Paper, paper

__all__ = ["Analysis", "Paper", "Settings", "analyse", "paper", "recompute_claims"]
