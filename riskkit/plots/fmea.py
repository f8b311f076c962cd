"""The failure modes of an FMEA worksheet, as `riskkit.fmea.rank_modes` ranks them."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter

from riskkit.plots.style import BLUE, GREY, INK, PALE, RED, new_axes, shortened, styled

__all__ = ["plot_pareto", "plot_risk_matrix"]

_KEYED = 20
_SHADES = LinearSegmentedColormap.from_list("risk", ["#F7F7F2", "#FBE3B0", "#F4B070", "#E58252"])


@styled
def plot_pareto(
    modes: pd.DataFrame, ax: Axes | None = None, *, most: int = 35, share: float = 0.8
) -> Axes:
    """The `most` highest RPNs as bars, and their running share of the total as a line.

    The fewest modes that reach `share` of the total are dark.
    """
    shown, places = modes.head(most), np.arange(min(most, len(modes)))
    ax = new_axes(ax, (8.6, 1.8 + 0.22 * len(shown)))
    leading = (modes["cumulative_share"] - modes["share"] < share - 1e-9).to_numpy()
    bars = ax.barh(places, shown["rpn"], 0.7, color=np.where(leading[places], BLUE, PALE))
    column = ax.get_yaxis_transform()
    for place, value in enumerate(shown["rpn"]):
        ax.text(
            1.13,
            place,
            f"{value:,.4g}" if value < 1e3 else f"{value:,.0f}",
            transform=column,
            ha="right",
            va="center",
        )
    ax.text(1.13, -0.6, "RPN", transform=column, ha="right", va="bottom", weight="bold")
    ax.set_yticks(places, _numbered(shown.index))
    ax.tick_params(axis="y", length=0)
    factors = " × ".join(modes.columns.intersection(["severity", "occurrence", "detection"]))
    rest = f"\nThe first {most} of {len(modes):,} modes" if len(modes) > most else ""
    ax.set(xlabel=f"RPN = {factors}{rest}", ylim=(len(shown) - 0.4, -0.6))
    top = ax.twiny()
    (line,) = top.plot(
        shown["cumulative_share"], places, "o-", color=RED, mec="white", ms=5.5, clip_on=False
    )
    top.axvline(share, color=GREY, linestyle=":", linewidth=1)
    top.set(xlim=(0, 1), xlabel="Running share of the total RPN")
    top.xaxis.set_major_formatter(PercentFormatter(1))
    top.spines["top"].set_visible(True)
    labels = [f"The {leading.sum():,} that reach {share:.0%} of the total", "Running share"]
    ax.legend(
        [bars[0], line],
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.7 if rest else 3.5,
        ncols=2,
    )
    return ax


@styled
def plot_risk_matrix(modes: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Severity against occurrence. A cell lists its modes by their place in the ranking."""
    ax = new_axes(ax, (8.6, 5.2))
    (across, xs), (up, ys) = (_cells(modes, name) for name in ("occurrence", "severity"))
    product = np.outer(np.arange(1, len(up) + 1), np.arange(1, len(across) + 1))
    edges = (np.arange(len(labels) + 1) - 0.5 for labels in (across, up))
    ax.pcolormesh(*edges, product**0.7, cmap=_SHADES, edgecolors="white", linewidth=1.2)
    room = 4 if len(across) > 6 else 9
    places = pd.Series(np.arange(1, len(modes) + 1))
    for (x, y), own in places.groupby([xs, ys]):
        listed = [str(place) for place in own[: room - (len(own) > room)]]
        more = [f"+{len(own) - len(listed)}"] * (len(own) > room)
        text = textwrap.fill(", ".join(listed + more), 7 if room == 4 else 12)
        ax.text(x, y, text, ha="center", va="center", size=8 if len(own) > 2 else 10, color=INK)
    key = _numbered(modes.index[:_KEYED])
    key += [f"and {len(modes) - _KEYED:,} more, as in the ranking"] * (len(modes) > _KEYED)
    ax.text(1.03, 1, "\n".join(key), transform=ax.transAxes, va="top", size=8.5, linespacing=1.6)
    ax.set_xticks(range(len(across)), across)
    ax.set_yticks(range(len(up)), up)
    ax.set(xlabel="Occurrence (shading: severity × occurrence)", ylabel="Severity")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def _numbered(names: pd.Index) -> list[str]:
    """Long names keep their ends, which tell repeated modes apart."""
    cut = (name if len(name) <= 44 else shortened(name, 32) + name[-12:] for name in names)
    return [f"{place}. {name}" for place, name in enumerate(cut, 1)]


def _cells(modes: pd.DataFrame, name: str) -> tuple[list[str], np.ndarray]:
    """The labels of a rating's cells, and each mode's cell: a step each, or five bands."""
    ratings = modes[name].to_numpy(float)
    low, high = modes.attrs.get("scales", {}).get(name, (1, max(10, ratings.max())))
    if high - low <= 10 and not (ratings % 1).any():
        return [str(k) for k in range(int(low), int(high) + 1)], (ratings - low).astype(int)
    tops = np.linspace(0, high, 6)[1:]
    return [f"≤ {top:.3g}" for top in tops], np.searchsorted(tops + 1e-9, ratings)
