"""Track sections from their tables: the rate of each event there, lengths and impacts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.faulttree import Estimate, FaultTree, parse_estimate
from riskkit.io import Column, held_back, read_columns, sheet_names

SITE = Column("site", aliases=("section", "location", "track section"))
EVENT = Column("event", aliases=("code", "basic event"))
_RATES = (
    SITE,
    EVENT,
    Column(
        "frequency",
        aliases=("rate", "failure rate", "lambda", "λ"),
        required=False,
        unit="per year",
    ),
    Column("minimum", "number", aliases=("min", "low"), required=False, minimum=0),
    Column("mode", "number", aliases=("most likely", "mid"), required=False, minimum=0),
    Column("maximum", "number", aliases=("max", "high"), required=False, minimum=0),
    Column("distribution", required=False),
)
_SITES = (
    replace(SITE, unique=True),
    Column("drain length", "number", ("exposed length", "length"), required=False, unit="m"),
    Column("sides", "integer", required=False, default=1, minimum=1),
    Column("section length", "number", required=False, unit="m"),
    Column("impact", "number", aliases=("consequence",), required=False, minimum=0),
    Column("route", required=False),
)
_DOES_NOT_APPLY = ("-", "–", "—", "n/a", "none")


@dataclass(frozen=True)
class Site:
    """`rates` are a year's, over the whole exposed length; None where an event does not apply."""

    rates: dict[str, Any]
    exposed_length: float = math.nan
    section_length: float = math.nan
    impact: float = math.nan
    route: str = ""

    def has(self, event: str, tree: FaultTree) -> bool:
        """Whether an event has a value here: a rate, the tree's own, or its group's."""
        grouped = any(event in group.members for group in tree.common_causes.values())
        return grouped or self.rates.get(event, tree.events[event]) is not None

    @property
    def share(self) -> float:
        """The part of each rate that falls on the section (Equation 5)."""
        return 1.0 if math.isnan(self.section_length) else self.section_length / self.exposed_length


def with_column_first(files: Sequence[str], column: Column) -> list[str]:
    """Files in any order, as uploads come, with one that has `column` put first."""

    def lacks(file: str) -> bool:
        try:
            with held_back():
                read_columns(file, [replace(column, blanks=True)])
        except InputError:
            return True  # a real fault is reported when the file is read in earnest
        return False

    return sorted(files, key=lacks) if len(files) > 1 else list(files)


def read_sites(files: Sequence[str], tree: FaultTree) -> dict[str, Site]:
    """From a table of rates and perhaps one of sites, as two files or two sheets."""
    if len(files) > 2:
        raise InputError("parameter site_files takes a table of rates and one of sites, no more")
    files = with_column_first(files, EVENT)
    rates = _read_rates(read_columns(files[0], _RATES), tree)
    if len(files) == 1 and len(sheet_names(files[0])) < 2:
        return {site: Site(own) for site, own in rates.items()}
    rows = read_columns(files[-1], _SITES)
    source = rows.attrs["source"]
    if odd := sorted(rates.keys() ^ set(rows["site"])):
        raise InputError(f"{source}: {listing(odd)} must be in both the sites and the rates")
    blanks = rows[["drain length", "impact"]].isna().assign(route=rows["route"] == "")
    if blanks.all(axis=None):
        raise InputError(f"{source} gives no drain length, impact or route")
    for column, blank in blanks.items():
        if 0 < blank.sum() < len(rows):
            raise InputError(f"{source}, row {blank.idxmax()}: give every site a {column}, or none")
    sites = {}
    for row, site, length, sides, section, impact, route in rows.itertuples():
        if not (length > 0 and section > 0) and not (math.isnan(length) and math.isnan(section)):
            raise InputError(f"{source}, row {row}: give a drain and a section length above 0")
        sites[site] = Site(rates[site], length * sides, section, impact, route)
    return sites


def _read_rates(rows: pd.DataFrame, tree: FaultTree) -> dict[str, dict[str, Any]]:
    source = rows.attrs["source"]
    rates: dict[str, dict[str, Any]] = {}
    for row in rows.itertuples():
        with located(f"{source}, row {row.Index}"):
            if row.event not in tree.events:
                hint = unknown_name("event", row.event, tree.events)
                raise InputError(f"{hint} (site_files=[] uses the tree's own values)")
            if row.event in rates.setdefault(row.site, {}):
                raise InputError(f"{row.event} is given twice for {row.site}")
            rates[row.site][row.event] = _rate(row)
    return rates


def _rate(row: Any) -> Any:
    mode, shape = None if math.isnan(row.mode) else row.mode, row.distribution.lower()
    ends = [end for end in (row.minimum, row.maximum) if not math.isnan(end)]
    if row.frequency and ends:
        raise InputError("give a frequency, or a minimum and a maximum, but not both")
    if row.frequency.lower() in _DOES_NOT_APPLY:
        return None
    if row.frequency:
        return parse_estimate(row.frequency, mode, shape)
    if len(ends) < 2:
        raise InputError("the frequency is missing; write - where the event does not apply")
    return Estimate(ends[0], sum(ends) / 2 if mode is None else mode, ends[1], shape or "pert")
