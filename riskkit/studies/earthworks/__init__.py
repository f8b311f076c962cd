"""Stipanovic et al. (2021): railway earthworks, from slope reliability to a ranking by MAUT."""

from riskkit.studies.earthworks._analysis import Network, Settings, analyse, analyse_network
from riskkit.studies.earthworks._brief import brief, unfunded
from riskkit.studies.earthworks._claims import CHECKS, recompute_claims
from riskkit.studies.earthworks._conclusions import FINDINGS
from riskkit.studies.earthworks._costs import Policy
from riskkit.studies.earthworks._interventions import Interventions, propose
from riskkit.studies.earthworks._paper import Paper, paper
from riskkit.studies.earthworks._preferences import Appraisal
from riskkit.studies.earthworks._rules import read_rules

__all__ = [
    "Appraisal",
    "Interventions",
    "Network",
    "Paper",
    "Policy",
    "Settings",
    "analyse",
    "analyse_network",
    "brief",
    "paper",
    "propose",
    "read_rules",
    "recompute_claims",
    "unfunded",
]
