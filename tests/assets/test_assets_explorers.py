import html
from io import BytesIO

import openpyxl
import pandas as pd
import pytest
from helpers import upload

from riskkit import read_table
from riskkit.io._output import workbook_bytes
from riskkit.io._parameters import read_parameters
from riskkit.plots.style import figure_bytes
from riskkit.studies import assets
from riskkit.studies.assets.explorers import programme_explorer, ranking_explorer
from riskkit.studies.assets.plots import plot_effects, plot_top_chances
from riskkit.workbench import Run

pytestmark = pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")

LOCKS = "lock,wear,boats,age,price\n01,9,10,5,6000\n02,N,90,6,5000\n03,2,50,7,4000\n04,5,5,9,9000\n"
NAMES = ["=1+1", "<script>alert(1)</script>", r"$\frac$", "a_b"]


@pytest.fixture
def explorer():
    return ranking_explorer(assets.Settings.default(trials=200))


def test_from_an_upload_to_a_programme_that_replays(explorer, tmp_path):
    programme = programme_explorer(explorer.settings, explorer)
    upload(explorer, "register_file", "locks.csv", LOCKS.encode())
    assert "no criteria are chosen" in explorer.notes[0]
    criteria = explorer.controls["criteria"]
    criteria.directions["age"].value = "remove"
    criteria.rules["wear"].value = "leave out"
    criteria.directions["boats"].value = "low"
    explorer.controls["weights"].sliders["wear"].value = 0.75
    expected = {"01": 0.75 + 0.25 * 80 / 85, "03": 0.25 * 40 / 85, "04": 0.75 * 3 / 7 + 0.25}
    assert explorer.result.scores.dropna().to_dict() == pytest.approx(expected)
    assert not explorer.summary.startswith("Illustrative")

    programme.controls["take_over"].widget.click()
    programme.controls["cost_column"].widget.value = "price"
    programme.controls["budget"].widget.value = 10_000
    assert programme.error is None
    assert programme.result.best.chosen["asset"].tolist() == ["01"]  # 03 has least wear
    saved = read_parameters(programme.save_settings(tmp_path / "choices.yaml"))
    replayed = assets.plan(assets.analyse(assets.Settings(**saved)))
    risks = {"01": 0.1 + 0.9 * 80 / 85, "04": 3 / 7}
    assert replayed.table["benefit"].to_dict() == pytest.approx(
        {"01": 100 * risks["01"] / sum(risks.values())}
    )


def test_judgments_survive_a_change_of_criteria(explorer):
    explorer.controls["judgments"].judgment.value = 3  # condition against traffic
    criteria = explorer.controls["criteria"]
    criteria.directions["scour"].value = "remove"
    criteria.add.value = "cost"
    expected = {"condition": 0.3, "traffic": 0.1, "detour (km)": 0.3, "cost": 0.3}
    assert explorer.result.weights.to_dict() == pytest.approx(expected)
    explorer.reset()
    assert list(criteria.directions) == ["condition", "traffic", "detour (km)", "scour"]


def test_a_refused_choice_leaves_the_ranking(explorer):
    explorer.controls["explain"].widget.value = "Wall 57"
    assert "Wall 57 has rank 4: raised by traffic" in explorer.summary
    explorer.controls["identifier"].widget.value = "route"
    assert "is also in row" in explorer.error
    assert explorer.result.explained == "Wall 57"


def test_another_sheet_starts_afresh(explorer):
    sheets = {
        "locks": {"id": ["a", "b"], "wear": [1, 2]},
        "weirs": {"id": ["x", "y"], "age": [9, 3]},
    }
    upload(
        explorer,
        "register_file",
        "all.xlsx",
        workbook_bytes({k: pd.DataFrame(v) for k, v in sheets.items()}),
    )
    explorer.controls["criteria"].directions["wear"].value = "low"
    explorer.controls["sheet"].widget.value = "weirs"
    assert explorer.result.order.tolist() == ["x", "y"]


def test_a_year_is_written_without_a_comma(explorer):
    dates = "id,built,boats\na,1990-01-01,1500\nb,2001-02-02,9000\nc,,2500\n"
    upload(explorer, "register_file", "dated.csv", dates.encode())
    explorer.change(criteria={"built": "low", "boats": "high"}, explain="b")
    assert "1 in built, taken as 1995.5 (median)" in explorer.notes[0]
    assert "raised by boats 9,000" in explorer.summary


def test_a_refused_upload_is_rescued_by_another_sheet(explorer):
    sheets = {
        "index": {"id": ["a", "b"], "note": ["see", "below"]},
        "weirs": {"id": ["x", "y"], "age": [9, 3]},
    }
    content = workbook_bytes({name: pd.DataFrame(each) for name, each in sheets.items()})
    upload(explorer, "register_file", "all.xlsx", content)
    assert explorer.result.illustrative
    assert "Not in use" in explorer.controls["decimal"].caption.value
    explorer.controls["sheet"].widget.value = "weirs"
    assert explorer.result.order.tolist() == ["x", "y"]


def test_a_users_text_stays_text(explorer, write):
    register = pd.DataFrame({"id": NAMES, "=$x_1$<b>": [4, 3, 2, 1], "cost": 5000})
    upload(explorer, "register_file", "odd.csv", register.to_csv(index=False).encode())
    result, files = explorer.result, list(explorer.downloads().values())
    assert read_table(write(files[0]))["asset"].tolist() == NAMES
    assert b"\n=" not in files[0]
    sheet = openpyxl.load_workbook(BytesIO(files[1])).active
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    exhibit = Run().table("ranking", result.table, repr(result))
    assert html.escape(NAMES[1]) in exhibit.html()
    assert "<script>" not in exhibit.html()
    assert rb"a\_b" in exhibit.files([])["ranking.tex"]
    for plot in (plot_effects, plot_top_chances):
        ax = plot(result)
        figure_bytes(ax.figure)  # raises if \frac is read as mathematics
        assert f"{NAMES[2]} (rank 3)" in [label.get_text() for label in ax.get_yticklabels()]


def test_a_date_can_be_a_criterion_and_rescored_words_stay_words(write):
    rows = "id,seen,condition\na,2019-07-15,good\nb,2012-01-20,poor\nc,2015-03-30,fair\n"
    given = {"register_file": write(rows), "criteria": {"condition": "low"}, "trials": 20}
    explorer = ranking_explorer(assets.Settings.default(**given))
    explorer.controls["criteria"].add.value = "seen"
    assert explorer.settings.criteria == {"condition": "low", "seen": "low"}
    explorer.controls["codes"].boxes["condition", "poor"].value = "1.5"
    assert "condition poor" in explorer.summary
    assert "a low score is urgent" in explorer.controls["codes"].widget.children[0].value
