"""The test of each conclusion in ``data/drainage/conclusions.csv``."""

import pandas as pd

from riskkit.notebook import Findings, Readings
from riskkit.studies.drainage._as_read import blockage_causes, chances, has_tree, printed, site_tree
from riskkit.studies.drainage._claims import extremes


def _sites(readings: Readings) -> Findings:
    exact, table = readings.shared(printed).exact, readings.shared(chances)
    top = table[exact.gate].sort_values(ascending=False)
    yield "first", top.index[0] == "Clay Cross", _listed(top)
    yield "last", top.index[-1] == "Draycott", _listed(top)
    if has_tree(readings):
        blocked = table[exact.modes].idxmax(axis=1) == "D8"
        yield "blockage", blocked.all(), f"It leads at {blocked.sum()} of {len(blocked)} sites."
        causes = blockage_causes(readings).head(2)
        yield "causes", set(causes.index) == {"X19", "X25"}, _listed(causes)


def _equation_6(readings: Readings) -> Findings:
    sites = readings.shared(printed).exact.sites
    trees = [readings.shared(site_tree, site) for site in sites]
    ratios = [tree.probability(method="sum") / tree.probability() for tree in trees]
    least, most = min(ratios), max(ratios)
    yield "overcount", least > 2, f"It is {least:.1f} to {most:.1f} times as large."


def _floods(readings: Readings) -> Findings:
    sites = readings.shared(printed).exact.sites
    most = {site: readings.shared(extremes, site)["most"] for site in sites}
    said = ", ".join(f"{event} at {site}" for site, event in most.items())
    yield "floods", set(most.values()) == {"X6"}, f"The widest swing: {said}."


def _listed(percentages: pd.Series) -> str:
    return ", ".join(f"{name} {value:.2f}%" for name, value in percentages.items()) + "."


FINDINGS = (_sites, _equation_6, _floods)
