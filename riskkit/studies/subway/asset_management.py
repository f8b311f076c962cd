"""The whole chain of notebook 03: from inspections and questionnaires to a ranked report."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from riskkit import anp, deterioration, fuzzy, planning, ranking
from riskkit.errors import InputError, located, unknown_name
from riskkit.hierarchy import Levels, Network
from riskkit.io import cached_reader, name_key, names_files
from riskkit.notebook import ProgrammeSettings, is_illustrative
from riskkit.studies.subway import _repairs
from riskkit.studies.subway.indices import INDICES, Inventory, read_inventory
from riskkit.studies.subway.risk_system import infer_risk, risk_system

__all__ = ["Assessment", "Settings", "analyse"]


@dataclass(frozen=True)
class Settings(ProgrammeSettings):
    """The parameters of notebook 03, whose parameters cell explains each."""

    notebook = "03_subway_asset_management"

    elements_file: str
    segments_file: str
    inspections_file: str | None
    repairs_file: str | None
    attributes_file: str
    consequence_questionnaire_files: list[str]
    criticality_questionnaire_files: list[str]
    consequence_weights: dict[str, float] | None
    criticality_weights: dict[str, float] | None
    feedback: float
    year: int
    shape: float
    service_life: float
    repaired_performance: float
    remaining_life: float
    best_score: float
    fitted_parameters: int
    threshold: float
    fare: float
    tunnels: Literal["higher", "own"]
    system: Literal["shouldered", "reconstructed"]
    system_files: list[str]
    report_assets: list[str]
    budget: float | list[float] | dict[int | str, float]
    must_do: list[str]
    closure_days: float | list[float] | None
    discount_rate: float
    carry_over: bool

    @property
    def illustrative(self) -> bool:
        """Whether any file in use holds invented data."""
        given = {name: value for name, value in self.parameters.items() if names_files(name)}
        for index in INDICES:
            if getattr(self, f"{index}_weights") is not None:
                del given[f"{index}_questionnaire_files"]
        return is_illustrative(*pd.Series(given).explode().dropna())

    def read_inputs(self) -> None:
        analyse(self)  # which is reading, apart from a moment's arithmetic


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """The four indices of every part of a network in one year. Made by `analyse`.

    Attributes
    ----------
    priorities
        The fuzzy ANP of each index whose weights come from a questionnaire.
    weights
        The weights in use, for ``"consequence"`` and ``"criticality"``.
    failure, consequence, criticality
        Each index at every level.
    structures
        The three inputs, ``risk`` and ``rank`` of each station, tunnel and auxiliary structure.
    """

    settings: Settings
    inventory: Inventory
    curves: deterioration.Curves
    priorities: dict[str, anp.NetworkPriorities]
    weights: dict[str, pd.Series]
    system: fuzzy.System
    failure: Levels
    consequence: Levels
    criticality: Levels
    structures: pd.DataFrame

    @property
    def network(self) -> Network:
        return self.inventory.network

    @property
    def table(self) -> pd.DataFrame:
        """The structures from first to last. Among equals, the likelier to fail is listed first."""
        return self.structures.sort_values(["rank", "probability"], ascending=[True, False])

    @cached_property
    def elements(self) -> pd.DataFrame:
        """The four indices of each element, and the ``threshold year`` in which it is due."""
        table = _with_risk(
            self.system, "elements", self.failure, self.consequence, self.criticality
        )
        due = self.curves.year_reaching(self.settings.threshold, after=self.settings.year)
        return table.assign(**{"threshold year": due // 1})

    def level(self, name: Literal["segments", "lines"]) -> pd.DataFrame:
        """The four indices carried up. Risk is NaN above a structure for which no rule fires."""
        if name not in ("segments", "lines"):
            raise unknown_name("level", name, ("segments", "lines"))
        risk = self.structures["risk"]
        low, high = (getattr(self.network.risk(risk.fillna(end)), name) for end in (0, 1))
        table = _inputs(name, self.failure, self.consequence, self.criticality)
        return table.assign(risk=low.where(low == high))

    def weights_table(self, index: str) -> pd.DataFrame:
        """The cluster and weight of each attribute of one index."""
        clusters = self.inventory.attributes.loc[index, ["cluster"]]
        return clusters.assign(weight=self.weights[index])

    def weights_by_respondent(self) -> pd.DataFrame:
        """The weights in use, beside those from each respondent's answers alone."""
        tables = {index: weights.to_frame("in use") for index, weights in self.weights.items()}
        for index, found in self.priorities.items():
            tables[index] = tables[index].join(found.by_respondent, rsuffix=" (respondent)")
        return pd.concat(tables, names=["index", "attribute"])

    def consistency(self) -> pd.DataFrame:
        """The consistency index of each matrix; empty where weights were given directly."""
        tables = [found.consistency for found in self.priorities.values()]
        columns = ["with_respect_to", "items", "consistency_index"]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)

    def supermatrix(self, index: str) -> pd.DataFrame:
        """The columns of the goal and the clusters in the weighted supermatrix, and the limit."""
        if (found := self.priorities.get(index)) is None:
            return self.weights[index].to_frame("given directly")
        table = found.weighted.drop(columns=found.weights.index).rename_axis("to")
        return table.add_prefix("from ").assign(limit=found.limit["goal"])

    def example_curves(self) -> dict[str, deterioration.Curve]:
        """The most worn element with each kind of record, to show what the fit does."""
        spells = self.curves.table.groupby(level=0, sort=False)["inspections"]
        counts = spells.sum().clip(upper=2)
        kinds = counts.map({0: "never inspected", 1: "one inspection", 2: "several inspections"})
        kinds = kinds.mask(spells.size() > 1, "repaired")
        lowest = self.curves.inspections["performance"].groupby(level=0).min()
        worst = (
            (1 - lowest).reindex(kinds.index).fillna(self.failure.elements).groupby(kinds).idxmax()
        )
        return {f"{element}: {kind}": self.curves[element] for kind, element in worst.items()}

    def plan(self, budget: Any = None) -> planning.Comparison:
        """The best programme for a budget, or the settings', beside funding from the top."""
        budget = self.settings.budget if budget is None else budget
        return planning.compare(self.options, budget, **self.settings.limits)

    def report(self, assets: list[str] | None = None) -> pd.DataFrame:
        """Table 5 for any structures or elements; by default `report_assets`, or the first two.

        A structure's costs and closure are those of its governing element: the one likeliest to
        fail among those whose failure closes something.
        """
        assets = [assets] if isinstance(assets, str) else assets
        names = assets or self.settings.report_assets or list(self.table.index[:2])
        return pd.DataFrame({name: self._report(name) for name in names}).rename_axis("item")

    @cached_property
    def options(self) -> pd.DataFrame:
        """The repairs that would lower each structure's risk, for `riskkit.planning`."""
        restored = 1 - self.settings.repaired_performance
        options = _repairs.options(
            self.network, self._parts, self.structures, self.system, restored
        )
        return _repairs.worth_planning(options, self.settings.must_do, self.structures.index)

    @cached_property
    def _parts(self) -> pd.DataFrame:
        impacts = self.inventory.impacts(self.settings.fare)
        places = self.network.elements[["asset", "service"]]
        return impacts.assign(**places, probability=self.failure.elements)

    def _report(self, name: str) -> dict[str, Any]:
        if name in self.structures.index:
            indices, element = self.structures.loc[name], _repairs.governing(self._parts)[name]
        elif name in self.elements.index:
            indices, element = self.elements.loc[name], name
        else:
            raise unknown_name("asset", name, [*self.structures.index, *self.elements.index])
        part = self._parts.loc[element]
        interruptions = part.rename(name_key).get("interruptionrate")
        return {
            "Probability of operational failure": f"{indices['probability']:.3f}",
            "Consequences of failure": f"{indices['consequence']:.3f}",
            "Criticality index": f"{indices['criticality']:.3f}",
            "Risk index": "no rule fires" if pd.isna(indices["risk"]) else f"{indices['risk']:.3f}",
            "Governing element": element,
            "Revenue loss": f"{part['revenue loss']:,.0f}",
            "Repair cost": f"{part['repair cost']:,.0f}",
            "Closure": part["service"],
            "Interruptions a year": "not given" if interruptions is None else f"{interruptions:g}",
            "Time to repair (days)": f"{part['repair days']:g}",
            "User traffic (annual)": f"{part['traffic']:,.0f}",
            f"First year at a failure index of {self.settings.threshold:g} or more": (
                f"{self.elements.at[element, 'threshold year']:.0f}"
            ),
        }

    def __repr__(self) -> str:
        first = self.table["risk"].iloc[:3]
        leaders = ", ".join(f"{asset} ({risk:.3f})" for asset, risk in first.items())
        return f"Highest risk in {self.settings.year}: {leaders}"


_inventory = cached_reader(read_inventory)
_curves = cached_reader(deterioration.fit_elements)


def analyse(settings: Settings) -> Assessment:
    """Assess a network. Files are read and fitted once, so a change of weights or year is quick.

    Examples
    --------
    >>> analyse(Settings.default()).table.shape
    (200, 5)
    """
    files = settings.elements_file, settings.segments_file, settings.attributes_file
    inventory = _inventory(*files)
    records = settings.inspections_file or None, settings.repairs_file or None
    curves = _curves(settings.elements_file, *records, _assumptions(settings))
    priorities, weights = {}, {}
    for index in INDICES:
        given = getattr(settings, f"{index}_weights")
        if given is None:
            answers = tuple(getattr(settings, f"{index}_questionnaire_files"))
            priorities[index] = _priorities(answers, files, index, settings.feedback)
            weights[index] = priorities[index].weights
        else:
            weights[index] = _checked_weights(given, inventory, index)
    network, system = inventory.network, risk_system(settings.system, settings.system_files)
    levels = (
        network.failure(curves.failure_index(settings.year)),
        _consequence(files, tuple(weights["consequence"]), settings.fare),
        _criticality(files, tuple(weights["criticality"]), settings.tunnels),
    )
    structures = _with_risk(system, "structures", *levels)
    structures["rank"] = ranking.ranks(structures["risk"])
    return Assessment(settings, inventory, curves, priorities, weights, system, *levels, structures)


def _assumptions(settings: Settings) -> deterioration.Assumptions:
    return deterioration.Assumptions(
        shape=settings.shape,
        service_life=settings.service_life,
        repaired_performance=settings.repaired_performance,
        remaining_life=settings.remaining_life,
        best_score=settings.best_score,
        fitted_parameters=settings.fitted_parameters,
    )


@cached_reader
def _priorities(
    answers: tuple[str, ...], files: tuple[str, ...], index: str, feedback: float
) -> anp.NetworkPriorities:
    if not answers:
        raise InputError(f"give {index}_questionnaire_files or {index}_weights")
    return anp.network_priorities(answers, _inventory(*files).clusters(index), feedback)


@cached_reader
def _consequence(files: tuple[str, ...], weights: tuple[float, ...], fare: float) -> Levels:
    inventory = _inventory(*files)
    return inventory.network.consequence(inventory.consequence(weights, fare))


@cached_reader
def _criticality(
    files: tuple[str, ...], weights: tuple[float, ...], tunnels: Literal["higher", "own"]
) -> Levels:
    inventory = _inventory(*files)
    return inventory.network.criticality(inventory.criticality(weights), tunnels)


def _checked_weights(given: Any, inventory: Inventory, index: str) -> pd.Series:
    attributes = inventory.attributes.loc[index].index
    with located(f"{index}_weights"):
        return ranking.weighted_sum(pd.DataFrame(0.0, [0], attributes), given).weights


def _inputs(level: str, failure: Levels, consequence: Levels, criticality: Levels) -> pd.DataFrame:
    indices = {"probability": failure, "consequence": consequence, "criticality": criticality}
    return pd.DataFrame({name: getattr(levels, level) for name, levels in indices.items()})


def _with_risk(system: fuzzy.System, level: str, *indices: Levels) -> pd.DataFrame:
    table = _inputs(level, *indices)
    return table.assign(risk=infer_risk(system, table))
