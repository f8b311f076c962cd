"""Figures that any weighted ranking can use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from riskkit.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    HATCHES,
    INK,
    LINES,
    MARKERS,
    PALE,
    new_axes,
    shortened,
    styled,
)
from riskkit.ranking import RankChances, Ranking, WeightSweep

__all__ = ["plot_comparison", "plot_contributions", "plot_rank_chances", "plot_ranks", "plot_sweep"]

Labels = Mapping[Any, str] | None  # words for some items, methods or scenarios


def _height(rows: int) -> float:
    return 1.3 + 0.26 * max(rows, 4)


def _named(items: pd.Index, labels: Labels) -> list[str]:
    words = labels or {}
    return [shortened(words[item], 44) if item in words else shortened(item) for item in items]


def _name_rows(ax: Axes, items: pd.Index, labels: Labels) -> None:
    ax.set_yticks(range(len(items)), _named(items, labels))
    ax.set_ylim(len(items) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


@styled
def plot_contributions(
    ranking: Ranking,
    ax: Axes | None = None,
    *,
    most: int = 20,
    label: str = "Score",
    labels: Labels = None,
) -> Axes:
    """The first `most` items of a weighted sum, each bar split by criterion."""
    order = np.argsort(ranking.ranks.to_numpy(), kind="stable")[:most]
    parts = (ranking.values * ranking.weights).iloc[order]
    ax = new_axes(ax, (9.5 if labels else 8, _height(len(parts))))
    left, bars = np.zeros(len(parts)), []
    for k, (_, widths) in enumerate(parts.items()):
        look = {"color": COLOURS[k % 7], "hatch": HATCHES[(k + k // 7) % 7], "edgecolor": "white"}
        bars.append(
            ax.barh(range(len(parts)), widths, 0.78, left, align="center", data=None, **look)
        )
        left = left + widths.to_numpy()
    ax.bar_label(bars[-1], [f"{score:.4f}" for score in ranking.scores.iloc[order]], padding=3)
    _name_rows(ax, parts.index, labels)
    ax.set(xlabel=label, xlim=(None, (1.17 if labels else 1.12) * max(left.max(), 1e-9)))
    names = [f"{shortened(name)} ({weight:.3f})" for name, weight in ranking.weights.items()]
    ax.legend(bars, names, title="Criterion (weight)", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


@styled
def plot_sweep(
    sweep: WeightSweep,
    ax: Axes | None = None,
    *,
    most: int = 6,
    label: str = "Score",
    labels: Labels = None,
) -> Axes:
    """Score against one weight, naming today's first `most` and marking each change of leader."""
    ax = new_axes(ax, (9 if labels else 8, 4.4))
    scores = sweep.scores
    now = (1 - sweep.weight) * scores.iloc[0] + sweep.weight * scores.iloc[-1]
    order = np.argsort(-now.to_numpy(), kind="stable")
    rest = scores.iloc[:, order[most:200]].to_numpy()
    others = ax.plot(scores.index, rest, color=PALE, linewidth=0.9)[:1] if rest.size else []
    lines = [
        ax.plot(scores.iloc[:, column], color=COLOURS[k % 6], linestyle=LINES[k % 4])[0]
        for k, column in enumerate(order[:most])
    ]
    names = _named(scores.columns[order[:most]], labels)
    lines += others
    names += ["the others"] * len(others)
    lines.append(ax.axvline(sweep.weight, color=GREY, linewidth=1))
    names.append(f"present weight, {sweep.weight:.3f}")
    if len(changes := sweep.crossings[sweep.crossings["rank"] == 1]):
        lines += ax.plot(changes["weight"], changes["score"], "o", color=INK, fillstyle="none")
        names.append("the leader changes")
    ax.set(xlim=(0, 1), xlabel=f"Weight of {shortened(sweep.criterion)}", ylabel=label)
    ax.legend(lines, names, loc="upper left", bbox_to_anchor=(1.03, 1))
    return ax


@styled
def plot_rank_chances(
    chances: RankChances, ax: Axes | None = None, *, most: int = 15, labels: Labels = None
) -> Axes:
    """Each item's chance of each rank, in per cent, for the first `most` items and ranks."""
    table = chances.acceptability.iloc[:, :most]
    merit = table.to_numpy() @ np.arange(table.shape[1], 0, -1)
    table = table.iloc[np.argsort(-merit, kind="stable")[:most]]
    ax = new_axes(ax, (8.5 if labels else 7, _height(len(table))))
    ax.imshow(table, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for row, column in np.argwhere(table.to_numpy() > 0.005):
        chance = table.iat[row, column]
        colour = "white" if chance > 0.6 else INK
        ax.text(
            column, row, f"{100 * chance:.0f}", ha="center", va="center", color=colour, size=8.5
        )
    _name_rows(ax, table.index, labels)
    ax.set_xticks(range(table.shape[1]), map(str, table.columns))
    ax.set_xlabel(f"Rank (cells give the chance in per cent, from {chances.trials:,} trials)")
    return ax


@styled
def plot_comparison(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    most: int = 20,
    label: str = "Score",
    labels: Labels = None,
) -> Axes:
    """The first `most` rows of a table of items by methods or scenarios, with a mark for each.

    Beyond twelve columns the marks go unnamed, and show the spread alone.
    """
    shown = table.iloc[:most].astype(float)
    ax = new_axes(ax, (9.5 if labels else 8, _height(len(shown)) + 0.06 * len(shown)))
    rows, count = np.arange(len(shown)), shown.shape[1]
    ax.hlines(rows, shown.min(axis=1), shown.max(axis=1), color=PALE, linewidth=12, zorder=1)
    marks = []
    for k, offset in enumerate(np.linspace(-0.22, 0.22, count) * (1 < count <= 12)):
        mark, colour = (MARKERS[k % 7], COLOURS[k % 6]) if count <= 12 else ("|", BLUE)
        marks += ax.plot(shown.iloc[:, k].to_numpy(), rows + offset, mark, color=colour, ms=4.5)
    _name_rows(ax, shown.index, labels)
    ax.set_xlabel(label if len(table) <= most else f"{label} (first {most} of {len(table):,})")
    ax.grid(axis="x")
    if count <= 12:
        ax.legend(marks, _named(shown.columns, labels), loc="upper left", bbox_to_anchor=(1, 1))
    return ax


@styled
def plot_ranks(
    ranks: pd.DataFrame, ax: Axes | None = None, *, most: int = 20, labels: Labels = None
) -> Axes:
    """Ranks (items by methods or scenarios) for the first column's first `most` items."""
    ordered = ranks.iloc[np.argsort(ranks.iloc[:, 0].to_numpy(dtype=float), kind="stable")]
    ax = plot_comparison(
        ordered.iloc[:most], ax, most=most, label="Rank (1 is first)", labels=labels
    )
    ax.xaxis.set_major_locator(MaxNLocator(min(most, 15), integer=True))
    return ax
