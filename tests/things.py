"""An invented object of each kind that `riskkit.explore` takes."""

from riskkit import distributions as d
from riskkit import fuzzy, slopes
from riskkit.faulttree import FaultTree, occurrence

WEIGHTS = {"condition": 4, "traffic": 3, "safety": 2, "cost": 1}
MATRIX = {
    ("safety", "condition"): 2,
    ("safety", "traffic"): 4,
    ("safety", "cost"): 1 / 2,
    ("condition", "traffic"): 2,
    ("condition", "cost"): 4,
    ("traffic", "cost"): 2,
}
DISTRIBUTION = d.lognormal(10, 2)

_LEVELS = ["low", "medium", "high"]
SYSTEM = fuzzy.System(
    [fuzzy.Variable("wear", (0, 10), _LEVELS), fuzzy.Variable("traffic", (0, 100), _LEVELS)],
    [fuzzy.Variable("risk", (0, 1), _LEVELS)],
    [
        fuzzy.Rule({"wear": wear, "traffic": traffic}, {"risk": _LEVELS[(i + j + (i > j)) // 2]})
        for i, wear in enumerate(_LEVELS)
        for j, traffic in enumerate(_LEVELS)
    ],
)

TREE = FaultTree(
    {
        "flood": "storm and drainage",
        "drainage": "blocked or pumps",
        "blocked": "silt or roots",
        "pumps": "atleast(2, A, B, C)",
    },
    {
        "storm": occurrence(d.pert(0.1, 0.3, 0.8)),
        "silt": d.triangular(0.02, 0.05, 0.2),
        "roots": d.uniform(0.01, 0.05),
        **dict.fromkeys("ABC", 0.1),
    },
    labels={"A": "duty pump fails", "B": "assist pump fails", "C": "standby pump fails"},
)

SLOPE = slopes.Slope(
    [(-25, 0), (0, 0), (20, 10), (55, 10)],
    [
        slopes.Layer(None, d.lognormal(10, 2), d.normal(30, 3), 20, "Fill"),
        slopes.Layer(-1, d.lognormal(15, 4), 22, 18, "Clay"),
    ],
    water_table=[(-25, -0.5), (0, -0.5), (20, 4), (55, 5)],
    loads=[(22, 27, 30)],
)

THINGS = {
    "weights": WEIGHTS,
    "matrix": MATRIX,
    "distribution": DISTRIBUTION,
    "system": SYSTEM,
    "tree": TREE,
    "slope": SLOPE,
}
