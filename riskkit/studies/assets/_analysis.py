"""A register ranked, with the reason for each place and how firm it is."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from riskkit import ranking
from riskkit.errors import InputError, RiskkitWarning, listing, unknown_name
from riskkit.notebook import is_illustrative
from riskkit.studies.assets._criteria import Criterion, read_criteria, values_in_use
from riskkit.studies.assets._methods import Scorer, choose_method, utilities
from riskkit.studies.assets._names import is_title
from riskkit.studies.assets._reasons import gap_notes, reasons
from riskkit.studies.assets._register import Reading, Register, read_register
from riskkit.studies.assets._settings import Settings
from riskkit.studies.assets._weights import Weighing, weigh

METHODS = {"maut": "MAUT", "topsis": "TOPSIS", "fuzzy": "fuzzy rules"}
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """A ranking of every asset in a register. What takes longer is worked out when asked for.

    Attributes
    ----------
    values
        Assets by criteria, as they are scored: gaps filled, and within each criterion's range.
    """

    settings: Settings
    register: Register
    criteria: list[Criterion]
    weighing: Weighing
    values: pd.DataFrame

    @property
    def illustrative(self) -> bool:
        settings = self.settings
        files = [settings.register_file, settings.matrix_file, settings.options_file]
        return is_illustrative(*files, *settings.system_files)

    @property
    def weights(self) -> pd.Series:
        return self.weighing.weights

    @property
    def uses_weights(self) -> bool:
        """False under the user's own fuzzy rules, which weigh the criteria themselves."""
        return not (self.settings.method == "fuzzy" and self.settings.system_files)

    @cached_property
    def scores(self) -> pd.Series:
        """Higher is more urgent; NaN for an asset that is not ranked."""
        return self._score(self.settings.method, self.values)

    @cached_property
    def ranks(self) -> pd.Series:
        return ranking.ranks(self.scores)

    @cached_property
    def order(self) -> pd.Index:
        """The assets from first to last, then those that are not ranked."""
        return self.ranks.sort_values(kind="stable").index

    @cached_property
    def effects(self) -> pd.DataFrame:
        """How much lower each score would be with one criterion at the register's median."""
        return self._effects(self.values)

    @cached_property
    def chances(self) -> pd.Series:
        """Each asset's chance of being in the top, as the weights vary; NaN if none are used."""
        return self.chances_in_top(self.settings.top)

    @property
    def contested_places(self) -> int:
        """The size of the top, or half of the assets if all would be in it."""
        ranked = int(self.scores.count())
        return self.settings.top if self.settings.top < ranked else max(ranked // 2, 1)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every row of the register, first to last, with its reasons and its own numbers."""
        why = pd.Series(
            reasons(self.values, self.effects, self.criteria), self.values.index, name="why"
        )
        notes = pd.Series(gap_notes(self.criteria, self.register.rows), why.index, name="gaps")
        own = [self.ranks, self.scores, self.chances, why.where(self.scores.notna(), "not ranked")]
        table = with_labels(pd.concat([*own, notes], axis=1), self)
        for each in self.criteria:
            insert(table, table.shape[1], self.as_given(each))
        return with_titles(table.loc[self.order], self)

    @cached_property
    def titles(self) -> pd.Series | None:
        """The assets' names, if their identifiers are codes and one column plainly holds names."""
        register, assets = self.register, self.values.index
        identifier = register.find(self.settings.identifier or register.columns[0]) or "id"
        found = [c for c in register.columns if c != identifier and is_title(c, identifier)]
        if len(found) != 1 or 2 * assets.str.contains(r"\d").sum() <= len(assets):
            return None
        return register.texts(found[0]).set_axis(assets)

    def called(self, asset: str, form: str = "{} ({})") -> str:
        """An asset's identifier, with its name if it has one."""
        title = "" if self.titles is None else self.titles[asset]
        return form.format(asset, title) if title else asset

    @property
    def criteria_table(self) -> pd.DataFrame:
        """Each criterion's urgent end, scale and weight."""
        rows = [("high" if c.maximise else "low", c.low, c.median, c.high) for c in self.criteria]
        columns = ["urgent end", "lowest", "median", "highest"]
        table = pd.DataFrame(rows, self.weights.index.rename("criterion"), columns)
        return table.assign(weight=self.weights)

    @property
    def gaps(self) -> pd.DataFrame:
        """For each criterion, the cells that hold no number, and what is done about them."""
        rows = [
            (len(gaps), c.reading.describe_gaps(), listing(gaps.index, 5), c.treatment)
            if len(gaps := c.reading.gaps)
            else (0, "", "", "")
            for c in self.criteria
        ]
        columns = ["gaps", "found", "rows", "treatment"]
        return pd.DataFrame(rows, self.weights.index.rename("criterion"), columns)

    @cached_property
    def explained(self) -> str:
        """The asset that the settings ask about; by default, the first."""
        asset = self.settings.explain
        if asset is not None and asset not in self.values.index:
            raise InputError(
                f"parameter explain: no asset {asset!r} among {listing(self.order, 5)}"
            )
        return asset or str(self.order[0])

    def criterion(self, name: str, parameter: str) -> Criterion:
        """The criterion that a parameter names."""
        known = {each.name: each for each in self.criteria}
        if (found := self.register.find(name)) not in known:
            raise InputError(f"parameter {parameter}: {unknown_name('criterion', name, known)}")
        return known[found]

    def read(self, column: str, codes: Mapping[str, float | None] | None = None) -> Reading:
        """Any column's numbers, under these codes and those of the settings."""
        own = self.register.by_column(self.settings.codes, "codes").get(column, {})
        return self.register.read(column, {**(codes or {}), **own})

    def known(self, criterion: Criterion) -> pd.Series:
        """A criterion's numbers by asset, with no gap filled."""
        return criterion.reading.values.set_axis(self.values.index)

    def as_given(self, criterion: Criterion) -> pd.Series:
        """`known`, but with grades in their own words."""
        if criterion.reading.grades is None:
            return self.known(criterion)
        return self.register.texts(criterion.name).set_axis(self.values.index)

    def why(self, asset: str) -> str:
        """The criteria that do most to set one asset apart."""
        if pd.isna(self.scores[asset]):
            return "not ranked"
        values = self.values.loc[[asset]]
        return reasons(values, self._effects(values), self.criteria)[0]

    def working(self, asset: str) -> pd.DataFrame:
        """One asset's MAUT score, step by step: the last column adds up to it."""
        values = self.values.loc[[asset]]
        utility = utilities(values, self.criteria).iloc[0]
        share = self.weights / self.weights[utility.notna()].sum()
        steps = {
            "value": values.iloc[0],
            "utility": utility,
            "weight": share.where(utility.notna()),
        }
        return pd.DataFrame(steps | {"product": utility * share}).rename_axis("criterion")

    @cached_property
    def ranks_by_method(self) -> pd.DataFrame:
        """Each asset's rank by each method, with the chosen one first."""
        names = sorted(METHODS, key=lambda name: name != self.settings.method)
        ranks = {METHODS[name]: ranking.ranks(self._score(name, self.values)) for name in names}
        return pd.DataFrame(ranks).loc[self.order]

    @property
    def agreement(self) -> pd.DataFrame:
        """For each pair of methods, Spearman's correlation and the assets that both put on top."""
        ranks, top = self.ranks_by_method.astype(float), self.settings.top
        correlation, leading = ranks.corr("spearman"), ranks <= top
        rows = {
            f"{a} and {b}": (correlation.loc[a, b], int((leading[a] & leading[b]).sum()))
            for a, b in combinations(ranks.columns, 2)
        }
        columns = ["rank correlation", f"in both tops of {top}"]
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="methods"), columns)

    def __repr__(self) -> str:
        ranked, count = int(self.scores.notna().sum()), len(self.scores)
        share = f"{ranked:,}" if ranked == count else f"{ranked:,} of {count:,}"
        basis = f"; weights {self.weighing.basis}" if self.uses_weights else " of your own"
        return (
            f"{share} assets ranked by {METHODS[self.settings.method]}{basis}. "
            f"First: {listing(self.order[: min(3, ranked)])}."
        )

    def chances_in_top(self, top: int) -> pd.Series:
        """`chances`, for a top of any size."""
        settings, ranked = self.settings, self.values[self.scores.notna()]
        if not self.uses_weights:
            return pd.Series(np.nan, self.values.index, name=f"chance in top {top}")
        chances = ranking.smaa(
            ranked.fillna(0),  # only its labels are used
            self.weights,
            concentration=settings.concentration,
            trials=settings.trials,
            seed=settings.seed,
            top=top,
            score=self._scorer(settings.method, ranked),
        )
        return chances.chance_in_top(top).reindex(self.values.index)

    def _scorer(self, method: str, values: pd.DataFrame) -> Scorer:
        return choose_method(method, self.criteria, self.settings.system_files)(values)

    def _score(self, method: str, values: pd.DataFrame) -> pd.Series:
        weights = self.weights.to_numpy()
        scores = self._scorer(method, values)(weights[None])[0]
        scores[~np.isnan(values.to_numpy()) @ weights == 0] = np.nan
        return pd.Series(scores, values.index, name="score")

    def _effects(self, values: pd.DataFrame) -> pd.DataFrame:
        array, count = values.to_numpy(), len(self.criteria)
        medians = np.where(np.isnan(array), np.nan, [each.median for each in self.criteria])
        swapped = np.eye(count + 1, count, dtype=bool)[:, None]  # the last copy is unchanged
        effects, step = np.empty(array.shape), max(1, _CELLS_AT_ONCE // swapped.size)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RiskkitWarning)  # about assets that do not exist
            for part in (slice(first, first + step) for first in range(0, len(array), step)):
                copies = np.where(swapped, medians[part], array[part]).reshape(-1, count)
                scores = self._score(
                    self.settings.method, pd.DataFrame(copies, None, values.columns)
                )
                *typical, actual = scores.to_numpy().reshape(count + 1, -1)
                effects[part] = (actual - np.array(typical)).T
        effects[np.isnan(array)] = np.nan
        return pd.DataFrame(effects, values.index, values.columns)


def analyse(settings: Settings) -> Analysis:
    """Rank the assets of a register.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("locks.csv").write_text("lock,condition,boats\\nKiel,3,900\\nEnns,8,100\\n")
    >>> criteria = {"condition": "low", "boats": "high"}
    >>> analyse(Settings.default(register_file="locks.csv", criteria=criteria))
    2 assets ranked by MAUT; weights equal. First: Kiel, Enns.
    """
    reading = (settings.register_file, settings.sheet, settings.encoding, settings.decimal)
    register = read_register(*reading, tuple(sorted(settings.criteria)), settings.identifier)
    criteria = read_criteria(register, settings)
    weighing = weigh(register, [each.name for each in criteria], settings)
    assets = pd.Index(register.assets(settings.identifier), name="asset")
    values = values_in_use(criteria).set_axis(assets)
    result = Analysis(settings, register, criteria, weighing, values)
    if result.scores.isna().all():
        raise InputError(f"{register.source}: no asset can be ranked; see the rules for gaps")
    return result


def with_labels(table: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    """A table by asset, led by the register's columns that the settings carry along."""
    table, register = table.copy(), analysis.register
    for place, name in enumerate(analysis.settings.labels):
        texts = register.texts(register.column(name, "labels"))
        insert(table, place, texts.set_axis(analysis.values.index).loc[table.index])
    return table


def with_titles(table: pd.DataFrame, analysis: Analysis, first: bool = False) -> pd.DataFrame:
    """A table by asset, with the assets' names unless a label has them. Saved tables only grow."""
    table, titles = table.copy(), analysis.titles
    labels = map(analysis.register.find, analysis.settings.labels)
    if titles is not None and titles.name not in labels:
        insert(table, 0 if first else table.shape[1], titles.loc[table.index])
    return table


def insert(table: pd.DataFrame, place: int, column: pd.Series) -> None:
    """Add a column of the register, whose name must not hide one of ours."""
    name = str(column.name)
    while name.casefold() in {"asset", *map(str.casefold, table.columns)}:
        name += " (register)"
    table.insert(place, name, column.to_numpy())
