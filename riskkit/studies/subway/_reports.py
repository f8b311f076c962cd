"""The detailed risk report of one structure or element (Table 5)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from riskkit.errors import unknown_name
from riskkit.io import name_key
from riskkit.studies.subway import _repairs

if TYPE_CHECKING:
    from riskkit.studies.subway.asset_management import Assessment


def of_asset(result: Assessment, name: str) -> dict[str, Any]:
    if name in result.structures.index:
        indices, element = result.structures.loc[name], _repairs.governing(result.parts)[name]
    elif name in result.elements.index:
        indices, element = result.elements.loc[name], name
    else:
        raise unknown_name("asset", name, [*result.structures.index, *result.elements.index])
    part = result.parts.loc[element]
    interruptions = part.rename(name_key).get("interruptionrate")
    return {
        "Probability of operational failure": f"{indices['probability']:.3f}",
        "Consequences of failure": f"{indices['consequence']:.3f}",
        "Criticality index": f"{indices['criticality']:.3f}",
        "Risk index": "no rule fires" if pd.isna(indices["risk"]) else f"{indices['risk']:.3f}",
        "Governing element": element,
        "Revenue loss": f"{part['revenue loss']:,.0f}",
        "Repair cost": f"{part['repair cost']:,.0f}",
        "Closure": part["service"],
        "Interruptions a year": "not given" if interruptions is None else f"{interruptions:g}",
        "Time to repair (days)": f"{part['repair days']:g}",
        "User traffic (annual)": f"{part['traffic']:,.0f}",
        f"First year at a failure index of {result.settings.threshold:g} or more": (
            f"{result.elements.at[element, 'threshold year']:.0f}"
        ),
    }
