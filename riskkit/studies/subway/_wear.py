"""The elements' curves, with the shape assumed or estimated and any inspections changed."""

from dataclasses import replace

import pandas as pd

from riskkit import deterioration
from riskkit.errors import InputError, located, unknown_name, warn
from riskkit.io import cached_reader

Files = tuple[str, str | None, str | None]  # elements, inspections and repairs
_SHAPES = (0.5, 10.0)
_fitted = cached_reader(deterioration.fit_elements)


@cached_reader
def network_shape(files: Files, best_score: float) -> "deterioration.NetworkShape":
    with located("estimate_shape"):
        return deterioration.estimate_shape(*files, best_score=best_score)


def with_network_shape(
    files: Files, assumed: deterioration.Assumptions
) -> deterioration.Assumptions:
    found = network_shape(files, assumed.best_score).shape
    if (shape := min(max(found, _SHAPES[0]), _SHAPES[1])) != found:
        warn(f"the estimated shape of {found:.2f} is beyond the curves' range; {shape:g} is used")
    return replace(assumed, shape=shape)


def curves(
    files: Files,
    assumed: deterioration.Assumptions,
    changes: dict[str, list[list[float]]] | None = None,
) -> deterioration.Curves:
    """`changes` gives some elements other inspections, each a year and a score."""
    if not changes:
        return _fitted(*files, assumed)
    pairs = tuple((name, tuple(map(tuple, scores))) for name, scores in changes.items())
    return _changed(files, assumed, pairs)


@cached_reader
def _changed(
    files: Files,
    assumed: deterioration.Assumptions,
    changes: tuple[tuple[str, tuple[tuple[float, ...], ...]], ...],
) -> deterioration.Curves:
    recorded = _fitted(*files, assumed)
    for name, scores in changes:
        if name not in recorded.elements:
            raise unknown_name("element in inspection_changes", name, recorded.elements)
        built = recorded[name].table["start"].iloc[0]
        if not all(
            len(s) == 2 and s[0] >= built and 0 <= s[1] <= assumed.best_score for s in scores
        ):
            raise InputError(
                f"inspection_changes: give {name} a list of [year, score], with years from "
                f"{built:g} and scores from 0 to {assumed.best_score:g}"
            )
    rows = [(name, year, score) for name, scores in changes for year, score in scores]
    table = pd.DataFrame(rows, columns=["element", "year", "score"])
    fresh = deterioration.fit_elements(files[0], table, files[2], assumed)
    names, spells = list(dict(changes)), recorded.table.copy()
    changed = spells.index.isin(names)  # the repairs set the spells, so both fits have the same
    spells[changed] = fresh.table[changed]
    kept = recorded.inspections[~recorded.inspections.index.isin(names)]
    return deterioration.Curves(spells, pd.concat([kept, fresh.inspections]))
