"""Judgments, however given, as a checked reciprocal matrix."""

import datetime
import math
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from riskkit.ahp._scale import format_judgment
from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.io import cell_text, parse_number

Judgments: TypeAlias = pd.DataFrame | Mapping[tuple[Any, Any], float | str] | ArrayLike
Floats = NDArray[np.float64]
MOST_ITEMS = 500
STRONGEST = 1e12
# The first nine months, as spreadsheets shorten them in western European languages.
_MONTH = r"(?:jan|ene|gen|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[iyg]|mei|ju[nli]|giu|lug|a[ugo]|se[pt])"
_DATE = re.compile(
    rf"\d+[-./ ]+{_MONTH}.*|{_MONTH}\w*[-./ ]+\d+|\d+([-./])\d+\1\d+|\d+月\d+日", re.IGNORECASE
)
_DATE_SERIALS = range(20_000, 80_000)


def comparison_matrix(judgments: Judgments) -> pd.DataFrame:
    """A labelled reciprocal matrix, NaN where a pair is not judged.

    Parameters
    ----------
    judgments
        A square array or DataFrame, or a mapping such as ``{("a", "b"): 3}``. One triangle is
        enough: blanks, 0 and ``-`` mean "not judged". Rounded reciprocals such as 0.33 are
        made exact, and mirror cells that really disagree are refused.

    Examples
    --------
    >>> comparison_matrix({("harm", "cost"): "1/4"})
          harm  cost
    harm   1.0  0.25
    cost   4.0  1.00
    """
    cells = _square(judgments)
    source = cells.attrs.get("source")
    try:
        array = _reciprocal(_numbers(cells), cells.index)
    except InputError as error:
        raise InputError(f"{source}, {error}" if source else str(error)) from None
    matrix = pd.DataFrame(array, index=cells.index, columns=cells.index.rename(None))
    matrix.attrs.update(cells.attrs)
    return matrix


def revise(matrix: Judgments, first: Any, second: Any, value: float | str) -> pd.DataFrame:
    """A copy in which `first` matters `value` times as much as `second`, mirror cell included.

    Examples
    --------
    >>> float(revise({("a", "b"): 3}, "a", "b", 4).loc["b", "a"])
    0.25
    """
    revised = comparison_matrix(matrix)
    for item in (first, second):
        if item not in revised.index:
            raise unknown_name("item", item, revised.index)
    revised.loc[second, first] = math.nan
    revised.loc[first, second] = parse_number(value)
    return comparison_matrix(revised)


def _square(judgments: Judgments) -> pd.DataFrame:
    if isinstance(judgments, Mapping):
        return _from_pairs(judgments)
    try:
        if not isinstance(judgments, pd.DataFrame) and np.ndim(judgments) != 2:
            raise ValueError
        cells = pd.DataFrame(judgments)
    except (TypeError, ValueError):
        raise InputError("a comparison matrix must be a square table of judgments") from None
    rows, columns = cells.shape
    if rows != columns or not rows:
        raise InputError(f"a comparison matrix must be square, not {rows} by {columns}")
    _check_size(rows)
    for labels in (cells.index, cells.columns):
        if labels.has_duplicates:
            raise InputError(f"two items are named {labels[labels.duplicated()][0]!r}")
    if set(cells.index) == set(cells.columns):
        cells = cells if cells.index.equals(cells.columns) else cells[cells.index]
    elif isinstance(cells.index, pd.RangeIndex):
        cells = cells.set_axis(cells.columns, axis=0)
    elif not isinstance(cells.columns, pd.RangeIndex):
        odd = cells.index.symmetric_difference(cells.columns, sort=False)
        raise InputError(f"rows and columns must name the same items, but differ in {listing(odd)}")
    cells.attrs.update(getattr(judgments, "attrs", {}))
    return cells


def _check_size(items: int) -> None:
    if items > MOST_ITEMS:
        raise InputError(f"a comparison matrix is limited to {MOST_ITEMS} items, not {items:,}")


def _from_pairs(pairs: Mapping[Any, Any]) -> pd.DataFrame:
    if not pairs or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("judgments must be given by pairs, such as {('a', 'b'): 3}")
    items = list(dict.fromkeys(item for pair in pairs for item in pair))
    _check_size(len(items))
    return pd.DataFrame([[pairs.get((a, b)) for b in items] for a in items], items, items)


def _numbers(cells: pd.DataFrame) -> Floats:
    raw, items = cells.to_numpy(), cells.index
    array = raw.astype(float) if raw.dtype.kind in "fiu" else np.full(raw.shape, math.nan)
    if raw.dtype.kind not in "fiu":
        for i, j in np.argwhere(~pd.isna(raw)):
            with located(f"row {items[i]}, column {items[j]}"):
                array[i, j] = parse_judgment(raw[i, j])
    array[array == 0] = math.nan
    for i, j in np.argwhere((array < 1 / STRONGEST) | (array > STRONGEST))[:1]:
        raise InputError(
            f"row {items[i]}, column {items[j]}: a judgment is a positive ratio such as 3 or 1/3, "
            f"not {array[i, j]:g}"
        )
    for (i,) in np.argwhere(np.abs(np.diag(array) - 1) > 1e-9)[:1]:
        raise InputError(
            f"row {items[i]}, column {items[i]}: an item matters as much as itself, so the "
            f"diagonal must be 1, not {array[i, i]:g}"
        )
    np.fill_diagonal(array, 1)
    return array


def parse_judgment(cell: object) -> float:
    """No judgment is in the thousands, so a lone comma is a decimal mark."""
    return parse_number(cell, "," if isinstance(cell, str) and "," in cell else None)


def judgment_in_cell(cell: Any, where: str, zero: float = math.nan) -> float:
    """A file's cell as a number, refusing what a spreadsheet makes of 1/3."""
    if not (isinstance(cell, datetime.date) or _DATE.fullmatch(str(cell))):
        with located(where):
            value = parse_judgment(cell)
        if math.isnan(value) or value % 1 or int(value) not in _DATE_SERIALS:
            return value or zero
    raise InputError(
        f"{where}: {cell_text(cell)} looks like a fraction that a spreadsheet turned into a date; "
        "type it as =1/3 or 0.333, or format the cell as text"
    )


def _reciprocal(array: Floats, items: pd.Index) -> Floats:
    exact = np.abs(array * array.T - 1) < 1e-9
    judged = ~np.isnan(array)
    for i, j in np.argwhere(np.triu(~exact & (judged | judged.T), 1)):
        value = _reconcile(array[i, j], array[j, i])
        if value is None:
            raise InputError(
                f"row {items[j]}, column {items[i]} holds {format_judgment(array[j, i])} but its "
                f"mirror, row {items[i]}, column {items[j]}, holds {format_judgment(array[i, j])}; "
                "each must be the reciprocal of the other"
            )
        array[i, j], array[j, i] = value, 1 / value
    return array


def _reconcile(upper: float, lower: float) -> float | None:
    """The upper cell's exact value, or None if the two cannot be one judgment."""
    if math.isnan(lower):
        return _unrounded(upper)
    if math.isnan(upper):
        return 1 / _unrounded(lower)
    # The cell with fewer digits is the one that was typed, and the other its rounded reciprocal.
    typed, mirror = sorted((upper, lower), key=lambda x: (len(f"{x:.12g}".strip("0.")), -x))
    for one, other in ((typed, mirror), (mirror, typed)):
        if _is_rounding(other, 1 / one) or abs(one * other - 1) < 0.005:
            return one if one == upper else 1 / one
    return None


def _unrounded(value: float) -> float:
    """0.33 as a third."""
    if value < 1 and round(value, 1) != value:
        return next((1 / k for k in range(2, 10) if _is_rounding(value, 1 / k)), value)
    return value


def _is_rounding(shown: float, exact: float) -> bool:
    """Whether `shown` is `exact` rounded or cut off to as many decimals as it has."""
    decimals = next((d for d in range(9) if abs(round(shown, d) - shown) < 1e-12), 9)
    if decimals == 0 or (decimals == 1 and math.isclose(1 / shown, round(1 / shown))):
        decimals = 2  # 0.2 is a fifth, never a rounded sixth
    error = (shown - exact) * 10**decimals
    return (-1 if decimals > 1 else -0.5) + 1e-6 < error <= 0.5 + 1e-6
