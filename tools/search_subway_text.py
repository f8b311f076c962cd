"""Search for a subway risk system that fits Table 4 and does what the papers' text says.

    python tools/search_subway_text.py

The text gives a high probability or a high consequence the highest priority, and has three levels
of consequence. No row of Table 4 has a high consequence, so those ten rules can all conclude
"serious" at no cost. A medium consequence is the hard part: in seven pairs of probability and
criticality it could add a level. This tries all 128 choices of pairs, with every end of "low" and
start of "medium" on a grid of 0.01. The other terms are those of the shouldered system.
"""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.studies.subway import case
from riskkit.studies.subway.risk_system import risk_system

Floats = NDArray[np.float64]
TOP, GRID = 4, np.linspace(0, 1, 101)
LOW_LEVELS = np.minimum(
    np.add.outer(range(5), range(2)), TOP
).ravel()  # by probability, criticality
CHOICES = np.array(list(product(*({0, int(level < TOP)} for level in LOW_LEVELS))))
RECONSTRUCTED = (0.4, 0.1)


def predict(low_ends: float, medium_starts: float, choices: NDArray[np.int_] = CHOICES) -> Floats:
    """Table 4's risk by choice and row. A choice says in which pairs "medium" adds a level."""
    low = np.interp(ROWS["consequence"], (0, low_ends), (1, 0))
    medium = np.interp(ROWS["consequence"], (medium_starts, 0.5), (0, 1))
    fired = np.zeros((len(choices), TOP + 1, len(ROWS)))
    for pair, level in enumerate(LOW_LEVELS):
        for degree, levels in ((low, level), (medium, level + choices[:, pair])):
            cells = np.arange(len(choices)), levels
            fired[cells] = np.maximum(fired[cells], np.minimum(PAIRS[pair], degree))
    shape = np.minimum(fired[..., None], RISKS[:, None]).max(axis=1)
    return shape @ GRID / shape.sum(axis=-1)


def search(step: float = 0.01) -> pd.DataFrame:
    """For each number of pairs told apart, the least gap, and the terms that move least for it."""
    tried = []
    for ends in product(np.arange(0.4, 0.901, step), np.arange(0.1, 0.451, step)):
        gaps = np.abs(predict(*ends) - ROWS["risk"].to_numpy()).max(axis=1).round(4)
        moved = np.abs(np.subtract(ends, RECONSTRUCTED)).sum()
        counts = CHOICES.sum(axis=1)
        tried += [(n, gaps[counts == n].min(), moved, *ends) for n in np.unique(counts)]
    columns = ["pairs told apart", "largest gap", "moved", "low ends", "medium starts"]
    table = pd.DataFrame(tried, columns=columns).sort_values(columns[:3])
    return table.groupby(columns[0]).first().drop(columns="moved")


def _degrees(variable: str, values: Floats | pd.Series) -> Floats:
    return np.array([term.membership(values) for term in risk_system().variables[variable].terms])


ROWS = case.table_4().drop_duplicates()
RISKS = _degrees("risk", GRID)
PAIRS = np.minimum(
    _degrees("probability", ROWS["probability"])[:, None],
    _degrees("criticality", ROWS["criticality"]),
).reshape(len(LOW_LEVELS), -1)

if __name__ == "__main__":
    print(search().round(4).to_string())
    gap = np.abs(predict(*RECONSTRUCTED)[-1] - ROWS["risk"]).max()
    print(f"\nWith the reconstructed terms, telling all seven apart leaves a gap of {gap:.4f}.")
