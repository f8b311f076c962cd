"""Figures 6 and 7 of the drainage paper, and what its order of the sites hangs on."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from riskkit.plots.faulttree import per_cent_axis, plot_tornado, right_edge, shares
from riskkit.plots.style import BLUE, GREY, INK, ORANGE, letter_panels, new_figure, styled
from riskkit.studies.drainage import Analysis, Paper

__all__ = ["plot_ardsley", "plot_site_distributions", "plot_site_tornadoes"]


@styled
def plot_site_distributions(paper: Paper) -> Figure:
    """Figure 6: each site's failure modes and their union, as published and exact."""
    published, printed = paper.published_distributions, paper.intervals() / 100
    gates = [*paper.exact.modes, paper.exact.gate]
    figure = new_figure((8.6, 1.2 + 1.75 * len(published)))
    axes = figure.subplots(len(published), len(gates), sharex="col", squeeze=False)
    for column, gate in zip(axes.T, gates, strict=True):
        right = right_edge([each[gate] for each in published.values()])
        heading = f"{gate}\n{paper.tree.labels.get(gate, '')}"
        above: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        column[0].annotate(heading, (0.5, 1), (0, 22), ha="center", size=8.5, **above)
        for ax, site in zip(column, published, strict=True):
            ours, exact = published[site][gate], paper.exact_distributions[site][gate]
            label = "the paper's method, as we read it"
            ax.stairs(*shares(ours, right), fill=True, color=ORANGE, alpha=0.6, label=label)
            ax.stairs(*shares(exact, right), color=BLUE, linewidth=1.3, label="exact")
            top = ax.get_ylim()[1]
            ends = printed.loc[(site, gate), ["printed 5", "printed 95"]]
            ax.plot(ends, [1.05 * top] * 2, "|-", color=INK, label="printed 90% interval")
            ax.set(xlim=(0, right), ylim=(0, 1.15 * top), yticks=[])
        per_cent_axis(column[-1])
    for ax, site in zip(axes[:, 0], published, strict=True):
        ax.set(title=site, ylabel="Share of trials")
    letter_panels(axes[:, 0])
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


@styled
def plot_site_tornadoes(analysis: Analysis) -> Figure:
    """Figure 7: at each site, every event swung over its whole range."""
    tables = {site: analysis.tornado(site, (0, 100)) for site in analysis.sites}
    rows = [len(table) + 1 for table in tables.values()]
    figure = new_figure((8.6, 1.4 + 0.2 * sum(rows)))
    axes = figure.subplots(len(tables), 1, sharex=True, height_ratios=rows, squeeze=False)[:, 0]
    for ax, (site, table) in zip(axes, tables.items(), strict=True):
        plot_tornado(table, ax, labels=analysis.tree.labels, most=len(table))
        ax.set(title=site, xlabel="")
        if ax is not axes[-1]:
            ax.get_legend().remove()
    letter_panels(axes)
    per_cent_axis(axes[-1], "Probability of failure (%)")
    return figure


@styled
def plot_ardsley(paper: Paper) -> Figure:
    """The sites' probabilities against Ardsley's exposed length, exact and as the paper adds."""
    ours = paper.exact.lengths().at["Ardsley", "exposed"]
    lengths, even = np.linspace(0.42 * ours, 1.15 * ours, 14), paper.break_even_length()
    figure = new_figure((8.6, 3.7))
    titles = {"exact": "Exact", "published": "Added, as in the paper's Equation 6"}
    for ax, (reading, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        table, marked = (paper.by_length(each, reading) for each in (lengths, [ours / 2, ours]))
        for site, curve in table.items():
            colour, line = (ORANGE, "-") if site == "Ardsley" else (BLUE, "--")
            ax.plot(curve, color=colour, linestyle=line)
            ax.annotate(str(site), (lengths[0], curve.iloc[0]), (4, 4), textcoords="offset points")
        ax.plot(marked["Ardsley"], "o", color=ORANGE)
        ax.set_xticks(marked.index, [f"{ours / 2:,.0f}\nas printed", f"{ours:,.0f}\ndoubled"])
        ax.set(title=title, xlabel=table.index.name, ylabel="Probability of failure in a year (%)")
        ax.set_ylim(0, 1.12 * table.max(axis=None))
    exact, added = figure.axes
    letter_panels(figure.axes)
    exact.axvline(even, color=GREY, linewidth=0.8)
    words: dict[str, Any] = {"transform": exact.get_xaxis_transform(), "size": 8.5, "va": "top"}
    exact.text(even, 0.98, f"Ardsley is first \nbelow {even:,.0f} m ", ha="right", **words)
    exact.text(even, 0.98, " Clay Cross\n is first", **words)
    printed = paper.intervals().loc[("Ardsley", paper.exact.gate), ["printed 5", "printed 95"]]
    label = "the paper's 90% interval for Ardsley"
    added.axhspan(*printed, color=ORANGE, alpha=0.18, linewidth=0, label=label)
    added.legend(loc="lower right")
    return figure
