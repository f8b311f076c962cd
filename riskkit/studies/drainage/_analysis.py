"""The paper's analysis on any tree and any number of track sections."""

import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from riskkit import faulttree
from riskkit.errors import InputError, unknown_name
from riskkit.faulttree import Estimate, FaultTree, Simulation
from riskkit.notebook import StudySettings, is_illustrative
from riskkit.studies.drainage._case import Case, read_case
from riskkit.studies.drainage._impacts import weighted_impacts
from riskkit.studies.drainage._routes import sum_to_routes
from riskkit.studies.drainage._sites import Site

MOST_MODES = 4


@dataclass(frozen=True)
class Settings(StudySettings):
    """The parameters of notebook 04, which describes each."""

    notebook = "04_drainage_fault_tree"

    tree_files: list[str]
    site_files: list[str]
    gate: str | None
    site: str | None
    reading: Literal["exact", "published"]
    model: Literal["poisson", "bernoulli", "binomial", "geometric"]
    years: float
    estimates: list[list[str | float]]
    reductions: dict[str, float]
    sampling: Literal["random", "latin_hypercube"]
    trials: int
    seed: int
    checklist_file: str | None
    impacts_file: str | None
    impact_weights: dict[str, float]
    exposed_lengths: dict[str, float]

    def read_inputs(self) -> None:
        weighted_impacts(self.impacts_file, self.impact_weights, _case_of(self).sites)


def _case_of(settings: Settings) -> Case:
    files = tuple(settings.tree_files), tuple(settings.site_files)
    return read_case(*files, settings.gate, settings.years, settings.checklist_file)


class Analysis:
    """The probability of one gate at each site. Each result is computed when first asked for.

    Attributes
    ----------
    tree, gate
        The tree as it was read, and the gate that is analysed.
    site
        The site that is looked at closely, and that methods use unless another is named.
    unrated
        Events below the gate that have no rate at any site, and are taken as impossible.
    """

    def __init__(self, settings: Settings, case: Case) -> None:
        self.settings, self._case = settings, case
        self.tree, self.gate, self.unrated = case.whole_tree, case.gate, case.unrated
        self.sites = list(case.sites)
        self.site = self._known(settings.site or self.sites[0])
        self._sites, self._own = dict(case.sites), dict[str, dict[str, Estimate]]()
        self._method = "exact" if settings.reading == "exact" else "sum"
        self._trees: dict[str, FaultTree] = {}
        self._simulations: dict[tuple[str, str], Simulation] = {}
        self._kinds = weighted_impacts(settings.impacts_file, settings.impact_weights, case.sites)
        for site, length in settings.exposed_lengths.items():
            place = self._sites[self._known(site)]
            if not 0 < place.section_length < math.inf or not 0 < length < math.inf:
                raise InputError(
                    f"exposed_lengths: {site} needs a length above 0, and one in the sites table"
                )
            self._sites[site] = replace(place, exposed_length=length)
        for edit in settings.estimates:
            self._apply(edit)

    @property
    def illustrative(self) -> bool:
        given = self.settings
        files = (*given.tree_files, *given.site_files, given.checklist_file, given.impacts_file)
        return is_illustrative(*files)

    @property
    def modes(self) -> list[str]:
        """The gates just below the one analysed; the first four if there are more."""
        names = dict.fromkeys(self.tree.gates[self.gate].names())
        return [name for name in names if name in self.tree.gates][:MOST_MODES]

    def label(self, name: str) -> str:
        """A gate's or an event's name with its description."""
        return f"{name} {self.tree.labels.get(name, '')}".strip()

    def described(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table that is indexed by events or gates, with their descriptions in a last column."""
        names = table.index.get_level_values(-1)
        return table.assign(description=[self.tree.labels.get(name, "") for name in names])

    def estimate(self, event: str, site: str | None = None) -> tuple[Estimate, bool]:
        """An event's three points, and whether they are a yearly rate or a probability.

        A rate is over the whole exposed length. A value of any other form is given as its mean.
        """
        rates = self._sites[site := self._known(site)].rates
        own = self._own.get(site, {}).get(event, self._case.tree.events[event])
        value = rates.get(event, own) or 0.0
        if not isinstance(value, Estimate):
            mean = value if isinstance(value, float) else value.point(self.tree.mission_time)
            value = Estimate(mean, mean, mean)
        return value, event in rates

    def tree_at(self, site: str | None = None) -> FaultTree:
        """The tree with a site's probabilities, after any `estimates` and `reductions`."""
        if (site := self._known(site)) not in self._trees:
            place, left = self._sites[site], {e: 1 - r for e, r in self.settings.reductions.items()}
            model = self.settings.model if self._method == "exact" else "exactly_one"
            values: dict[str, Any] = {e: own.value() for e, own in self._own.get(site, {}).items()}
            for event in left.keys() - place.rates.keys():
                own = values.get(event, self._case.tree.events[event])
                values[event] = own and left[event] * own
            for event, rate in place.rates.items():
                rate = rate.value() if isinstance(rate, Estimate) else rate
                scaled = rate and place.share * left.get(event, 1) * rate
                years = self.settings.years
                values[event] = faulttree.occurrence(scaled, years, model=model) if scaled else 0.0
            try:
                self._trees[site] = self._case.tree.with_events(values)
            except InputError as error:
                raise InputError(f"at {site}, {error}") from None
        return self._trees[site]

    def probability(self, site: str | None = None, gate: str | None = None) -> float:
        """With every rate at its mean."""
        return self.tree_at(site).probability(gate or self.gate, method=self._method)

    def distributions(self, site: str | None = None) -> dict[str, Simulation]:
        """The simulation of each failure mode, and last of the gate itself."""
        return {gate: self.simulation(site, gate) for gate in (*self.modes, self.gate)}

    def simulation(self, site: str | None = None, gate: str | None = None) -> Simulation:
        """The trials at one site, of the gate that is analysed or one of its failure modes."""
        site, gate = key = self._known(site), gate or self.gate
        if key not in self._simulations:
            tree, settings = self.tree_at(site), self.settings
            if self._method == "sum":
                tree = tree.with_repeats_separated(self.gate)
            # Sites draw independently, and each the same values whichever others are listed.
            seed = settings.seed << 32 | zlib.crc32(site.encode("utf-8"))
            self._simulations[key] = tree.simulate(
                settings.trials, seed, gate=gate, method=self._method, sampling=settings.sampling
            )
        return self._simulations[key]

    @cached_property
    def simulations(self) -> dict[str, Simulation]:
        """The simulation of the gate at each site."""
        return {site: self.simulation(site) for site in self.sites}

    @property
    def impacts(self) -> dict[str, float] | None:
        """What a failure costs at each site, if that is given."""
        if self._kinds is not None:
            return dict(zip(self._kinds.index, self._kinds.sum(axis=1), strict=True))
        impacts = {name: site.impact for name, site in self._sites.items()}
        return None if math.isnan(impacts[self.site]) else impacts

    @cached_property
    def table(self) -> pd.DataFrame:
        """Sites from the worst down: by risk if they have impacts, and otherwise by probability."""
        return faulttree.rank_sites(self.simulations, self.impacts)

    def risks(self) -> pd.DataFrame:
        """Mean probability times each kind of impact in `impacts_file`, worst site first."""
        if self._kinds is None:
            raise InputError("risks by kind need the parameter impacts_file")
        return self._kinds.loc[self.table.index].mul(self.table["mean"], axis=0)

    def routes(self) -> pd.DataFrame:
        """The sections summed to their routes, worst first; to one, if none is named.

        The expected number that fail and the risk hold however failures are linked. The chance
        that any fails is given for independent sections, and for those that fail together.
        """
        return sum_to_routes(self._sites, self.simulations, self.table)

    def checklist(self, sites: Iterable[str] | None = None) -> pd.DataFrame:
        """Which events apply at each site, or at some, in the form that `checklist_file` takes."""
        below = set(self.tree.basic_events(self.gate))
        events = pd.Index([event for event in self.tree.events if event in below], name="event")
        table = {"label": [self.tree.labels.get(event, "") for event in events]}
        for name in self.sites if sites is None else sites:
            site = self._sites[self._known(name)]
            table[name] = ["yes" if site.has(event, self.tree) else "no" for event in events]
        return pd.DataFrame(table, events)

    def chance_worse(self, most: int = 10) -> pd.DataFrame:
        """Among the worst sites, the chance that each row is worse than each column."""
        worst = {site: self.simulations[site] for site in self.table.index[:most]}
        return faulttree.chance_worse(worst, self.impacts)

    def lengths(self) -> pd.DataFrame:
        """The lengths, in metres, that scale each site's rates (Equation 5)."""
        rows = [(s.exposed_length, s.section_length, s.share) for s in self._sites.values()]
        return pd.DataFrame(
            rows, pd.Index(self.sites, name="site"), ["exposed", "section", "share"]
        )

    def tornado(
        self, site: str | None = None, percentiles: tuple[float, float] = (5, 95)
    ) -> pd.DataFrame:
        """Each uncertain input swung in turn, with all its appearances moving together."""
        tree = self.tree_at(site)
        return tree.tornado(self.gate, percentiles=percentiles, method=self._method)

    def sobol(self, site: str | None = None) -> pd.DataFrame:
        """The share of the variance that each uncertain input causes."""
        tree = self.tree_at(site)
        return tree.sobol(seed=self.settings.seed, gate=self.gate, method=self._method)

    def importance(self, site: str | None = None) -> pd.DataFrame:
        """Exact importance of the events that apply at a site, whatever the reading."""
        if self.tree_at(site).probability(self.gate) == 0:
            return pd.DataFrame(columns=["probability"], index=pd.Index([], name="event"))
        return self.tree_at(site).importance(self.gate).query("probability > 0")

    def cut_sets(self, site: str | None = None, most: int = 10) -> pd.DataFrame:
        """The likeliest minimal cut sets at a site."""
        return self.tree_at(site).cut_set_table(gate=self.gate, most=most).query("probability > 0")

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Each site's probability at the mean rates, ``before`` and ``after`` the `reductions`."""
        untreated = Analysis(self.settings.replace(reductions={}), self._case)
        rows = [(untreated.probability(site), self.probability(site)) for site in self.sites]
        table = pd.DataFrame(rows, pd.Index(self.sites, name="site"), ["before", "after"])
        table["share_removed"] = (1 - table["after"] / table["before"]).fillna(0)
        return table.sort_values("before", ascending=False, kind="stable")

    @property
    def events(self) -> list[str]:
        """The events below the gate that can be given another estimate, or be reduced."""
        below = set(self._case.tree.basic_events(self.gate))
        return [event for event in self.tree.events if event in below]

    def _known(self, site: str | None) -> str:
        if site is not None and site not in self._case.sites:
            raise unknown_name("site", site, self._case.sites)
        return site or self.site

    def _apply(self, edit: list[Any]) -> None:
        if len(edit) != 6 or not all(isinstance(point, float) for point in edit[3:]):
            form = "[site, event, distribution, minimum, most likely, maximum]"
            raise InputError(f"each of estimates is {form}, not {edit}")
        site, event, shape = (f"{name:g}" if isinstance(name, float) else name for name in edit[:3])
        place: Site = self._sites[self._known(site)]
        estimate = Estimate(edit[3], edit[4], edit[5], shape)
        if event not in self.events:
            raise unknown_name("event", event, self.events)
        if event in place.rates:
            self._sites[site] = replace(place, rates=place.rates | {event: estimate})
        elif estimate.high > 1:
            raise InputError(f"{event} has no rate at {site}, so its estimate is a probability")
        else:
            self._own.setdefault(site, {})[event] = estimate

    def __repr__(self) -> str:
        return f"{self.label(self.gate)}, at {len(self.sites):,} sites ({self.settings.reading})"


def analyse(settings: Settings) -> Analysis:
    """Apply the tree in the settings' `tree_files` to the sites in their `site_files`.

    Examples
    --------
    >>> round(analyse(Settings.default()).probability("Clay Cross"), 5)
    0.06769
    """
    if not 0 < settings.years < math.inf:
        raise InputError(f"parameter years must be above 0, not {settings.years:g}")
    if settings.seed < 0:
        raise InputError(f"parameter seed must be 0 or more, not {settings.seed}")
    if settings.reading == "published" and settings.model != "poisson":
        raise InputError(
            f"the published reading is Poisson; the {settings.model} model needs 'exact'"
        )
    analysis = Analysis(settings, _case_of(settings))
    for event, share in settings.reductions.items():
        if event not in analysis.events:
            raise unknown_name("event to reduce", event, analysis.events)
        if not 0 <= share <= 1:
            raise InputError(f"the reduction of {event} must be from 0 to 1, not {share:g}")
    return analysis
