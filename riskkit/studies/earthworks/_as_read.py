"""The twenty slopes under any choice of the readings in ``data/earthworks/readings.csv``."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from riskkit.io import Column, read_columns
from riskkit.notebook import Readings, input_path
from riskkit.studies.earthworks._interventions import propose
from riskkit.studies.earthworks._paper import Paper, paper
from riskkit.studies.earthworks._preferences import appraise, read_preferences

_RANGES = {
    "reliability_gain": "range of gain",
    "annual_cost": "range of cost",
    "user_delay_cost": "range of delay",
}
_ROUNDING = 0.005  # of the printed gains


def as_read(readings: Readings) -> Paper:
    """The paper's case, with the chosen ranges and source of the risk tolerances."""
    case = paper()
    stated = read_preferences(input_path("earthworks/preferences.csv")).copy()
    for attribute, name in _RANGES.items():
        if ends := readings[name]:
            low_and_high = [float(end) for end in ends.split(" to ")]
            stated.loc[stated["attribute"] == attribute, ["low", "high"]] = low_and_high
    return replace(
        case,
        as_published=appraise(case.slopes, stated, readings["risk tolerances"]),
        by_lottery=appraise(case.slopes, stated, "certainty_equivalent"),
    )


def priced(readings: Readings) -> pd.DataFrame:
    """Each slope's option and annual cost, from Table 1, Equation 13 and its length."""
    case, columns = paper(), [Column("slope_id", unique=True), Column("length", "number")]
    lengths = read_columns(input_path("earthworks/reconstructed-lengths.csv"), columns)
    length = lengths.set_index("slope_id")["length"]
    if readings["slope lengths"] == "mean":
        length[:] = length.mean()
    register = case.slopes[["type", "damage", "mechanism", "user_delay_cost"]].assign(
        length=length * float(readings["sloped height"]), beta=case.implied()["beta"]
    )
    if readings["vegetation works"] == "option":
        damage = case.earth_rules.drop_duplicates("option").set_index("option")["damage"]
        named = case.slopes["option"].map(damage)
        register["damage"] = named.fillna(register["damage"])
    options = propose(register, case.rules, replace(case.policy, target_beta=math.inf)).options
    return options.drop_duplicates("slope_id").set_index("slope_id").reindex(case.slopes.index)


def follows_within_rounding(case: Paper) -> bool:
    """Whether some gains that round to the printed ones put the slopes in the printed order."""
    slopes, found = case.slopes.sort_values("rank"), case.as_published
    curve, gains = found.curves["reliability_gain"], slopes["reliability_gain"].to_numpy()
    weight, scores = found.ranking.weights["reliability_gain"], found.ranking.scores[slopes.index]
    least, most = (
        scores.to_numpy()
        + weight * (curve((gains + shift).clip(curve.low, curve.high)) - curve(gains))
        for shift in (-_ROUNDING, _ROUNDING)
    )
    return bool((least <= np.minimum.accumulate(most)).all())
