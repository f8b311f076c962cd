"""Notebook 05's assessments in the words of a decision paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from riskkit.errors import listing
from riskkit.notebook import Brief

if TYPE_CHECKING:
    from riskkit.studies.earthworks.stability import Stability

_NAMES = {
    "slope_id": "slope",
    "beta": "reliability index",
    "target_beta": "target reliability index",
    "probability": "probability of failure",
    "ru": "pore pressure ratio",
    "crest_load_cov": "coefficient of variation of the load",
} | {
    f"{name}_cov": f"coefficient of variation of {name.replace('_', ' ')}"
    for name in ("cohesion", "friction_angle", "unit_weight", "total_cohesion")
}
_SCREEN = (
    "This is a screen and no substitute for a design. An index is that of the likeliest single way "
    "to fail, so the chance of any failure is somewhat higher."
)


def brief(result: Stability, register: pd.DataFrame) -> Brief:
    """The top of the report. `register` is the table that `Stability.register` gives."""
    target, shown = result.settings.target_beta, result.reported
    advice, figures, caveats = [], {"Target index": f"{target:g}"}, []
    if "register" in shown:
        betas = register.set_index("slope_id")["beta"].dropna().sort_values(kind="stable")
        below = betas[betas <= target]
        figures["Slopes at or below it"] = f"{len(below):,} of {len(betas):,}"
        advice.append(
            f"Of the {len(betas):,} slopes assessed in the register, the target is missed by "
            f"{len(below):,}. Look first at {listing(below.index[:3])}."
            if len(below)
            else f"None of the {len(betas):,} slopes assessed in the register misses the target."
        )
    single = {"slope": result.earthwork.type, "rock": "Rock cutting", "section": "Surveyed section"}
    for part in (part for part in single if part in shown):
        found, name = getattr(result, part), single[part]
        way = "rotational" if part == "section" else found.mechanism
        figures[name] = f"{found.beta:.2f}" if found.probability else "cannot fail"
        verdict = "meets" if found.beta > target else "misses"
        advice.append(
            f"The {name.lower()} {verdict} the target. Its reliability index is {found.beta:.2f}, "
            f"a probability of {found.probability:.2g} for a {way} slide."
            if found.probability
            else f"The {name.lower()} cannot fail in any of the ways that are modelled."
        )
        slip = found if part == "section" else found.slip
        if slip and slip.at_edge:
            caveats.append(f"The {name.lower()}'s slip reaches the edge of its section: widen it.")
        if slip and slip.unsolved:
            caveats.append(f"In the {name.lower()}, {slip.unsolved:,} trial circles gave no index.")
    if "section" in shown and result.settings.section_circle:
        caveats.insert(
            0, "The section's index is for the circle that was given; another may be worse."
        )
    if "slope" in shown and result.earthwork.type == "Embankment" and not result.earthwork.loads:
        caveats.append("The embankment is assessed with no train on it.")
    return Brief(advice, figures, caveats=[*caveats, _SCREEN], names=_NAMES)
