"""A paper's claims, checked against what the methods give."""

import math
import re
from collections.abc import Iterator
from numbers import Real
from types import ModuleType
from typing import Any

import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.io import Column, read_columns
from riskkit.notebook._workspace import data_path

Claims = Iterator[tuple[str, str, Any]]

#: What each status of a claim means.
STATUSES = {
    "reproduced": "Matches, from published inputs",
    "reconstructed": "Matches once something unpublished is inferred; the note says what",
    "differs": "Does not match; the note says why",
    "unpublished": "Cannot be checked; the note says what is missing",
}
_COLUMNS = [
    Column("item"),
    Column("claim"),
    Column("published", blanks=True),
    Column("tolerance", "number", blanks=True, minimum=0),
    Column("status", "choice", choices=tuple(STATUSES)),
    Column("note", blanks=True),
]
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ROUNDING_ERROR = 1e-12


def check_claims(study: ModuleType) -> pd.DataFrame:
    """Each claim in ``data/<study>/claims.csv`` beside its recomputed value.

    A published value is a number, a bound (``< 0.1``, ``> 3``), a range (``5 to 8``) or text.
    Numbers must agree within the tolerance, and text exactly.

    Parameters
    ----------
    study
        A study's package. Its ``recompute_claims()`` gives ``{(item, claim): value}``.

    Returns
    -------
    DataFrame
        The ledger's columns, with the `status` that was found and the one that was `expected`.

    Examples
    --------
    >>> from riskkit.studies import waterway
    >>> claims = check_claims(waterway)
    >>> bool((claims["status"] == claims["expected"]).all())
    True
    """
    name = study.__name__.rpartition(".")[2]
    claims = read_columns(data_path(f"{name}/claims.csv"), _COLUMNS, decimal=".")
    recomputed = study.recompute_claims()
    keys = list(zip(claims["item"], claims["claim"], strict=True))
    for item, claim in claims.loc[claims.duplicated(["item", "claim"]), ["item", "claim"]].values:
        raise InputError(f"{name}/claims.csv lists {item}, {claim} twice")
    if lacking := [", ".join(key) for key in recomputed if key not in keys]:
        warn(
            f"{name}/claims.csv has no row for {listing(lacking, 3)}, so they are not checked; if "
            "the file is from an earlier release, move it aside and run 'riskkit init' again"
        )
    values = [recomputed.get(key) for key in keys]
    found = [_status(*pair) for pair in zip(claims.itertuples(), values, strict=True)]
    table = claims.assign(
        study=name, recomputed=list(map(_written, values)), expected=claims["status"], status=found
    )
    order = ["study", "item", "claim", "published", "recomputed", "tolerance", "status", "note"]
    return table[[*order, "expected"]].reset_index(drop=True)


def claims_from(*parts: Claims) -> dict[tuple[str, str], Any]:
    """What ``recompute_claims()`` returns, from generators of (item, claim, value)."""
    return {(item, claim): value for part in parts for item, claim, value in part}


def _status(claim: Any, value: object) -> str:
    if value is None or claim.status == "unpublished":
        return "unpublished"
    if not _agrees(claim.published, value, 0 if math.isnan(claim.tolerance) else claim.tolerance):
        return "differs"
    return "reconstructed" if claim.status == "reconstructed" else "reproduced"


def _agrees(published: str, value: object, tolerance: float) -> bool:
    if not _is_number(value):
        return published.casefold() == _written(value).casefold()
    number = float(value)  # type: ignore[arg-type]
    margin = tolerance + _ROUNDING_ERROR * abs(number)
    if bound := re.fullmatch(rf"([<>])(=?)\s*({_NUMBER})", published):
        room = (float(bound[3]) - number) * (1 if bound[1] == "<" else -1) + tolerance
        return room >= 0 if bound[2] else room > 0
    if ends := re.fullmatch(rf"({_NUMBER})(?: to ({_NUMBER}))?", published):
        low, high = float(ends[1]), float(ends[2] or ends[1])
        return math.isfinite(number) and low - margin <= number <= high + margin
    return False


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not pd.api.types.is_bool(value)


def _written(value: object) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if _is_number(value):
        return f"{value:.6g}"
    return "" if value is None else str(value)
