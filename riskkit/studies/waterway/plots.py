"""An AHP hierarchy, and the waterway paper's groups of failure modes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from riskkit import ahp
from riskkit.plots.style import BLUE, COLOURS, GREY, HATCHES, PALE, new_axes, shortened, styled

__all__ = ["plot_groups", "plot_hierarchy"]


@styled
def plot_hierarchy(synthesis: ahp.Synthesis, ax: Axes | None = None, *, goal: str = "Goal") -> Axes:
    """The goal, each level of criteria with its weights, and the first 15 alternatives.

    A line's width shows the local priority that it carries.
    """
    depths, weights = {"goal": 0}, {"goal": 1.0}
    for name, found in synthesis.matrices.items():
        for item in found.weights.index.intersection(list(synthesis.matrices)):
            depths[item], weights[item] = depths[name] + 1, weights[name] * found.weights[item]
    bottom = max(depths.values()) + 1
    leading = synthesis.scores[synthesis.scores.rank(ascending=False, method="first") <= 15]
    levels = [[name for name in depths if depths[name] == depth] for depth in range(bottom)]
    places = {
        name: ((k + 0.5) / len(level), -depth)
        for depth, level in enumerate([*levels, list(leading.index)])
        for k, name in enumerate(level)
    }
    ax = new_axes(ax, (8.6, 1.2 + 1.15 * bottom))
    for name, found in synthesis.matrices.items():
        for item, priority in found.weights[found.weights.index.isin(list(places))].items():
            width = 0.3 + (5 if item in depths else 10) * min(priority, 0.7)
            xs, ys = zip(places[name], places[item], strict=True)
            ax.plot(xs, ys, color=GREY, linewidth=width, alpha=0.55, zorder=1)
    for name, (x, y) in places.items():
        is_criterion = name in depths
        letters = int(105 / len(levels[depths[name]] if is_criterion else leading)) - 2
        weight = weights[name] if is_criterion else leading[name]
        text = goal if name == "goal" else f"{shortened(name, max(letters, 4))}\n{weight:.3f}"
        box: dict[str, Any] = {"boxstyle": "round,pad=0.35", "facecolor": "white"}
        box["edgecolor"] = BLUE if is_criterion else GREY
        ax.text(x, y, text, ha="center", va="center", bbox=box, size=10 if is_criterion else 8.5)
    ax.set(xlim=(0, 1), ylim=(-bottom - 0.3, 0.25))
    ax.set_axis_off()
    return ax


@styled
def plot_groups(priorities: pd.DataFrame, groups: pd.Series, ax: Axes | None = None) -> Axes:
    """Local priorities (items by criteria) as bars, with each group's items under its name."""
    ax = new_axes(ax, (8.6, 3.9))
    items = groups.index[np.argsort(groups.factorize()[0], kind="stable")]
    width, places = 0.8 / priorities.shape[1], np.arange(len(items))
    bars = [
        ax.bar(
            places - 0.4 + (k + 0.5) * width,
            column[items],
            width,
            color=COLOURS[k % 7],
            hatch=HATCHES[k % 7],
            edgecolor="white",
        )
        for k, (_, column) in enumerate(priorities.items())
    ]
    for number, (name, own) in enumerate(pd.Series(places, items).groupby(groups, sort=False), 1):
        ax.text(
            own.mean(), 1.02, f"{number}. {name}", ha="center", transform=ax.get_xaxis_transform()
        )
        if number % 2 == 0:
            ax.axvspan(
                own.min() - 0.5, own.max() + 0.5, color=PALE, alpha=0.4, zorder=0, linewidth=0
            )
    ax.set_xticks(places, list(items))
    ax.set(xlim=(-0.5, len(items) - 0.5), ylabel="Local priority")
    ax.legend(bars, priorities.columns, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.08))
    return ax
