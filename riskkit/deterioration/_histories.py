"""Reading histories of inspections: long, wide, FHWA's annual files, or counts."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskkit.deterioration import _bridges
from riskkit.deterioration._pairs import (
    COUNT_COLUMNS,
    Counts,
    Inspections,
    ages,
    as_list,
    as_years,
    leave_out,
    state_key,
)
from riskkit.errors import InputError, listing
from riskkit.io import (
    cell_text,
    file_of,
    infer_columns,
    is_missing,
    name_key,
    read_layout,
    record,
    split_choices,
    split_unit,
    with_choices,
)

# The headers of each column, the most wanted first.
_HEADERS = {
    "asset": "asset,asset id,bridge,bridge id,structure,structure number,element,element id,id,"
    "pipe,pipe id,segment,segment id,section,section id,name",
    "time": "time,inspected,inspection date,date of inspection,survey date,date,inspection year,"
    "year,years",
    "state": "state,condition state,condition,condition rating,condition grade,rating,grade,"
    "condition score,condition index,score",
    "built": "built,year built,construction year,year of construction,installed",
    "traffic": "traffic,adt,aadt",
    "latitude": "latitude,lat",
    "longitude": "longitude,lon,lng",
}
_KEYS = {name: [name_key(each) for each in text.split(",")] for name, text in _HEADERS.items()}
_WORDS = "new,excellent,very good,good,satisfactory,fair,poor,very poor,serious,critical,failed"
_YEAR = re.compile(r"(\D*)((?:19|20)\d\d)(\D*)")
_TABLES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".xls", ".ods")


def read_history(
    source: Any,
    states: Sequence[Any] | None = None,
    bands: Mapping[Any, float] | None = None,
) -> pd.DataFrame:
    """Read inspections, and account for duplicates, gaps and impossible dates.

    Parameters
    ----------
    source : path, list of paths, folder or DataFrame
        A row for each inspection; a row for each asset with a column for each year; FHWA's
        annual National Bridge Inventory files; or a table from `count_history`.
    states
        From best to worst. Bridge ratings and words such as good, fair and poor need none.
    bands
        For scores: each state's lowest score, best state first, as ``{"good": 70, "poor": 0}``.

    Returns
    -------
    DataFrame
        ``asset``, ``time`` (years), ``state`` and the other columns, with ``age`` if the year
        ``built`` is known. ``attrs["states"]`` lists the states. Counts keep their own columns.

    Examples
    --------
    >>> wide = pd.DataFrame({"pipe": ["A", "B"], "2015": [91, 64], "2020": [75, 38]})
    >>> read_history(wide, bands={"good": 70, "fair": 40, "poor": 0})[["asset", "time", "state"]]
      asset    time state
    0     A  2015.0  good
    1     A  2020.0  good
    2     B  2015.0  fair
    3     B  2020.0  poor
    """
    from tqdm import tqdm

    sources = [source] if isinstance(source, pd.DataFrame) else history_files(source)
    quiet = len(sources) < 3
    tables = [_read(each) for each in tqdm(sources, "Reading", leave=False, delay=2, disable=quiet)]
    forms, names = ([table.attrs[key] for table in tables] for key in ("form", "source"))
    if "counts" in forms and len(tables) > 1:
        raise InputError(f"{names[forms.index('counts')]} holds counts, and must be read alone")
    if set(forms) == {"inventory"}:
        tables = _bridges.without_repeats(tables)
    table = tables[0]
    if len(tables) > 1:
        labelled = [t.set_axis([f"{n} of {t.attrs['source']}" for n in t.index]) for t in tables]
        table = pd.concat(labelled)
        table.attrs = {"source": f"{names[0]}, with {len(names) - 1} more"}
    name = table.attrs["source"]
    columns = ["from", "to"] if "counts" in forms else ["state"]
    if bands:
        table = table.assign(**{each: _banded(table[each], bands, name) for each in columns})
    states = as_list(states) or list(bands or ())
    if not states:
        rated = set(forms) <= {"inventory", "ratings"}
        states = _bridges.STATES if rated else _ordered_states(table, columns)
    if "counts" in forms:
        coded = Counts.of(table, states).table
        table = coded.assign(**{each: pd.Index(states)[coded[each]] for each in columns})
    else:
        table = _tidy(table, states)
    table.attrs = {"source": name, "states": list(states)}
    if set(forms) == {"inventory"}:
        table.attrs["longest interval"] = _bridges.LONGEST_INTERVAL
    return table


def history_files(source: Any) -> list[str]:
    """The paths, with each folder replaced by the tables in it."""
    files = []
    for path in as_list(source):
        if not file_of(path).is_dir():
            files.append(path)
            continue
        every = sorted(p for p in file_of(path).iterdir() if not p.name.startswith((".", "~$")))
        tables = [p for p in every if p.is_file() and p.suffix.lower() in _TABLES]
        if not tables:
            raise InputError(f"the folder {file_of(path)} holds no table ({listing(_TABLES, 9)})")
        if others := [p.name for p in every if p not in tables]:
            record(file_of(path).name, "not used", f"not tables: {listing(others)}")
        files += [with_choices(p, split_choices(path)[1]) for p in tables]
    if not files:
        raise InputError("name at least one file of inspections")
    return files


def latest_states(
    history: pd.DataFrame, within: float | Literal["usual"] | None = None
) -> pd.DataFrame:
    """Each asset's last inspection in a history from `read_history`, indexed by asset.

    Assets that were not seen `within` so many years of the history's end are left out, as gone.
    ``"usual"`` is one and a half of the history's longer intervals, or 4 years in FHWA's files.
    """
    if "asset" not in history:
        raise InputError("a table of counts has no single assets; give a history of inspections")
    ordered = history.sort_values("time", kind="stable")
    last = ordered.drop_duplicates("asset", keep="last")
    if within == "usual":
        within = history.attrs.get("longest interval") or 1.5 * _long_interval(ordered)
    end = last["time"].quantile(0.99, interpolation="higher")  # a few dates may be mistyped
    gone = last["time"] < end - (np.inf if within is None else within)
    if gone.any():
        detail = (
            f"{gone.sum():,} of {len(last):,} assets are taken as gone, and left out: they were "
            f"not inspected in the {within:.3g} years to {end:.0f}"
        )
        record(history.attrs.get("source", "the history"), "row", detail, warn=gone.mean() > 0.05)
    return last[~gone].sort_index().set_index("asset")


def _long_interval(ordered: pd.DataFrame) -> float:
    """The interval between inspections that nine assets in ten never exceed."""
    return ordered.groupby("asset")["time"].diff().groupby(ordered["asset"]).max().quantile(0.9)


def _read(source: Any) -> pd.DataFrame:
    """One table as a long one, with ``attrs["form"]`` saying what it was."""
    if isinstance(source, pd.DataFrame):
        table = source.reset_index(drop=source.index.name is None).rename(columns=str)
        name, found = source.attrs.get("source", "the history"), _match(list(table))
    else:
        wanted = {*map(name_key, (*_bridges.ITEMS, *COUNT_COLUMNS))}.union(*_KEYS.values())
        layout = read_layout(source, None, None, wanted)
        name, found = layout.source, _match(list(layout.columns))
        texts = [found["asset"]] if "asset" in found else []
        others = [each for each in layout.columns if each not in texts]
        if "STRUCTURE_NUMBER_008" in layout.columns:
            texts, others = [each for each in _bridges.ITEMS if each in layout.columns], []
        columns: dict[str, Any] = {
            each: pd.Series(map(cell_text, layout.columns[each]), dtype="str") for each in texts
        }
        columns |= infer_columns(layout, others, None, strict=False)
        table = pd.DataFrame(columns).set_axis(pd.Index(layout.row_numbers))
    table.attrs = {"source": name}
    if table.empty:
        raise InputError(f"{name} has a header but no rows")
    if "STRUCTURE_NUMBER_008" in table:
        table, form = _bridges.from_inventory(table.astype("str").fillna("")), "inventory"
    elif set(COUNT_COLUMNS) <= set(table):
        form = "counts"
    else:
        table, form = _long(table, found)
    table.attrs = {"source": name, "form": form}
    return table


def _match(headers: list[str]) -> dict[str, str]:
    keyed = {name_key(split_unit(header)[0]): header for header in reversed(headers)}
    keyed = {key: header for key, header in keyed.items() if not _YEAR.fullmatch(header)}
    found = {name: [keyed[key] for key in keys if key in keyed] for name, keys in _KEYS.items()}
    return {name: name if name in headers else own[0] for name, own in found.items() if own}


def _long(table: pd.DataFrame, found: dict[str, str]) -> tuple[pd.DataFrame, str]:
    source, headers, form = table.attrs["source"], list(table), "long"
    for name, header in found.items():
        rivals = [h for h in headers if h != header and name_key(h) in _KEYS[name]]
        if header != name:
            advice = f", and not {listing(rivals)}; read_as columns chooses" if rivals else ""
            doubt = bool(rivals) and name == "state"
            record(source, "column", f"{header}: read as {name}{advice}", warn=doubt)
    table = table.rename(columns={header: name for name, header in found.items()})
    years = {header: match for header in headers if (match := _YEAR.fullmatch(header))}
    if len(years) > 1 and not {"time", "state"} <= set(found):
        if len({(name_key(m[1]), name_key(m[3])) for m in years.values()}) > 1:
            raise InputError(
                f"{source}: the columns {listing(years)} hold more than one thing for each year; "
                "leave out all but the states with read_as ignore"
            )
        blank = (
            f"{table[list(years)].isna().to_numpy().sum():,} blank cells are taken as no inspection"
        )
        record(source, "form", f"a column for each year: {listing(years)}; {blank}")
        rest = table.drop(columns=[*years, "time", "state"], errors="ignore")
        each = [rest.assign(time=int(m[2]), state=table[header]) for header, m in years.items()]
        table = pd.concat([part.dropna(subset="state") for part in each])
    elif (
        "state" not in table
        and len(parts := [h for h in table if name_key(h) in _bridges.PARTS]) > 1
    ):
        table, form = table.rename(columns={part: name_key(part) for part in parts}), "ratings"
        table["state"] = _bridges.lowest_rating(table)
    for name in ("asset", "time", "state"):
        if name not in table:
            raise InputError(
                f"{source} has no column for the {name} among {listing(headers, 12)}; head one "
                f"{name!r}, or name it in read_as columns"
            )
    table["time"] = as_years(table["time"], source)
    table["asset"] = table["asset"].mask(table["asset"] == "")
    return table, form


def _banded(scores: pd.Series, bands: Mapping[Any, float], source: str) -> pd.Series:
    edges = pd.to_numeric(pd.Series(bands), errors="coerce")
    if not (edges.is_unique and (edges.is_monotonic_increasing or edges.is_monotonic_decreasing)):
        raise InputError(f"bands give each state's lowest score, in order, not {dict(bands)}")
    edges, numbers = edges.sort_values(), pd.to_numeric(scores, errors="coerce")
    if (wrong := (scores.notna() & ~(numbers >= edges.iloc[0])).to_numpy()).any():
        raise InputError(
            f"{source}, row {scores.index[wrong][0]}: {str(scores[wrong].iloc[0])!r} is not a "
            f"score of {edges.iloc[0]:g} or more, where the lowest band starts"
        )
    named = edges.index[np.searchsorted(edges, numbers, side="right") - 1]
    return pd.Series(named, scores.index).where(numbers.notna())


def _ordered_states(table: pd.DataFrame, columns: list[str]) -> list[Any]:
    """Known words in their usual order, and numbers in the direction in which most assets move."""
    source, values = table.attrs["source"], pd.unique(table[columns].to_numpy().ravel())
    found = {state_key(v): v for v in values[::-1] if not (pd.isna(v) or is_missing(str(v)))}
    if len(found) < 2:
        raise InputError(f"{source} holds fewer than two different states")
    if set(found) <= set(_WORDS.split(",")):
        states = [found[word] for word in _WORDS.split(",") if word in found]
        record(source, "code", f"the states, best first, are {listing(states, 30)}")
        return states
    numbers = pd.to_numeric(pd.Series(list(found)), errors="coerce").sort_values()
    if numbers.isna().any() or len(numbers) > 15:
        raise InputError(
            f"{source} holds the states {listing(sorted(map(str, found.values())), 12)}; list them "
            "from best to worst in states, or group scores with bands"
        )
    if columns == ["state"]:
        ordered = table.reset_index(drop=True).sort_values("time")
        changes = pd.to_numeric(ordered["state"], errors="coerce").groupby(ordered["asset"]).diff()
        weights = np.sign(changes)
    else:
        weights = np.sign(table["to"] - table["from"]) * table["count"]
    trend, moves = weights.sum(), weights.abs().sum()
    states = [int(n) if n.is_integer() else n for n in numbers.astype(float)]
    states = states if trend > 0 else states[::-1]
    detail = f"{states[0]} is taken as the best state and {states[-1]} as the worst, as most "
    record(
        source,
        "code",
        f"{detail}changes go that way; give states to confirm it",
        warn=abs(trend) < max(moves / 3, 10),
    )
    return states


def _tidy(table: pd.DataFrame, states: list[Any]) -> pd.DataFrame:
    source = table.attrs["source"]
    future = table["time"].between(datetime.date.today().year + 1, 2200).to_numpy()
    leave_out(table, np.flatnonzero(future), "the date is in the future; correct it")
    seen = Inspections.of(table[~future], states)
    others = seen.table.drop(columns=["time", "state"]).iloc[seen.rows].reset_index(drop=True)
    others.insert(0, "asset", others.pop("asset"))
    others.insert(1, "time", seen.time)
    others.insert(2, "state", pd.Index(states)[seen.state])
    if "built" in others and "age" not in others:
        others["age"] = ages(others, seen.time)
        if unknown := int(others["age"].isna().sum()):
            detail = f"{unknown:,} inspections have no age: the year built is blank or after them"
            record(source, "cell", detail)
    gaps = np.diff(seen.time)[np.diff(seen.asset) == 0]
    if len(gaps) and (long := int((gaps > 2 * np.median(gaps)).sum())):
        detail = f"{long:,} gaps are over twice the usual {np.median(gaps):.3g} years, up to"
        record(source, "row", f"{detail} {gaps.max():.3g}; each is fitted at its own length")
    if once := int((np.bincount(seen.asset) == 1).sum()):
        record(source, "row", f"{once:,} assets were inspected once, and say nothing of rates")
    return others
