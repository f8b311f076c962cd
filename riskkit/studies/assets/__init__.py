"""From a user's own register of assets to a ranking and a funded programme."""

from riskkit.studies.assets._analysis import Analysis, analyse
from riskkit.studies.assets._brief import brief
from riskkit.studies.assets._programme import Plan, plan
from riskkit.studies.assets._settings import Settings

__all__ = ["Analysis", "Plan", "Settings", "analyse", "brief", "plan"]
