"""A fuzzy system's terms, rules and surface."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from riskkit.fuzzy import Explanation, System
from riskkit.plots._fuzzy_panels import Memberships, RuleGrid
from riskkit.plots._fuzzy_panels import SurfaceMap as SurfaceMap
from riskkit.plots._fuzzy_panels import span_of as span_of
from riskkit.plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    in_words,
    letter_panels,
    new_axes,
    new_figure,
    shortened,
    styled,
)

__all__ = ["plot_memberships", "plot_rule_evidence", "plot_rule_viewer", "plot_surface"]

_MOST_PANELS = 12
_EVIDENCE: dict[str, tuple[str, dict[str, Any]]] = {
    "pinned": ("only this conclusion fits", {"facecolor": BLUE, "edgecolor": BLUE}),
    "narrowed": ("some others fit too", {"facecolor": "#CFE6F5", "edgecolor": BLUE}),
    "assumed": ("any would fit", {"facecolor": "white", "edgecolor": GREY, "linestyle": ":"}),
    "refuted": ("this one does not fit", {"facecolor": ORANGE, "edgecolor": INK}),
}


@styled
def plot_memberships(system: System, before: System | None = None) -> list[Axes]:
    """The terms of each variable, or of the last twelve. Any that differ in `before` are dotted."""
    variables = list(system.variables.items())[-_MOST_PANELS:]
    rows = (len(variables) + 1) // 2
    figure = new_figure((8.6, 1.9 * rows))
    axes = [figure.add_subplot(rows, 2, k + 1) for k in range(len(variables))]
    for ax, (label, variable) in zip(axes, variables, strict=True):
        Memberships(ax, label, variable).update(variable, (before or system).variables.get(label))
        ax.set_xlabel(in_words(label))
    letter_panels(axes, pad=-10)
    for ax in axes[::2]:
        ax.set_ylabel("Membership", y=0.35)
    return axes


@styled
def plot_rule_viewer(
    system: System, explanation: Explanation, ax: Axes | None = None, *, most: int = 8
) -> Axes:
    """The `most` strongest rules for one row: how true each condition is, and what follows."""
    rows = min(max(len(explanation.fired), 1), most)
    ax = new_axes(ax, (8.6, 0.62 * (rows + 2)))
    RuleGrid(ax, system, rows).update(system, explanation)
    return ax


@styled
def plot_surface(surface: pd.DataFrame, ax: Any = None) -> Axes:
    """The result of `fuzzy.surface` in three dimensions, or as a curve if it has one input."""
    output, across = in_words(surface.attrs["output"]), in_words(surface.columns.name)
    if len(surface) == 1:
        ax = new_axes(ax)
        ax.plot(surface.iloc[0], color=BLUE)
        ax.set(xlabel=across, ylabel=output)
        return ax
    ax = ax or new_figure((7, 5)).add_subplot(projection="3d")
    low, high = surface.attrs["range"]
    look = {"cmap": "cividis", "vmin": low, "vmax": high, "edgecolor": INK, "linewidth": 0.15}
    grid = np.meshgrid(surface.columns, surface.index)
    ax.plot_surface(*grid, surface.to_numpy(), rcount=60, ccount=60, **look)
    held = [f"{shortened(name, 18)} = {x:.4g}" for name, x in surface.attrs["held"].items()]
    title = f"At {', '.join(held[:3])}{', …' * (len(held) > 3)}" if held else ""
    ax.set(xlabel=across, ylabel=in_words(surface.index.name), zlabel=output, title=title)
    ax.view_init(elev=26, azim=-125)
    ax.set_box_aspect((4, 4, 2.6), zoom=0.98)
    return ax


@styled
def plot_rule_evidence(rules: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A full grid of rules, each marked by its evidence.

    Parameters
    ----------
    rules
        A row for each rule: its conditions, its conclusion, then ``fits`` and ``evidence``. The
        first condition runs down, and the others across.
    """
    first, *others, conclusion = rules.columns.drop(["fits", "evidence"])
    rows, row_names = pd.factorize(rules[first])
    columns, column_names = pd.factorize(rules[others].agg("\n".join, axis=1))
    ax = new_axes(ax, (8.2, 1.5 + 0.5 * len(row_names)))
    for x, y, (number, rule) in zip(columns, rows, rules.iterrows(), strict=True):
        evidence = rule["evidence"]
        ax.add_patch(Rectangle((x - 0.47, y - 0.44), 0.94, 0.88, **_EVIDENCE[evidence][1]))
        look: dict[str, Any] = {"ha": "center", "color": "white" if evidence == "pinned" else INK}
        ax.text(x, y - 0.02, shortened(rule[conclusion], 14), **look)
        ax.text(x, y + 0.3, f"rule {number}, {evidence}", size=7, **look)
    ax.set_xticks(range(len(column_names)), column_names)
    ax.set_yticks(range(len(row_names)), row_names)
    ax.set(xlim=(-0.5, len(column_names) - 0.5), ylim=(len(row_names) - 0.5, -0.5))
    ax.set(xlabel=", then ".join(others).capitalize(), ylabel=str(first).capitalize())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    counts = rules["evidence"].value_counts()
    keys = [
        Patch(label=f"{counts[name]} {name}: {meaning}", **look)
        for name, (meaning, look) in _EVIDENCE.items()
        if name in counts
    ]
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.46, 1), ncols=3, fontsize=8.5)
    return ax
