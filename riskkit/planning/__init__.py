"""The best set of interventions for a budget, as an integer programme.

A table of options has a row for each thing that could be done to an asset. A programme takes
at most one option per asset, within yearly budgets and a cap on closure days.
"""

from riskkit.planning._comparison import Comparison, compare
from riskkit.planning._options import read_options
from riskkit.planning._programme import Programme, select
from riskkit.planning._shortfall import ShortfallError
from riskkit.planning._urgent import most_urgent, past_threshold, unfunded

__all__ = [
    "Comparison",
    "Programme",
    "ShortfallError",
    "compare",
    "most_urgent",
    "past_threshold",
    "read_options",
    "select",
    "unfunded",
]
