"""Building a network from a table of elements and a table of segments."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.hierarchy._network import STRUCTURES, Network, systems_of
from riskkit.io import Column, name_key, read_columns

_ARRANGEMENTS = {
    "station": {"wall": "series", "slab": "parallel", "stairs": "parallel"},
    "tunnel": {"wall": "series", "slab": "series", "dome": "series"},
    "auxiliary": {"wall": "series", "slab": "parallel"},
}
_STRUCTURE_NAMES = {
    **{name: name for name in STRUCTURES},
    **{"sta": "station", "tun": "tunnel"},
    **dict.fromkeys(("aux", "auxstructure", "auxiliarystructure"), "auxiliary"),
}
_KIND_WORDS = re.compile(r"\b(wall|slab|stair|dome)(?:s|cases?|ways?)?\b")


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, "text", aliases=aliases, required=False, default="")


# The tables also hold dates, costs and attributes of the user's own naming, for other readers.
_FOR_OTHERS = None
_ELEMENT_COLUMNS = [
    Column("element", "text", aliases=("element id", "id", "component"), unique=True),
    Column("segment", "text", aliases=("station",)),
    Column("structure", "text", aliases=("system",)),
    Column("kind", "text", aliases=("type", "element type")),
    Column("arrangement", "choice", choices=("series", "parallel"), required=False, default=""),
    Column(
        "service",
        "choice",
        aliases=("service continuation", "closure"),
        choices=("none", "partial", "total"),
        required=False,
    ),
    _optional("lines", "line"),
]
_SEGMENT_COLUMNS = [
    Column("segment", "text", aliases=("station", "id"), unique=True),
    Column("lines", "text", aliases=("line",)),
    _optional("next", "next segment", "next station"),
]


def read_network(elements: Any, segments: Any = None) -> Network:
    """Read a network from a table of elements and, optionally, a table of segments.

    A segment is a station with the tunnel that leaves it and its auxiliary structure. Any of the
    three may be absent, and a station may have any number of floors.

    Parameters
    ----------
    elements : path or DataFrame
        Columns ``element``, ``segment``, ``structure`` (station, tunnel or auxiliary) and ``kind``.
        Walls, slabs, stairs and domes have a standard ``arrangement``; any other kind needs that
        column to say series or parallel. Optional: ``service`` (none, partial or total closure),
        and beside ``structure`` a ``system``, such as electrical; a blank one is structural.
    segments : path or DataFrame, optional
        Columns ``segment``, ``lines`` and optionally ``next``, where its tunnel leads. Several
        names are separated by ``;``, ``,`` or ``|``. Without this table, lines are taken from a
        ``lines`` column of the elements, and failing that there is one line.

    Examples
    --------
    >>> parts = {"element": ["a", "b"], "segment": ["S1", "S2"], "lines": ["A", "A;B"]}
    >>> read_network(pd.DataFrame(parts).assign(structure="tunnel", kind="dome")).lines
    {'A': ['S1', 'S2'], 'B': ['S2']}
    """
    parts = read_columns(elements, _ELEMENT_COLUMNS, keep_others=True, known=_FOR_OTHERS)
    stops = _segments_of(parts) if segments is None else _read_segments(segments, parts)
    _classify(parts)
    structures = parts.drop_duplicates("asset").set_index("asset")[["segment", "structure"]]
    order = np.lexsort(
        (
            structures["structure"].map(STRUCTURES.index),
            stops.index.get_indexer(structures["segment"]),
        )
    )
    return Network(parts.drop(columns="lines").set_index("element"), structures.iloc[order], stops)


def _classify(parts: pd.DataFrame) -> None:
    """Give each element its structure's label, its plain kind, its arrangement and its closure."""
    described = parts["kind"].str.casefold()
    structure = parts["structure"].map(name_key).map(_STRUCTURE_NAMES)
    _refuse(parts, structure.isna(), "structure", "is not station, tunnel or auxiliary")
    parts["structure"] = structure
    parts["asset"] = parts["segment"] + " " + structure
    kind = described.map({text: _plain_kind(text) for text in described.unique()})
    standard = [_ARRANGEMENTS[s].get(k, "") for s, k in zip(structure, kind, strict=True)]
    parts["arrangement"] = parts["arrangement"].mask(parts["arrangement"] == "", standard)
    advice = "has no standard place in this structure; give its arrangement, series or parallel"
    _refuse(parts, parts["arrangement"] == "", "kind", advice)
    parts["kind"] = kind

    peers = parts.groupby(["asset", systems_of(parts), "kind", "arrangement"])["element"].transform(
        "size"
    )
    redundant = (parts["arrangement"] == "parallel") & (peers > 1)
    local = (structure == "auxiliary") | described.str.contains(r"\b(?:interior|internal)\b")
    closure = np.select([redundant, local], ["none", "partial"], "total")
    parts["service"] = parts["service"].mask(parts["service"] == "", closure)


def _plain_kind(text: str) -> str:
    """The one standard kind in a description such as "exterior walls", or else the description."""
    words = set(_KIND_WORDS.findall(text.replace("_", " ")))
    return words.pop().replace("stair", "stairs") if len(words) == 1 else text


def _segments_of(parts: pd.DataFrame) -> pd.DataFrame:
    """The segments, each on every line that any of its elements names."""
    named = parts["lines"].groupby(parts["segment"], sort=False).agg(";".join).map(_names)
    if named.map(len).any():
        _refuse(parts, parts["segment"].map(named.map(len)) == 0, "segment", "is on no line")
    lines = _one_spelling(names or ("line",) for names in named)
    return pd.DataFrame({"lines": lines, "next": [()] * len(lines)}, index=named.index)


def _read_segments(source: Any, parts: pd.DataFrame) -> pd.DataFrame:
    stops = read_columns(source, _SEGMENT_COLUMNS, keep_others=True, known=_FOR_OTHERS)
    known = set(stops["segment"])
    _refuse(parts, ~parts["segment"].isin(known), "segment", f"is not in {stops.attrs['source']}")
    empty = ~stops["segment"].isin(parts["segment"])
    _refuse(stops, empty, "segment", f"has no elements in {parts.attrs['source']}")
    lines = [_names(text) for text in stops["lines"]]
    _refuse(stops, [not names for names in lines], "lines", "names no line")
    ahead = [_names(text, known) for text in stops["next"]]
    _refuse(stops, [not known.issuperset(names) for names in ahead], "next", "is not a segment")
    stops["lines"] = _one_spelling(lines)
    stops["next"] = ahead
    return stops.set_index("segment")


def _one_spelling(lines: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Each segment's lines, spelt as they first appear, so that "red" is the line "Red"."""
    spellings: dict[str, str] = {}
    return [
        tuple(dict.fromkeys(spellings.setdefault(name.casefold(), name) for name in names))
        for names in lines
    ]


def _names(text: str, known: Collection[str] = ()) -> tuple[str, ...]:
    """The names in a cell. A known name may itself hold a comma."""
    names = [
        name.strip()
        for piece in ([text] if text in known else re.split("[;|]", text))
        for name in ([piece] if piece.strip() in known else piece.split(","))
    ]
    return tuple(dict.fromkeys(name for name in names if name))


def _refuse(table: pd.DataFrame, bad: Any, column: str, cause: str) -> None:
    if np.any(bad):
        row = table.index[np.asarray(bad)][0]
        raise InputError(
            f"{table.attrs['source']}, row {row}, column {column}: "
            f"{table.at[row, column]!r} {cause}"
        )
