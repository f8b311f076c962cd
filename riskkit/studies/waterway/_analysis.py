"""The paper's analysis on any hierarchy of comparison matrices."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from riskkit import ahp, anp, fmea, ranking
from riskkit.errors import InputError, listing, unknown_name
from riskkit.io import file_of, name_key, read_bytes
from riskkit.notebook import StudySettings, data_path, is_illustrative
from riskkit.ranking import Scenarios
from riskkit.studies.waterway._paper import GOAL, corrected_matrices, failure_modes

METHODS = ("column_mean", "eigenvector", "geometric_mean")
MOST_FUZZY_ITEMS = 30
Matrices = dict[str, list[pd.DataFrame]]


@dataclass(frozen=True)
class Settings(StudySettings):
    """The parameters of notebook 01, which describes each."""

    notebook = "01_waterway_fmea_ahp"

    matrix_files: list[str]
    fmea_file: str | None
    method: Literal["column_mean", "eigenvector", "geometric_mean"]
    random_indices: Literal["saaty_2005", "saaty_1980", "alonso_lamata"]
    combine: Literal["judgments", "priorities"]
    judgments: list[list[str | int | float]]
    reverse: list[str]
    weights: dict[str, float] | None
    spread: float
    concentration: float
    trials: int
    seed: int

    @property
    def fmea_alone(self) -> bool:
        """Whether the job is a worksheet that no matrices go with, or only the paper's."""
        if self.fmea_file is None or not self.matrix_files:
            return self.fmea_file is not None
        if not _has_papers_matrices(self):
            return False
        # Another worksheet may well number its own modes FM1, FM2 and so on.
        modes = {name_key(item) for item in _matrices(self)["Severity"][0].index}
        keys = _keys(fmea.read_worksheet(self.fmea_file))
        return not any(set(column) == modes for _, column in keys.items())

    def read_inputs(self) -> None:
        """Read the matrices and the worksheet, for ``riskkit check``."""
        if not self.fmea_alone:
            _matrices(self)
        if self.fmea_file is not None:
            fmea.read_worksheet(self.fmea_file)


@dataclass(frozen=True, repr=False)
class Analysis:
    """A hierarchy's priorities.

    Attributes
    ----------
    matrices
        Each criterion's matrices (one for each expert), after any edits and reversals.
    synthesis
        The priorities that the judgments give.
    ranking
        The same, but under the settings' `weights` if it has any.
    """

    settings: Settings
    matrices: Matrices
    synthesis: ahp.Synthesis
    ranking: ranking.Ranking

    @property
    def illustrative(self) -> bool:
        return is_illustrative(*self.settings.matrix_files)

    @property
    def table(self) -> pd.DataFrame:
        """Local and global priorities, from first to last."""
        table = self.ranking.table.rename(columns={"score": "priority"}).rename_axis("item")
        table.insert(table.shape[1] - 1, "idealised", table["priority"] / table["priority"].max())
        return table

    @property
    def labels(self) -> dict[str, str]:
        """The paper's codes with their words, such as "FM7 Corroded reinforcement".

        It is empty for other matrices, whose FM7 may be anything.
        """
        return {code: f"{code} {words}" for code, words in self._descriptions().items()}

    def described(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table by item, with a last column that describes the paper's failure modes."""
        words = self._descriptions()
        return table.assign(description=table.index.map(words)) if words else table

    def _descriptions(self) -> dict[str, str]:
        known = _has_papers_matrices(self.settings)
        return failure_modes()["description"].to_dict() if known else {}

    def advice(self, most: int = 2) -> pd.DataFrame:
        """For each matrix, the judgments whose revision would lower its ratio most."""
        method, indices = self.settings.method, self.settings.random_indices
        parts = {
            name: ahp.advise(found.matrix, method, indices, most).assign(
                ratio_now=found.consistency_ratio
            )
            for name, found in self.synthesis.matrices.items()
        }
        table = pd.concat(parts, names=["matrix"]).droplevel(1)
        for column in ("judgment", "suggested"):
            table[column] = table[column].map(ahp.format_judgment)
        order = ["first", "second", "judgment", "suggested", "ratio_now", "consistency_ratio"]
        return table[order].rename(columns={"consistency_ratio": "ratio_after"})

    def scores_by_method(self, fuzzy: bool = True) -> pd.DataFrame:
        """Scores by each way of deriving priorities, by fuzzy AHP, and by TOPSIS."""
        methods = sorted(METHODS, key=lambda method: method != self.settings.method)
        scores = {
            method: _rank(
                _synthesise(self.matrices, self.settings.replace(method=method)), self.settings
            ).scores
            for method in methods
        }
        if fuzzy and max(len(each[0]) for each in self.matrices.values()) <= MOST_FUZZY_ITEMS:
            scores["fuzzy"] = self._fuzzy_scores()
        scores["topsis"] = ranking.topsis(self.ranking.values, self.ranking.weights).scores
        return pd.DataFrame(scores).loc[self.table.index]

    def _fuzzy_scores(self) -> pd.Series:
        # A consistent matrix for each set of fuzzy weights lets the hierarchy be summed as usual.
        consistent = {}
        for name, found in self.synthesis.matrices.items():
            weights = pd.Series(1.0, found.matrix.index)
            if len(weights) > 1:
                weights = anp.fuzzy_priorities(
                    anp.fuzzify(found.matrix, self.settings.spread)
                ).weights
            weights = weights.clip(lower=1e-9)
            consistent[name] = [
                pd.DataFrame({item: weights / weights[item] for item in weights.index})
            ]
        return _rank(_synthesise(consistent, self.settings), self.settings).scores

    def scenarios(self) -> Scenarios:
        """Ranks under the weights in use, equal weights, and each criterion alone."""
        weights = self.ranking.weights
        alone = {f"only {name}": ranking.reweight(weights, name, 1) for name in weights.index}
        weightings = {"weights in use": weights, "equal weights": weights * 0 + 1, **alone}
        return ranking.scenarios(self.ranking.values.loc[self.table.index], weightings)

    def beside_rpn(self) -> pd.DataFrame:
        """The worksheet's risk priority numbers beside the AHP ranking.

        Rows are matched by whichever column names the items. ``attrs["illustrative"]`` says
        whether any of it is invented. The illustrative worksheet of the paper's failure modes is
        left out for any other items.
        """
        table = self.table[["priority", "rank"]]
        table.attrs["illustrative"] = self.illustrative
        if (file := self.settings.fmea_file) is None:
            return table
        worksheet = fmea.read_worksheet(file)
        items = {name_key(item): item for item in table.index}
        keys = _keys(worksheet)
        matches = keys.isin(list(items)).sum()
        if is_illustrative(file) and max(matches, default=0) < len(items):
            return table
        if not matches.any():
            raise InputError(
                f"{file_of(file).name}: no column names the items {listing(table.index)}"
            )
        naming = matches.idxmax()
        names = keys[naming].map(items).fillna(worksheet[naming].astype(str))
        rated = worksheet.iloc[:, -5:].set_axis(pd.Index(names, name="item"))
        both = table.join(rated, how="outer").sort_values("rank", kind="stable")
        both.attrs["illustrative"] = self.illustrative or is_illustrative(file)
        return both

    def __repr__(self) -> str:
        return f"{self.ranking}; consistency ratio {self.synthesis.consistency_ratio:.4f}"


def analyse(settings: Settings) -> Analysis:
    """Rank the alternatives of the hierarchy in the settings' `matrix_files`.

    Examples
    --------
    >>> analyse(Settings.default(method="eigenvector")).table.index[:2].tolist()
    ['FM6', 'FM7']
    """
    matrices = _matrices(settings)
    for name in dict.fromkeys(settings.reverse):
        matrices[name] = [matrix.T for matrix in _named(matrices, name)]
    for edit in settings.judgments:
        if len(edit) != 4:
            raise InputError(f"each of judgments is [matrix, first, second, value], not {edit}")
        name, first, second = map(str, edit[:3])
        matrices[name] = [ahp.revise(m, first, second, edit[3]) for m in _named(matrices, name)]
    synthesis = _synthesise(matrices, settings)
    return Analysis(settings, matrices, synthesis, _rank(synthesis, settings))


def _matrices(settings: Settings) -> Matrices:
    if not settings.matrix_files:
        raise InputError("parameter matrix_files must name at least one file")
    corrections = data_path("waterway/corrections.csv")
    return dict(corrected_matrices(tuple(settings.matrix_files), corrections))


def _has_papers_matrices(settings: Settings) -> bool:
    papers = Settings.default().matrix_files
    return set(map(read_bytes, settings.matrix_files)) == set(map(read_bytes, papers))


def _keys(worksheet: pd.DataFrame) -> pd.DataFrame:
    """The columns that might name a worksheet's rows, ready for matching."""
    return worksheet.iloc[:, :-5].map(lambda cell: name_key(str(cell)))


def _named(matrices: Matrices, name: str) -> list[pd.DataFrame]:
    if name not in matrices:
        raise unknown_name("matrix", name, matrices)
    return matrices[name]


def _synthesise(matrices: Matrices, settings: Settings) -> ahp.Synthesis:
    below = {name: each for name, each in matrices.items() if name != GOAL}
    options = (settings.method, settings.random_indices, settings.combine)
    return ahp.synthesise(matrices[GOAL], below, *options)


def _rank(synthesis: ahp.Synthesis, settings: Settings) -> ranking.Ranking:
    weights = synthesis.weights if settings.weights is None else settings.weights
    return ranking.weighted_sum(synthesis.values, weights)
