"""The paper's own case, from its four matrices."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskkit import ahp, ranking
from riskkit.errors import unknown_name
from riskkit.io import Column, cached_reader, parse_number, read_columns
from riskkit.notebook import data_path, input_path

METHOD = "column_mean"
GOAL = "goal"
_MATRICES = ("criteria", "severity", "occurrence", "detection")


@dataclass(frozen=True, repr=False)
class Paper:
    """The published inputs, and Tables 2 to 8 recomputed by the paper's method.

    Attributes
    ----------
    printed, corrections
        The four matrices as printed, and the cells that we change before using them.
    synthesis
        Table 6, with the priorities of Tables 2 to 5 in its `matrices`.
    scenarios
        The rankings of Tables 7 and 8, by those names.
    """

    scale: pd.DataFrame
    modes: pd.DataFrame
    printed: dict[str, pd.DataFrame]
    corrections: pd.DataFrame
    synthesis: ahp.Synthesis
    scenarios: dict[str, ranking.Ranking]

    def matrix_table(self, criterion: str) -> pd.DataFrame:
        """One of Tables 2 to 5: the judgments, the priorities and their ranks."""
        if criterion not in self.synthesis.matrices:
            raise unknown_name("matrix", criterion, self.synthesis.matrices)
        found = self.synthesis.matrices[criterion]
        results = found.table if criterion == GOAL else found.table.drop(columns="idealised")
        return found.matrix.map(ahp.format_judgment).join(results)

    def ranking_table(self, name: str) -> pd.DataFrame:
        """``"Table 6"``, ``"Table 7"`` or ``"Table 8"``, with the printed result beside ours."""
        rankings = {"Table 6": self.synthesis, **self.scenarios}
        if name not in rankings:
            raise unknown_name("table", name, rankings)
        claims = read_columns(
            data_path("waterway/claims.csv"),
            [Column("item"), Column("claim"), Column("published", blanks=True)],
        )
        printed = claims[claims["item"] == name].set_index("claim")["published"]
        found = rankings[name]
        return found.values.rename_axis("mode").assign(
            priority=found.scores,
            published=[printed.get(f"priority of {mode}") for mode in found.scores.index],
            rank=found.ranks,
            published_rank=[printed.get(f"rank of {mode}") for mode in found.scores.index],
        )

    def __repr__(self) -> str:
        return f"The waterway paper: {self.synthesis}"


def paper() -> Paper:
    """The case as published, from ``data/waterway``.

    Examples
    --------
    >>> paper().synthesis.scores.nlargest(2).round(4).to_dict()
    {'FM7': 0.1725, 'FM6': 0.1707}
    """
    printed = ahp.read_matrices(matrix_files(), as_printed=True)
    matrices = corrected_matrices(matrix_files(), input_path("waterway/corrections.csv"))
    below = {name: each for name, each in matrices.items() if name != GOAL}
    synthesis = ahp.synthesise(matrices[GOAL], below, METHOD)
    criteria = [Column(name, "number", minimum=0) for name in synthesis.weights.index]
    weights = read_columns(input_path("waterway/scenarios.csv"), [Column("table"), *criteria])
    scale = [Column("judgment"), Column("the first item matters")]
    return Paper(
        scale=read_columns(data_path("waterway/scale.csv"), scale).set_index("judgment"),
        modes=failure_modes(),
        printed={name: matrix for name, (matrix, *_) in printed.items()},
        corrections=_read_corrections(input_path("waterway/corrections.csv")).set_index(
            "criterion"
        ),
        synthesis=synthesis,
        scenarios={
            name: ranking.weighted_sum(synthesis.values, row)
            for name, row in weights.set_index("table").iterrows()
        },
    )


def failure_modes() -> pd.DataFrame:
    columns = [Column("mode", unique=True), Column("description"), Column("group")]
    return read_columns(input_path("waterway/failure-modes.csv"), columns).set_index("mode")


def matrix_files() -> tuple[Path, ...]:
    return tuple(input_path(f"waterway/{name}.csv") for name in _MATRICES)


@cached_reader
def corrected_matrices(
    files: tuple[str | Path, ...], corrections_file: Path
) -> dict[str, list[pd.DataFrame]]:
    """Checked matrices by criterion. The paper's slip is mended in a file of its own name alone."""
    found = ahp.read_matrices(files, as_printed=True)
    for fix in _read_corrections(corrections_file).itertuples():
        for matrix in found.get(fix.criterion, []):
            if _holds_slip(matrix, fix.row, fix.column, fix.printed, fix.corrected):
                matrix.loc[fix.row, fix.column] = parse_number(fix.corrected)
    return {name: [ahp.comparison_matrix(m) for m in each] for name, each in found.items()}


def _holds_slip(matrix: pd.DataFrame, row: str, column: str, printed: str, corrected: str) -> bool:
    return (
        matrix.attrs["source"] in [path.name for path in matrix_files()]
        and {row, column} <= set(matrix.index)
        and math.isclose(matrix.loc[row, column], parse_number(printed))
        and math.isclose(matrix.loc[column, row] * parse_number(corrected), 1)
    )


def _read_corrections(path: Path) -> pd.DataFrame:
    names = ("criterion", "row", "column", "printed", "corrected", "reason")
    return read_columns(path, [Column(name) for name in names], allow_empty=True)
