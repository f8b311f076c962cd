"""A table of soils, each property with its mean, spread and distribution."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from riskkit import distributions
from riskkit.errors import InputError, located, unknown_name
from riskkit.io import Column, FilePath, read_columns
from riskkit.slopes._earthwork import Soil
from riskkit.slopes._limits import checked

T = TypeVar("T")

DISTRIBUTIONS = ("lognormal", "normal", "weibull", "gumbel", "uniform")
PROPERTIES = [
    Column("cohesion", "number", unit="kPa"),
    Column("friction_angle", "number", aliases=["phi"], unit="deg"),
    Column("unit_weight", "number", aliases=["gamma"], unit="kN/m3"),
    Column("total_cohesion", "number", required=False, unit="kPa"),
]
_COLUMNS = [
    Column("soil", aliases=["name", "material"], unique=True),
    *(
        column
        for mean in PROPERTIES
        for column in (
            mean,
            Column(
                f"{mean.name}_cov",
                "number",
                required=mean.required,
                minimum=0,
                maximum=2,
                unit="fraction",
            ),
            Column(f"{mean.name}_distribution", "choice", required=False, choices=DISTRIBUTIONS),
        )
    ),
    Column("correlation", "number", required=False, default=0.0),
    Column("distribution", "choice", required=False, default="lognormal", choices=DISTRIBUTIONS),
]


class Spread(NamedTuple):
    """One property of a soil."""

    name: str
    mean: float
    cov: float
    family: str


class SoilRow(NamedTuple):
    """A soil as plain values, which are cheap to send to another process."""

    name: str
    properties: tuple[Spread, ...]
    correlation: float

    def measured(self, slope: Mapping[str, Any]) -> SoilRow:
        """Return the soil with the means that a slope's own row gives."""
        known = {each.name: each for each in self.properties}
        if "total_cohesion" in slope:
            known.setdefault("total_cohesion", known["cohesion"]._replace(name="total_cohesion"))
        own = (each._replace(mean=slope.get(name, each.mean)) for name, each in known.items())
        return self._replace(properties=tuple(own))


def read_soil_table(source: FilePath | pd.DataFrame) -> pd.DataFrame:
    """Read a table of soils under its standard headers, to show or edit before `read_soils`.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> read_soil_table(data_path("templates/illustrative-soils.csv"))["cohesion"].tolist()
    [9.0, 11.0, 32.0, 65.0]
    """
    table = read_columns(source, _COLUMNS)
    usual = table.pop("distribution")
    for name in table.filter(like="_distribution"):
        table[name] = table[name].mask(table[name] == "", usual)
    return table


def read_soils(source: FilePath | pd.DataFrame) -> dict[str, Soil]:
    """Read a table of soils, by name.

    The columns are ``soil``, then ``cohesion`` (kPa), ``friction_angle`` (degrees) and
    ``unit_weight`` (kN/m3), each with its coefficient of variation (``cohesion_cov`` and so on).
    ``total_cohesion`` with its ``_cov``, ``correlation`` and ``distribution`` are optional.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> soils = read_soils(data_path("templates/illustrative-soils.csv"))
    >>> round(float(soils["Glacial till"].friction_angle.mean()), 1)
    34.0
    """
    return {name: soil_of(row) for name, row in read_soil_rows(source).items()}


def read_soil_rows(source: FilePath | pd.DataFrame) -> dict[str, SoilRow]:
    """Read and check the soils, by name."""
    table = read_soil_table(source)
    soils: dict[str, SoilRow] = {}
    for number, cells in zip(table.index, table.to_dict("records"), strict=True):
        with located(f"{table.attrs['source']}, row {number}"):
            if _key(cells["soil"]) in map(_key, soils):
                raise InputError(f"{cells['soil']!r} is listed twice")
            soils[cells["soil"]] = row = _soil_row(cells)
            soil_of(row)
    return soils


def soil_named(name: str, soils: Mapping[str, T], kind: str = "soil") -> T:
    """Look a soil up, whatever the letter case and spacing."""
    if name in soils:
        return soils[name]
    for known, soil in soils.items():
        if _key(known) == _key(name):
            return soil
    raise unknown_name(kind, name, soils)


@lru_cache(maxsize=1024)
def soil_of(row: SoilRow) -> Soil:
    """Give each property its distribution. Cached, because SciPy is slow to make them."""
    values = {each.name: _uncertain(each) for each in row.properties}
    return Soil(**values, correlation=row.correlation, name=row.name)


def pressure_of(mean: float, cov: float) -> Any:
    """Return a load's pressure: lognormal, or a plain number if it has no spread."""
    return _uncertain(Spread("load", mean, cov, "lognormal"))


def _soil_row(cells: Mapping[Any, Any]) -> SoilRow:
    properties = []
    for name in (column.name for column in PROPERTIES):
        spread = Spread(name, cells[name], cells[f"{name}_cov"], cells[f"{name}_distribution"])
        if math.isnan(spread.mean) != math.isnan(spread.cov):
            raise InputError(f"give both {name} and {name}_cov, or neither")
        if not math.isnan(spread.mean):
            properties.append(spread)
    return SoilRow(cells["soil"], tuple(properties), cells["correlation"])


@lru_cache(maxsize=1024)
def _uncertain(spread: Spread) -> Any:
    mean = checked(spread.name, spread.mean)
    if mean * spread.cov == 0:
        return mean
    if spread.family == "uniform":
        reach = math.sqrt(3) * mean * spread.cov
        return distributions.uniform(mean - reach, mean + reach)
    return distributions.by_name(spread.family, mean=mean, cov=spread.cov)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
