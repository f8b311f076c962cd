"""Figures of a funded programme."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from riskkit.io import short_amount, with_unit
from riskkit.planning import Comparison, Programme
from riskkit.plots.style import BLUE, GREY, INK, ORANGE, new_axes, styled

__all__ = ["plot_benefit_against_budget", "plot_spending"]


@styled
def plot_benefit_against_budget(
    comparison: Comparison, ax: Axes | None = None, *, benefit: str = "Benefit", currency: str = ""
) -> Axes:
    """What each total budget buys, at best and from the top of the ranking.

    Parameters
    ----------
    benefit, currency
        The name of the benefit and the unit of money, for the axes.
    """
    ax = new_axes(ax)
    BudgetCurves(ax, comparison.fine_curve, benefit, currency).update(comparison)
    ax.relim()
    ax.autoscale_view()
    return ax


class BudgetCurves:
    """The two curves, with marks at the budget in use."""

    def __init__(self, ax: Axes, curve: pd.DataFrame, benefit: str, currency: str) -> None:
        self._points = budget, best, top = curve[["budget", "best", "from_top"]].to_numpy().T
        self._gain = ax.fill_between(budget, top, best, color=BLUE, alpha=0.1, linewidth=0)
        self._lines = [
            *ax.plot(budget, best, color=BLUE, label="best programme"),
            *ax.plot(budget, top, "--", color=ORANGE, label="from the top of the ranking"),
        ]
        ax.set(xlabel=with_unit("Total budget", currency), ylabel=benefit)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(FuncFormatter(short_amount))
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]))
        ax.grid()
        upright = ax.get_xaxis_transform()
        (self._rule,) = ax.plot([], [], ":", color=GREY, transform=upright, label="this budget")
        self._marks = [
            *ax.plot([], [], "o", color=BLUE, markeredgecolor=INK, zorder=4),
            *ax.plot([], [], "s", color=ORANGE, markeredgecolor=INK, zorder=3),
        ]
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)

    def update(self, comparison: Comparison, on_curves: bool = True) -> list[Artist]:
        """Place the marks. The curves are bent to pass through them."""
        points = self._points
        budget = min(comparison.budget, max([comparison.best.cost, *points[0]]))
        here = [budget, comparison.best.benefit, comparison.from_top.benefit]
        if on_curves:
            points = points[:, points[0] != budget]
            points = np.insert(points, points[0].searchsorted(budget), here, axis=1)
        self._gain.set_data(*points)
        self._rule.set_data([budget, budget], [0, 1])
        for line, mark, values, value in zip(
            self._lines, self._marks, points[1:], here[1:], strict=True
        ):
            line.set_data(points[0], values)
            mark.set_data([budget], [value])
        return [self._gain, *self._lines, self._rule, *self._marks]


@styled
def plot_spending(programme: Programme, ax: Axes | None = None, *, currency: str = "") -> Axes:
    """Each year's spending against its budget, with the number of assets."""
    years = programme.by_year
    ax, places = new_axes(ax, (8, 3.6)), np.arange(len(years))
    bars = ax.bar(places, years["cost"], width=0.6, color=BLUE, label="spent")
    limit = years["budget"].where(np.isfinite(years["budget"]))
    ax.hlines(limit, places - 0.4, places + 0.4, color=INK, linestyle="--", label="budget")
    ax.bar_label(bars, [f"{count:,}" for count in years["assets"]], padding=3)
    ax.set_xticks(places, map(str, years.index), rotation=90 if len(years) > 12 else 0)
    ax.set(xlabel="Year (each bar gives its number of assets)", ylabel=with_unit("Cost", currency))
    ax.yaxis.set_major_formatter(FuncFormatter(short_amount))
    ax.margins(y=0.12)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax
