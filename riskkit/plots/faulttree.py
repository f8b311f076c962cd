"""Fault trees, their uncertainty and their sensitivity."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from riskkit.errors import unknown_name
from riskkit.faulttree import FaultTree, Simulation
from riskkit.plots import _tree_drawing
from riskkit.plots._tree_drawing import draw_symbol as draw_symbol
from riskkit.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    LINES,
    ORANGE,
    new_axes,
    new_figure,
    shortened,
    styled,
)

__all__ = ["plot_distributions", "plot_sites", "plot_tornado", "plot_tree"]

_BINS = 45


@styled
def plot_tree(
    tree: FaultTree,
    ax: Axes | None = None,
    *,
    gate: str | None = None,
    transfers: Collection[str] = (),
) -> Axes:
    """A gate and what lies below it, with the standard symbols.

    A circle is a basic event and a house is a house event. A triangle is a gate that is not opened
    there: one of `transfers`, one that is opened elsewhere in the figure, or one that would not
    fit. Draw such a gate in a figure of its own.

    Examples
    --------
    >>> tree = FaultTree({"dry": "mains or (a and b)"}, dict.fromkeys(["mains", "a", "b"]))
    >>> [text.get_text() for text in plot_tree(tree).texts]
    ['dry', 'OR', 'mains', 'AND', 'a', 'b']
    """
    if (gate := gate or tree.top) not in tree.gates:
        raise unknown_name("gate", gate, tree.gates)
    top = _tree_drawing.outline(tree, gate, transfers)
    ax = (
        ax or new_figure((_tree_drawing.WIDTH, _tree_drawing.total_height(top) + 0.1)).add_subplot()
    )
    _tree_drawing.draw(ax, top)
    return ax


def per_cent_axis(ax: Axes, label: str = "Probability (%)") -> None:
    """Show an x axis of probabilities in per cent, however small they are."""
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:.4g}"))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.set_xlabel(label)


def shares(simulation: Simulation, right: float) -> tuple[np.ndarray, np.ndarray]:
    """The share of trials in each of the bins from 0 to `right`, and the bins' edges."""
    counts, edges = np.histogram(simulation.samples, _BINS, (0, right))
    return counts / len(simulation.samples), edges


def right_edge(simulations: Collection[Simulation]) -> float:
    """A probability that nearly all trials stay below."""
    return 1.08 * max(each.percentile(99.8) for each in simulations) or 1.0


@styled
def plot_distributions(simulations: Mapping[str, Simulation], ax: Axes | None = None) -> Axes:
    """The distribution of each simulation, by its label.

    Examples
    --------
    >>> from riskkit.distributions import pert
    >>> result = FaultTree({"top": "a"}, {"a": pert(0, 0.1, 0.3)}).simulate()
    >>> plot_distributions({"top": result}).get_xlabel()
    'Probability (%)'
    """
    ax, right = new_axes(ax, (8, 3.4)), right_edge(simulations.values())
    for i, simulation in enumerate(simulations.values()):
        look: dict[str, Any] = {
            "color": COLOURS[i % len(COLOURS)],
            "linestyle": LINES[i % len(LINES)],
        }
        ax.stairs(*shares(simulation, right), linewidth=1.6, **look)
    labels = [shortened(label, 40) for label in simulations]
    ax.legend(ax.patches, labels, loc="upper left", bbox_to_anchor=(1, 1))
    ax.set(xlim=(0, right), ylabel="Share of trials")
    per_cent_axis(ax)
    return ax


@styled
def plot_tornado(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    labels: Mapping[str, str] | None = None,
    most: int = 12,
) -> Axes:
    """The largest swings of `FaultTree.tornado`, about the value at the means.

    The number beside each bar is its length in percentage points.

    Examples
    --------
    >>> from riskkit.distributions import pert
    >>> table = FaultTree({"top": "a"}, {"a": pert(0, 0.1, 0.3)}).tornado()
    >>> len(plot_tornado(table).patches)
    2
    """
    shown = table.iloc[:most]
    ax, rows = new_axes(ax, (8, 1.2 + 0.26 * len(shown))), np.arange(len(shown))
    per_cent_axis(ax)
    if shown.empty:
        ax.text(0.5, 0.5, "No input is uncertain", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    for end, colour, hatch in (("low", BLUE, ""), ("high", ORANGE, "///")):
        look: dict[str, Any] = {
            "facecolor": colour,
            "hatch": hatch,
            "edgecolor": "white",
            "linewidth": 0,
        }
        ax.barh(
            rows, shown[end] - shown["point"], 0.7, shown["point"], label=f"input {end}", **look
        )
    for row, right, swing in zip(
        rows.tolist(), shown[["low", "high"]].max(axis=1), shown["swing"], strict=True
    ):
        ax.text(
            right, row, f"  {100 * swing:.2g}", va="center", size=8, color=GREY, in_layout=False
        )
    ax.axvline(shown["point"].iloc[0], color=INK, linewidth=0.8)
    names = [shortened(f"{name} {(labels or {}).get(name, '')}", 40) for name in shown.index]
    ax.set_yticks(rows, names)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.use_sticky_edges = False
    ax.margins(x=0.09)
    ax.legend(loc="lower right")
    return ax


@styled
def plot_sites(table: pd.DataFrame, ax: Axes | None = None, *, most: int = 25) -> Axes:
    """The worst sites of `rank_sites`, each with its mean and its 5th to 95th percentile.

    Where the sites have impacts, the axis is risk.

    Examples
    --------
    >>> from riskkit.faulttree import rank_sites
    >>> table = rank_sites({"north": FaultTree({"top": "a"}, {"a": 0.1}).simulate(10)})
    >>> plot_sites(table).get_yticklabels()[0].get_text()
    'north'
    """
    shown = table.iloc[:most]
    ax, rows = new_axes(ax, (8, 1.2 + 0.28 * len(shown))), np.arange(len(shown))
    values = shown[["p5", "mean", "p95"]].mul(shown.get("impact", 1), axis=0)
    ax.hlines(
        rows, values["p5"], values["p95"], color=BLUE, linewidth=3, label="5th to 95th percentile"
    )
    ax.plot(values["mean"], rows, "o", color=INK, label="mean")
    ax.set_yticks(rows, [shortened(site) for site in shown.index])
    ax.set(ylim=(len(shown) - 0.5, -0.5), xlim=(0, None), xlabel="Risk (probability × impact)")
    if "impact" not in shown:
        per_cent_axis(ax)
    ax.grid(axis="x")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    if len(table) > most:
        ax.set_title(f"The worst {most} of {len(table):,}", loc="right")
    return ax
