"""The figures of notebook 08's back-test."""

from matplotlib.figure import Figure

from riskkit.plots.deterioration import plot_calibration, plot_drift, plot_forecasts
from riskkit.plots.style import BLUE, GREY, INK, letter_panels, new_figure, styled
from riskkit.studies.histories._analysis import Analysis

__all__ = ["plot_backtest", "plot_stability"]

UNTESTED = "The history is too short for a back-test"


def _untested() -> Figure:
    figure = new_figure((8, 0.6))
    figure.text(0.5, 0.5, UNTESTED, ha="center", va="center", color=GREY)
    return figure


@styled
def plot_backtest(result: Analysis) -> Figure:
    """Each model's forecast against the outcome, and the chain's calibration."""
    if (test := result.backtest) is None:
        return _untested()
    figure = new_figure((9, 3.5))
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    plot_forecasts(test, left)
    plot_calibration(test, right)
    letter_panels((left, right), pad=24)
    return figure


@styled
def plot_stability(result: Analysis) -> Figure:
    """The yearly rate of turning poor, and the forecast from each origin against its outcome."""
    if (test := result.backtest) is None:
        return _untested()
    figure, table = new_figure((9, 3.5)), result.origins
    left, right = figure.subplots(1, 2)
    plot_drift(test, left)
    reach = (table["expected"] - table["low"], table["high"] - table["expected"])
    label = "Forecast, 90% interval"
    right.errorbar(
        table.index, table["expected"], reach, fmt="o", color=BLUE, capsize=3, label=label
    )
    right.plot(table.index, table["observed"], "x", color=INK, mew=1.8, label="Observed", zorder=3)
    right.set(
        xlabel="Origin", ylabel=f"Assets turning poor in {test.horizon:g} years", ylim=(0, None)
    )
    right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    letter_panels((left, right), pad=24)
    return figure
