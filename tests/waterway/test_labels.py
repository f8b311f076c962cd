"""The paper's failure modes are named in words, and nobody else's are."""

from pathlib import Path

import matplotlib.pyplot as plt

from riskkit.plots.ranking import plot_contributions
from riskkit.studies import waterway


def test_the_papers_modes_are_named_in_the_table_the_figure_and_the_advice():
    result = waterway.analyse(waterway.Settings.default())
    table = result.described(result.table)
    assert list(table) == [*result.table, "description"]
    assert table.loc["FM7", "description"] == "Corroded reinforcement"
    ax = plot_contributions(result.ranking, labels=result.labels)
    assert "FM13 Ship impact and other mechanical stress" in [
        label.get_text() for label in ax.get_yticklabels()
    ]
    plt.close(ax.figure)
    assert "Corroded reinforcement" in waterway.hierarchy_brief(result).recommendation[0]


def test_other_matrices_with_the_same_codes_do_not_borrow_the_names(tmp_path):
    severity = waterway.Settings.default().matrix_files[1]
    mine = tmp_path / "mine.csv"
    mine.write_text(Path(severity).read_text("utf-8").replace("Severity", "Risk", 1), "utf-8")
    (goal := tmp_path / "goal.csv").write_text("goal,Risk\nRisk,1\n")
    result = waterway.analyse(waterway.Settings.default(matrix_files=[str(goal), str(mine)]))
    assert result.table.index[0] == "FM7"
    assert result.labels == {}
    assert "description" not in result.described(result.table)
