"""Figures 6 and 7 of the drainage paper."""

from matplotlib.figure import Figure

from riskkit.plots.faulttree import per_cent_axis, plot_tornado, right_edge, shares
from riskkit.plots.style import BLUE, INK, ORANGE, new_figure, styled
from riskkit.studies.drainage import Analysis, Paper

__all__ = ["plot_site_distributions", "plot_site_tornadoes"]


@styled
def plot_site_distributions(paper: Paper) -> Figure:
    """Figure 6: each site's failure modes and their union, as published and exact."""
    published, printed = paper.published_distributions, paper.intervals() / 100
    gates = [*paper.exact.modes, paper.exact.gate]
    figure = new_figure((8.6, 1.1 + 1.6 * len(published)))
    axes = figure.subplots(len(published), len(gates), sharex="col", squeeze=False)
    for column, gate in zip(axes.T, gates, strict=True):
        right = right_edge([each[gate] for each in published.values()])
        column[0].set_title(f"{gate}\n{paper.tree.labels.get(gate, '')}", size=8.5)
        for ax, site in zip(column, published, strict=True):
            ours, exact = published[site][gate], paper.exact_distributions[site][gate]
            ax.stairs(
                *shares(ours, right), fill=True, color=ORANGE, alpha=0.6, label="as published"
            )
            ax.stairs(*shares(exact, right), color=BLUE, linewidth=1.3, label="exact")
            top = ax.get_ylim()[1]
            ends = printed.loc[(site, gate), ["printed 5", "printed 95"]]
            ax.plot(ends, [1.05 * top] * 2, "|-", color=INK, label="printed 90% interval")
            ax.set(xlim=(0, right), ylim=(0, 1.15 * top), yticks=[])
        per_cent_axis(column[-1])
    for ax, site in zip(axes[:, 0], published, strict=True):
        ax.set_ylabel(f"{site}\n(share of trials)")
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
    per_cent_axis(axes[-1], f"Probability of {analysis.gate} (%)")
    return figure
