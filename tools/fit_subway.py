"""Fit the subway's fuzzy system to Table 4, and measure its error on rows that it has not seen.

    python tools/fit_subway.py

The family keeps Table 3's terms and has eight free values: six for symmetric triangles, and two for
the levels that a critical station and a medium consequence add to the level of probability. No row
of Table 4 has a high consequence, so that step cannot be fitted. We chose the family with the whole
table in view, so even the leave-one-out error is optimistic.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

from riskkit.studies.subway import case

Floats = NDArray[np.float64]
BOUNDS = {
    "half-width of consequence": (0.26, 0.5),
    "peak of normal": (0, 0.5),
    "half-width of normal": (0.1, 0.7),
    "peak of critical": (0.5, 1),
    "half-width of critical": (0.1, 0.7),
    "half-width of risk": (0.1, 0.5),
    "levels added by a critical station": (0, 2),
    "levels added by a medium consequence": (0, 2),
}
WHOLE = [name.startswith("levels") for name in BOUNDS]
STARTS = 3
GRID, LEVELS = np.linspace(0, 1, 101), np.arange(5)


def triangle(x: Floats, peak: Floats | float, half_width: Floats) -> Floats:
    return np.maximum(1 - np.abs(x - peak) / half_width, 0)


def predict(values: Floats, rows: pd.DataFrame, corners: Floats) -> Floats:
    """Min-max inference for many candidates (columns of `values`): risk by candidate and row."""
    width, normal, normal_width, critical, critical_width, spread, *steps = values[..., None]
    probability, consequence, criticality = rows.to_numpy()[:, :3].T
    likely = np.array([np.interp(probability, each, (0, 1, 0)) for each in corners])
    severe = [triangle(consequence, peak, width) for peak in (0, 0.5)]
    vital = [
        triangle(criticality, normal, normal_width),
        triangle(criticality, critical, critical_width),
    ]
    fired = np.zeros((len(LEVELS), len(width), len(rows)))
    for p, c, k in np.ndindex(len(likely), 2, 2):
        level = np.minimum(p + k * steps[0] + c * steps[1], LEVELS[-1])
        strength = np.minimum(likely[p], np.minimum(severe[c], vital[k]))
        fired = np.maximum(fired, strength * (level == LEVELS[:, None, None]))
    terms = triangle(GRID, LEVELS[:, None, None, None] / LEVELS[-1], spread[..., None])
    shape = np.minimum(fired[..., None], terms).max(axis=0)
    return shape @ GRID / np.maximum(shape.sum(axis=-1), 1e-12)


def fit(rows: pd.DataFrame, corners: Floats) -> Floats:
    """The values with the least squared error, from a few seeded searches."""

    def error(values: Floats) -> Floats:
        return ((predict(values, rows, corners) - risk) ** 2).sum(axis=1)

    risk = rows["risk"].to_numpy()
    options = {"vectorized": True, "updating": "deferred", "polish": False, "integrality": WHOLE}
    searches = [
        differential_evolution(
            error, list(BOUNDS.values()), popsize=8, maxiter=200, rng=seed, **options
        )
        for seed in range(STARTS)
    ]
    return min(searches, key=lambda search: search.fun).x


def main() -> None:
    rows, corners = case.table_4().drop_duplicates(), case.table_3()[["lowest", "peak", "highest"]]
    terms = corners.to_numpy()
    best = fit(rows, terms)
    print(pd.Series(best, list(BOUNDS)).round(3).to_string(), end="\n\n")
    unseen = [
        predict(fit(rows.drop(name), terms)[:, None], rows.loc[[name]], terms).item()
        for name in rows.index
    ]
    found = pd.DataFrame({"fitted": predict(best[:, None], rows, terms)[0], "left out": unseen})
    errors = found.set_axis(rows.index).sub(rows["risk"], axis=0).abs()
    summary = errors.agg(["median", "mean", "max"])
    print(f"Errors, with {len(BOUNDS)} free values for {len(rows)} distinct rows:")
    print(pd.concat([errors, summary]).round(4).to_string())


if __name__ == "__main__":
    main()
