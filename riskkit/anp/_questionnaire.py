"""Questionnaires: the questions that a network needs, and several respondents' answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from riskkit.anp._judgments import SCALE, Triangle, reciprocal, scale_term
from riskkit.errors import InputError, listing, unknown_name
from riskkit.io import (
    Column,
    file_of,
    is_missing,
    known_names,
    name_key,
    read_columns,
    read_grids,
    read_number,
    record,
)

Clusters = Mapping[str, Sequence[str]]
GOAL = "goal"
TRIANGLE = ["lowest", "likeliest", "highest"]
_QUESTION = ["with_respect_to", "first", "second"]
_COLUMNS = (
    Column("respondent", aliases=("expert", "name"), required=False),
    Column("with_respect_to", aliases=("context", "parent")),
    Column("first", aliases=("a", "item a", "left")),
    Column("second", aliases=("b", "item b", "right")),
    Column("more_important", aliases=("preferred", "dominant"), blanks=True),
    Column("strength", aliases=("how much", "importance", "judgment"), blanks=True),
)


def comparisons(clusters: Clusters) -> list[tuple[str, list[str]]]:
    """Each set of items to compare, with the node with respect to which they are compared."""
    names = list(clusters)
    if not names or not all(nodes and not isinstance(nodes, str) for nodes in clusters.values()):
        raise InputError("give each cluster a list of attributes, such as {'size': ['exits']}")
    nodes = pd.Series([GOAL, *names, *(node for name in names for node in clusters[name])])
    if len(twice := nodes[nodes.map(name_key).duplicated()]):
        raise InputError(
            f"{twice.iloc[0]!r} names two of the goal, the clusters and the attributes; rename one"
        )
    between = [(name, [other for other in names if other != name]) for name in names]
    return [(GOAL, names), *between, *((name, list(clusters[name])) for name in names)]


def blank_questionnaire(
    clusters: Clusters, respondents: Iterable[str] = ("respondent A",)
) -> pd.DataFrame:
    """A row for every question that a network needs, to be saved as a spreadsheet and filled in.

    Clusters are compared with respect to the goal and to each other, and attributes within their
    cluster. A respondent names the ``more_important`` of each pair and gives a ``strength``.

    Examples
    --------
    >>> blank_questionnaire({"size": ["levels", "exits"], "use": ["lines"]}).iloc[:, 1:4]
      with_respect_to   first second
    0            goal    size    use
    1            size  levels  exits
    """
    questions = [
        (parent, *pair)
        for parent, items in comparisons(clusters)
        for pair in combinations(items, 2)
    ]
    rows = [(name, *question, "", "") for name in respondents for question in questions]
    return pd.DataFrame(rows, columns=[column.name for column in _COLUMNS])


def read_questionnaire(sources: Any, clusters: Clusters) -> pd.DataFrame:
    """Read the answers to a :func:`blank_questionnaire` as triangular judgments.

    Parameters
    ----------
    sources : path, DataFrame or a list of them
        Respondents are told apart by the column ``respondent``, or else by sheet or file.
        ``strength`` is a term of :data:`SCALE` or a number from 1 to 9. Rows left blank are
        reported and passed over.
    clusters : mapping
        The attributes of each cluster.

    Returns
    -------
    DataFrame
        A row for each answer, with the ``lowest``, ``likeliest`` and ``highest`` ratio of
        ``first`` to ``second``, which stand in the order of `clusters`.

    Examples
    --------
    >>> clusters = {"size": ["levels", "exits"]}
    >>> form = blank_questionnaire(clusters).assign(more_important="exits", strength="strong")
    >>> read_questionnaire(form, clusters)["likeliest"].tolist()
    [0.2]
    """
    questions = set(blank_questionnaire(clusters)[_QUESTION].itertuples(index=False, name=None))
    nodes = {name_key(node): node for question in questions for node in question}
    answers: dict[tuple[str, ...], tuple[str, Triangle]] = {}
    unanswered: dict[str, list[Any]] = {}
    for table in _tables(sources):
        for row in table.itertuples():
            where = f"{table.attrs['source']}, row {row.Index}"
            question, triangle = _answer(row, nodes, questions, where)
            key = (row.respondent or table.attrs["source"], *question)
            if triangle is None:
                unanswered.setdefault(table.attrs["source"], []).append(row.Index)
            elif key in answers:
                raise InputError(f"{where}: {key[0]} has answered this in {answers[key][0]}")
            else:
                answers[key] = where, triangle
    for source, blank in unanswered.items():
        if not answers:
            raise InputError(
                f"{source}, row {blank[0]}: the questionnaire is blank; fill it in first"
            )
        detail = f"{len(blank)} question(s) have no answer (row {listing(blank)})"
        record(source, "row", f"{detail}; the other answers decide, unless you add them", warn=True)
    rows = [(*key, *triangle) for key, (_, triangle) in answers.items()]
    return pd.DataFrame(rows, columns=["respondent", *_QUESTION, *TRIANGLE])


def _tables(sources: Any) -> list[pd.DataFrame]:
    """The table of each source, and of each sheet that has a questionnaire's headers."""
    wanted = {name_key(name) for c in _COLUMNS[1:] for name in (c.name, *c.aliases)}
    tables: list[pd.DataFrame] = []
    for source in sources if isinstance(sources, list | tuple) else [sources]:
        grids = [] if isinstance(source, pd.DataFrame) else read_grids(source)
        sheets = [grid.sheet for grid in grids if max(known_names(grid, wanted).values()) > 2]
        for grid in (grid for grid in grids if sheets and grid.sheet not in sheets):
            terms = sum(bool(scale_term(str(c), SCALE)) for row in grid.rows.values() for c in row)
            has_answers = terms > len(SCALE) or max(known_names(grid, wanted).values()) > 1
            detail = "passed over: it lacks a questionnaire's headers"
            remedy = "; if it holds answers, make it like the other sheets" * has_answers
            record(grid.source, "sheet", detail + remedy, warn=has_answers)
        for sheet in sheets or [""]:
            table = read_columns(source, _COLUMNS, sheet=sheet or None)
            if grids and any(table.attrs["source"] == seen.attrs["source"] for seen in tables):
                table.attrs["source"] = f"{file_of(source).parent.name}/{table.attrs['source']}"
            # A name typed once, or in a merged cell, stands for the rows below it.
            table["respondent"] = table["respondent"].replace("", None).ffill().fillna("")
            if grids and not table["respondent"].any():
                record(table.attrs["source"], "default", "names no respondent, so it counts as one")
            tables.append(table)
    return tables


def _answer(
    row: Any, nodes: Mapping[str, str], questions: set[Any], where: str
) -> tuple[tuple[str, ...], Triangle | None]:
    """The question that a row asks, in its standard order, and the judgment if there is one."""
    for column in _QUESTION:
        if name_key(getattr(row, column)) not in nodes:
            error = unknown_name("name", getattr(row, column), nodes.values())
            raise InputError(f"{where}, column {column}: {error}")
    parent, first, second = (nodes[name_key(getattr(row, column))] for column in _QUESTION)
    triangle = _judgment(row.more_important, row.strength, (first, second), where)
    if (parent, first, second) in questions:
        return (parent, first, second), triangle
    if (parent, second, first) in questions:
        return (parent, second, first), triangle and reciprocal(triangle)
    raise InputError(f"{where}: {first} and {second} are not compared with respect to {parent}")


def _judgment(winner: str, strength: str, pair: tuple[str, str], where: str) -> Triangle | None:
    sides = {"first": 0, "a": 0, "second": 1, "b": 1, name_key(pair[0]): 0, name_key(pair[1]): 1}
    side = sides.get(name_key(winner))
    tied = side is None and name_key(winner) in ("equal", "neither", "both", "same", "=")
    if side is None and not tied and not is_missing(winner):
        raise InputError(
            f"{where}, column more_important: {winner!r} is neither {pair[0]} nor {pair[1]}"
        )
    if is_missing(strength):
        if side is not None:
            raise InputError(f"{where}, column strength: say how much more {pair[side]} matters")
        return SCALE["equal"] if tied else None
    triangle = _strength(strength, where)
    if side is None and triangle != SCALE["equal"]:
        raise InputError(
            f"{where}, column more_important: the strength is {strength!r}, so name the more "
            f"important of {pair[0]} and {pair[1]}"
        )
    return reciprocal(triangle) if side else triangle


def _strength(text: str, where: str) -> Triangle:
    if term := scale_term(text, SCALE):
        return term
    reading = read_number(text)
    number = min(reading.values.values()) if reading and not reading.suffix else 0
    if not 1 <= number <= 9:
        raise InputError(
            f"{where}, column strength: {text!r} is not one of {listing(SCALE)}, "
            "or a number from 1 to 9"
        )
    width = min(1, number - 1, 9 - number)  # the scale's two ends are crisp
    return number - width, number, number + width
