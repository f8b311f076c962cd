"""``riskkit claim``: from a printed number to its row, inputs, readings and function."""

import re
import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import pandas as pd

from riskkit.errors import InputError
from riskkit.notebook import (
    Trace,
    bundled,
    data_path,
    judge_claims,
    read_claims,
    read_readings,
    trace_claims,
    workspace,
    written,
)

_MOST_IN_FULL = 3


def look_up(words: Sequence[str]) -> Iterator[str]:
    """Lines about the claims that every word fits. The first word may name a study."""
    roots = (workspace(), bundled())
    studies = sorted({p.parent.name for root in roots for p in root.glob("data/*/claims.csv")})
    named = [words[0].casefold()] if words[0].casefold() in studies else []
    fits = {name: _fitting(name, words[len(named) :]) for name in named or studies}
    if not any(rows.any() for rows in fits.values()):
        raise InputError(
            f"no claim fits {' '.join(words)!r}; give a number as it is printed, or a study "
            f'({", ".join(studies)}) and a place such as "Table 4"'
        )
    in_full = sum(rows.sum() for rows in fits.values()) <= _MOST_IN_FULL
    for name, rows in fits.items():
        if rows.any():
            traces = trace_claims(_study(name))
            claims = judge_claims(name, traces).loc[rows.index[rows]]
            own = [traces.get((r.item, r.claim), Trace(None, "")) for r in claims.itertuples()]
            yield from (_each if in_full else _together)(name, claims, own)
    if not in_full:
        yield "For a row's note, and its value under each reading, add words from its name."


def _fitting(study: str, words: Sequence[str]) -> pd.Series:
    claims = read_claims(data_path(f"{study}/claims.csv"))
    fits = pd.Series(True, claims.index)
    places = re.sub(r"(?i)\b(table|figure|section|equation)\n(?=\d)", r"\1 ", "\n".join(words))
    for word in places.splitlines():
        if re.fullmatch(r"-?[\d,]*\.?\d+%?", word):
            number = float(word.replace(",", "").rstrip("%"))
            printed = claims["published"].str.findall(r"(?<![\w.])-?\d*\.?\d+")
            fits &= printed.map(lambda found, number=number: number in map(float, found))
        else:
            text = claims["item"] + ", " + claims["claim"]
            fits &= text.str.contains(rf"(?<!\w){re.escape(word)}(?!\w)", case=False)
    return fits


def _study(name: str) -> ModuleType:
    if find_spec(f"riskkit.studies.{name}"):
        return import_module(f"riskkit.studies.{name}")
    sys.path.append(str(workspace() / "notebooks"))
    if not find_spec(name):
        raise InputError(f"data/{name} has claims, but there is no notebooks/{name}.py")
    return import_module(name)


def _each(study: str, claims: pd.DataFrame, traces: list[Trace]) -> Iterator[str]:
    for row, trace in zip(claims.itertuples(), traces, strict=True):
        yield f"{study}, {row.item}, {row.claim}"
        fields = {
            "published": row.published,
            "recomputed": row.recomputed,
            "tolerance": "" if pd.isna(row.tolerance) else f"{row.tolerance:g}",
            "status": row.status + (f" (matters: {row.matters})" if row.matters else ""),
            "kind": row.kind,
            "note": row.note,
        }
        yield from (f"  {name:<11}{text}" for name, text in fields.items() if text)
        yield from _origins(study, [trace])
        if trace.moves:
            yield "  otherwise  (from fewer trials, where it is simulated)"
        for switch, value in trace.moves:
            choice = " and ".join(f"{name}: {other}" for name, other in switch.items())
            yield f"    {_rounded(value):<9} {choice}"


def _together(study: str, claims: pd.DataFrame, traces: list[Trace]) -> Iterator[str]:
    yield study
    yield claims[["item", "claim", "published", "recomputed", "status"]].to_string(index=False)
    yield from _origins(study, traces)


def _origins(study: str, traces: list[Trace]) -> Iterator[str]:
    ours = read_readings(study).drop_duplicates("reading").set_index("reading")["alternative"]
    fields = {
        "function": [trace.source for trace in traces if trace.source],
        "inputs": [f"data/{file}" for trace in traces for file in trace.files],
        "readings": [f"{name}: {ours[name]}" for trace in traces for name in trace.rests_on],
    }
    for label, entries in fields.items():
        for number, entry in enumerate(dict.fromkeys(entries)):
            yield f"  {'' if number else label:<11}{entry}"


def _rounded(value: Any) -> str:
    return written(float(f"{value:.4g}") if isinstance(value, float) else value) or "nothing"
