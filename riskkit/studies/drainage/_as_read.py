"""The three sites under any choice of the readings in ``data/drainage/readings.csv``."""

import zlib

import pandas as pd

from riskkit import faulttree
from riskkit.faulttree import Estimate, FaultTree, Simulation
from riskkit.notebook import Readings
from riskkit.studies.drainage._paper import TRIALS, Paper, paper

_ROUGH_TRIALS = 2000


def printed(_: Readings) -> Paper:
    return paper()


def has_tree(readings: Readings) -> bool:
    return readings["tree"] != "unknown"


def method(readings: Readings) -> str:
    return readings["combination"]


def _edits(value: str) -> dict[str, list[str]]:
    """From ``X40: D8 D10; X43: D8``."""
    pairs = (each.split(":") for each in value.split(";") if each)
    return {event.strip(): words.split() for event, words in pairs}


def _gates(readings: Readings) -> dict[str, str]:
    """C3 over its failure modes, and each mode over the events that have a rate."""
    exact, moved = readings.shared(printed).exact, _edits(readings["wiring"])
    gates, events = {exact.gate: " or ".join(exact.modes)}, exact.events
    for mode in exact.modes:
        below = set(exact.tree.basic_events(mode))
        inputs = [e for e in events if (mode in moved[e] if e in moved else e in below)]
        gates[mode] = " or ".join(inputs)
    return gates


def _rates(readings: Readings, site: str) -> tuple[dict[str, Estimate], float]:
    """Each event's frequency, and the share of it that falls on the section (Equation 5)."""
    exact = readings.shared(printed).exact
    rates = {event: exact.estimate(event, site)[0] for event in exact.events}
    if site == "Ardsley":
        for event, points in _edits(readings["Ardsley's X12 and X25"]).items():
            low, mode, high = map(float, points)
            rates[event] = Estimate(low, mode, high)
    factor = float(readings["Ardsley's length" if site == "Ardsley" else "other lengths"])
    return rates, exact.lengths().at[site, "share"] / factor


def site_tree(readings: Readings, site: str) -> FaultTree:
    (rates, share), model = readings.shared(_rates, site), readings["occurrences"]
    events = {
        event: faulttree.occurrence(share * rate.value(), 1, model=model) if rate.high else 0.0
        for event, rate in rates.items()
    }
    return FaultTree(readings.shared(_gates), events)


def chances(readings: Readings) -> pd.DataFrame:
    """In per cent, by site and gate, with every rate at its mean."""
    sites = readings.shared(printed).exact.sites
    return pd.DataFrame([readings.shared(_chances_at, site) for site in sites], sites)


def _chances_at(readings: Readings, site: str) -> dict[str, float]:
    tree = readings.shared(site_tree, site)
    return {gate: 100 * tree.probability(gate, method=method(readings)) for gate in tree.gates}


def simulations(readings: Readings, site: str) -> dict[str, Simulation]:
    """Figure 6 at one site, with the draws that the notebook makes."""
    exact, tree = readings.shared(printed).exact, readings.shared(site_tree, site)
    if method(readings) == "sum" and readings["draws"] == "each appearance":
        tree = tree.with_repeats_separated()
    trials = _ROUGH_TRIALS if readings.rough else TRIALS
    seed = exact.settings.seed << 32 | zlib.crc32(site.encode("utf-8"))
    return {
        gate: tree.simulate(trials, seed, gate=gate, method=method(readings))
        for gate in ([*exact.modes, exact.gate] if has_tree(readings) else [exact.gate])
    }


def blockage_causes(readings: Readings) -> pd.Series:
    """The chance of each cause of a blockage at Clay Cross, likeliest first."""
    tree, whole = readings.shared(site_tree, "Clay Cross"), readings.shared(printed).tree
    floods = whole.basic_events("H1") if readings["floods"] == "apart" else []
    causes = {e: 100 * tree.probability(e) for e in tree.basic_events("D8") if e not in floods}
    return pd.Series(causes).sort_values(ascending=False, kind="stable")
