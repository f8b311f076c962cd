"""Ranks from weighted criteria, and how far they can be trusted.

Every weighted ranking in riskkit is a table of `values` (items by criteria) and a set of
`weights`, so its sensitivity is written once, here.
"""

from riskkit.ranking._inputs import checked_count, unscaled_weights
from riskkit.ranking._ranks import Ranking, ranks, weighted_sum
from riskkit.ranking._risk import RATING_POWER, importance, likelihood_removed
from riskkit.ranking._sensitivity import (
    Scenarios,
    WeightSweep,
    reweight,
    scenarios,
    stable_ranges,
    sweep_weight,
)
from riskkit.ranking._smaa import RankChances, rank_chances, smaa
from riskkit.ranking._topsis import Topsis, topsis

__all__ = [
    "RankChances",
    "Ranking",
    "Scenarios",
    "Topsis",
    "WeightSweep",
    "rank_chances",
    "ranks",
    "reweight",
    "scenarios",
    "smaa",
    "stable_ranges",
    "sweep_weight",
    "topsis",
    "weighted_sum",
]
