"""Figures of a ranked register."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from riskkit.plots.planning import plot_benefit_against_budget
from riskkit.plots.style import BLUE, INK, PALE, new_axes, shortened, styled
from riskkit.studies.assets import Analysis, Plan

__all__ = ["plot_budgets", "plot_effects", "plot_top_chances"]

_MOST_CRITERIA = 10


@styled
def plot_effects(result: Analysis, ax: Axes | None = None, *, most: int = 15) -> Axes:
    """What each criterion adds to the first `most` scores, against the register's median."""
    effects = result.effects.loc[result.order[: min(most, result.scores.count())]]
    strongest = effects.abs().max().nlargest(_MOST_CRITERIA).index
    effects = effects.loc[:, effects.columns.isin(strongest)]
    ax = new_axes(ax, (8, 1.7 + 0.26 * len(effects)))
    sizes = effects.to_numpy().round(12)
    largest = np.abs(np.nan_to_num(sizes)).max() or 1
    ax.imshow(sizes, cmap="RdBu_r", vmin=-largest, vmax=largest, aspect="auto")
    for (row, column), size in np.ndenumerate(sizes):
        text = "–" if np.isnan(size) else f"{size:+z.2f}"
        colour = "white" if abs(size) > 0.6 * largest else INK
        ax.text(column, row, text, ha="center", va="center", color=colour, size=8.5)
    _name_rows(ax, result.ranks.loc[effects.index])
    labels = [shortened(name, 24) for name in effects.columns]
    crowded = len(labels) * max(map(len, labels)) > 70
    slant = {"rotation": 25, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    ax.set_xticks(range(len(labels)), labels, **slant)  # type: ignore[arg-type]
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set_xlabel("Effect on the score, against the register's median (– does not apply)")
    return ax


@styled
def plot_top_chances(
    result: Analysis, ax: Axes | None = None, *, most: int = 20, top: int | None = None
) -> Axes:
    """The `most` assets that are likeliest to be in the top, each with its present rank."""
    top = top or result.settings.top
    chances = result.chances if top == result.settings.top else result.chances_in_top(top)
    chances = chances.loc[result.order]
    chances = chances[chances > 0].sort_values(ascending=False, kind="stable").iloc[:most]
    ax = new_axes(ax, (8, 1.2 + 0.24 * max(len(chances), 3)))
    ranks = result.ranks.loc[chances.index]
    colours = [BLUE if rank <= top else PALE for rank in ranks]
    bars = ax.barh(range(len(chances)), chances, 0.76, color=colours)
    ax.bar_label(bars, [_per_cent(chance) for chance in chances], padding=3)
    _name_rows(ax, ranks)
    ax.tick_params(axis="y", length=0)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    label = f"Chance of being in the top {top} (pale: outside it at the present weights)"
    ax.set(xlim=(0, 1.08), ylim=(max(len(chances), 1) - 0.5, -0.5), xlabel=label)
    if not result.uses_weights:
        words = "Your own rules use no weights, so there are none to vary."
        ax.text(0.5, 0.5, words, ha="center", transform=ax.transAxes)
    return ax


@styled
def plot_budgets(plan: Plan, ax: Axes | None = None) -> Axes:
    """Benefit against budget, or a line that says why there is none."""
    if len(plan.comparison.options):
        benefit, currency = plan.benefit_label, plan.currency
        return plot_benefit_against_budget(plan.comparison, ax, benefit=benefit, currency=currency)
    ax = new_axes(ax, (8, 0.8))
    ax.text(0, 0.5, repr(plan), va="center")
    ax.set_axis_off()
    return ax


def _name_rows(ax: Axes, ranks: pd.Series) -> None:
    names = [f"{shortened(asset)} (rank {rank:,})" for asset, rank in ranks.items()]
    ax.set_yticks(range(len(names)), names)


def _per_cent(chance: float) -> str:
    return "<1%" if chance < 0.005 else ">99%" if 0.995 <= chance < 1 - 1e-9 else f"{chance:.0%}"
