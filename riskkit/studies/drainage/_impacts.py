"""The eight kinds of impact of Equation 1, by site."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing, unknown_name, warn
from riskkit.io import Column, cached_reader, read_columns
from riskkit.studies.drainage._sites import SITE, Site

#: Each kind, with its other headers.
KINDS = {
    "asset": ("asset related", "asset damage"),
    "contractual": ("contract",),
    "environmental": ("environment",),
    "financial": ("finance",),
    "operational": ("operations",),
    "reputational": ("reputation",),
    "safety": (),
    "service": ("service related",),
}


def weighted_impacts(
    file: str | None, weights: Mapping[str, float], sites: Mapping[str, Site]
) -> pd.DataFrame | None:
    """Sites by the kinds that the file gives, each times its weight, which is 1 unless given."""
    if file is None:
        if weights:
            raise InputError("parameter impact_weights needs an impacts_file")
        return None
    table = _read_impacts(file)
    source, units = table.attrs["source"], table.attrs["units"]
    if odd := sorted(sites.keys() ^ set(table.index)):
        raise InputError(f"{source}: {listing(odd)} must be in both the impacts and the sites")
    for kind, weight in weights.items():
        if kind not in table:
            raise unknown_name("kind in impact_weights", kind, table.columns)
        if not 0 <= weight < math.inf:
            raise InputError(f"the weight of the {kind} impact must be 0 or more, not {weight:g}")
    if len(stated := {units[kind] for kind in table if kind not in weights} - {""}) > 1:
        raise InputError(
            f"{source}: impacts in {listing(sorted(stated))} cannot be added; bring them to one "
            "unit, or give each kind's factor in impact_weights"
        )
    table = table.loc[list(sites)]
    weighted = table * [weights.get(kind, 1) for kind in table]
    whole = np.array([site.impact for site in sites.values()])
    if not np.isnan(whole).all() and not np.allclose(whole, table.sum(axis=1)):
        warn(f"the kinds in {source} do not add up to the sites table's impact, and replace it")
    return weighted


@cached_reader
def _read_impacts(file: str) -> pd.DataFrame:
    columns = [
        Column(kind, "number", (*others, f"{kind} impact"), required=False, minimum=0)
        for kind, others in KINDS.items()
    ]
    rows = read_columns(file, [replace(SITE, unique=True), *columns], known=("total",))
    source, given = rows.attrs["source"], [kind for kind in KINDS if rows[kind].notna().any()]
    if not given:
        raise InputError(f"{source} gives none of the kinds of impact: {listing(KINDS)}")
    for kind in given:
        if (blank := rows[kind].isna()).any():
            raise InputError(
                f"{source}, row {blank.idxmax()}: the {kind} impact is missing; write 0 for none"
            )
    return rows.set_index("site")[given]
