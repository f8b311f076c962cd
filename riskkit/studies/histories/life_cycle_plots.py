"""Figures of a life-cycle plan."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from riskkit.io import short_amount, with_unit
from riskkit.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, new_axes, styled
from riskkit.studies.histories._rivals import RANKING, RISK_REMOVED
from riskkit.studies.histories.life_cycle import Analysis

__all__ = ["plot_money", "plot_outlook"]

_OTHERS = {
    "nothing": (RED, "--", ""),
    "worst first": (ORANGE, "-.", ""),
    RANKING: (GREEN, "-", "s"),
    RISK_REMOVED: (PURPLE, "-", "^"),
}


@styled
def plot_outlook(result: Analysis, ax: Axes | None = None) -> Axes:
    """The share in poor condition under each strategy, with the range of the plan's runs."""
    ax, share = new_axes(ax, (8, 3.8)), result.poor_share()
    ax.plot(share["mean"], color=BLUE, linewidth=2.4, label="plan", zorder=3)
    band = {"color": BLUE, "alpha": 0.15, "linewidth": 0, "label": "90% of the plan's runs"}
    ax.fill_between(share.index, share["low"], share["high"], **band)  # type: ignore[arg-type]
    for name, (colour, line, marker) in _OTHERS.items():
        label = "do nothing" if name == "nothing" else name
        other = result.poor_share(name)["mean"]
        ax.plot(other, line + marker, color=colour, markevery=5, markersize=4, label=label)
    ax.plot(result.past_practice, ":", color=GREY, label="repairs as in the history")
    ax.set(xlabel="Years from now", ylabel="Assets in poor condition (%)")
    return _finished(ax)


@styled
def plot_money(result: Analysis, ax: Axes | None = None) -> Axes:
    """Each year's budget, with the plan's mean spend and loss."""
    ax, years = new_axes(ax, (8, 3.2)), result.outlook.iloc[:-1]
    ax.bar(years.index, years["spend"], color=SKY, alpha=0.6, label="mean spend")
    ax.step(years.index, years["budget"], where="mid", color=INK, label="budget")
    ax.plot(years["losses"], "o-", color=RED, markersize=3, label="mean loss")
    ax.yaxis.set_major_formatter(short_amount)
    ax.set(xlabel="Years from now", ylabel=with_unit("Money a year", result.settings.currency))
    return _finished(ax)


def _finished(ax: Axes) -> Axes:
    ax.set_ylim(bottom=0)
    ax.margins(x=0.01)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.grid(axis="y")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax
