"""The whole chain of notebook 03: from inspections and questionnaires to a ranked report."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from riskkit import anp, deterioration, fuzzy, planning, ranking
from riskkit.errors import InputError, located, unknown_name
from riskkit.hierarchy import Levels, Network
from riskkit.io import cached_reader
from riskkit.notebook import Brief
from riskkit.studies.subway import _briefs, _repairs, _reports, _wear
from riskkit.studies.subway._settings import Settings
from riskkit.studies.subway.indices import INDICES, Inventory, read_inventory
from riskkit.studies.subway.risk_system import carried_up, infer_risk, risk_system

__all__ = ["Assessment", "Settings", "analyse"]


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
        table = self.structures.sort_values(["rank", "probability"], ascending=[True, False])
        if self.network.systems.nunique() == 1:
            return table
        by_system = self.network.failure_by_system(self.failure.elements)
        return table.join(by_system.add_suffix(" failure"))

    @property
    def assumptions(self) -> deterioration.Assumptions:
        """Those of the curves, with the estimated shape if the settings ask for it."""
        return _assumptions(self.settings)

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
        table = _inputs(name, self.failure, self.consequence, self.criticality)
        return table.assign(risk=carried_up(self.network, self.structures["risk"], name))

    def structures_with(self, probability: pd.Series) -> pd.DataFrame:
        """The four indices of each structure, if its elements had these failure indices."""
        levels = self.network.failure(probability), self.consequence, self.criticality
        return _structures(self.system, self.network, self.settings.infer_for, *levels)

    def ranks_by_choice(self) -> pd.DataFrame:
        """Each structure's rank, beside its rank if one open choice is made the other way."""
        given = self.settings
        level = "elements" if given.infer_for == "structures" else "structures"
        shape = 1.5 if self.assumptions.shape > 2 else 3.0
        choices: dict[str, dict[str, Any]] = {
            f"risk inferred for {level}": {"infer_for": level},
            f"Weibull shape of {shape:g}": {"shape": shape, "estimate_shape": False},
        }
        if not given.system_files:
            system = "shouldered" if given.system == "described" else "described"
            choices[f"{system} rules"] = {"system": system}
        with warnings.catch_warnings(action="ignore"):  # they would seem to be about this run
            others = {name: analyse(given.replace(**each)) for name, each in choices.items()}
        return self.table[["rank"]].assign(**{n: r.structures["rank"] for n, r in others.items()})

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
        return planning.compare(self.options, budget, **self.limits)

    def unfunded(self, plan: planning.Comparison) -> pd.DataFrame:
        """Those of the first ten in risk or in probability that get no work, and why."""
        return _repairs.unfunded(self, plan)

    def brief(self, plan: planning.Comparison) -> Brief:
        """The recommendation, the urgent work left out and the caveats, for the report."""
        return _briefs.of_programme(self, plan)

    def benefit_and_cost(self) -> pd.DataFrame:
        """Each possible repair's cost and the loss that it avoids, in money, best ratio first."""
        table = self.appraisal.set_index(["asset", "option"])[["rank", "cost", "loss avoided"]]
        table["benefit-cost ratio"] = table["loss avoided"] / table["cost"]
        return table.sort_values("benefit-cost ratio", ascending=False, kind="stable")

    def report(self, assets: list[str] | None = None) -> pd.DataFrame:
        """Table 5 for any structures or elements; by default `report_assets`, or the first two.

        A structure's costs and closure are those of its governing element: the one likeliest to
        fail among those whose failure closes something.
        """
        assets = [assets] if isinstance(assets, str) else assets
        names = assets or self.settings.report_assets or list(self.table.index[:2])
        return pd.DataFrame({n: _reports.of_asset(self, n) for n in names}).rename_axis("item")

    @cached_property
    def options(self) -> pd.DataFrame:
        """The repairs that have a benefit or must be done, for `riskkit.planning`."""
        return _repairs.worth_planning(self, self.appraisal)

    @cached_property
    def appraisal(self) -> pd.DataFrame:
        """Every possible repair, with the ``fall`` in risk and the ``loss avoided`` in money."""
        return _repairs.appraise(self)

    @cached_property
    def mandatory(self) -> pd.Series:
        """The structures at or past a threshold of the settings, each with the reason."""
        return _repairs.mandatory(self)

    @property
    def limits(self) -> dict[str, Any]:
        """The settings' limits on a programme, with the mandatory work among the must-do."""
        forced = self.mandatory.index.intersection(pd.Index(self.options["asset"]))
        return self.settings.limits | {"must_do": list(forced.union(self.settings.must_do))}

    @cached_property
    def parts(self) -> pd.DataFrame:
        """Each element's attributes, structure, closure and failure index."""
        impacts = self.inventory.impacts(self.settings.fare)
        places = self.network.elements[["asset", "service"]]
        return impacts.assign(**places, probability=self.failure.elements)

    def __repr__(self) -> str:
        first = self.table["risk"].iloc[:3]
        leaders = ", ".join(f"{asset} ({risk:.3f})" for asset, risk in first.items())
        return f"Highest risk in {self.settings.year}: {leaders}"


_inventory = cached_reader(read_inventory)


def analyse(settings: Settings) -> Assessment:
    """Assess a network. Files are read and fitted once, so a change of weights or year is quick.

    Examples
    --------
    >>> analyse(Settings.default()).table.shape
    (200, 5)
    """
    files = settings.elements_file, settings.segments_file, settings.attributes_file
    inventory = _inventory(*files)
    curves = _wear.curves(_records(settings), _assumptions(settings), settings.inspection_changes)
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
        _criticality(files, tuple(weights["criticality"]), settings.lines_weight, settings.tunnels),
    )
    structures = _structures(system, network, settings.infer_for, *levels)
    structures["rank"] = ranking.ranks(structures["risk"])
    return Assessment(settings, inventory, curves, priorities, weights, system, *levels, structures)


def _records(settings: Settings) -> _wear.Files:
    return settings.elements_file, settings.inspections_file or None, settings.repairs_file or None


def _assumptions(settings: Settings) -> deterioration.Assumptions:
    assumed = deterioration.Assumptions(
        shape=settings.shape,
        service_life=settings.service_life,
        repaired_performance=settings.repaired_performance,
        remaining_life=settings.remaining_life,
        best_score=settings.best_score,
        fitted_parameters=settings.fitted_parameters,
    )
    return (
        _wear.with_network_shape(_records(settings), assumed)
        if settings.estimate_shape
        else assumed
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
    files: tuple[str, ...],
    weights: tuple[float, ...],
    lines: float,
    tunnels: Literal["higher", "own"],
) -> Levels:
    inventory = _inventory(*files)
    return inventory.network.criticality(inventory.criticality(weights, lines), tunnels)


def _checked_weights(given: Any, inventory: Inventory, index: str) -> pd.Series:
    attributes = inventory.attributes.loc[index].index
    with located(f"{index}_weights"):
        return ranking.weighted_sum(pd.DataFrame(0.0, [0], attributes), given).weights


def _inputs(level: str, failure: Levels, consequence: Levels, criticality: Levels) -> pd.DataFrame:
    indices = {"probability": failure, "consequence": consequence, "criticality": criticality}
    return pd.DataFrame({name: getattr(levels, level) for name, levels in indices.items()})


def _structures(
    system: fuzzy.System, network: Network, infer_for: str, *indices: Levels
) -> pd.DataFrame:
    if infer_for == "structures":
        return _with_risk(system, "structures", *indices)
    risk = _with_risk(system, "elements", *indices)["risk"]
    return _inputs("structures", *indices).assign(risk=carried_up(network, risk, "structures"))


def _with_risk(system: fuzzy.System, level: str, *indices: Levels) -> pd.DataFrame:
    table = _inputs(level, *indices)
    return table.assign(risk=infer_risk(system, table))
