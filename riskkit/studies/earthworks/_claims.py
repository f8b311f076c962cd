"""Every result that the paper prints, recomputed."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from riskkit.maut import ExponentialUtility
from riskkit.notebook import Claims, claims_from
from riskkit.studies.earthworks import stability
from riskkit.studies.earthworks._interventions import propose
from riskkit.studies.earthworks._paper import ATTRIBUTES, Paper, paper

# Each attribute's lottery, curve and equation.
_PLACES = {
    "reliability_gain": ("Figure 6", "Figure 7", "Equation 15"),
    "annual_cost": ("Figure 8", "Figure 9", "Equation 16"),
    "user_delay_cost": ("Figure 10", "Figure 11", "Equation 17"),
}


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/earthworks/claims.csv``, by item and claim."""
    case = paper()
    parts = (_method, _rules, _lotteries, _weights, _rankings, _statements)
    found = claims_from(*(part(case) for part in parts))
    return stability.recompute_claims() | found


def _method(case: Paper) -> Claims:
    gain, item = case.by_lottery.curves["reliability_gain"], "Section 3.1"
    yield item, "utility of the greatest value, by Equation 5", gain(gain.high)
    yield item, "utility of the least value, by Equation 5", gain(gain.low)
    step = (gain.high - gain.low) / 4
    for side, shift in (("below", -step), ("at", 0), ("above", step)):
        sure = gain.expected_value + shift
        fitted = ExponentialUtility.from_certainty_equivalent(gain.low, gain.high, sure)
        yield item, f"attitude with the certainty equivalent {side} the mean", fitted.attitude
        if shift:
            sign = "positive" if fitted.risk_tolerance > 0 else "negative"
            yield item, f"sign of the risk tolerance when {fitted.attitude}", sign
    a, b = _constants(gain, reverse=False)
    by_equation_8 = -gain.certainty_equivalent / math.log((a - 0.5) / -b)
    yield item, "Equations 8 and 9 agree", math.isclose(by_equation_8, gain.risk_tolerance)


def _rules(case: Paper) -> Claims:
    yield "Table 1", "rules", len(case.earth_rules)
    yield "Table 2", "rules", len(case.rock_rules)
    implied = case.implied()
    whole = np.isclose(implied["length"], implied["length"].round(), rtol=0, atol=1e-6)
    yield "Table 1", "costs are multiplied by the sloped height", not whole.all()
    register = case.slopes[["type", "damage", "mechanism", "user_delay_cost"]].assign(
        length=implied["length"].round(), beta=implied["beta"]
    )
    unscreened = replace(case.policy, target_beta=math.inf)
    options = propose(register, case.rules, unscreened).options.set_index("slope_id")
    yield "Table 1", "published slopes that a rule covers", options.index.nunique()
    same = options["option"] == case.slopes["option"].reindex(options.index)
    yield "Table 1", "published slopes that are given their rule's option", same.sum()
    for slope, cost in options["annual_cost"].items():
        yield f"Table {case.slopes.loc[slope, 'table']}", f"annual cost of slope {slope}", cost
    excess = implied["beta"] > case.policy.target_beta + 1e-9
    yield "Section 4", "published slopes with an index above the target", excess.sum()


def _lotteries(case: Paper) -> Claims:
    for name, (lottery, figure, equation) in _PLACES.items():
        printed, exact = case.as_published.curves[name], case.by_lottery.curves[name]
        if name == "user_delay_cost":
            below = exact.certainty_equivalent < exact.expected_value
            yield lottery, "the certainty equivalent is below the expected value", below
            yield lottery, "attitude", exact.attitude
        yield equation, "risk tolerance", abs(exact.risk_tolerance)
        constant, factor = _constants(printed, reverse=True)
        yield equation, "constant", constant
        yield equation, "factor of the exponential", factor
        falls = printed(printed.high) > printed(printed.low)
        yield figure, "the plotted utility", "falls" if falls else "rises"


def _constants(curve: ExponentialUtility, reverse: bool) -> tuple[float, float]:
    """The a and b of a + b exp(-x / |RT|), through two points of the curve."""
    values = np.array([curve.low, curve.expected_value])
    utilities = 1 - curve(values) if reverse else curve(values)
    factor, constant = np.polyfit(np.exp(-values / abs(curve.risk_tolerance)), utilities, 1)
    return constant, factor


def _weights(case: Paper) -> Claims:
    weights = case.weights["weight"]
    for name in ATTRIBUTES:
        yield "Table 3", f"weight of {name.replace('_', ' ')}", weights[name]
    for name in ATTRIBUTES[:2]:
        ratio = weights["reliability_gain"] / weights[name]
        yield "Section 4.1.2", f"weight of reliability over that of {name.replace('_', ' ')}", ratio


def _rankings(case: Paper) -> Claims:
    for slope, row in case.recomputed().drop(columns=list(ATTRIBUTES)).iterrows():
        item = f"Table {case.slopes.loc[slope, 'table']}"
        for column, value in row.items():
            yield item, f"{column.replace('_', ' ')} of slope {slope}", value


def _statements(case: Paper) -> Claims:
    yield "Section 4.1.1", "value of time (€ an hour)", case.policy.value_of_time
    yield "Section 4", "last rank", case.recomputed()["rank"].max()
    gains = case.as_published.table["reliability_gain"]
    middle = case.as_published.curves["reliability_gain"].expected_value
    half = len(gains) // 2
    yield "Section 4.1.3", "the first ten gain more than the mean", (gains[:half] > middle).all()
    yield "Section 4.1.3", "the last ten gain less than the mean", (gains[half:] < middle).all()
