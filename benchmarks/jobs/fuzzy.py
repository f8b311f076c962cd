"""Fuzzy inference on the subway system, beside scikit-fuzzy's control API."""

import csv
import warnings

import numpy as np

from benchmarks.harness import ROOT, Job, Peer, reference

INPUTS = ("probability", "consequence", "criticality")


def _points(size):
    # scikit-fuzzy cannot answer where no rule fires, which is at a criticality of 0 or 1.
    return np.random.default_rng(0).uniform(0.01, 0.99, (size, len(INPUTS)))


def _rows(stem):
    with (ROOT / "data" / "subway" / f"{stem}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _inference(size, exact):
    from riskkit.studies.subway.risk_system import risk_system

    system, points = risk_system("reconstructed"), _points(size)
    return lambda: system.evaluate(points, exact=exact)["risk"].to_numpy()


def subway(size):
    return _inference(size, exact=False)


def exact_centroid(size):
    return _inference(size, exact=True)


def peer_subway(size):
    from skfuzzy import control, trimf

    warnings.simplefilter("ignore", DeprecationWarning)
    grid, points = np.linspace(0, 1, 101), _points(size)
    variables = {name: control.Antecedent(grid, name) for name in INPUTS}
    variables["risk"] = control.Consequent(grid, "risk")
    for row in _rows("table-3") + _rows("reconstructed-terms"):
        corners = [float(row[name]) for name in ("p1", "p2", "p3")]
        variables[row["variable"]][row["term"]] = trimf(grid, corners)
    rules = []
    for row in _rows("reconstructed-rules"):
        probability, consequence, criticality, risk = (variables[n][row[n]] for n in variables)
        rules.append(control.Rule(probability & consequence & criticality, risk))
    system = control.ControlSystem(rules)

    def call():
        simulation = control.ControlSystemSimulation(system, cache=False)
        simulation.inputs(dict(zip(INPUTS, points.T, strict=True)))
        simulation.compute()
        return simulation.output["risk"]

    return call


def _within_half_a_step(ours, theirs):
    """MATLAB's sum counts the grid's two ends in full, where scikit-fuzzy integrates up to them."""
    return np.abs(ours - theirs).max() < 0.005


def _within_a_thousandth(ours, theirs):
    """scikit-fuzzy cuts the corner where two output terms cross between grid points."""
    return np.abs(ours - theirs).max() < 0.001


def many_rules(size):
    from riskkit import fuzzy

    path = reference("fis/airbnb_4687_rules.fis")

    def call():
        system = fuzzy.read_fis(path)
        low, high = np.transpose([variable.range for variable in system.inputs])
        points = np.random.default_rng(0).uniform(low, high, (size, len(low)))
        return system.evaluate(points, warn=False).to_numpy()

    return call


JOBS = [
    Job(
        "subway",
        "The subway system on a million points, 101-point centroid",
        subway,
        size=1_000_000,
        peer=Peer("scikit-fuzzy", peer_subway, _within_half_a_step, size=20_000),
        growth=True,
        first_call=True,
    ),
    Job(
        "exact",
        "The subway system on 10,000 points, exact centroid",
        exact_centroid,
        size=10_000,
        peer=Peer("scikit-fuzzy", peer_subway, _within_a_thousandth),
        growth=True,
    ),
    Job("rules", "4,687 rules read from a file, on 10,000 points", many_rules, 10_000, growth=True),
]
