"""From a history of inspections to a forecast that has been tested against what happened."""

from riskkit.studies.histories._analysis import Analysis, analyse
from riskkit.studies.histories._brief import brief
from riskkit.studies.histories._settings import Settings

__all__ = ["Analysis", "Settings", "analyse", "brief"]
