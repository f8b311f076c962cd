"""Every result that the paper prints, recomputed from data/drainage."""

from collections import Counter
from typing import Any

from riskkit.io import read_table
from riskkit.notebook import Claims, claims_from, data_path
from riskkit.studies.drainage._paper import Paper, bound_claim, paper

# Our copy of Table 4 has no lowest or highest frequency for these.
_BLANK_ENDS = {("X6", "Clay Cross"), ("X7c", "Draycott")}


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/drainage/claims.csv`` that can be checked.

    Examples
    --------
    >>> recompute_claims()["Cut sets", "minimal cut sets"]
    46
    """
    case = paper()
    parts = (_tree, _cut_sets, _inputs, _figure_6, _causes)
    return claims_from(*(part(case) for part in parts))


def _tree(case: Paper) -> Claims:
    tree, gate = case.tree, case.exact.gate
    yield "Abstract", "basic events", len(case.table_3a())
    for item in ("Abstract", "Fault tree development"):
        yield item, "intermediate events", len(tree.gates) - 1
    assets = [name for each in tree.gates[tree.top].names() for name in tree.gates[each].names()]
    yield "Table 1", "types of drainage asset", len(assets)
    yield "Table 1", "kinds of failure, as pipes have them", len(tree.gates[assets[0]].inputs)
    yield "Table 3", "categories of basic event", case.table_3a()["category"].nunique()
    yield "Case studies", "basic events below C3", len(tree.basic_events(gate))
    yield "Case studies", "basic events that are possible at the sites", len(case.exact.events)
    appearances = tree.with_repeats_separated(gate).basic_events()
    counts = Counter(name.partition(" #")[0] for name in appearances)
    terms = [f"{counts[event]} {event}".removeprefix("1 ") for event in case.exact.events]
    yield "Equation 6", "coefficients", " + ".join(terms)


def _cut_sets(case: Paper) -> Claims:
    listed, table = case.listed_cut_sets, case.structural_importance()
    minimal = {each for each in listed if not any(other < each for other in listed)}
    yield "Cut sets", "sets in the list", len(listed)
    yield "Cut sets", "minimal cut sets", len(minimal)
    yield "Cut sets", "the listed sets describe the tree", minimal == set(case.tree.cut_sets())
    leading = table["listed_sets"] > 1
    for event, row in table[leading].iterrows():
        yield "Cut sets", f"listed sets that hold {event}", row["listed_sets"]
        yield "Equation 2", f"importance of {event}", row["on_listed"]
    yield "Equation 2", "importance of each other event", table.loc[~leading, "on_listed"].mean()
    yield "Equation 2", "events that are more important than the rest", int(leading.sum())


def _inputs(case: Paper) -> Claims:
    exact = case.exact
    lengths = read_table(data_path("drainage/sites.csv")).set_index("site")["drain length (m)"]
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
    yield "Figure 6", "site with the longest drains", lengths.idxmax()
    wettest = max(exact.sites, key=lambda site: exact.estimate("X6", site)[0].mode)
    yield "Figure 6", "site with the most frequent floods", wettest


def _figure_6(case: Paper) -> Claims:
    top, modes = case.published.gate, case.published.modes
    for site, simulations in case.published_distributions.items():
        for gate, simulation in simulations.items():
            for level in (5, 90, 95) if gate == top else (5, 95):
                yield "Figure 6", bound_claim(level, gate, site), 100 * simulation.percentile(level)
        likeliest = max(modes, key=lambda mode: simulations[mode].mean)
        yield "Figure 6", f"likeliest failure mode at {site}", likeliest
    tops = {site: each[top] for site, each in case.published_distributions.items()}
    order = sorted(tops, key=lambda site: -tops[site].mean)
    yield "Abstract", "site most likely to fail", order[0]
    yield "Figure 6", "order of the sites", ", ".join(order)
    above = all(each.percentile(90) > each.point for each in tops.values())
    yield "Figure 6", "each 90th percentile is above the value without uncertainty", above
    yield "Figure 6", "C3 at Clay Cross without uncertainty (%)", 100 * tops["Clay Cross"].point
    claim = "probability that C3 fails at Clay Cross, by Boolean algebra (%)"
    yield "Equation 6", claim, 100 * case.exact.probability("Clay Cross")


def _causes(case: Paper) -> Claims:
    published = case.published
    for site in published.sites:
        swings = published.tornado(site, (0, 100))["swing"].round(12)
        for word, extreme in (("most", swings.max()), ("least", swings.min())):
            events = " and ".join(sorted(swings.index[swings == extreme]))
            yield "Figure 7", f"{word} influential event at {site}", events
    rivers = min(published.sites, key=lambda site: published.probability(site, "X7a"))
    yield "Discussion", "site least likely to flood from rivers", rivers
    blockage = published.tree_at("Clay Cross").importance("D8")
    leading = blockage.drop(case.tree.basic_events("H1"), errors="ignore").index[:2]
    claim = "leading causes of blockage at Clay Cross, floods apart"
    yield "Abstract", claim, " and ".join(sorted(leading))
