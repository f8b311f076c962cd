"""The table of options that a programme is chosen from."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from riskkit.io import Column, FilePath, name_key, read_columns

Options: TypeAlias = pd.DataFrame | FilePath

_COLUMNS = (
    Column("asset", "text", aliases=("asset id", "id")),
    Column("option", "text", aliases=("intervention", "treatment"), required=False),
    Column("cost", "number", minimum=0),
    Column("benefit", "number"),
    Column("rank", "number", required=False),
    Column("must_do", "boolean", aliases=("mandatory",), required=False, default=False),
    Column("closure_days", "number", minimum=0, required=False),
    Column("year", "integer", required=False),
)
_LIMIT_KEYS = {name_key(name) for column in _COLUMNS[4:] for name in (column.name, *column.aliases)}


def read_options(source: Options, **reading: Any) -> pd.DataFrame:
    """Read and check a table of options.

    Parameters
    ----------
    source : path or pandas.DataFrame
        A row per option, with the columns ``asset``, ``cost`` and ``benefit``. Optional columns
        are ``option`` (a name), ``rank`` (for `compare`), ``must_do`` (the asset must get
        one of its options), ``closure_days`` and ``year`` (the only year in which the option
        can be done; blank for any). Other columns are kept.
    **reading
        ``sheet``, ``encoding`` or ``decimal``, as for `riskkit.read_table`.

    Examples
    --------
    >>> typed = pd.DataFrame({"Asset": ["049"], "Cost": ["€1,200.50"], "Benefit": ["3"]})
    >>> read_options(typed)[["asset", "cost"]].to_dict("records")
    [{'asset': '049', 'cost': 1200.5}]
    """
    table = read_columns(source, _COLUMNS, keep_others=True, allow_empty=True, **reading)
    absent = [name for name in ("option", "rank", "closure_days", "year") if _blank(table[name])]
    return table.drop(columns=absent if table["must_do"].any() else [*absent, "must_do"])


def checked(options: Options) -> pd.DataFrame:
    """Return a frame that is already sound as it is, and read anything else cell by cell."""
    if isinstance(options, pd.DataFrame) and _is_sound(options):
        return options
    return read_options(options)


def _blank(column: pd.Series) -> bool:
    return bool((column.isna() | (column == "")).all())


def _is_sound(options: pd.DataFrame) -> bool:
    names = set(options.columns)
    if not options.columns.is_unique or not {"asset", "cost", "benefit"} <= names:
        return False
    # A header such as "Must do" has to reach the reader, or its column would be ignored.
    if any(name_key(str(name)) in _LIMIT_KEYS for name in names - {c.name for c in _COLUMNS}):
        return False
    return all(
        _column_is_sound(options[column.name], column)
        for column in _COLUMNS
        if column.name in names and column.name != "option"
    )


def _column_is_sound(values: pd.Series, column: Column) -> bool:
    if column.kind == "text":
        return not values.hasnans
    if column.kind == "boolean":
        return pd.api.types.is_bool_dtype(values) and not values.hasnans
    if values.dtype.kind not in "iuf":
        return False
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    if not column.required:
        numbers = numbers[~np.isnan(numbers)]
    least = -np.inf if column.minimum is None else column.minimum
    return bool(np.isfinite(numbers).all() and (numbers >= least).all())
