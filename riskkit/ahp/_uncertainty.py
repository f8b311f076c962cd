"""Rank chances when the judgments themselves are uncertain."""

import numpy as np
import pandas as pd

from riskkit.ahp._hierarchy import GOAL, Synthesis
from riskkit.ahp._matrix import Floats
from riskkit.ahp._priorities import Priorities
from riskkit.ahp._weights import weights_and_lambda
from riskkit.errors import InputError
from riskkit.ranking import RankChances, checked_count, rank_chances

MOST_TRIALS = 1_000_000
_CELLS_AT_ONCE = 1_000_000


def smaa(
    synthesis: Synthesis,
    spread: float = 1.0,
    *,
    trials: int = 10_000,
    seed: int | np.random.Generator = 0,
) -> RankChances:
    """Each alternative's chance of each rank when every judgment may be off.

    Parameters
    ----------
    spread
        Each judgment moves independently and uniformly by up to this many steps of Saaty's
        scale: with 1, a 3 lies from 2 to 4 and a 1 from 1/2 to 2. It stays within 1/9 to 9
        unless it began outside. Filled-in judgments move like the others, and several experts'
        are pooled first.

    Examples
    --------
    >>> from riskkit import ahp
    >>> smaa(ahp.synthesise({("weir", "lock"): 3}, {}), spread=1)
    weir is first in 100.0% of 10,000 trials
    """
    checked_count(trials, "trials", MOST_TRIALS)
    if not 0 <= spread <= 16:
        raise InputError(f"spread is from 0 to 16 steps of the scale, not {spread}")
    generator = np.random.default_rng(seed)
    alternatives = synthesis.scores.index
    scores = np.zeros((trials, len(alternatives)))
    importance = {GOAL: np.ones(trials)}
    for name, each in synthesis.matrices.items():
        shares = importance[name][:, None] * _drawn_weights(each, spread, trials, generator)
        if name in synthesis.weights.index:
            scores[:, alternatives.get_indexer(each.weights.index)] += shares
        else:
            importance.update(zip(each.weights.index, shares.T, strict=True))
    return rank_chances(pd.DataFrame(scores, columns=alternatives))


def _drawn_weights(
    given: Priorities, spread: float, trials: int, generator: np.random.Generator
) -> Floats:
    matrix = given.completed.to_numpy()
    rows, columns = np.triu_indices(len(matrix), 1)
    values = matrix[rows, columns]
    steps = np.where(values >= 1, values - 1, 1 - 1 / values)
    end = np.maximum(8, np.abs(steps))
    low, high = np.maximum(steps - spread, -end), np.minimum(steps + spread, end)
    batch, weights = max(1, _CELLS_AT_ONCE // matrix.size), []
    for done in range(0, trials, batch):
        drawn = generator.uniform(low, high, (min(batch, trials - done), len(steps)))
        stack = np.ones((len(drawn), *matrix.shape))
        stack[:, rows, columns] = (1 + np.abs(drawn)) ** np.sign(drawn)
        stack[:, columns, rows] = 1 / stack[:, rows, columns]
        weights.append(weights_and_lambda(stack, given.method)[0])
    return np.concatenate(weights)
