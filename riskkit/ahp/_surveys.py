"""Surveys with a row for each respondent and a column for each pair, or the other way round."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from riskkit.ahp._locating import Rows, is_number
from riskkit.ahp._matrix import judgment_in_cell
from riskkit.errors import InputError
from riskkit.io import cell_text, column_letter, name_key, record

#: A matrix or a row of this name was worked out from the others.
POOLED = re.compile(r"mean\b|average|median|aggregat|consolidat|combined|pooled", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(geo\w*|arithmetic|grand|sub)?\W*(mean|average|median|totals?|sum|min|max|sd|std|count)\W*",
    re.IGNORECASE,
)
_VERSUS = re.compile(r"[ _.](?:vs?\.?|versus|against|compared (?:to|with))[ _.]", re.IGNORECASE)
_SEPARATORS = (_VERSUS, *map(re.compile, (r" (?:or|over|[-–x×]) ", "_", "/", ":", "[-–]", r"\.")))
_QUESTION = re.compile(r"(?:Q?\d+[.):] )?(?:(.*)\[(.*)\]|(.*?)[:?] (.*)|()(.*))", re.DOTALL)


class Pair(NamedTuple):
    context: str
    first: str
    second: str


def survey_matrices(source: str, rows: Rows) -> list[pd.DataFrame]:
    """Each respondent's matrices; none unless a row or column names pairs (``harm vs cost``)."""
    for top, header in islice(rows.items(), 30):
        if groups := _questions(dict(enumerate(header))):
            lines = {f"row {n}": dict(enumerate(row)) for n, row in rows.items() if n > top}
            return list(_matrices(source, groups, lines))
    columns = [dict(zip(rows, cells, strict=True)) for cells in zip(*rows.values(), strict=True)]
    for side, column in enumerate(columns[:3]):
        if groups := _questions(column):
            lines = {f"column {column_letter(j)}": c for j, c in enumerate(columns) if j > side}
            return list(_matrices(source, groups, lines))
    return []


def _questions(headers: dict[int, Any]) -> list[dict[int, Pair]]:
    """The pairs of each matrix, by their place."""
    for separator in _SEPARATORS:
        groups: list[dict[int, Pair]] = []
        spelling: dict[str, str] = {}
        for place, header in headers.items():
            found = None if is_number(header) else _QUESTION.fullmatch(header)
            context, question = [x for x in found.groups() if x is not None] if found else ("", "")
            names = [name.strip(" ?") for name in separator.split(question)]
            if len(names) == 2 and all(names):
                first, second = (spelling.setdefault(name_key(name), name) for name in names)
                joined = {place: Pair(context.strip(), first, second)}
                for group in [group for group in groups if _is_linked(joined[place], group)]:
                    groups.remove(group)
                    joined |= group
                groups.append(dict(sorted(joined.items())))
        # start_time and end_time are no survey: without "vs", some pairs must close a loop.
        if separator is not _VERSUS:
            groups = [group for group in groups if len(group) >= max(len(_items(group)), 3)]
        if groups:
            return groups
    return []


def _items(group: dict[int, Pair]) -> list[str]:
    return list(dict.fromkeys(name for pair in group.values() for name in pair[1:]))


def _is_linked(pair: Pair, group: dict[int, Pair]) -> bool:
    return any(
        each.context == pair.context and {*each[1:]} & {*pair[1:]} for each in group.values()
    )


def _matrices(
    source: str, groups: list[dict[int, Pair]], lines: dict[str, dict[int, Any]]
) -> Iterator[pd.DataFrame]:
    pairs = {place: pair for group in groups for place, pair in group.items()}
    answers = {}
    for where, cells in lines.items():
        if not _is_respondent(source, where, cells, pairs):
            continue
        answers[where] = {
            place: judgment_in_cell(cells[place], f"{source}, {where}, {a} against {b}", zero=0)
            for place, (_, a, b) in pairs.items()
        }
    if not answers:
        raise InputError(f"{source} names pairs, but holds no answers as numbers such as 3 or 1/3")
    unused = {place for cells in lines.values() for place in cells if is_number(cells[place])}
    if unused := unused - pairs.keys():
        record(source, "not used", f"{len(unused)} question(s) with numbers name no pair")
    ratios = _ratios(source, pd.DataFrame(answers))
    for group in groups:
        items, context = _items(group), next(iter(group.values())).context
        if len({frozenset(pair[1:]) for pair in group.values()}) < len(group):
            raise InputError(
                f"{source} asks about a pair twice; write the criterion before each pair, as in "
                f"'cost: {items[0]} vs {items[1]}'"
            )
        for where, given in ratios.loc[list(group)].dropna(axis=1, how="all").items():
            values = np.where(np.eye(len(items)), 1, math.nan)
            for place, (_, first, second) in group.items():
                values[items.index(first), items.index(second)] = given[place]
            matrix = pd.DataFrame(values, items, items)
            matrix.attrs.update(source=f"{source}, {where}", corner=context, title="", survey=True)
            yield matrix


def _is_respondent(source: str, where: str, cells: dict[int, Any], pairs: dict[int, Pair]) -> bool:
    """Whether a line holds someone's answers, and not their sum or mean, or a note."""
    others = {k: cell_text(cell) for k, cell in cells.items() if k not in pairs and cell != ""}
    label = " ".join([text for k, text in others.items() if k < min(pairs)] or others.values())
    is_filled = any(cells[place] != "" for place in pairs)
    if not any(is_number(cells[place]) for place in pairs):
        if is_filled or label:
            detail = f"{where} is left out: it has no answers written as numbers, such as 3 or 1/3"
            record(source, "row", detail, warn=is_filled)
        return False
    if _SUMMARY.fullmatch(label) or (POOLED.search(label) and len(label) < 30):
        detail = f"{where} ({label!r}) is left out as a summary; rename it if it is a respondent"
        record(source, "row", detail, warn=not _SUMMARY.fullmatch(label))
        return False
    return True


def _ratios(source: str, answers: pd.DataFrame) -> pd.DataFrame:
    """Answers as the number of times that the first of each pair matters as much as the second."""
    read = f"read as a survey of {answers.shape[1]} respondent(s) on {len(answers)} pair(s)"
    if blanks := answers.isna().to_numpy().sum():
        record(source, "cell", f"{blanks} answer(s) are blank, and count as not judged")
    if not (answers < 0).any(axis=None):
        record(source, "form", f"{read}; 3 means that the first matters 3 times as much")
        return answers.replace(0, math.nan)
    if (answers.abs() < 1).any(axis=None):
        raise InputError(
            f"{source}: signed answers run from -9 to -1 and from 1 to 9, but some lie between -1 "
            "and 1. Write 1 for equal; if 0 means no answer, give read_as missing=[0]"
        )
    detail = (
        f"{read}, with signed answers as in ahpsurvey: -3 favours the first of a pair and 3 the "
        "second. If yours run the other way, transpose the matrices (reverse, in notebook 01)"
    )
    record(source, "form", detail, warn=True)
    return (-answers).where(answers < 0, 1 / answers)
