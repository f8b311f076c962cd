"""The paper's own tree, sites and printed results, from data/drainage."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from riskkit.faulttree import FaultTree, Simulation
from riskkit.io import Column, read_as, read_columns, read_table
from riskkit.notebook import bundled, data_path, input_path
from riskkit.studies.drainage._analysis import Analysis, Settings, analyse

TRIALS = 100_000  # leaves a sampling error of about 0.02 points in a bound
Distributions = dict[str, dict[str, Simulation]]


@dataclass(frozen=True, repr=False)
class Paper:
    """The three sites under both readings.

    Attributes
    ----------
    published
        Equation 3 at one occurrence, the sum of Equation 6, and a draw for each appearance.
    exact
        One or more occurrences, with each event counted once and drawn once.
    listed_cut_sets
        The 51 sets that the paper lists.
    """

    published: Analysis
    exact: Analysis
    listed_cut_sets: list[frozenset[str]]

    @property
    def tree(self) -> FaultTree:
        return self.exact.tree

    @cached_property
    def published_distributions(self) -> Distributions:
        """By site and gate, the twelve distributions of Figure 6."""
        return {site: self.published.distributions(site) for site in self.published.sites}

    @cached_property
    def exact_distributions(self) -> Distributions:
        return {site: self.exact.distributions(site) for site in self.exact.sites}

    def table_1(self) -> pd.DataFrame:
        """The failure modes, and the assets that each affects. The wording is ours."""
        return read_table(input_path("drainage/table-1.csv")).set_index("failure mode")

    def table_3a(self) -> pd.DataFrame:
        return read_table(input_path("drainage/table-3a.csv")).set_index("event")

    def table_3b(self) -> pd.DataFrame:
        """The gates, with the inputs that we have given them."""
        return read_table(data_path("drainage/reconstructed-gates.csv")).set_index("gate")

    def table_4(self) -> pd.DataFrame:
        """Frequencies as printed, with a column for each site."""
        columns = [Column("site"), Column("event"), Column("frequency")]
        rows = read_columns(data_path("drainage/table-4.csv"), columns)
        table = rows.pivot(index="event", columns="site", values="frequency")
        table = table.loc[rows["event"].unique(), self.exact.sites]
        table.insert(0, "label", table.index.map(self.tree.labels.get))
        return table

    def structural_importance(self) -> pd.DataFrame:
        """Equation 2 on the listed sets and on the minimal ones."""
        sets, events = self.listed_cut_sets, pd.Index(list(self.tree.events), name="event")
        sizes = [[len(each) for each in sets if event in each] for event in events]
        listed = [sum(1 / size for size in own) / len(sets) for own in sizes]
        table = pd.DataFrame({"listed_sets": list(map(len, sizes)), "on_listed": listed}, events)
        table["on_minimal"] = self.tree.structural_importance()
        return table.sort_values("listed_sets", ascending=False, kind="stable")

    def intervals(self) -> pd.DataFrame:
        """5th and 95th percentiles in per cent: printed, reconstructed and exact."""
        claims = read_columns(
            data_path("drainage/claims.csv"), [Column("claim"), Column("published", blanks=True)]
        )
        printed = dict(zip(claims["claim"], claims["published"], strict=True))
        rows = {}
        for site, simulations in self.published_distributions.items():
            for gate, ours in simulations.items():
                exact = self.exact_distributions[site][gate]
                rows[site, gate] = [
                    *(float(printed.get(bound_claim(p, gate, site), "nan")) for p in (5, 95)),
                    *(100 * each.percentile(p) for each in (ours, exact) for p in (5, 95)),
                    100 * exact.point,
                ]
        names = [f"{kind} {p}" for kind in ("printed", "reconstructed", "exact") for p in (5, 95)]
        index = pd.MultiIndex.from_tuples(rows, names=["site", "gate"])
        return pd.DataFrame(rows.values(), index, [*names, "exact point"])

    def readings(self) -> pd.DataFrame:
        """From the exact answer to the published one, a reading at a time, in per cent."""
        exact, published = self.exact, self.published
        gate, sites = exact.gate, exact.sites
        rows = {
            "exact": [exact.probability(site) for site in sites],
            "exactly one occurrence": [published.tree_at(s).probability(gate) for s in sites],
            "and probabilities added, each once": [
                published.tree_at(site).probability(gate, method="rare_event") for site in sites
            ],
            "and added at each appearance (Equation 6)": [published.probability(s) for s in sites],
        }
        return 100 * pd.DataFrame(rows.values(), pd.Index(rows, name="reading"), sites)

    def by_length(self, lengths: Iterable[float], reading: str = "exact") -> pd.DataFrame:
        """Each site's probability in per cent, for some exposed lengths of Ardsley in metres."""
        base = self.exact if reading == "exact" else self.published
        table = pd.DataFrame(
            {site: base.probability(site) for site in base.sites},
            pd.Index(list(lengths), name="Ardsley's exposed length (m)"),
        )
        changed = (base.settings.replace(exposed_lengths={"Ardsley": m}) for m in table.index)
        table["Ardsley"] = [analyse(each).probability("Ardsley") for each in changed]
        return 100 * table

    def break_even_length(self) -> float:
        """The exposed length at which Ardsley is exactly as likely to fail as Clay Cross.

        Below C3 any one event is enough, so a site's probability is 1 - exp(-constant / length).
        """
        ours, theirs = (math.log1p(-self.exact.probability(s)) for s in ("Ardsley", "Clay Cross"))
        return float(self.exact.lengths().at["Ardsley", "exposed"] * ours / theirs)

    def __repr__(self) -> str:
        return f"{self.tree}; sites {', '.join(self.exact.sites)}"


def bound_claim(level: int, gate: str, site: str) -> str:
    return f"{level}th percentile of {gate} at {site} (%)"


def paper() -> Paper:
    """The paper's case, whatever the notebook's parameters are.

    Examples
    --------
    >>> case = paper()
    >>> case.tree.count_cut_sets(), round(case.published.probability("Clay Cross"), 3)
    (46, 0.165)
    """

    def files(*names: str) -> list[str]:
        return [str(input_path(f"drainage/{name}.csv")) for name in names]

    trees, sites = files("reconstructed-gates", "table-3a"), files("table-4", "sites")
    trees[1] = read_as(trees[1], ignore=["category"])  # which only table_3a shows
    settings = Settings.default(tree_files=trees, site_files=sites, trials=TRIALS)
    listed = read_columns(files("listed-cut-sets")[0], [Column("number"), Column("events")])
    sets = [frozenset(events.split()) for events in listed["events"]]
    return Paper(analyse(settings.replace(reading="published")), analyse(settings), sets)


def route_example() -> Analysis:
    """Three invented sections on two routes, with a checklist and impacts, from the templates.

    Examples
    --------
    >>> list(route_example().routes().index)
    ['Town branch', 'Valley line']
    """
    rates, sites, checklist, impacts = (
        str(bundled() / "data" / "templates" / f"illustrative-drainage-{name}.csv")
        for name in ("rates", "sites", "checklist", "impacts")
    )
    files = {"site_files": [rates, sites], "checklist_file": checklist, "impacts_file": impacts}
    return analyse(Settings.default(**files))
