"""What we inferred about a paper, and its checks run again with an inference switched."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import combinations, product
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from riskkit.errors import InputError, unknown_name
from riskkit.io import Column, held_back, read_columns
from riskkit.notebook._workspace import data_path

T = TypeVar("T")
Claims = Iterator[tuple[str, str, Any]]
Findings = Iterator[tuple[str, bool, str]]
Check = Callable[["Readings"], Iterable[tuple[Any, ...]]]
#: The alternatives that are taken in place of ours, by reading.
Switch = dict[str, str]

_COLUMNS = [
    Column("reading"),
    Column("alternative"),
    Column("value", required=False),
    Column("literal", "boolean", required=False, default=False),
    Column("free_values", "number", required=False, minimum=0),
    Column("matched", "number", required=False, minimum=0),
    Column("note", required=False),
    Column("together", required=False),
]
_ROUGH = ""  # tracked like a reading, under a name that none can have


@dataclass
class _Used:
    """What a function asked for while it ran."""

    readings: dict[str, Any] = field(default_factory=dict)
    files: set[str] = field(default_factory=set)


_using: ContextVar[_Used | None] = ContextVar("using", default=None)


def input_path(name: str) -> Path:
    """As `data_path`, and ``riskkit claim`` lists the file among a claim's inputs."""
    if used := _using.get():
        used.files.add(name)
    return data_path(name)


def read_readings(study: str) -> pd.DataFrame:
    """``data/<study>/readings.csv``, in which each reading's first row is the one we adopt."""
    path = data_path(f"{study}/readings.csv")
    if not path.is_file():
        return pd.DataFrame(columns=[column.name for column in _COLUMNS])
    table = read_columns(path, _COLUMNS, decimal=".")
    for row in table[table.duplicated(["reading", "alternative"])].itertuples():
        raise InputError(f"{study}/readings.csv lists {row.reading}, {row.alternative} twice")
    for name in table.loc[~table["reading"].duplicated(keep=False), "reading"]:
        raise InputError(f"{study}/readings.csv gives {name!r} no alternative; add a row for one")
    return table


class Readings:
    """One choice among a study's readings: ``readings["fare"]`` is the chosen value, as text."""

    def __init__(self, study: str) -> None:
        self.study, self.table = study, read_readings(study)
        self._values: dict[str, dict[str, str]] = {}
        for row in self.table.itertuples():
            self._values.setdefault(row.reading, {})[row.alternative] = row.value
        self._ours = {name: next(iter(each.values())) for name, each in self._values.items()}
        self._chosen: dict[str, Any] = self._ours | {_ROUGH: False}
        self._results: dict[tuple[Any, ...], list[tuple[_Used, Any]]] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._chosen:
            raise unknown_name(f"reading in {self.study}/readings.csv", name, self._values)
        if used := _using.get():
            used.readings[name] = self._chosen[name]
        return self._chosen[name]

    @property
    def rough(self) -> bool:
        """Whether we ask only if values move, so that a simulation may take few trials."""
        return bool(self[_ROUGH])

    def shared(self, function: Callable[..., T], *arguments: Any) -> T:
        """``function(self, *arguments)``, run again only if a reading that it asked for differs."""
        return self._run(function, *arguments)[1]

    def _run(self, function: Callable[..., Any], *arguments: Any) -> tuple[_Used, Any]:
        known = self._results.setdefault((function, *arguments), [])
        found = next((k for k in known if k[0].readings.items() <= self._chosen.items()), None)
        if found is None:
            token = _using.set(used := _Used())
            try:
                result = function(self, *arguments)
                found = used, list(result) if isinstance(result, Iterator) else result
            finally:
                _using.reset(token)
            known.append(found)
        if caller := _using.get():
            caller.readings |= found[0].readings
            caller.files |= found[0].files
        return found

    def files(self, check: Check) -> list[str]:
        """The data files that a check reads."""
        return sorted(self._run(check)[0].files)

    def under(self, switch: Switch, checks: Sequence[Check]) -> list[tuple[Any, ...]]:
        """What the checks yield, roughly, with some readings switched."""
        before, rows = self._chosen, list[tuple[Any, ...]]()
        values = {name: self._values[name][other] for name, other in switch.items()}
        self._chosen = self._ours | values | {_ROUGH: True}
        try:
            # What an alternative provokes says nothing of the user's own files.
            with warnings.catch_warnings(action="ignore"), held_back():
                for check in checks:
                    rows += self.shared(check)
        except InputError as error:
            raise InputError(f"{self.study}, with {_described(switch)}: {error}") from None
        finally:
            self._chosen = before
        return rows

    def switches(self, together: str = "") -> list[Switch]:
        """Each alternative alone, those that interact in combination, and all the literal ones."""
        others = {name: list(each)[1:] for name, each in self._values.items()}
        groups: list[tuple[str, ...]] = [(name,) for name in others]
        listed = [f"{r.reading}; {r.together}" for r in self.table.itertuples() if r.together]
        for text in [*listed, together]:
            names = list(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))
            for name in set(names) - others.keys():
                raise unknown_name(f"reading in {self.study}/readings.csv", name, others)
            groups += [g for n in range(2, len(names) + 1) for g in combinations(names, n)]
        found = [
            dict(zip(group, choice, strict=True))
            for group in dict.fromkeys(groups)
            for choice in product(*(others[name] for name in group))
        ]
        return found if self.literal in [{}, *found] else [*found, self.literal]

    @property
    def literal(self) -> Switch:
        """The paper taken at its word, wherever we do otherwise."""
        rows = self.table[self.table["literal"].astype(bool) & self.table["reading"].duplicated()]
        rows = rows.drop_duplicates("reading")
        return dict(zip(rows["reading"], rows["alternative"], strict=True))


def _described(switch: Mapping[str, str]) -> str:
    return " and ".join(f"{name}: {other}" for name, other in switch.items()) or "our readings"


def recompute(study: str, checks: Sequence[Check]) -> dict[tuple[str, str], Any]:
    """What ``recompute_claims()`` returns: the checks' values under our own readings."""
    readings = Readings(study)
    return {(item, claim): value for check in checks for item, claim, value in check(readings)}
