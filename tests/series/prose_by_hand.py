"""The numbers in the prose that no output shows. A phrase counts wherever it appears."""

import inspect
import math
from fractions import Fraction
from functools import cache
from statistics import NormalDist

import pandas as pd
from conftest import ROOT

from riskkit import deterioration
from riskkit.studies.subway.risk_system import rule_evidence


@cache
def table(path):
    [found] = ROOT.glob(f"{path}.csv")
    return pd.read_csv(found, index_col=0)


def saved(notebook, name):
    return table(f"figures/{notebook}_*/{name}")


def claims(words):
    ledger = table("figures/claims")
    return ledger[ledger["claim"].str.contains(words)]


def bound(gaps, digits):
    """The least round number that "within" may claim."""
    return math.ceil(abs(gaps).max(axis=None) * 10**digits) / 10**digits


def term(system, name):
    terms = table(f"data/subway/{system}-terms")
    return terms[terms["term"] == name].iloc[0]


def wall(*inspections, **more):
    return deterioration.fit(1966, *inspections, **more).failure_index(2014)


def subway():
    return saved("02", "table-4")


def subway_rows():
    return len(subway().drop_duplicates(["probability", "consequence", "criticality"]))


def subway_free_values():
    return table("data/subway/readings").loc[["terms", "rules"], "free_values"].sum()


def interval_gaps():
    bounds = saved("04", "figure-6-intervals")
    return bounds.filter(like="printed").to_numpy() - bounds.filter(like="reconstructed").to_numpy()


def interval_tolerance():
    return max(abs(interval_gaps()).max(), float(claims("^5th percentile")["tolerance"].iloc[0]))


def column_sums():
    matrix = saved("01", "table-2").iloc[:, :3]
    return matrix.map(lambda cell: float(Fraction(str(cell)))).sum().to_list()


def utility_gaps():
    return saved("06", "differences").filter(like="utility")


def random_indices():
    rows = saved("01", "tables-2-to-5-consistency").loc[["goal", "Severity"]]
    return rows["consistency_index"] / rows["consistency_ratio"]


def slowed():
    return table("data/templates/illustrative-restricted-slopes").loc["E-11"]


def seconds_lost():
    length, fast, slow = slowed().filter(regex="length|speed")
    return length, slow, fast, 3.6 * length * (1 / slow - 1 / fast)


def pairs():
    return table("data/histories/massachusetts-counts").loc["next"]


def years_in(state):
    return pairs()[pairs()["from"] == state].eval("(end - start) * count").sum()


def forecast(model):
    return saved("08", "backtest").loc[model, ["expected", "observed"]]


ASSUMED = deterioration.Assumptions()
FACE, FRICTION = math.radians(33), math.radians(29)
TOLERANCE = inspect.signature(rule_evidence).parameters["tolerance"].default

# Each {} is a number in the text, and the function gives their values in order.
RECOMPUTED = {
    "down from {}.": lambda: saved("00", "weights").at["Severity", "priority"],
    "= {} for three items and {} for thirteen": random_indices,
    "the columns sum to {}, {} and {}": column_sums,
    "weighs $(1/{} +": lambda: column_sums()[0],
    "Thirteen items need {} judgments": lambda: math.comb(13, 2),
    "{} risk indices": lambda: len(subway()),
    "risk indices within {}": lambda: bound(subway()["difference"], 3),
    "{} free values": subway_free_values,
    "{} distinct rows": subway_rows,
    "strays by up to {}": lambda: bound(subway()["exact"] - subway()["published"], 3),
    "still holds within {}": lambda: TOLERANCE,
    "survives within {}": lambda: TOLERANCE,
    "$F = {}$ after {} years": lambda: (1 - ASSUMED.end_performance, ASSUMED.service_life),
    r"means $({}/\tau)^3": lambda: 1996 - 1966,
    r"$\tau = {}$ years": lambda: 30 / (-math.log(0.8)) ** (1 / 3),
    "$F(2014) = {}$": lambda: wall({1996: 0.8}),
    "restores {}% of performance": lambda: ASSUMED.repaired_performance,
    "with {} years left": lambda: ASSUMED.remaining_life,
    "in 2014 from {} to {},": lambda: (wall(), wall({1996: 0.8})),
    "brings it back to {}": lambda: wall({1996: 0.8}, repairs=[2005]),
    "no shape; {} is our assumption": lambda: ASSUMED.shape,
    'sends {} to "poor" in five years, and {} went': lambda: forecast("weibull curve"),
    "starting *medium* at {}": lambda: term("described", "medium")["p1"],
    "*high* starts at {}": lambda: term("reconstructed", "high")["p1"],
    "*high*, from {} up": lambda: term("reconstructed", "high")["p1"],
    "normal to critical, between {} and {}": lambda: (
        term("shouldered", "critical")["p1"],
        term("shouldered", "normal")["p4"],
    ),
    "Table 4 has one at {}": lambda: subway().query("element == 'tunnel'")["published"].min(),
    "its tunnel has {}": lambda: saved("02", "inputs").at["2 tunnel", "probability"],
    "Each element has {}, and three in series give $1 - {}^3$": lambda: (
        sound := subway().loc[2, "recomputed"].iloc[0],
        1 - sound,
    ),
    "Its risk rises from {}": lambda: subway().loc[1, "published"].iloc[1],
    "network of {} stations": lambda: len(table("data/subway/illustrative-segments")),
    "the top risk level, about {}": lambda: saved("02", "text")["shouldered"].iloc[0],
    "Its middle is {} a year": lambda: (0 + 9) / 2 / 10,
    "failure to {} causes": lambda: len(saved("04", "table-3a")),
    "{} interval bounds": lambda: interval_gaps().size,
    "within {} points": interval_tolerance,
    "within {} percentage points": interval_tolerance,
    r"\lambda e^{-\lambda} = {}$": lambda: (rate := 0.45 * 200 / 1988) * math.exp(-rate),
    "fail with probability {}, but the common cause alone has {}": lambda: (0.01**2, 0.01 * 0.1),
    "*factor of safety* of {}": lambda: saved("05", "mechanisms")["factor_of_safety"].iloc[1],
    r"6 + 19 \times {} \times {}": lambda: (math.cos(FACE) ** 2, math.tan(FRICTION)),
    r"demand is $19 \times {} \times {}": lambda: (math.cos(FACE), math.sin(FACE)),
    "gives {}% as the probability": lambda: float(claims("at the target")["published"].iloc[0]),
    "index of 2, which is {}%": lambda: NormalDist().cdf(-2),
    "{} utilities": lambda: len(claims("^utility of .* of slope")),
    "utilities agree within {}": lambda: bound(utility_gaps(), 2),
    "{} m at {} km/h in place of {} costs each train {} seconds": seconds_lost,
    "With {} trains a day, {} passengers": lambda: slowed().filter(like="_per_"),
    "a weight of 0.25 has a standard deviation of {}": lambda: math.sqrt(0.25 * 0.75 / (20 + 1)),
    "count as 1, {}, {} and {}": lambda: [(7 - rating) ** 3 for rating in (5, 4, 3)],
    "spent {} years in state 5": lambda: years_in(5),
    "$530 / {} =": lambda: years_in(5),
    "Bridge 36, which is in condition {}": lambda: saved("07", "ranking").at[
        "Bridge 36", "condition"
    ],
    "In 2016, {}% of the bridges": lambda: (
        saved("08", "poor").iat[0, 0] / pairs().query("end == 2016")["count"].sum()
    ),
    "an AUC of {}": lambda: saved("08", "backtest").at["markov", "auc"],
    "ends up poor rises from {}%": lambda: saved("09", "outlook")["poor (%)"].iloc[-1],
    "about {}% more to turn poor": lambda: round(math.prod(forecast("markov") ** [1, -1]) - 1, 1),
    "curve to {} **illustrative** pumps": lambda: len(table("data/histories/*-lifetimes")),
    "{} invented bridges": lambda: table("data/histories/illustrative-bridges").index.nunique(),
}

# Examples, scales and conventions, and facts of data that is not shipped.
GIVEN = [
    "a 3 could have been anything from 2 to 4",
    "from 1 to 10 on three factors",
    "where the paper tries 25%",
    "the fewest that reach 80%",
    "10 × 1 × 4 and 2 × 5 × 4 are both 40",
    "puts 0.49 and 0.51 in different boxes",
    "the middle of the range, 0.5",
    "3 : 3 : 1, or 3/7, 3/7 and 1/7",
    "scour runs from 1 up to 5",
    "a weight of 0.25 has",
    "ratings of 6, 5, 4 and 3",
    "a scale from 9 (as new)",
    'restore a condition of 7, which is "good", so an asset at 7',
    "from 4,500 bridges",  # 4,512 in the inventory itself
    "a shape of about 0.6, not 3",  # 0.64 from the inventory, as the method's page reports
    "a 95% interval",
    "the bridges rated 6",
]
