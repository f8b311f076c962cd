"""Triangular judgments: the linguistic scale, checks, and fuzzy versions of crisp matrices."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.io import name_key

Floats = NDArray[np.float64]
Triangle = tuple[float, float, float]
Pair = tuple[Any, Any]

#: How many times as much the more important item matters: (lowest, most likely, highest).
SCALE: Mapping[str, Triangle] = MappingProxyType(
    {
        "equal": (1.0, 1.0, 1.0),
        "moderate": (2.0, 3.0, 4.0),
        "strong": (4.0, 5.0, 6.0),
        "very strong": (6.0, 7.0, 8.0),
        "absolute": (9.0, 9.0, 9.0),
    }
)
LARGEST_RATIO = 1e6
_SYNONYMS = {"extreme": "absolute", "equally": "equal", "same": "equal"}
_ROUNDING = 0.0051  # a reciprocal written to two decimals, such as 0.33 or 0.13


def reciprocal(triangle: Triangle) -> Triangle:
    """The same judgment with the two items exchanged."""
    low, middle, high = triangle
    return 1 / high, 1 / middle, 1 / low


def scale_term(text: str, scale: Mapping[str, Triangle]) -> Triangle | None:
    """The triangle that a term of the scale names, or None."""
    terms = {_plain(term): triangle for term, triangle in scale.items()}
    word = _plain(text)
    return terms.get(word) or terms.get(_SYNONYMS.get(word, word))


def _plain(text: str) -> str:
    return name_key(text).removesuffix("importance").removesuffix("important")


def as_triangle(value: Any, where: str) -> Triangle:
    """A checked triangle from three numbers, one crisp number or a term of the scale."""
    if isinstance(value, str):
        if term := scale_term(value, SCALE):
            return term
        raise InputError(f"{where}: {value!r} is not one of {', '.join(SCALE)}")
    try:
        low, middle, high = map(float, [value] * 3 if np.ndim(value) == 0 else value)
    except (TypeError, ValueError):
        raise InputError(
            f"{where}: {value!r} is not three numbers (lowest, most likely, highest)"
        ) from None
    if not all(1 / LARGEST_RATIO <= ratio <= LARGEST_RATIO for ratio in (low, middle, high)):
        raise InputError(f"{where}: {value!r} must hold positive ratios, from 1e-6 to 1e6")
    if not low <= middle <= high:
        raise InputError(f"{where}: {value!r} is not in the order lowest, most likely, highest")
    return low, middle, high


def checked(judgments: Mapping[Pair, Any]) -> tuple[list[Hashable], dict[Pair, Triangle]]:
    """The items in order of appearance, and one triangle a pair with the dominant item first."""
    if not isinstance(judgments, Mapping) or not judgments:
        raise InputError("give judgments as a mapping, such as {('a', 'b'): (2, 3, 4)}")
    items: dict[Hashable, None] = {}
    given: dict[Pair, Triangle] = {}
    for pair, value in judgments.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"{pair!r} is not a pair of items, such as ('a', 'b')")
        first, second = pair
        triangle = as_triangle(value, f"judgment of {first!r} against {second!r}")
        items.update(dict.fromkeys(pair))
        if first != second:
            given[pair] = triangle
        elif triangle[1] != 1:
            raise InputError(f"{first!r} is judged {value!r} against itself; that can only be 1")
    return list(items), _dominant_first(given)


def _dominant_first(given: dict[Pair, Triangle]) -> dict[Pair, Triangle]:
    oriented: dict[Pair, Triangle] = {}
    for (first, second), triangle in given.items():
        mirror = given.get((second, first))
        if mirror is not None and not _are_reciprocal(triangle, mirror):
            raise InputError(
                f"{first!r} against {second!r} is {triangle}, but {second!r} against {first!r} "
                f"is {mirror}; they must be reciprocals, or give only one of them"
            )
        if math.isclose(triangle[1], 1):
            # A tie has no dominant item, so it is entered both ways.
            oriented[first, second] = triangle
            oriented[second, first] = mirror or reciprocal(triangle)
        elif triangle[1] > 1:
            oriented[first, second] = triangle
        elif mirror is None or mirror[1] < 1:
            oriented[second, first] = reciprocal(triangle)
    return oriented


def _are_reciprocal(triangle: Triangle, mirror: Triangle) -> bool:
    return all(
        abs(min(one, other) - 1 / max(one, other)) <= _ROUNDING or abs(one * other - 1) <= 0.01
        for one, other in zip(triangle, reversed(mirror), strict=True)
    )


def fuzzify(matrix: Any, spread: float = 1.0) -> dict[Pair, Triangle]:
    """Turn a crisp comparison matrix into triangular judgments.

    Parameters
    ----------
    matrix : DataFrame or array
        How many times as much the row's item matters as the column's. One triangle is enough;
        NaN and 0 mean "not judged".
    spread : float
        Half-width in steps of Saaty's scale, on which 1/2, 1 and 2 are a step apart. With a spread
        of 1, 3 becomes (2, 3, 4) and 1 becomes (1/2, 1, 2). A spread of 0 keeps the crisp value.

    Returns
    -------
    dict
        A triangle for each judged pair, ready for :func:`fuzzy_priorities`. The diagonal comes
        first, so that the weights keep the order of the matrix.

    Examples
    --------
    >>> matrix = pd.DataFrame([[1, 3], [1 / 3, 1]], index=["a", "b"], columns=["a", "b"])
    >>> fuzzify(matrix, spread=1)["a", "b"]
    (2.0, 3.0, 4.0)
    """
    if not 0 <= spread < LARGEST_RATIO:
        raise InputError(f"the spread must be zero or more, not {spread!r}")
    table = square_table(matrix, "the comparison matrix")
    crisp = {
        (first, second): ratio
        for first, row in zip(table.index, table.to_numpy().tolist(), strict=True)
        for second, ratio in zip(table.columns, row, strict=True)
        if ratio != 0 and not math.isnan(ratio)
    }
    judgments: dict[Pair, Triangle] = {(item, item): SCALE["equal"] for item in table.index}
    for pair, (_, ratio, _) in checked({**judgments, **crisp})[1].items():
        low = ratio - spread
        judgments[pair] = (low if low >= 1 else min(ratio, 1 / (2 - low)), ratio, ratio + spread)
    return judgments


def square_table(matrix: Any, name: str) -> pd.DataFrame:
    """A square table of numbers whose columns are in the order of its rows."""
    try:
        table = pd.DataFrame(matrix).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a square table of numbers: {error}") from None
    rows, columns = table.shape
    if rows != columns or not rows:
        raise InputError(f"{name} has {rows} rows and {columns} columns; it must be square")
    if table.index.equals(pd.RangeIndex(rows)) and set(table.index) != set(table.columns):
        table.index = table.columns
    elif table.columns.equals(pd.RangeIndex(rows)) and set(table.index) != set(table.columns):
        table.columns = table.index
    if table.index.has_duplicates:
        raise InputError(f"{name} names {table.index[table.index.duplicated()][0]!r} twice")
    if missing := [item for item in table.index if item not in table.columns]:
        raise InputError(f"{name} has a row for {missing[0]!r} but no column")
    return table[table.index]
