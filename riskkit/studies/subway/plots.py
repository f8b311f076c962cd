"""The four indices of a subway's structures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from riskkit.plots.style import (
    BLUE,
    INK,
    ORANGE,
    PALE,
    SKY,
    letter_panels,
    new_axes,
    new_figure,
    shortened,
    styled,
)

__all__ = ["plot_indices", "plot_risk"]

_LOOKS = {
    "probability": ("Probability of failure", SKY, "////"),
    "consequence": ("Consequence", ORANGE, "...."),
    "criticality": ("Criticality", PALE, ""),
    "risk": ("Risk", INK, ""),
}


@styled
def plot_indices(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Probability of failure, consequence, criticality and risk, side by side for each row."""
    ax = new_axes(ax, (8.6, 3.9))
    places = np.arange(len(table))
    for k, (name, (label, colour, hatch)) in enumerate(_LOOKS.items()):
        ax.bar(places + (k - 1.5) * 0.2, table[name], 0.2, label=label, color=colour, hatch=hatch)
    names = [shortened(name, 22) for name in table.index]
    ax.set_xticks(places, names, rotation=40, ha="right", rotation_mode="anchor")
    ax.set(xlabel="Segment and structure", ylabel="Index (0 to 1)")
    ax.set(ylim=(0, 1), xlim=(-0.6, len(table) - 0.4))
    ax.grid(axis="y")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return ax


@styled
def plot_risk(table: pd.DataFrame) -> list[Axes]:
    """Risk as a bar for each row, beside the three indices from which it is inferred."""
    figure, rows = new_figure((8.2, 1.2 + 0.26 * len(table))), np.arange(len(table))
    bars, cells = figure.subplots(1, 2, sharey=True, width_ratios=(5, 3))
    labels = ["no rule fires" if np.isnan(risk) else f"{risk:.2f}" for risk in table["risk"]]
    bars.bar_label(bars.barh(rows, table["risk"].fillna(0), 0.72, color=BLUE), labels, padding=3)
    bars.set_yticks(rows, [shortened(name) for name in table.index])
    bars.set(xlim=(0, 1.08), xlabel="Risk index (0 to 1)", title="Risk")
    bars.spines["bottom"].set_bounds(0, 1)
    inputs = table[["probability", "consequence", "criticality"]].to_numpy()
    cells.imshow(inputs, cmap="Greys", vmin=0, vmax=2.4, aspect="auto")
    for (row, column), value in np.ndenumerate(inputs):
        cells.text(column, row, f"{value:.2f}", ha="center", va="center")
    cells.set_xticks(range(3), ["Probability\nof failure", "Consequence", "Criticality"])
    cells.set(title="What it is inferred from")
    letter_panels((bars, cells))
    cells.spines[:].set_visible(False)
    cells.tick_params(length=0)
    bars.tick_params(axis="y", length=0)
    return [bars, cells]
