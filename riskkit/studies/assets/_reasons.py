"""Why each asset stands where it does, in words."""

import numpy as np
import pandas as pd

from riskkit.studies.assets._criteria import Criterion, unrated

_LEAST_EFFECT = 0.0005  # what rounds to nothing in three decimals


def reasons(values: pd.DataFrame, effects: pd.DataFrame, criteria: list[Criterion]) -> list[str]:
    """For each asset, the two criteria that raise its score most, and one that lowers it."""
    sizes = np.nan_to_num(effects.to_numpy()).round(12)
    order = np.argsort(-sizes, axis=1, kind="stable")
    return [
        _sentence(criteria, row, effect, ranked)
        for row, effect, ranked in zip(
            values.to_numpy().tolist(), sizes.tolist(), order.tolist(), strict=True
        )
    ]


def _sentence(
    criteria: list[Criterion], values: list[float], effects: list[float], order: list[int]
) -> str:
    def part(k: int) -> str:
        return f"{criteria[k].name} {criteria[k].reading.in_words(values[k])} ({effects[k]:+.3f})"

    clauses = []
    if raising := [part(k) for k in order[:2] if effects[k] > _LEAST_EFFECT]:
        clauses.append(f"raised by {' and '.join(raising)}")
    if effects[order[-1]] < -_LEAST_EFFECT:
        clauses.append(f"lowered by {part(order[-1])}")
    return "; ".join(clauses) or "no one criterion sets it apart from the median"


def gap_notes(criteria: list[Criterion], rows: pd.Index) -> list[str]:
    """For each row, the cells that held no number and what was done about them."""
    notes: dict[int, list[str]] = {}
    for each in criteria:
        treatment = each.treatment
        for row, cell in each.reading.gaps.items():
            notes.setdefault(row, []).append(f"{each.name} is {cell}: {treatment}")
    notes |= {row: ["it has no criterion: not ranked"] for row in rows[unrated(criteria)]}
    return ["; ".join(notes.get(row, ())) for row in rows]
