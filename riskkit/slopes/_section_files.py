"""A surveyed cross-section: a table of points on named lines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from riskkit.errors import InputError, located
from riskkit.io import Column, FilePath, name_key, read_columns, record
from riskkit.slopes._earthwork import Soil, layered_slope
from riskkit.slopes._slope import Slope
from riskkit.slopes._soil_files import pressure_of, soil_named

_COLUMNS = [
    Column("line"),
    Column("x", "number", aliases=["offset"], blanks=True, unit="m"),
    Column("y", "number", aliases=["level", "elevation"], blanks=True, unit="m"),
    Column("x_to", "number", required=False, unit="m"),
    Column("pressure", "number", required=False, minimum=0, unit="kPa"),
    Column("pressure_cov", "number", required=False, minimum=0, maximum=2),
    Column("crack_depth", "number", required=False, minimum=0, unit="m"),
    Column("crack_filling", "number", required=False, minimum=0, maximum=1),
]
_LOAD, _CRACK, _POINT = name_key("load"), name_key("tension crack"), ""
# The cells that each kind of row needs, and those that it may have.
_CELLS = {
    _LOAD: (["x", "x_to", "pressure"], ["pressure_cov"]),
    _CRACK: (["crack_depth"], ["crack_filling"]),
    _POINT: (["x", "y"], []),
}
_NOT_SOILS = {name_key("water table"): "water_table", name_key("base"): "base"}


def read_section(
    source: FilePath | pd.DataFrame, soils: Mapping[str, Soil], ru: Any = None
) -> Slope:
    """Read a cross-section from a table with the columns ``line``, ``x`` and ``y``, in m.

    Consecutive rows with one name make a line: the top of one of the `soils`, the
    ``water table``, or the level ``base``. Soils run from the top down, and the first one's top
    is the ground. A row named ``load`` is a strip from ``x`` to ``x_to``, with its ``pressure``
    in kPa and, if that is uncertain, ``pressure_cov``. A row named ``tension crack`` gives
    ``crack_depth`` and ``crack_filling``.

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
    kinds = keys.where(keys.isin({_LOAD, _CRACK} - {*map(name_key, soils)}), _POINT)
    for number, kind in kinds.items():
        cells = table.drop(columns="line").loc[number].dropna().to_dict()
        needed, optional = _CELLS[kind]
        with located(f"{name}, row {number}"):
            if missing := [cell for cell in needed if cell not in cells]:
                raise InputError(f"{missing[0]} is missing")
            _add_load_or_crack(kind, cells, others)
        if unused := [cell for cell in cells if cell not in needed + optional]:
            detail = f"row {number}: {unused[0]} means nothing on this row; move it or clear it"
            record(name, "cell", detail, warn=unused != ["y"])
    keys = keys[kinds == _POINT]
    for _, rows in table[kinds == _POINT].groupby((keys != keys.shift()).cumsum()):
        with located(f"{name}, row {rows.index[0]}"):
            _add_line(rows, soils, strata, others)
    if not strata:
        raise InputError(f"{name} has no line for the top of a soil")
    with located(name):
        return layered_slope(strata[0][0], strata, ru=ru, **others)


def _add_load_or_crack(kind: str, cells: Mapping[Any, float], others: dict[str, Any]) -> None:
    if kind == _LOAD:
        pressure = pressure_of(cells["pressure"], cells.get("pressure_cov", 0.0))
        others.setdefault("loads", []).append((cells["x"], cells["x_to"], pressure))
    elif kind == _CRACK:
        if "crack_depth" in others:
            raise InputError("a second tension crack; a section has one")
        others["crack_depth"] = cells["crack_depth"]
        others["crack_filling"] = cells.get("crack_filling", 0.0)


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
