"""Three ways from the criteria to a score, in one shape so that all can be explained alike.

A method takes values (assets by criteria, NaN where a criterion is skipped) and gives a function
from weights (trials by criteria) to scores (trials by assets).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit import fuzzy, maut, ranking
from riskkit.errors import InputError, listing
from riskkit.io import cached_reader, name_key, split_unit
from riskkit.studies.assets._criteria import Criterion
from riskkit.studies.assets._settings import Settings

Floats = NDArray[np.float64]
Scorer = Callable[[Floats], Floats]
Method = Callable[[pd.DataFrame], Scorer]

_read_system = cached_reader(fuzzy.read_system)


def choose_method(name: str, criteria: list[Criterion], system_files: list[str]) -> Method:
    if name == "maut":
        return lambda values: weighted_mean(utilities(values, criteria))
    if name == "topsis":
        return lambda values: _topsis(values, criteria)
    if system_files:
        return _own_rules(_read_system(tuple(system_files)), criteria)
    return lambda values: weighted_mean(_fuzzy_priorities(values, criteria))


def additive_parts(
    settings: Settings, values: pd.DataFrame, criteria: list[Criterion]
) -> pd.DataFrame | None:
    """The table whose weighted mean is the score, if the method has one."""
    if settings.method == "maut":
        return utilities(values, criteria)
    if settings.method == "fuzzy" and not settings.system_files:
        return _fuzzy_priorities(values, criteria).set_axis(values.index)
    return None


def utilities(values: pd.DataFrame, criteria: list[Criterion]) -> pd.DataFrame:
    """Each value from 0 (least urgent) to 1 (most urgent)."""
    columns = zip(criteria, values.to_numpy().T, strict=True)
    found = np.column_stack([_utility(each)(column) for each, column in columns])
    return pd.DataFrame(found, values.index, values.columns)


def _utility(criterion: Criterion) -> maut.ExponentialUtility:
    low, high, maximise = criterion.low, criterion.high, criterion.maximise
    if criterion.midpoint is None:
        return maut.ExponentialUtility(low, high, maximise=maximise)
    if not low < criterion.midpoint < high:
        raise InputError(
            f"the midpoint of {criterion.name} must lie between {low:g} and {high:g}, "
            f"not at {criterion.midpoint:g}"
        )
    fitted = maut.ExponentialUtility.from_certainty_equivalent
    return fitted(low, high, criterion.midpoint, maximise)


def weighted_mean(degrees: pd.DataFrame) -> Scorer:
    array = degrees.to_numpy().T
    known, filled = 1.0 - np.isnan(array), np.nan_to_num(array)
    if known.all():
        return lambda weights: weights @ filled

    def score(weights: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return (weights @ filled) / (weights @ known)

    return score


def _topsis(values: pd.DataFrame, criteria: list[Criterion]) -> Scorer:
    # Two more rows pin the ideals to the ends of the scales, whichever assets are ranked.
    ends = [[each.low for each in criteria], [each.high for each in criteria]]
    table, maximise = np.vstack([values, ends]), [each.maximise for each in criteria]
    found = ranking.topsis(table, np.ones(len(criteria)), maximise, "minmax", skip_missing=True)
    return lambda weights: found.rescore(weights)[:, :-2]


def _fuzzy_priorities(values: pd.DataFrame, criteria: list[Criterion]) -> pd.DataFrame:
    """`fuzzy.weighted_system` is the weighted mean of these, so new weights need no inference."""
    priorities = {}
    for each in criteria:
        system = _three_rules(each.low, each.high, each.maximise)
        column = values[[each.name]].to_numpy()
        priorities[each.name] = system.evaluate(column, warn=False)["priority"].to_numpy()
    return pd.DataFrame(priorities)


@lru_cache(maxsize=256)
def _three_rules(low: float, high: float, maximise: bool) -> fuzzy.System:
    return fuzzy.weighted_system({"value": (low, high)}, {"value": 1}, maximise)


def _own_rules(system: fuzzy.System, criteria: list[Criterion]) -> Method:
    names = [each.name for each in criteria]
    spelt = {name_key(split_unit(name)[0]): name for name in names}
    spelt |= {name_key(name): name for name in names}
    if absent := [name for name in system.input_names if name_key(name) not in spelt]:
        raise InputError(
            f"the fuzzy system needs {listing(absent)} among the criteria, which are "
            f"{listing(names)}"
        )
    columns = [spelt[name_key(name)] for name in system.input_names]

    def method(values: pd.DataFrame) -> Scorer:
        scores = system.evaluate(values[columns].to_numpy()).iloc[:, 0].to_numpy()
        return lambda weights: np.tile(scores, (len(weights), 1))

    return method
