"""Which judgment to revisit in an inconsistent matrix."""

import numpy as np
import pandas as pd

from riskkit.ahp._consistency import RandomIndices
from riskkit.ahp._matrix import Judgments, revise
from riskkit.ahp._priorities import many_priorities, priorities
from riskkit.ahp._scale import SCALE

_CELLS_TRIED = 5_000_000


def advise(
    matrix: Judgments,
    method: str = "eigenvector",
    random_indices: RandomIndices = "saaty_2005",
    most: int = 5,
) -> pd.DataFrame:
    """The single changes that lower the consistency ratio most, best first.

    Each judgment is tried at every value of Saaty's scale. Beyond about 25 items, only those
    that stray furthest from the priorities are tried. A change is a question to put to whoever
    made the judgment: consistency alone does not make it right.

    Returns
    -------
    DataFrame
        Up to `most` rows of `first`, `second`, the `judgment` now, the `suggested` one and the
        `consistency_ratio` after that change alone. Empty if no change helps.

    Examples
    --------
    >>> judgments = {("a", "b"): 2, ("a", "c"): 4, ("a", "d"): 1 / 8,
    ...              ("b", "c"): 2, ("b", "d"): 4, ("c", "d"): 2}
    >>> advise(judgments, most=1)
      first second  judgment  suggested  consistency_ratio
    0     a      d     0.125        8.0                0.0
    """
    now = priorities(matrix, method, random_indices)
    given, full, weights = now.matrix.to_numpy(), now.completed.to_numpy(), now.weights.to_numpy()
    pairs = np.argwhere(np.triu(~np.isnan(given), 1))
    stray = np.abs(np.log(full * weights / weights[:, None]))[tuple(pairs.T)]
    tried = max(most, _CELLS_TRIED // (len(SCALE) * full.size))
    scale, rows = np.array(SCALE), []
    for i, j in pairs[np.argsort(-stray, kind="stable")[:tried]]:
        trials = np.repeat(full[None], len(scale), axis=0)
        trials[:, i, j], trials[:, j, i] = scale, 1 / scale
        ratios = many_priorities(trials, method, random_indices).consistency_ratio
        if ratios.min() < now.consistency_ratio - 1e-9:
            items = now.matrix.index
            rows.append((items[i], items[j], given[i, j], scale[ratios.argmin()], ratios.min()))
    rows.sort(key=lambda row: round(row[-1], 10))
    if np.isnan(given).any():  # the judgments not made follow the change, which helps further
        rows = rows[:most]
        for place, (a, b, old, new, _) in enumerate(rows):
            revised = priorities(revise(now.matrix, a, b, new), method, random_indices)
            rows[place] = a, b, old, new, revised.consistency_ratio
        rows.sort(key=lambda row: round(row[-1], 10))
    columns = ["first", "second", "judgment", "suggested", "consistency_ratio"]
    return pd.DataFrame(rows[:most], columns=columns)
