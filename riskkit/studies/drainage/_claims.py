"""Every result that the paper prints, recomputed from data/drainage."""

from collections import Counter
from typing import Any

from riskkit.io import read_table
from riskkit.notebook import Claims, Readings, input_path, recompute
from riskkit.studies.drainage._as_read import (
    blockage_causes,
    chances,
    has_tree,
    method,
    printed,
    simulations,
    site_tree,
)
from riskkit.studies.drainage._paper import bound_claim

# Our copy of Table 4 has no lowest or highest frequency for these.
_BLANK_ENDS = {("X6", "Clay Cross"), ("X7c", "Draycott")}


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/drainage/claims.csv`` that can be checked.

    Examples
    --------
    >>> recompute_claims()["Cut sets", "minimal cut sets"]
    46
    """
    return recompute("drainage", CHECKS)


def _tree(readings: Readings) -> Claims:
    case = readings.shared(printed)
    tree, gate, events = case.tree, case.exact.gate, case.table_3a()
    yield "Abstract", "basic events", len(events)
    yield "Table 3", "categories of basic event", events["category"].nunique()
    yield "Case studies", "basic events that are possible at the sites", len(case.exact.events)
    if not has_tree(readings):
        return
    assets = [name for each in tree.gates[tree.top].names() for name in tree.gates[each].names()]
    yield "Table 1", "types of drainage asset", len(assets)
    yield "Table 1", "kinds of failure, as pipes have them", len(tree.gates[assets[0]].inputs)
    ticks = [int((case.table_1().filter(like=f"({a})") == "yes").sum(axis=None)) for a in assets]
    agree = ticks == [len(tree.gates[asset].inputs) for asset in assets]
    yield "Table 1", "each asset has as many failure modes as Table 3b gives it", agree
    yield "Case studies", "basic events below C3", len(tree.basic_events(gate))
    appearances = tree.with_repeats_separated(gate).basic_events()
    counts = Counter(name.partition(" #")[0] for name in appearances)
    terms = [f"{counts[event]} {event}".removeprefix("1 ") for event in case.exact.events]
    yield "Equation 6", "coefficients", " + ".join(terms)
    same = _minimal(case.listed_cut_sets) == set(tree.cut_sets())
    yield "Cut sets", "the listed sets describe the tree", same


def _minimal(sets: list[frozenset[str]]) -> set[frozenset[str]]:
    return {each for each in sets if not any(other < each for other in sets)}


def _cut_sets(readings: Readings) -> Claims:
    case = readings.shared(printed)
    listed, table = case.listed_cut_sets, case.structural_importance()
    yield "Cut sets", "sets in the list", len(listed)
    yield "Cut sets", "minimal cut sets", len(_minimal(listed))
    yield "Cut sets", "listed sets that hold X3", table.at["X3", "listed_sets"]
    leading = table["listed_sets"] > 1
    for event, importance in table.loc[leading, "on_listed"].items():
        yield "Equation 2", f"importance of {event}", importance
    yield "Equation 2", "importance of each other event", table.loc[~leading, "on_listed"].mean()
    events = table.index[leading]
    counted = events.str.rstrip("abc") if readings["X7a to X7c"] == "one" else events
    yield "Equation 2", "events that are more important than the rest", counted.nunique()


def _inputs(readings: Readings) -> Claims:
    case = readings.shared(printed)
    exact = case.exact
    lengths = read_table(input_path("drainage/sites.csv")).set_index("site")["drain length (m)"]
    for site in exact.sites:
        yield "Case studies", f"drain length at {site} (m)", lengths[site]
        for event in exact.events:
            estimate = exact.estimate(event, site)[0]
            if not estimate.mode:
                continue
            yield "Table 4", f"middle frequency of {event} at {site}", estimate.mode
            if (event, site) not in _BLANK_ENDS:
                yield "Table 4", f"lowest frequency of {event} at {site}", estimate.low
                yield "Table 4", f"highest frequency of {event} at {site}", estimate.high
    at_ardsley = [event for event in exact.events if exact.estimate(event, "Ardsley")[0].mode]
    for category, count in case.table_3a().loc[at_ardsley, "category"].value_counts().items():
        yield "Case studies", f"{category.lower()} events at Ardsley", count
    yield "Case studies", "length of a section (m)", exact.lengths()["section"].mean()
    yield "Text on Figure 6", "site with the longest drains", lengths.idxmax()
    wettest = max(exact.sites, key=lambda site: exact.estimate("X6", site)[0].mode)
    yield "Text on Figure 6", "site with the most frequent floods", wettest


def _figure_6(readings: Readings) -> Claims:
    exact, above = readings.shared(printed).exact, []
    for site in exact.sites:
        found = readings.shared(simulations, site)
        for gate, simulation in found.items():
            for level in (5, 90, 95) if gate == exact.gate else (5, 95):
                yield "Figure 6", bound_claim(level, gate, site), 100 * simulation.percentile(level)
        above.append(found[exact.gate].percentile(90) > found[exact.gate].point)
    claim = "each 90th percentile is above the value without uncertainty"
    yield "Text on Figure 6", claim, all(above)


def _points(readings: Readings) -> Claims:
    exact, table = readings.shared(printed).exact, readings.shared(chances)
    order = table[exact.gate].sort_values(ascending=False).index
    yield "Abstract", "site most likely to fail", order[0]
    yield "Figure 6", "order of the sites", ", ".join(order)
    point = table.at["Clay Cross", exact.gate]
    yield "Figure 6", "C3 at Clay Cross without uncertainty (%)", point
    boolean = 100 * readings.shared(site_tree, "Clay Cross").probability()
    yield "Equation 6", "it is the Boolean algebra of the tree", abs(point - boolean) < 0.005
    if has_tree(readings):
        for site, mode in table[exact.modes].idxmax(axis=1).items():
            yield "Figure 6", f"likeliest failure mode at {site}", mode
        claim = "leading causes of blockage at Clay Cross, floods apart"
        yield "Abstract", claim, " and ".join(sorted(blockage_causes(readings).index[:2]))


def _causes(readings: Readings) -> Claims:
    sites = readings.shared(printed).exact.sites
    for site in sites:
        for word, events in readings.shared(extremes, site).items():
            yield "Text on Figure 7", f"{word} influential event at {site}", events
    rivers = min(sites, key=lambda site: readings.shared(site_tree, site).probability("X7a"))
    yield "Discussion", "site least likely to flood from rivers", rivers


def extremes(readings: Readings, site: str) -> dict[str, str]:
    """The most and the least influential events, as each is swung over its range."""
    tree = readings.shared(site_tree, site)
    swings = tree.tornado(percentiles=(0, 100), method=method(readings))["swing"].round(12)
    ends = {"most": swings.max(), "least": swings.min()}
    return {word: " and ".join(sorted(swings.index[swings == end])) for word, end in ends.items()}


CHECKS = (_tree, _cut_sets, _inputs, _figure_6, _points, _causes)
