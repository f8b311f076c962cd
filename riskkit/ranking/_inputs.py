"""Checks on the values and weights that every ranking starts from."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskkit.errors import InputError, listing, unknown_name

Table: TypeAlias = pd.DataFrame | ArrayLike
Weights: TypeAlias = pd.Series | Mapping[Any, float] | ArrayLike


def checked_values(values: Table, allow_missing: bool = False) -> pd.DataFrame:
    """Items by criteria, as finite floats."""
    try:
        table = pd.DataFrame(values)
    except (TypeError, ValueError):
        raise InputError("the values must be a table of items by criteria") from None
    if table.empty:
        raise InputError("there is nothing to rank: the table has no items or no criteria")
    if table.columns.has_duplicates:
        raise InputError(f"two criteria are named {table.columns[table.columns.duplicated()][0]!r}")
    numeric = all(dtype.kind in "fiub" for dtype in table.dtypes)
    numbers = table if numeric else table.astype(object).apply(pd.to_numeric, errors="coerce")
    array = numbers.to_numpy(dtype=float, na_value=np.nan)
    sound = np.isfinite(array) | (allow_missing and table.isna().to_numpy())
    if not sound.all():
        row, column = np.argwhere(~sound)[0]
        cell = table.iat[row, column]
        why = "the value is missing" if pd.isna(cell) else f"{str(cell)!r} is not a finite number"
        raise InputError(f"item {table.index[row]}, criterion {table.columns[column]}: {why}")
    return pd.DataFrame(array, index=table.index, columns=table.columns)


def by_criterion(given: Any, criteria: pd.Index, what: str) -> pd.Series:
    """One entry for each criterion: matched by name if `given` has names, else by position."""
    if isinstance(given, Mapping | pd.Series):
        named = pd.Series(given)
        if not (isinstance(named.index, pd.RangeIndex) or isinstance(criteria, pd.RangeIndex)):
            if named.index.has_duplicates:
                raise InputError(f"a criterion is given more than one {what}")
            if len(strangers := named.index.difference(criteria, sort=False)):
                raise unknown_name("criterion", strangers[0], criteria)
            if len(absent := criteria.difference(named.index, sort=False)):
                raise InputError(f"no {what} is given for {listing(absent)}")
            return named.reindex(criteria)
        if set(named.index) == set(criteria):
            return named.reindex(criteria)
        given = named.to_numpy()
    entries = np.atleast_1d(np.asarray(given, dtype=object))
    if entries.shape != (len(criteria),):
        raise InputError(f"expected one {what} for each of {len(criteria)} criteria, not {given}")
    return pd.Series(entries, index=criteria)


def checked_weights(weights: Weights, criteria: pd.Index) -> pd.Series:
    """A weight for each criterion, scaled to sum to 1."""
    numbers = unscaled_weights(by_criterion(weights, criteria, "weight"))
    return numbers / numbers.sum()


def unscaled_weights(given: pd.Series) -> pd.Series:
    """The weights as finite numbers from 0 up, not all of them 0."""
    numbers = pd.to_numeric(given, errors="coerce").astype(float)
    if len(wrong := given[~(np.isfinite(numbers) & (numbers >= 0))]):
        raise InputError(
            f"the weight of {wrong.index[0]} must be a number from 0 up, not {wrong.iloc[0]}"
        )
    if not numbers.any():
        raise InputError("every weight is 0; at least one must be above 0")
    return numbers.rename("weight")


def checked_count(value: int, name: str, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name} must be a whole number from 1 up, not {value!r}")
    if most is not None and value > most:
        raise InputError(f"{name} is limited to {most:,}, not {value:,}")
    return int(value)
