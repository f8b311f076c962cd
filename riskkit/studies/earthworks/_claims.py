"""Every result that the paper prints, recomputed."""

import math
from typing import Any

import numpy as np

from riskkit.maut import ExponentialUtility
from riskkit.notebook import Claims, Readings, recompute
from riskkit.studies.earthworks import stability
from riskkit.studies.earthworks._as_read import as_read, follows_within_rounding, priced
from riskkit.studies.earthworks._paper import ATTRIBUTES, paper

_EQUATIONS = {
    "reliability_gain": "Equation 15",
    "annual_cost": "Equation 16",
    "user_delay_cost": "Equation 17",
}


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/earthworks/claims.csv``, by item and claim."""
    return recompute("earthworks", CHECKS)


def _stability(_: Readings) -> Claims:
    for (item, claim), value in stability.recompute_claims().items():
        yield item, claim, value


def _method(readings: Readings) -> Claims:
    case = readings.shared(as_read)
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


def _rules(_: Readings) -> Claims:
    case = paper()
    yield "Table 1", "rules", len(case.earth_rules)
    yield "Table 2", "rules", len(case.rock_rules)
    implied = case.implied()
    whole = np.isclose(implied["length"], implied["length"].round(), rtol=0, atol=1e-6)
    yield "Table 1", "costs are multiplied by the sloped height", not whole.all()
    screened = (implied["beta"] <= case.policy.target_beta + 1e-9).all()
    yield "Section 4", "no published slope has an index above the target", screened


def _costs(readings: Readings) -> Claims:
    slopes, options = paper().slopes, readings.shared(priced)
    yield "Table 1", "a rule covers every published slope", options["option"].notna().all()
    same = (options["option"] == slopes["option"]).all()
    yield "Table 1", "each published slope is given its rule's option", same
    for slope, cost in options["annual_cost"].items():
        yield f"Table {slopes.loc[slope, 'table']}", f"annual cost of slope {slope}", cost
    follow = np.allclose(options["annual_cost"], slopes["annual_cost"], rtol=0, atol=0.005)
    yield "Equation 13", "it gives the annual costs of Tables 4 and 5", follow


def _lotteries(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    for name, equation in _EQUATIONS.items():
        printed, exact = case.as_published.curves[name], case.by_lottery.curves[name]
        if name == "user_delay_cost":
            below = exact.certainty_equivalent < exact.expected_value
            yield "Text on Figure 10", "the certainty equivalent is below the expected value", below
            yield "Text on Figure 10", "attitude", exact.attitude
        yield equation, "risk tolerance", abs(exact.risk_tolerance)
        constant, factor = _constants(printed, reverse=True)
        yield equation, "constant", constant
        yield equation, "factor of the exponential", factor


def _constants(curve: ExponentialUtility, reverse: bool) -> tuple[float, float]:
    """The a and b of a + b exp(-x / |RT|), through two points of the curve."""
    values = np.array([curve.low, curve.expected_value])
    utilities = 1 - curve(values) if reverse else curve(values)
    factor, constant = np.polyfit(np.exp(-values / abs(curve.risk_tolerance)), utilities, 1)
    return constant, factor


def _weights(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    weights = case.weights["weight"]
    for name in ATTRIBUTES:
        yield "Table 3", f"weight of {name.replace('_', ' ')}", weights[name]
    for name in ATTRIBUTES[:2]:
        ratio = weights["reliability_gain"] / weights[name]
        yield "Section 4.1.2", f"weight of reliability over that of {name.replace('_', ' ')}", ratio


def _rankings(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    for slope, row in case.recomputed().drop(columns=list(ATTRIBUTES)).iterrows():
        item = f"Table {case.slopes.loc[slope, 'table']}"
        for column, value in row.items():
            yield item, f"{column.replace('_', ' ')} of slope {slope}", value


def _statements(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    value_of_time = float(readings["value of time"] or case.policy.value_of_time)
    yield "Section 4.1.1", "value of time (€ an hour)", value_of_time
    yield "Equation 11", "the printed order follows from it", follows_within_rounding(case)
    yield "Section 4", "last rank", case.slopes["rank"].max()
    gains = case.as_published.table["reliability_gain"]
    mean = case.as_published.curves["reliability_gain"].expected_value
    middle = float(readings["substantial gain"] or mean)
    half = len(gains) // 2
    yield "Section 4.1.3", "the first ten gain more than the mean", (gains[:half] > middle).all()
    yield "Section 4.1.3", "the last ten gain less than the mean", (gains[half:] < middle).all()


CHECKS = (_stability, _method, _rules, _costs, _lotteries, _weights, _rankings, _statements)
