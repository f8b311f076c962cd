"""The best set of interventions for a budget, as an integer programme.

A table of options has a row for each thing that could be done to an asset. A programme takes
at most one option per asset, within yearly budgets and a cap on closure days. A life-cycle plan
is for assets that wear while they wait.
"""

from riskkit.planning._comparison import Comparison, compare
from riskkit.planning._life_cycle import LifeCyclePlan, life_cycle
from riskkit.planning._options import read_options
from riskkit.planning._programme import Programme, select
from riskkit.planning._replacement import ReplacementAge, replacement_age
from riskkit.planning._shortfall import ShortfallError
from riskkit.planning._urgent import most_urgent, past_threshold, unfunded

__all__ = [
    "Comparison",
    "LifeCyclePlan",
    "Programme",
    "ReplacementAge",
    "ShortfallError",
    "compare",
    "life_cycle",
    "most_urgent",
    "past_threshold",
    "read_options",
    "replacement_age",
    "select",
    "unfunded",
]
