"""A tornado, and Sobol indices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from riskkit.plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    letter_panels,
    new_axes,
    new_figure,
    shortened,
    styled,
)

__all__ = ["plot_sensitivity", "plot_sobol", "plot_swings"]

Labels = Mapping[str, str] | None  # words for some parameters
_TITLE_PAD = 22  # points, to clear the legend


@styled
def plot_sensitivity(result: Any, *, labels: Labels = None) -> tuple[Axes, Axes]:
    """The tornado and the Sobol indices of `riskkit.notebook.sensitivity`, row for row."""
    left, right = new_figure((9.5, _height(result))).subplots(1, 2)
    plot_swings(result, left, labels=labels)
    plot_sobol(result, right)
    right.tick_params(labelleft=False)
    letter_panels((left, right), _TITLE_PAD)
    return left, right


@styled
def plot_swings(result: Any, ax: Axes | None = None, *, labels: Labels = None) -> Axes:
    """The tornado: the output with each parameter alone at its low and its high value."""
    table, ax = result.tornado, new_axes(ax, (7, _height(result)))
    rows = _name_rows(ax, result, labels)
    # Each end has half a row, since both may move the output the same way.
    for end, shift, colour, hatch in (("low", -0.18, BLUE, ""), ("high", 0.18, ORANGE, "///")):
        look: dict[str, Any] = {"facecolor": colour, "hatch": hatch, "edgecolor": "white"}
        change = table[f"at_{end}"] - result.base
        change = change.where(change.abs() > 1e-12 * abs(result.base), 0)
        bars = ax.barh(
            rows + shift, change, 0.36, result.base, label=f"parameter {end}", lw=0, **look
        )
        ax.bar_label(bars, [f"at {_short(value)}" for value in table[end]], padding=3, size=8)
    ax.axvline(result.base, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.22)
    ax.locator_params(axis="x", nbins=5)
    ax.set_xlabel(shortened(result.label, 60))
    _head(ax, "One at a time")
    return ax


@styled
def plot_sobol(result: Any, ax: Axes | None = None, *, labels: Labels = None) -> Axes:
    """First-order and total Sobol indices with their 95% intervals, in the tornado's order."""
    table, ax = result.sobol.loc[result.tornado.index], new_axes(ax, (7, _height(result)))
    rows = _name_rows(ax, result, labels)
    if not result.moves:
        ax.text(0.5, 0.5, "The output does not move", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    for order, shift, colour, label in (
        ("first_order", -0.18, GREEN, "alone (first order)"),
        ("total", 0.18, PALE, "with others (total)"),
    ):
        ax.barh(rows + shift, table[order], 0.34, color=colour, label=label)
        ax.hlines(rows + shift, table[f"{order}_low"], table[f"{order}_high"], INK, linewidth=1)
    ax.set_xlim(min(table.min().min(), 0), max(table.max().max(), 1))
    ax.set_xlabel("Share of the variance, with 95% interval")
    _head(ax, "All at once")
    return ax


def _height(result: Any) -> float:
    return 1.4 + 0.45 * len(result.tornado)


def _name_rows(ax: Axes, result: Any, labels: Labels) -> np.ndarray:
    rows = np.arange(len(result.tornado))
    ax.set_yticks(
        rows, [shortened((labels or {}).get(name, name), 40) for name in result.tornado.index]
    )
    ax.set_ylim(len(rows) - 0.4, -0.6)
    return rows


def _head(ax: Axes, title: str) -> None:
    ax.set_title(title, pad=_TITLE_PAD)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, borderpad=0.2)


def _short(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
