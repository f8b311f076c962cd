"""The screening of a register of slopes."""

import numpy as np
from matplotlib.axes import Axes

from riskkit.plots.style import BLUE, GREY, INK, PALE, PURPLE, RED, new_axes, styled
from riskkit.studies.earthworks import Network

__all__ = ["plot_screening"]

_LOOKS = [(".", PALE), ("^", GREY), ("X", RED), ("D", PURPLE), ("o", BLUE)]  # by outcome
_HIGHEST_BETA = 8


@styled
def plot_screening(network: Network, ax: Axes | None = None) -> Axes:
    """Each slope's index against its distance from the track, with its outcome and the limits."""
    ax, settings = new_axes(ax, (8.4, 4.4)), network.settings
    slopes, counts = network.interventions.slopes, network.interventions.table["slopes"]
    widest = 2.5 * min(max(settings.distance_ratio, 1), 10)
    ratio = (slopes["distance"] / slopes["height"]).fillna(0).clip(upper=widest)
    beta = slopes["beta"].clip(upper=max(_HIGHEST_BETA, settings.target_beta + 1))
    for (outcome, count), (mark, colour) in zip(counts.items(), _LOOKS, strict=True):
        if count:
            rows, name = slopes["outcome"] == outcome, f"{outcome} ({count:,})"
            order = 4 if mark in "XD" else 2
            ax.plot(ratio[rows], beta[rows], mark, color=colour, ms=4, label=name, zorder=order)
    ax.axhline(settings.target_beta, color=INK, linestyle="--", linewidth=1, label="limits")
    if np.isfinite(settings.distance_ratio):
        ax.axvline(settings.distance_ratio, color=INK, linestyle="--", linewidth=1)
    ax.set_xlabel(f"Distance from the track over height (0 if unknown; at most {widest:g} shown)")
    ax.set_ylabel(f"Reliability index β (at most {beta.max():.3g} shown)")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=1.5)
    return ax
