"""Which of several sites is worst, and how sure that is."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.faulttree._sampling import Simulation


def chance_worse(
    simulations: Mapping[str, Simulation], impacts: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """The chance that each row's site is worse than each column's. A tie counts half.

    Sites are taken as independent. With `impacts`, risks are compared instead of probabilities.

    Examples
    --------
    >>> from riskkit.distributions import uniform
    >>> from riskkit.faulttree import FaultTree
    >>> highs = {"north": 0.2, "south": 0.1}
    >>> trees = {s: FaultTree({"top": "a"}, {"a": uniform(0, high)}) for s, high in highs.items()}
    >>> chance_worse({site: tree.simulate(100_000) for site, tree in trees.items()}).round(2)
           north  south
    site
    north    NaN   0.75
    south   0.25    NaN
    """
    ordered = [np.sort(values) for values in _losses(simulations, impacts)]
    table = np.full((len(ordered), len(ordered)), np.nan)
    for row, column in zip(*np.triu_indices(len(ordered), 1), strict=True):
        table[row, column] = _chance_above(ordered[row], ordered[column])
        table[column, row] = 1 - table[row, column]
    return pd.DataFrame(table, pd.Index(list(simulations), name="site"), list(simulations))


def rank_sites(
    simulations: Mapping[str, Simulation], impacts: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """Sites from the worst down, by mean probability or, with `impacts`, by mean risk.

    Risk is probability times impact (Usman et al. 2021, Equation 1), in the impacts' unit.
    ``chance_above_next`` is the chance that a site is worse than the one listed after it.

    Examples
    --------
    >>> from riskkit.faulttree import FaultTree
    >>> chances = {"north": 0.2, "south": 0.1}
    >>> runs = {s: FaultTree({"top": "a"}, {"a": p}).simulate(10) for s, p in chances.items()}
    >>> rank_sites(runs, {"north": 100, "south": 500})[["rank", "mean", "risk"]]
           rank  mean  risk
    site
    south     1   0.1  50.0
    north     2   0.2  20.0
    """
    losses = _losses(simulations, impacts)
    rows = [(s.point, s.mean, *np.percentile(s.samples, [5, 95])) for s in simulations.values()]
    index = pd.Index(list(simulations), name="site")
    table = pd.DataFrame(rows, index, ["point", "mean", "p5", "p95"])
    if impacts is not None:
        table["impact"] = [impacts[site] for site in simulations]
        table["risk"] = table["mean"] * table["impact"]
    score = table["mean" if impacts is None else "risk"]
    table.insert(0, "rank", score.rank(ascending=False, method="min").astype(int))
    order = np.argsort(-score.to_numpy(), kind="stable")
    pairs = pairwise(order)
    chances = [_chance_above(np.sort(losses[a]), np.sort(losses[b])) for a, b in pairs]
    return table.iloc[order].assign(chance_above_next=[*chances, np.nan])


def _losses(
    simulations: Mapping[str, Simulation], impacts: Mapping[str, float] | None
) -> list[np.ndarray]:
    if not simulations:
        raise InputError("there are no sites to compare")
    if impacts is None:
        return [each.samples for each in simulations.values()]
    if lacking := [site for site in simulations if not 0 <= impacts.get(site, np.nan) < np.inf]:
        raise InputError(f"give an impact of 0 or more for {listing(lacking)}, or for no site")
    return [each.samples * impacts[site] for site, each in simulations.items()]


def _chance_above(first: np.ndarray, second: np.ndarray) -> float:
    """Over every pair of trials from two sorted samples."""
    beaten = np.searchsorted(second, first, "left") + np.searchsorted(second, first, "right")
    return float(beaten.mean() / (2 * len(second)))
