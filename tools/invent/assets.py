"""An illustrative register of bridges, culverts and walls. It describes no real asset."""

import numpy as np
import pandas as pd

SIZE = 60
SHARES = {"Bridge": 0.5, "Culvert": 0.3, "Wall": 0.2}
MEDIAN_COSTS = {"Bridge": 300_000, "Culvert": 60_000, "Wall": 140_000}  # at condition 7
ROUTES = ["Coast road", "Hill road", "Ring road", "Valley road"]
# Cells spoilt on purpose, as in a real register: the asset's number, the column and its text.
GAPS = [
    (9, "traffic", ""),
    (13, "cost", "tbc"),
    (17, "condition", "overdue"),
    (24, "traffic", "not counted"),
    (42, "traffic", ""),
    (51, "cost", "tbc"),
]


def asset_register(seed: int = 7) -> pd.DataFrame:
    """Draw the register. Older assets are in worse condition, and worse ones cost more to mend."""
    rng = np.random.default_rng(seed)
    kinds = rng.choice(list(SHARES), SIZE, p=list(SHARES.values()))
    age = rng.integers(10, 141, SIZE)
    condition = rng.normal(8.5 - age / 35, 1.1).round().clip(1, 9)
    traffic = rng.lognormal(8.2, 0.85, SIZE).round(-1)
    detour = rng.gamma(2.2, 6, SIZE).round().clip(min=1)
    scour = rng.choice([1, 2, 3, 4, 5], SIZE, p=[0.3, 0.3, 0.2, 0.12, 0.08])
    median = np.array([MEDIAN_COSTS[kind] for kind in kinds]) * (1 + 0.15 * (7 - condition))
    cost = (median * rng.lognormal(0, 0.5, SIZE)).round(-3)
    closure = (cost / 40_000 * rng.uniform(0.8, 3, SIZE)).round().clip(min=1)
    register = pd.DataFrame(
        {
            "asset": [f"{kind} {number:02d}" for number, kind in enumerate(kinds, 1)],
            "route": rng.choice(ROUTES, SIZE),
            "condition": condition,
            "traffic": traffic,
            "detour (km)": detour,
            "scour": np.where(kinds == "Wall", "N", scour.astype(str)),
            "cost": cost,
            "closure days": closure,
        },
        dtype=object,
    )
    for number, column, text in GAPS:
        register.loc[number - 1, column] = text
    return register
