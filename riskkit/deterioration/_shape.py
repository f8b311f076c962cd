"""The Weibull shape that a whole network's inspections support."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskkit.deterioration import _records
from riskkit.errors import InputError, warn


@dataclass(frozen=True, repr=False)
class NetworkShape:
    """A Weibull `shape` with its 95% interval, and the `elements` and `basis` behind it."""

    shape: float
    low: float
    high: float
    elements: int
    basis: str

    def __repr__(self) -> str:
        return (
            f"Shape {self.shape:.2f} (95% interval {self.low:.2f} to {self.high:.2f}), from "
            f"{self.elements:,} elements, by comparing {self.basis}"
        )


def estimate_shape(
    elements: Any, inspections: Any, repairs: Any = None, best_score: float = 1.0
) -> NetworkShape:
    """Estimate the shape that `fit_elements` assumes, from the tables that it reads.

    On a Weibull curve, ``ln(-ln performance)`` rises with ``ln age`` along a line whose slope is
    the shape. Each element keeps its own scale if five or more were inspected twice; otherwise
    all share one. Scores after an element's first repair, and perfect or zero ones, are not used.

    Examples
    --------
    >>> walls = pd.DataFrame({"element": list("ABCDE"), "built": [1950, 1960, 1970, 1980, 1990]})
    >>> seen = walls.merge(pd.DataFrame({"year": [2000, 2020]}), how="cross")
    >>> seen["score"] = np.exp(-(((seen["year"] - seen.pop("built")) / 80) ** 1.5))
    >>> round(estimate_shape(walls, seen).shape, 3)
    1.5
    """
    from scipy.stats import t

    register = _records.read_elements(elements, 100)
    seen = _records.read_inspections(inspections, register, best_score)
    repaired = _records.read_repairs(repairs, register, 1, 100).groupby("position")["year"].min()
    seen["age"] = seen["year"] - register["built"].to_numpy()[seen["position"]]
    usable = (seen["age"] > 0) & seen["performance"].between(0, 1, inclusive="neither")
    seen = seen[usable & ~(seen["year"] > seen["position"].map(repaired))]
    points = pd.DataFrame({"x": np.log(seen["age"]), "y": np.log(-np.log(seen["performance"]))})
    element = seen["position"]
    followed = points["x"].groupby(element).transform("nunique") > 1
    if own_scales := element[followed].nunique() >= 5:
        points = (points - points.groupby(element).transform("mean"))[followed]
    elif element.nunique() >= 5 and points["x"].nunique() > 1:
        points -= points.mean()
        warn(
            "few elements were inspected twice, so the shape compares old elements with young "
            "ones, which were built differently; add a second round of inspections"
        )
    else:
        raise InputError(
            "too little data for a shape: it needs five elements with imperfect scores before any "
            "repair, at two or more ages"
        )
    x, y = points["x"], points["y"]
    shape = float(x @ y / (x @ x))
    pulls = (x * (y - shape * x)).groupby(element).sum()  # one element's errors go together
    count = len(pulls)
    margin = float(t.ppf(0.975, count - 1) * np.sqrt(pulls @ pulls * count / (count - 1)) / (x @ x))
    if shape < 0.5:
        warn(
            f"the shape of {shape:.2f} is below 0.5, the least that a curve may have: scores "
            "hardly fall with age, as when repairs go unrecorded; list them, or use fit_states"
        )
    basis = "each with its own earlier scores" if own_scales else "old ones with young ones"
    return NetworkShape(shape, shape - margin, shape + margin, count, basis)
