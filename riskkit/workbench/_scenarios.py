"""A table of scenarios: a row for each run and a column for each parameter."""

import copy
import re
from collections import Counter
from typing import Any

import pandas as pd

from riskkit.errors import InputError, unknown_name
from riskkit.io import (
    FilePath,
    anchored,
    cell_text,
    file_of,
    infer_columns,
    name_key,
    read_layout,
    typed_value,
)

MOST_SCENARIOS = 10_000
_NAME = "scenario"


def read_scenarios(path: FilePath, defaults: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The parameters of each scenario, by its name. A blank cell keeps the default.

    A column such as ``weights.cost`` sets one entry of a mapping. Paths start from the table's
    own folder.
    """
    layout = read_layout(path, None, None, {_NAME, *map(name_key, defaults)})
    if not 0 < len(layout.row_numbers) <= MOST_SCENARIOS:
        raise InputError(f"{layout.source} must hold from 1 to {MOST_SCENARIOS:,} scenarios")
    naming = next((header for header in layout.columns if name_key(header) == _NAME), None)
    targets = {h: _target(h, defaults, layout.source) for h in layout.columns if h != naming}
    if len(set(targets.values())) < len(targets):
        raise InputError(f"{layout.source}: two columns set the same parameter")
    numeric = [
        h for h, (name, key) in targets.items() if key or not isinstance(defaults[name], str)
    ]
    numbers = infer_columns(layout, numeric, None)
    scenarios: dict[str, dict[str, Any]] = {}
    for position, row in enumerate(layout.row_numbers):
        label = (cell_text(layout.columns[naming][position]) if naming else "") or f"row {row}"
        if label in scenarios:
            raise InputError(f"{layout.source}, row {row}: two scenarios are named {label!r}")
        parameters: dict[str, Any] = {}
        for header, (name, key) in targets.items():
            if text := cell_text(layout.columns[header][position]):
                value = numbers[header].iloc[position] if header in numbers else None
                if pd.isna(value) or isinstance(value, str):
                    where = f"{layout.source}, row {row}, column {header}"
                    value = typed_value(text, key or name, None if key else defaults[name], where)
                _set(parameters, defaults, name, key, getattr(value, "item", lambda v=value: v)())
        scenarios[label] = anchored(parameters, file_of(path).parent)
    return scenarios


def _target(header: str, defaults: dict[str, Any], source: str) -> tuple[str, str]:
    name, _, key = (part.strip() for part in header.partition("."))
    known = {name_key(each): each for each in defaults}
    if name_key(name) not in known:
        raise InputError(f"{source}: {unknown_name('parameter', name, defaults)}")
    name = known[name_key(name)]
    if key and not isinstance(defaults[name], dict | None):
        raise InputError(f"{source}, column {header}: {name} has no entries to set one by one")
    entries = {name_key(str(each)): each for each in (defaults[name] or ())} if key else {}
    return name, entries.get(name_key(key), key)


def _set(given: dict[str, Any], defaults: dict[str, Any], name: str, key: str, value: Any) -> None:
    if not key:
        given[name] = value
    elif isinstance(entries := given.setdefault(name, copy.deepcopy(defaults[name]) or {}), dict):
        entries[key] = value
    else:
        raise InputError(f"{name} is given both whole and by its entry {key}")


def folder_names(labels: list[str]) -> dict[str, str]:
    """A folder for each scenario, with a name that every file system accepts."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    copies: Counter[str] = Counter()
    for label in labels:
        stem = "scenario-" + re.sub(r"\W+", "-", label.casefold()).strip("-")[:60]
        name = stem
        while name in taken:
            copies[stem] += 1
            name = f"{stem}-{copies[stem] + 1}"
        names[label] = name
        taken.add(name)
    return names
