"""Comparison matrices from files: which criterion each serves, and which are experts'."""

import re
from collections.abc import Sequence

import pandas as pd

from riskkit.ahp._experts import combine_judgments
from riskkit.ahp._hierarchy import GOAL
from riskkit.ahp._matrix import comparison_matrix
from riskkit.ahp._sheets import matrices_in
from riskkit.ahp._surveys import POOLED
from riskkit.errors import InputError, listing
from riskkit.io import FilePath, name_key, record

Matrices = dict[str, list[pd.DataFrame]]
_OF_THE_TOP = re.compile(r"goal|criteri(a|on)|objective|factors?")
_OF_AN_EXPERT = re.compile(
    r"expert|respond|panel|participant|judge\b|rater|assessor|person|^(dm|[erp])\W?\d",
    re.IGNORECASE,
)


def read_matrix(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    as_printed: bool = False,
) -> pd.DataFrame:
    """Read a comparison matrix from a CSV, TSV or Excel file.

    Items are named along the top, down the side or both, in any order; with no names they are
    numbered from 1. Workings (sums, priorities, a normalised table) are passed over. Several
    experts' matrices, or a survey's respondents, are pooled by the geometric mean.

    Parameters
    ----------
    sheet, encoding
        As for `riskkit.read_table`.
    as_printed
        Return the first matrix's cells as they stand, without filling or checking their mirrors.

    Returns
    -------
    DataFrame
        Square and labelled, NaN where a pair is not judged. The corner cell names its index.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("criteria.csv").write_text(";harm;cost\\nharm;1;0,25\\ncost;;1\\n")
    >>> read_matrix("criteria.csv")
          harm  cost
    harm   1.0  0.25
    cost   4.0  1.00
    """
    found = matrices_in(path, sheet, encoding)
    first, file = found[0], found[0].attrs["file"]
    group = next(each for each in _by_criterion(found).values() if each[0].attrs == first.attrs)
    group = [matrix for matrix in group if set(matrix.index) == set(group[0].index)]
    if as_printed or _named_apart(group):
        group = group[:1]
    taken = [matrix.attrs for matrix in group]
    if others := [matrix.attrs["source"] for matrix in found if matrix.attrs not in taken]:
        detail = (
            f"read the matrix in {first.attrs['source']}, and not {listing(others, 3)}. Choose "
            f"with read_as sheet or cells; to pool experts, write {GOAL!r} in each corner cell"
        )
        record(file, "sheet", detail, warn=True)
    if len(group) == 1:
        return first if as_printed else comparison_matrix(first)
    group = _experts(group, certain=False)
    pooled = combine_judgments(group).rename_axis(first.index.name)
    pooled.attrs.update(source=file, sheet="")
    record(file, "form", f"{len(group)} experts are pooled by the geometric mean of each judgment")
    return pooled


def read_matrices(
    paths: FilePath | Sequence[FilePath], *, as_printed: bool = False
) -> dict[str, list[pd.DataFrame]]:
    """Read a whole hierarchy from files, or from the sheets of workbooks, in any order.

    A matrix serves the criterion that its corner cell, its title, its sheet or its file names.
    Those that serve none are the top, ``"goal"``. Several for one criterion are several experts',
    as are the respondents of a survey.

    Returns
    -------
    dict
        Matrices by criterion, ready for ``synthesise(found.pop("goal"), found)``.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("top.csv").write_text(",harm\\nharm,1\\n")
    >>> _ = Path("harm.csv").write_text(",weir,lock\\nweir,1,3\\nlock,,1\\n")
    >>> list(read_matrices(["harm.csv", "top.csv"]))
    ['goal', 'harm']
    """
    files = [paths] if isinstance(paths, str) or not isinstance(paths, Sequence) else paths
    by_criterion: Matrices = {GOAL: []}
    by_criterion |= _by_criterion([m for path in files for m in matrices_in(path)])
    tops = by_criterion[GOAL]
    if not _is_one_top(tops):
        unplaced = listing(matrix.attrs["source"] for matrix in tops) or "none"
        raise InputError(
            f"one matrix must be the top, but these serve no criterion: {unplaced}. Write the "
            "criterion that each serves in its corner cell, or name its sheet or file after it"
        )
    if len(by_criterion) == 1 and (criteria := _named_apart(tops)):
        raise InputError(
            f"{tops[0].attrs['file']}: the top matrix is missing, for none compares "
            f"{listing(criteria)}. Add it; or, if these are experts and not criteria, write "
            f"{GOAL!r} in each corner cell"
        )
    certain = len(by_criterion) > 1
    return {
        name: [m if as_printed else comparison_matrix(m) for m in _experts(group, certain)]
        for name, group in by_criterion.items()
    }


def _by_criterion(found: list[pd.DataFrame]) -> Matrices:
    """Matrices by the criterion that each serves, with each item spelt in one way."""
    spelling = {name_key(item): item for matrix in reversed(found) for item in matrix.index}
    for loosely in (False, True):
        placed: Matrices = {}
        for matrix in found:
            items = [spelling[name_key(item)] for item in matrix.index]
            others = {key: name for key, name in spelling.items() if name not in items}
            criterion = _served(matrix, others, loosely)
            placed.setdefault(criterion, []).append(matrix.set_axis(items).set_axis(items, axis=1))
        if _is_one_top(placed.get(GOAL, [])):
            break
    return placed


def _served(matrix: pd.DataFrame, criteria: dict[str, str], loosely: bool) -> str:
    """The criterion that a label names or, `loosely`, mentions, as "With respect to cost" does."""
    corner, title, sheet, stem = _labels(matrix)
    for label in (corner, title, sheet, stem) if loosely else (corner, sheet, stem):
        words = re.findall(r"[^\W_]+", label)
        spans = [(i, j + 1) for j in range(len(words)) for i in range(j + 1)] if loosely else []
        keys = {name_key(label), *(name_key("".join(words[i:j])) for i, j in spans)} & {*criteria}
        longest = [key for key in keys if not any(key in other for other in keys - {key})]
        if len(longest) == 1:
            if loosely:
                detail = f"serves {criteria[longest[0]]}, going by {label!r}"
                record(matrix.attrs["source"], "form", detail)
            return criteria[longest[0]]
    return GOAL


def _labels(matrix: pd.DataFrame) -> list[str]:
    return [matrix.attrs[key] for key in ("corner", "title", "sheet", "stem")]


def _is_one_top(tops: list[pd.DataFrame]) -> bool:
    return len({frozenset(matrix.index) for matrix in tops}) == 1


def _distinct(labels: list[str]) -> list[str]:
    """Labels that tell matrices apart, unless they only number them or speak of experts."""
    named = [
        label
        for label in dict.fromkeys(labels)
        if label and not (_OF_THE_TOP.fullmatch(name_key(label)) or POOLED.search(label))
    ]
    stems = {name_key(re.sub(r"\d+|\b[A-Z]$", "", label)) for label in named}
    if len(stems) == 1 and re.match(r"c$|crit|factor", next(iter(stems))):
        return named if len(named) > 1 else []  # C1 and C2 are criteria
    return named if len(stems) > 1 and not any(map(_OF_AN_EXPERT.search, named)) else []


def _named_apart(group: list[pd.DataFrame]) -> list[str]:
    """The criteria that matrices of the same items say that they serve, if these differ."""
    return _distinct([matrix.attrs["corner"] for matrix in group])


def _experts(group: list[pd.DataFrame], certain: bool) -> list[pd.DataFrame]:
    """Matrices for one criterion, without any that is itself their mean."""
    own = [matrix for matrix in group if not any(map(POOLED.search, _labels(matrix)[:3]))]
    if 1 < len(own) < len(group):
        means = [m.attrs["source"] for m in group if all(m is not each for each in own)]
        for source in means:
            record(source, "not used", "passed over, as the mean of the experts' matrices")
        group = own
    if len(group) > 1 and not group[0].attrs.get("survey"):
        corners, *labels = map(list, zip(*map(_labels, group), strict=True))
        certain = certain or all(_OF_THE_TOP.fullmatch(name_key(corner)) for corner in corners)
        certain = certain or any(all(map(_OF_AN_EXPERT.search, x)) for x in (corners, *labels))
        doubtful = [] if certain else next(filter(None, map(_distinct, labels)), [])
        names = listing(doubtful or [matrix.attrs["source"] for matrix in group], 4)
        detail = f"{len(group)} matrices of the same items are taken as experts': {names}"
        if doubtful:
            detail += (
                ". If these are criteria, add the top matrix that compares them; if experts, "
                f"write {GOAL!r} in each corner cell"
            )
        record(group[0].attrs["file"], "form", detail, warn=bool(doubtful))
    return group
