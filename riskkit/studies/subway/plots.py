"""The four indices of a subway's structures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from riskkit.plots.style import INK, ORANGE, PALE, SKY, new_axes, shortened, styled

__all__ = ["plot_indices"]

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
    ax.set(ylabel="Index (0 to 1)", ylim=(0, 1), xlim=(-0.6, len(table) - 0.4))
    ax.grid(axis="y")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return ax
