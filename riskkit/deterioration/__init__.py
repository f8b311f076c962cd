"""How assets wear: Weibull curves, Markov chains of states, lifetimes, and tests of forecasts."""

from riskkit.deterioration._backtest import Backtest, backtest, count_history
from riskkit.deterioration._chain import StateModel
from riskkit.deterioration._curves import Curve, Curves
from riskkit.deterioration._fitting import Assumptions, fit, fit_elements
from riskkit.deterioration._histories import history_files, latest_states, read_history
from riskkit.deterioration._lifetimes import FAMILIES, Lifetimes, fit_lifetimes, read_lifetimes
from riskkit.deterioration._markov import fit_states
from riskkit.deterioration._pairs import positions
from riskkit.deterioration._shape import NetworkShape, estimate_shape

__all__ = [
    "Assumptions",
    "Backtest",
    "Curve",
    "Curves",
    "Lifetimes",
    "NetworkShape",
    "StateModel",
    "backtest",
    "count_history",
    "estimate_shape",
    "fit",
    "fit_elements",
    "fit_lifetimes",
    "fit_states",
    "latest_states",
    "read_history",
    "read_lifetimes",
]
