"""Lotteries and utility curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from riskkit.io import amount_text, short_amount
from riskkit.maut import ExponentialUtility
from riskkit.plots.style import BLUE, GREY, INK, ORANGE, new_axes, shortened, styled

__all__ = ["plot_lottery", "plot_utility"]


@styled
def plot_lottery(utility: ExponentialUtility, ax: Axes | None = None, *, label: str = "") -> Axes:
    """The choice that fixes a utility: a sure value, or an even chance of the best and worst."""
    ax = new_axes(ax, (6.4, 2.3))
    worst, best = (utility.low, utility.high)[:: 1 if utility.maximise else -1]
    ax.plot([4, 1.2, 0, 1.2, 2.2], [0, 0, 0.75, 1.5, 1.5], color=GREY)
    ax.plot([4, 3, 2.2, 3, 4], [2, 2, 1.5, 1, 1], color=GREY)
    ax.plot(0, 0.75, "s", color=ORANGE, markeredgecolor=INK, markersize=14)
    ax.plot(2.2, 1.5, "o", color=BLUE, markeredgecolor=INK, markersize=14)
    outcomes = {2: ("best", best), 1: ("worst", worst)}
    outcomes[0] = "certainty equivalent", utility.certainty_equivalent
    for height, (name, value) in outcomes.items():
        ax.text(4.1, height, f"{amount_text(value)}  ({name})", va="center")
        ax.text(3.5, height + 0.08, "½" if height else "for sure", ha="center", va="bottom")
    mean = f"expected value\n{amount_text(utility.expected_value)}"
    ax.text(1.7, 1.72, mean, ha="center", va="bottom")
    ax.text(0.35, 0.75, "equally good", va="center", style="italic")
    ax.set(xlim=(-0.3, 7.2), ylim=(-0.25, 2.45), title=shortened(label, 60))
    ax.set_axis_off()
    return ax


@styled
def plot_utility(
    utility: ExponentialUtility,
    ax: Axes | None = None,
    *,
    label: str = "",
    values: ArrayLike = (),
    beside: ExponentialUtility | None = None,
    names: tuple[str, str] = ("utility", "alternative"),
    reverse: bool = False,
) -> Axes:
    """A utility curve against the risk-neutral line.

    Parameters
    ----------
    values
        Those of the alternatives, which are marked on the curve.
    beside, names
        A second curve, and what the legend calls the two.
    reverse
        Draw 1 minus the utility, so that 0 is best.
    """
    ax = new_axes(ax, (6.4, 3.4))

    def height(curve: ExponentialUtility, at: Any) -> Any:
        return 1 - curve(at) if reverse else curve(at)

    grid, ends = curve_grid(utility), [utility.low, utility.high]
    ax.plot(grid, height(utility, grid), color=BLUE, label=names[0])
    if beside is not None:
        grid = curve_grid(beside)
        ax.plot(grid, height(beside, grid), "--", color=ORANGE, label=names[1])
    ax.plot(ends, height(utility, ends), ":", color=GREY, label="risk-neutral")
    if len(marked := np.clip(np.asarray(values, dtype=float), utility.low, utility.high)):
        look: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 5}
        ax.plot(marked, height(utility, marked), "o", label="alternatives", **look)
    label_attribute(ax, label, ticks=6)
    ax.set_ylabel(f"Utility ({0 if reverse else 1} is best)")
    ax.legend(loc="lower right" if utility.maximise != reverse else "upper right")
    return ax


def curve_grid(utility: ExponentialUtility) -> Any:
    """Points across the range, closest at the ends, where a sharp curve bends."""
    shares = (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
    return utility.low + shares * (utility.high - utility.low)


def label_attribute(ax: Axes, label: str, ticks: int) -> None:
    ax.set(xlabel=shortened(label, 34), ylim=(-0.04, 1.04))
    ax.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(short_amount))
    ax.grid()
