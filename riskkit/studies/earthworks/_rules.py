"""Intervention rules, as in Tables 1 and 2."""

import re

import pandas as pd

from riskkit.errors import InputError, located, unknown_name
from riskkit.io import Column, FilePath, name_key, read_columns

MECHANISMS = ("planar", "rotational", "wedge")
_GROUPS = {"any": MECHANISMS, "all": MECHANISMS, "both": MECHANISMS[:2], "-": MECHANISMS}
_COLUMNS = [
    Column("applies_to", aliases=("type", "slope type")),
    Column("level", aliases=("maintenance level", "maintenance levels"), required=False),
    Column("damage", aliases=("description of damage",)),
    Column("option", aliases=("maintenance option", "intervention")),
    Column("mobilisation", "number", aliases=("mobilization",), minimum=0),
    Column("unit_cost", "number", minimum=0),
    Column("closure_days", "number", aliases=("downtime",), minimum=0, unit="days"),
    Column("reduced_speed", "number", minimum=0, unit="km/h"),
    Column("mechanism", aliases=("failure mechanism",)),
    Column("beta_after", "number", aliases=("reliability index after",)),
    Column("lifespan", "number", aliases=("expected lifespan",), minimum=0.01, unit="years"),
]


def read_rules(*sources: FilePath | pd.DataFrame) -> pd.DataFrame:
    """Read intervention rules from one or more tables.

    Each row says which work (``option``) answers a ``damage`` on the types of slope that it
    ``applies_to``, for which ``mechanism``; its ``mobilisation`` and ``unit_cost`` a metre; its
    ``closure_days`` and ``reduced_speed`` (km/h, 0 for none); and the index ``beta_after`` that
    it gives for a ``lifespan`` in years.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> read_rules(data_path("earthworks/table-2.csv"))["beta_after"].tolist()
    [4.0, 3.5, 4.5, 4.0, 2.5]
    """
    if not sources:
        raise InputError("name at least one table of intervention rules")
    tables = [read_columns(source, _COLUMNS) for source in sources]
    places: dict[tuple[str, ...], str] = {}
    for table in tables:
        for row, rule in table.iterrows():
            place = f"{table.attrs['source']}, row {row}"
            for key in _cases(rule, place):
                if key in places:
                    raise InputError(f"{place} repeats the rule in {places[key]}")
                places[key] = place
    return pd.concat(tables, ignore_index=True)


def listed(text: str) -> list[str]:
    """The names in a cell, which semicolons separate, in the form in which they are matched."""
    return list(dict.fromkeys(name_key(part.strip()) for part in text.split(";") if part.strip()))


def mechanisms_of(text: str) -> tuple[str, ...]:
    """The mechanisms that a rule treats."""
    words = re.split(r"\s*(?:[;,/]|\bor\b|\band\b)\s*", text.casefold())
    for word in words:
        if word not in MECHANISMS and word not in _GROUPS:
            raise unknown_name("mechanism", word, [*MECHANISMS, "any"])
    return tuple(dict.fromkeys(each for word in words for each in _GROUPS.get(word, (word,))))


def _cases(rule: pd.Series, place: str) -> list[tuple[str, ...]]:
    with located(f"{place}, column mechanism"):
        mechanisms = mechanisms_of(rule["mechanism"])
    return [
        (kind, damage, mechanism, name_key(rule["option"]))
        for kind in listed(rule["applies_to"])
        for damage in listed(rule["damage"])
        for mechanism in mechanisms
    ]
