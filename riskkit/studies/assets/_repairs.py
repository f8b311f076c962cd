"""What a repair is worth: the likelihood of failure it removes, times how much that matters."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskkit import ranking
from riskkit.errors import InputError
from riskkit.studies.assets._analysis import Analysis
from riskkit.studies.assets._criteria import Criterion
from riskkit.studies.assets._methods import utilities, weighted_mean
from riskkit.studies.assets._names import role_of

_SOUND = {1: 1, 5: 5, 9: 7, 10: 8, 100: 75}  # by the top of a usual scale; 5 may be one of 9


@dataclass(frozen=True)
class Repair:
    """A criterion that work changes, from as bad as `worst` to `restored`."""

    criterion: Criterion
    restored: float
    worst: float
    power: int

    def likelihood(self, values: pd.Series) -> pd.Series:
        """From 0 at the restored value, or better, to 1 at the worst."""
        towards = 1 if self.criterion.maximise else -1
        span = max(towards * (self.worst - self.restored), 0) or math.inf
        return ranking.likelihood_removed(towards * (values - self.restored) / span, self.power)


def find_repairs(analysis: Analysis) -> list[Repair]:
    """The criteria that the settings name as repaired, or else those whose names suggest it."""
    if (given := analysis.settings.repairs) is not None:  # a name that fits no column is refused
        analysis.register.by_column(dict.fromkeys(given), "repairs")
    found = [
        _repair(analysis, analysis.criterion(name, "repairs"), target)
        for name, target in repaired_names(analysis).items()
    ]
    return [each for each in found if analysis.weights[each.criterion.name] > 0]


def repaired_names(analysis: Analysis) -> dict[str, float | str | None]:
    """The columns that a repair changes, each with the value that it restores, if that is given."""
    if (given := analysis.settings.repairs) is None:
        return {each.name: None for each in analysis.criteria if _is_repaired(each)}
    targets = given if isinstance(given, dict) else dict.fromkeys(given)
    return {analysis.register.find(name) or name: target for name, target in targets.items()}


def risk_removed(analysis: Analysis, repairs: list[Repair]) -> pd.DataFrame:
    """By asset: the likelihood removed, the importance, and their product in per cent of all."""
    values, weights = analysis.values, analysis.weights

    def mean(degrees: pd.DataFrame) -> pd.Series:
        shares = weights[degrees.columns] / weights[degrees.columns].sum()
        return pd.Series(weighted_mean(degrees)(shares.to_numpy()[None])[0], values.index)

    parts = {each.criterion.name: each.likelihood(values[each.criterion.name]) for each in repairs}
    likelihood, importance = mean(pd.DataFrame(parts)), pd.Series(1.0, values.index)
    if others := [c for c in analysis.criteria if c.name not in parts and weights[c.name] > 0]:
        utility = mean(utilities(values[[each.name for each in others]], others))
        utility = utility.fillna(utility.median() if utility.notna().any() else 1)
        importance = ranking.importance(utility)
    risk = (likelihood * importance).where(analysis.scores.notna())
    share = 100 * risk / (risk.sum() or 1)
    return pd.DataFrame({"likelihood": likelihood, "importance": importance, "benefit": share})


def worst_parts(analysis: Analysis, repairs: list[Repair]) -> pd.DataFrame:
    """For each asset that needs work, its worst known criterion: ``likelihood`` and ``words``."""
    known = [analysis.known(each.criterion) for each in repairs]
    parts = [each.likelihood(own).fillna(0) for each, own in zip(repairs, known, strict=True)]
    shares = np.column_stack([np.zeros(len(analysis.values)), *parts])
    rows = np.flatnonzero(shares.max(axis=1) > 0)
    columns, values = shares.argmax(axis=1)[rows] - 1, [own.tolist() for own in known]
    words = [
        f"{repairs[k].criterion.name} {repairs[k].criterion.reading.in_words(values[k][row])}"
        for row, k in zip(rows, columns, strict=True)
    ]
    found = {"likelihood": shares.max(axis=1)[rows], "words": words}
    return pd.DataFrame(found, analysis.values.index[rows])


def _is_repaired(criterion: Criterion) -> bool:
    return criterion.reading.rates_condition or role_of(criterion.name) in ("rating", "defect")


def _repair(analysis: Analysis, criterion: Criterion, target: float | str | None) -> Repair:
    name, reading = criterion.name, criterion.reading
    stated = name in analysis.register.by_column(analysis.settings.ranges, "ranges")
    best, worst = (criterion.low, criterion.high)[:: 1 if criterion.maximise else -1]
    is_rating = reading.rates_condition or role_of(name) == "rating"
    if is_rating and not criterion.maximise:
        least, most = reading.values.min(), reading.values.max()
        if stated:
            quarter = (best - worst) / 4
            best -= np.floor(quarter) if quarter >= 1 else 0
        elif reading.rates_condition:
            best, worst = _SOUND[9], 0
        elif least >= 0 and most <= max(_SOUND) and not (least == 1 < most <= 5):
            best, worst = next(sound for top, sound in _SOUND.items() if most <= top), 0
    elif is_rating and not (stated or reading.rates_condition):
        best = 1 if best >= 1 else min(best, 0)  # the register may hold no asset as new
    elif not (is_rating or stated) and criterion.maximise and 0 <= best < worst <= 1:
        best = 0  # the least probability in a register is still worth removing
    restored = best if target is None else criterion.number(target, "repairs")
    if target is not None and (restored >= worst if criterion.maximise else restored <= worst):
        raise InputError(
            f"parameter repairs: a repair that takes {name} to {target} improves nothing, since "
            f"its worst value is {worst:g}"
        )
    return Repair(criterion, float(restored), worst, ranking.RATING_POWER if is_rating else 1)
