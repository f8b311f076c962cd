"""Notebook 02: assets ranked by a fuzzy system whose terms and rules can be edited."""

import dataclasses
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from riskkit import deterioration, fuzzy, hierarchy, ranking
from riskkit.errors import InputError, RiskkitWarning, listing, unknown_name
from riskkit.io import Column, cached_reader, file_of, held_back, read_columns
from riskkit.notebook import Brief, StudySettings, is_illustrative
from riskkit.studies.subway import _briefs, _chain, _wear
from riskkit.studies.subway.risk_system import SystemName, read_table_4, risk_system

__all__ = ["Analysis", "Settings", "analyse"]

_MOST_NAME_COLUMNS = 3
_MOST_CURVES = 4


@dataclasses.dataclass(frozen=True)
class Settings(StudySettings):
    """The parameters of notebook 02, whose parameters cell explains each."""

    notebook = "02_subway_fuzzy_risk"

    assets_file: str | None
    name_columns: list[str]
    system: Literal["auto", "reconstructed", "shouldered", "described"]
    system_files: list[str]
    output: str | None
    term_changes: dict[str, dict[str, list[float | str]]]
    rule_changes: dict[str, dict[str, float | str | None]]
    methods: dict[str, str]
    exact: bool
    asset: str | None
    point: dict[str, float]
    surface_axes: list[str]
    elements_file: str
    inspections_file: str | None
    repairs_file: str | None
    weibull: dict[str, float]
    year: int
    structure: str | None
    estimate_shape: bool

    def read_inputs(self) -> None:
        analyse(self).chain()  # which is reading, apart from a moment's arithmetic


class Wear(NamedTuple):
    """One structure of a network, with the curves of its most worn elements."""

    network: hierarchy.Network
    failure: hierarchy.Levels
    structure: str
    curves: dict[str, deterioration.Curve]
    illustrative: bool


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Assets and their risk. Made by `analyse`.

    Attributes
    ----------
    original, system
        The fuzzy system before and after the changes in the settings.
    inputs, outputs
        By asset, in the file's order. An output is NaN if no rule fires or an input is missing.
    output
        The name of the output that ranks the assets.
    """

    settings: Settings
    original: fuzzy.System
    system: fuzzy.System
    inputs: pd.DataFrame
    outputs: pd.DataFrame
    output: str

    @property
    def illustrative(self) -> bool:
        """Whether the assets or the system are invented."""
        return is_illustrative(self.settings.assets_file, *self.settings.system_files)

    @property
    def scores(self) -> pd.Series:
        """The output that ranks the assets."""
        return self.outputs[self.output]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The assets from first to last, then any that have no score."""
        inputs = self.inputs.rename(columns=lambda n: f"{n} (input)" if n in self.outputs else n)
        ranks = ranking.ranks(self.scores)
        order = np.argsort(ranks.to_numpy(dtype=float, na_value=np.inf), kind="stable")
        return pd.concat([inputs, self.outputs, ranks], axis=1).iloc[order]

    @cached_property
    def asset(self) -> str:
        """The asset to explain: that of the settings, or else the first."""
        if self.settings.asset is None:
            complete = self.inputs.notna().all(axis=1)
            return str(self.scores.fillna(-np.inf)[complete].idxmax())
        if self.settings.asset not in self.inputs.index:
            raise unknown_name("asset", self.settings.asset, self.inputs.index)
        return self.settings.asset

    @cached_property
    def explanation(self) -> fuzzy.Explanation:
        """The inference for `asset`, with any of its inputs that `point` replaces."""
        for name in self.settings.point.keys() - set(self.inputs):
            raise unknown_name("input", name, self.inputs)
        row = self.inputs.loc[self.asset].to_dict() | self.settings.point
        return self.system.explain(row, exact=self.settings.exact)

    @cached_property
    def surface(self) -> pd.DataFrame:
        """The output over `surface_axes`, with the other inputs as in `explanation`."""
        axes, at = self.settings.surface_axes, self.explanation.inputs
        return fuzzy.surface(self.system, axes, at, output=self.output, exact=self.settings.exact)

    def wear(self) -> Wear:
        """From inspections to the failure index of `structure`, by default the worst station."""
        given = self.settings
        files = given.elements_file, given.inspections_file or None, given.repairs_file or None
        known = [field.name for field in dataclasses.fields(deterioration.Assumptions)]
        for name in given.weibull.keys() - set(known):
            raise unknown_name("Weibull assumption", name, known)
        assumed = deterioration.Assumptions(**given.weibull)  # type: ignore[arg-type]
        assumed = _wear.with_network_shape(files, assumed) if given.estimate_shape else assumed
        curves, network = _wear.curves(files, assumed), _read_network(given.elements_file)
        failure = network.failure(curves.failure_index(given.year))
        stations = failure.structures[network.structures["structure"] == "station"]
        structure = given.structure or (stations if len(stations) else failure.structures).idxmax()
        if structure not in network.structures.index:
            raise unknown_name("structure", structure, network.structures.index)
        worn = failure.elements[network.elements["asset"] == structure].nlargest(_MOST_CURVES)
        shown = {element: curves[element] for element in worn.index}
        return Wear(network, failure, structure, shown, is_illustrative(*files))

    def chain(self) -> _chain.Chain:
        """The 2015 paper's order: each element's risk, carried up in series and parallel.

        The elements' table gives each one's ``consequence`` and ``criticality``.
        """
        return _chain.follow(self)

    def with_system(self, name: SystemName) -> fuzzy.System:
        """Another of the subway's systems, with the same changes to its terms and rules."""
        return _edited(risk_system(name), self.settings)

    def brief(self) -> Brief:
        """The leading assets and the caveats, for the top of the report."""
        return _briefs.of_ranking(self)

    def __repr__(self) -> str:
        leaders = [
            f"{name} ({score:.3f})" for name, score in self.scores.nlargest(3).dropna().items()
        ]
        unscored = self.scores.index[self.scores.isna()]
        rest = f" No score: {listing(unscored, 5)}." if len(unscored) else ""
        return f"Highest {self.output}: {', '.join(leaders) or 'none'}.{rest}"


_read_network = cached_reader(hierarchy.read_network)


def analyse(settings: Settings) -> Analysis:
    """Apply the changes to the fuzzy system, and infer each asset's risk.

    Examples
    --------
    >>> analyse(Settings.default())
    Highest risk: 4 station (0.822), 6 station (0.500), 3 station (0.356).
    >>> analyse(Settings.default(rule_changes={13: {"risk": "minor"}, 15: {"risk": "minor"}}))
    Highest risk: 4 station (0.822), 3 station (0.356), 4 auxiliary (0.351).
    """
    original = _original(settings)
    system = _edited(original, settings)
    output = settings.output or system.output_names[0]
    if output not in system.output_names:
        raise unknown_name("output", output, system.output_names)
    file, names = settings.assets_file, tuple(system.input_names)
    inputs = _read_assets(file, names, (*settings.name_columns,)) if file else _samples(system)
    outputs = system.evaluate(inputs, exact=settings.exact)
    # Rounding keeps equal risks equal, whatever order the sums were taken in.
    outputs = outputs.round({v.name: _decimals(v) for v in system.outputs}) + 0.0
    return Analysis(settings, original, system, inputs, outputs, output)


def _decimals(variable: fuzzy.Variable) -> int:
    return 9 - int(np.log10(np.ptp(variable.range) or 1))


def _original(settings: Settings) -> fuzzy.System:
    if settings.system != "auto":
        return risk_system(settings.system, settings.system_files)
    file = settings.assets_file
    is_papers = file and not settings.system_files and _is_table_4(file)
    return risk_system("reconstructed" if is_papers else "shouldered", settings.system_files)


@cached_reader
def _is_table_4(file: str) -> bool:
    printed = read_table_4().drop(columns="risk")
    with held_back():
        found = read_columns(file, [Column(name, "number", blanks=True) for name in printed])
    return np.array_equal(found, printed)


def _edited(original: fuzzy.System, settings: Settings) -> fuzzy.System:
    if not (settings.term_changes or settings.rule_changes or settings.methods):
        return original
    # The rules are left out until the end, so that they are checked once and not for each change.
    system = dataclasses.replace(original, rules=()).with_methods(**settings.methods)
    for variable, terms in settings.term_changes.items():
        for term, given in terms.items():
            shape = given[0] if given and isinstance(given[0], str) else None
            system = system.with_term(variable, term, given[bool(shape) :], shape)  # type: ignore[arg-type]
    rules, columns = list(original.rules), list(system.table.columns)
    for number in sorted(settings.rule_changes, key=lambda number: (len(number), number)):
        if not number.isdecimal() or not 1 <= int(number) <= len(rules) + 1:
            raise InputError(f"there is no rule {number}; the rules are 1 to {len(rules)}")
        position = int(number) - 1
        old = rules[position] if position < len(rules) else fuzzy.Rule({}, {})
        rules[position : position + 1] = [
            _changed(old, settings.rule_changes[number], system, columns)
        ]
    return dataclasses.replace(system, rules=tuple(rules))


def _changed(
    rule: fuzzy.Rule, cells: Mapping[str, object], system: fuzzy.System, columns: list[str]
) -> fuzzy.Rule:
    """The rule with other values in some cells of its row of `System.table`."""
    for name in cells.keys() - set(columns):
        raise unknown_name("column of a rule", name, columns)
    inputs, outputs = system.input_names, system.output_names
    row = [*map(rule.when.get, inputs), *map(rule.then.get, outputs), rule.weight, rule.connective]
    *terms, weight, connective = (cells.get(c, old) for c, old in zip(columns, row, strict=True))
    when, then = (
        {
            name: _as_word(term)
            for name, term in zip(names, said, strict=False)
            if term not in (None, "")
        }
        for names, said in ((inputs, terms), (outputs, terms[len(inputs) :]))
    )
    if not when or not then:
        raise InputError("a rule needs a condition and a conclusion; a weight of 0 switches it off")
    return fuzzy.Rule(when, then, weight, connective)  # type: ignore[arg-type]


def _as_word(term: object) -> str:
    return f"{term:g}" if isinstance(term, float) else str(term)


@cached_reader
def _read_assets(file: str, inputs: tuple[str, ...], naming: tuple[str, ...]) -> pd.DataFrame:
    numbers = [Column(name, "number", blanks=True) for name in inputs]
    with held_back():
        others = naming or read_columns(file, numbers, keep_others=True).columns[len(inputs) :]
    words = [Column(name, blanks=True) for name in others if name not in inputs]
    table = read_columns(file, [*numbers, *(words if naming else words[:_MOST_NAME_COLUMNS])])
    values = table[list(inputs)]
    if values.isna().any(axis=1).all():
        raise InputError(f"{file_of(file).name}: no row has a value for each of {listing(inputs)}")
    return values.set_axis(_names(table.drop(columns=list(inputs)), use_all=bool(naming)))


def _samples(system: fuzzy.System) -> pd.DataFrame:
    """Points to stand in for assets, so that a system can be looked at alone."""
    warnings.warn("there are no assets yet, so sample points are shown", RiskkitWarning, 3)
    shares = np.linspace(0.1, 0.9, 5)
    names = pd.Index([f"all inputs at {share:.0%}" for share in shares], name="asset")
    return pd.DataFrame({v.name: np.interp(shares, (0, 1), v.range) for v in system.inputs}, names)


def _names(words: pd.DataFrame, use_all: bool) -> pd.Index:
    """Join the first columns until they tell the rows apart; failing that, add the row's number."""
    names = pd.Series("", words.index, dtype="str")
    for _, column in words.items():
        names = (names + " " + column).str.strip()
        if names.is_unique and not use_all:
            break
    unclear = names.duplicated(keep=False) | (names == "")
    numbered = (names + " row " + words.index.astype("str")).str.strip()
    return pd.Index(names.mask(unclear, numbered), name="asset")
