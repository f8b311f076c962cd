"""Notebook 06: its parameters, and the two rankings that they give."""

from concurrent.futures import Executor
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal

import pandas as pd

from riskkit import planning, slopes
from riskkit.errors import InputError, listing, unknown_name
from riskkit.io import Column, cached_reader, file_of, read_columns, warn_of_problems
from riskkit.notebook import ProgrammeSettings, is_illustrative
from riskkit.studies.earthworks._costs import Policy
from riskkit.studies.earthworks._interventions import FAULTY, Interventions, propose, read_assessed
from riskkit.studies.earthworks._preferences import (
    Appraisal,
    appraise,
    nothing_appraised,
    read_alternatives,
    read_preferences,
)
from riskkit.studies.earthworks._risk import Risks, risks_of
from riskkit.studies.earthworks._rules import read_rules

AXES = ({"longitude": "longitude", "latitude": "latitude"}, {"easting": "x", "northing": "y"})


@dataclass(frozen=True)
class Settings(ProgrammeSettings):
    """The parameters of notebook 06, where each is explained."""

    notebook = "06_earthwork_maintenance"

    attributes_file: str
    preferences_file: str
    curve_from: Literal["risk_tolerance", "certainty_equivalent"]
    certainty_equivalents: dict[str, float]
    weights: dict[str, float] | None
    weight_sum: float
    register_file: str
    soils_file: str | None
    rule_files: list[str]
    register_preferences_file: str
    target_beta: float
    distance_ratio: float
    match_mechanism: bool
    times_sloped_height: bool
    value_of_time: float
    working_hours: float
    restriction_hours: float
    closure_delay: float
    benefit: str
    budget: float | list[float] | dict[int | str, float]
    must_do: list[str]
    closure_days: float | list[float] | None
    discount_rate: float
    carry_over: bool
    top: int
    concentration: float
    trials: int
    seed: int
    scheduler: str | None
    consequence: str | None
    mandatory_beta: float | None
    delay_from: Literal["works", "permanent_restriction"]

    def read_inputs(self) -> None:
        analyse(self)
        _rules(tuple(self.rule_files))
        if self.soils_file:
            slopes.read_soils(self.soils_file)
        with_soils = slopes.read_register if self.soils_file else read_assessed
        warn_of_problems(with_soils(self.register_file, _other_columns(self)))

    @property
    def attributes_are_illustrative(self) -> bool:
        return is_illustrative(self.attributes_file, self.preferences_file)

    @property
    def register_is_illustrative(self) -> bool:
        files = (self.register_file, self.soils_file, self.register_preferences_file)
        return is_illustrative(*files, *self.rule_files)

    def report_part(self, of: Literal["attributes", "register"], part: str) -> str:
        """`part`, unless the exhibit is only the paper's or an example beside the user's data."""
        files, usual = ("attributes_file", "register_file"), Settings.default()
        attributes, register = (
            file_of(getattr(self, name)).name != file_of(getattr(usual, name)).name
            for name in files
        )
        if of == "attributes":
            return part if attributes else "paper"
        return "notebook" if attributes and not register else part


@dataclass(frozen=True, repr=False, eq=False)
class Network:
    """A register taken from its soil to a ranked list of interventions.

    Attributes
    ----------
    interventions
        The outcome for every slope, and the priced options.
    appraisal
        The options, ranked. Each is named by its slope, and by its work if the slope has several.
    """

    settings: Settings
    interventions: Interventions
    appraisal: Appraisal

    @property
    def table(self) -> pd.DataFrame:
        """The ranked options, with their slopes."""
        options = self.interventions.options.set_axis(self.appraisal.values.index)
        ranked = self.appraisal.table
        shown = [c for c in ("type", "mechanism", "beta", "option", "cost") if c not in ranked]
        return options.loc[ranked.index, shown].join(ranked)

    @cached_property
    def risks(self) -> Risks:
        """The risk of each slope that needs work, and what each option removes."""
        return risks_of(self.interventions, self.settings.consequence)

    @property
    def mandatory(self) -> pd.Series:
        """The slopes near the track that are at or below ``mandatory_beta``, the worst first."""
        if (limit := self.settings.mandatory_beta) is None:
            return pd.Series(dtype="str")
        return planning.past_threshold(self.risks.betas, limit)

    def plan(self) -> planning.Comparison:
        """The best programme for the budget, beside funding the ranking from the top."""
        given, ranking = self.settings, self.appraisal.ranking
        works = self.interventions.options.assign(utility=ranking.scores.to_numpy())
        if given.benefit == "risk_removed" and given.benefit not in works:
            works[given.benefit] = self.risks.removed
        if given.benefit not in (numeric := works.select_dtypes("number").columns):
            raise unknown_name("benefit", given.benefit, [*numeric, "risk_removed"])
        options = works[["slope_id", "option", "cost", "closure_days"]].assign(
            benefit=works[given.benefit], rank=ranking.ranks.to_numpy()
        )
        options = options.rename(columns={"slope_id": "asset"})
        if len(self.mandatory):
            options["must_do"] = options["asset"].isin(self.mandatory.index)
        self._check_must_do()
        ranked = options.sort_values("rank", kind="stable", ignore_index=True)
        return planning.compare(ranked, given.budget, **given.limits)

    def _check_must_do(self) -> None:
        if (
            limit := self.settings.mandatory_beta
        ) is not None and limit > self.settings.target_beta:
            raise InputError(
                f"mandatory_beta is {limit:g}, but a slope above target_beta "
                f"({self.settings.target_beta:g}) gets no work: raise that too"
            )
        register = self.interventions.slopes
        for name in set(self.settings.must_do).difference(self.interventions.options["slope_id"]):
            for slope in register[register["slope_id"] == name].itertuples():
                why = slope.reason or slope.outcome
                raise InputError(f"must_do names slope {name}, which has no intervention: {why}")

    def __repr__(self) -> str:
        return f"{self.interventions}\n{self.appraisal}"


def analyse(settings: Settings) -> Appraisal:
    """Rank the table of attributes, which by default holds the paper's twenty slopes.

    Examples
    --------
    >>> analyse(Settings.default())
    20 alternatives ranked on 3 attributes; first is 731 with a utility of 0.925
    """
    preferences = read_preferences(settings.preferences_file)
    values = read_alternatives(settings.attributes_file, tuple(preferences["attribute"]))
    return _appraised(values, preferences, settings, own_ranges=False)


def analyse_network(
    settings: Settings, executor: Executor | None = None, progress: bool = False
) -> Network:
    """Assess, screen, price and rank the register.

    The slopes are assessed once, on `executor` if there is one, and again only when the register
    or the soils change. With no ``soils_file``, the register gives its own ``beta``. If no slope
    needs work, the ranking and the programme are empty.

    Examples
    --------
    >>> from riskkit.notebook import data_path
    >>> register = data_path("templates/illustrative-assessed-slopes.csv")
    >>> analyse_network(Settings.default(register_file=register, soils_file=None)).table.index[0]
    'E-01'
    """
    policy = Policy(**{field.name: getattr(settings, field.name) for field in fields(Policy)})
    preferences = read_preferences(settings.register_preferences_file)
    rules = _rules(tuple(settings.rule_files))
    register = _register(settings.register_file, settings.soils_file)
    found = register.interventions(rules, policy, _other_columns(settings), executor, progress)
    if found.options.empty:
        if not (found.slopes["outcome"] == FAULTY).all():
            return Network(settings, found, nothing_appraised(preferences))
        reasons = found.unresolved["reason"].value_counts().index
        why = f". Most often: {reasons[0]}" if len(reasons) else ""
        raise InputError(f"there is nothing to rank among {found}{why}")
    values = _attributes(found.options, list(preferences["attribute"]))
    return Network(settings, found, _appraised(values, preferences, settings, own_ranges=True))


def _other_columns(settings: Settings) -> list[str]:
    """The columns of a register that the ranking, the programme or the map may use."""
    attributes = read_preferences(settings.register_preferences_file)["attribute"]
    chosen = filter(None, (settings.benefit, settings.consequence))
    return [*attributes, *chosen, *(name for axes in AXES for name in axes)]


class _Register:
    """A register's files, with the slow results that explorers ask for again and again."""

    def __init__(self, file: str, soils_file: str | None) -> None:
        self._file, self._soils_file = file, soils_file
        self._assessed: pd.DataFrame | None = None
        self._latest: tuple[pd.DataFrame, Policy, Interventions] | None = None

    def interventions(
        self,
        rules: pd.DataFrame,
        policy: Policy,
        others: list[str],
        executor: Executor | None,
        progress: bool,
    ) -> Interventions:
        if self._soils_file and self._assessed is None:
            try:
                self._assessed = slopes.assess_register(
                    self._file,
                    self._soils_file,
                    executor=executor,
                    progress=progress,
                    others=others,
                )
            except InputError as error:
                hint = ". If the register already gives beta, set soils_file to None"
                raise InputError(f"{error}{hint * ('no column' in str(error))}") from None
        if not (self._latest and self._latest[0] is rules and self._latest[1] == policy):
            register = self._file if self._assessed is None else self._assessed
            self._latest = rules, policy, propose(register, rules, policy, others)
        return self._latest[2]


@cached_reader
def _register(file: str, soils_file: str | None) -> _Register:
    return _Register(file, soils_file)


@cached_reader
def _rules(files: tuple[str, ...]) -> pd.DataFrame:
    return read_rules(*files)


def _attributes(options: pd.DataFrame, attributes: list[str]) -> pd.DataFrame:
    names = options["slope_id"]
    for detail in (options["option"], options.groupby("slope_id").cumcount().add(1).astype(str)):
        names = names.mask(names.duplicated(keep=False), names + ": " + detail)
    named = options.set_axis(pd.Index(names, name="slope_id"))
    if set(attributes) <= set(named.select_dtypes("number").columns):
        return named[attributes]
    # Other spellings and text that should be numbers are the reader's to match or refuse.
    named = named.rename_axis("row")
    named.attrs["source"] = "the register"
    columns = [Column(attribute, "number") for attribute in attributes]
    return read_columns(named, columns).rename_axis("slope_id")


def _appraised(
    values: pd.DataFrame, preferences: pd.DataFrame, settings: Settings, own_ranges: bool
) -> Appraisal:
    _check_overrides(settings)
    fitting = set(settings.weights or ()) == set(values.columns)
    return appraise(
        values,
        preferences,
        settings.curve_from,
        settings.certainty_equivalents,
        settings.weights if fitting else None,
        settings.weight_sum,
        own_ranges,
    )


def _check_overrides(settings: Settings) -> None:
    """Weights and certainty equivalents serve whichever ranking has those attributes."""
    files = (settings.preferences_file, settings.register_preferences_file)
    first, second = (list(read_preferences(file)["attribute"]) for file in files)
    for name in [*settings.certainty_equivalents, *(settings.weights or ())]:
        if name not in (*first, *second):
            raise unknown_name("attribute", name, dict.fromkeys([*first, *second]))
    if settings.weights and set(settings.weights) not in (set(first), set(second)):
        raise InputError(f"weights must give one for each of {listing(first)}")
