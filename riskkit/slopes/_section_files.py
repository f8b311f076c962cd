"""A surveyed cross-section: a table of points on named lines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from riskkit.errors import InputError, located
from riskkit.io import Column, FilePath, name_key, read_columns
from riskkit.slopes._earthwork import Soil, layered_slope
from riskkit.slopes._slope import Slope
from riskkit.slopes._soil_files import soil_named

_COLUMNS = [
    Column("line"),
    Column("x", "number", aliases=["offset"], unit="m"),
    Column("y", "number", aliases=["level", "elevation"], unit="m"),
]
_NOT_SOILS = {name_key("water table"): "water_table", name_key("base"): "base"}


def read_section(
    source: FilePath | pd.DataFrame, soils: Mapping[str, Soil], ru: Any = None
) -> Slope:
    """Read a cross-section from a table with the columns ``line``, ``x`` and ``y``, in m.

    Consecutive rows with one name make a line: the top of one of the `soils`, the
    ``water table``, or the level ``base``. Soils run from the top down, and the first one's top
    is the ground.

    Examples
    --------
    >>> from riskkit.slopes import read_soils
    >>> from riskkit.notebook import data_path
    >>> soils = read_soils(data_path("templates/illustrative-soils.csv"))
    >>> read_section(data_path("templates/illustrative-section.csv"), soils)
    Slope of height 7.5 in 3 layers
    """
    table = read_columns(source, _COLUMNS)
    keys, name = table["line"].map(name_key), table.attrs["source"]
    strata: list[tuple[Any, Soil]] = []
    others: dict[str, Any] = {}
    for _, rows in table.groupby((keys != keys.shift()).cumsum()):
        with located(f"{name}, row {rows.index[0]}"):
            _add_line(rows, soils, strata, others)
    if not strata:
        raise InputError(f"{name} has no line for the top of a soil")
    with located(name):
        return layered_slope(strata[0][0], strata, ru=ru, **others)


def _add_line(
    rows: pd.DataFrame,
    soils: Mapping[str, Soil],
    strata: list[tuple[Any, Soil]],
    others: dict[str, Any],
) -> None:
    label, points = rows["line"].iloc[0], rows[["x", "y"]].to_numpy()
    kind = _NOT_SOILS.get(name_key(label))
    if kind in others:
        raise InputError(f"a second {label}; keep the points of a line together")
    if kind == "base":
        if rows["y"].nunique() > 1:
            raise InputError("the base must be level; make a sloping one the top of a strong soil")
        others[kind] = float(points[0, 1])
    elif len(points) < 2:
        raise InputError(f"{label} has one point; keep two or more points of a line together")
    elif kind:
        others[kind] = points
    else:
        strata.append((points, soil_named(label, soils)))
