from itertools import product
from math import exp, log

import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning, anp, read_table
from riskkit.io import write_csv
from riskkit.io._parameters import read_parameters
from riskkit.notebook import data_path
from riskkit.plots.anp import plot_network
from riskkit.plots.deterioration import plot_curves
from riskkit.plots.hierarchy import plot_structure
from riskkit.studies.subway.asset_management import Settings, analyse
from riskkit.studies.subway.explorers import programme_explorer, weight_explorer, year_explorer
from riskkit.studies.subway.plots import plot_indices

INDICES = ("consequence", "criticality")
TABLES = ("elements", "segments", "inspections", "repairs", "attributes")


def template(name):
    return data_path(f"templates/illustrative-{name}.csv")


@pytest.fixture(scope="module")
def small():
    files = {f"{name}_file": template(f"subway-{name}") for name in TABLES}
    forms = {f"{i}_questionnaire_files": [template(f"{i}-questionnaire")] for i in INDICES}
    return Settings.default(**files, **forms, year=2025, budget=400_000)


def test_the_templates_give_a_report_that_can_be_followed_by_hand(small):
    result = analyse(small)
    dome = 1 - exp(log(0.85) * (55 / 38) ** 3)  # through its one inspection
    wall = 1 - exp(log(0.2) * (55 / 100) ** 3)  # never inspected
    assert result.structures.at["Harbour tunnel", "probability"] == pytest.approx(
        1 - (1 - dome) * (1 - wall)
    )
    report = result.report(["Harbour tunnel", "M-3"])
    assert report.loc["Governing element"].tolist() == ["H-4", "M-3"]
    assert report.loc["Revenue loss"].tolist() == [f"{1_450_000 * 3 * 60 / 365:,.0f}", "0"]
    assert report.loc["Closure"].tolist() == ["total", "none"]


@pytest.mark.parametrize("index", INDICES)
def test_the_blank_templates_ask_the_default_questions(small, index):
    form = anp.blank_questionnaire(analyse(small).inventory.clusters(index))
    saved = read_table(data_path(f"templates/blank-{index}-questionnaire.csv"))
    assert saved.iloc[:, :4].to_numpy().tolist() == form.iloc[:, :4].to_numpy().tolist()


def test_the_illustrative_network_is_ranked_whole_and_labelled():
    result = analyse(Settings.default())
    assert (len(result.network.segments), len(result.network.lines)) == (68, 4)
    assert result.structures["risk"].between(0, 1).all()
    assert result.settings.illustrative


def test_a_users_files_in_any_order_are_not_called_illustrative(small, tmp_path):
    files = {
        f"{name}_file": write_csv(
            tmp_path / f"{name}.csv", read_table(template(f"subway-{name}"))[::-1]
        )
        for name in TABLES
    }
    expected = analyse(small)
    own = small.replace(**files, **{f"{i}_weights": expected.weights[i] for i in INDICES})
    result = analyse(own)
    pd.testing.assert_frame_equal(result.table, expected.table)
    assert not own.illustrative
    assert result.consistency().empty
    assert result.weights_by_respondent().shape == (14, 1)


def test_gaps_in_the_reconstructed_system_stay_visible(small):
    with pytest.warns(RiskkitWarning):
        result = analyse(small.replace(system="reconstructed", tunnels="own"))
        report, options = result.report(["Market station"]), result.options
    segments = result.level("segments")
    assert segments["risk"].isna().tolist() == segments["criticality"].isin([0, 1]).tolist()
    assert report.at["Risk index", "Market station"] == "no rule fires"
    assert options["asset"].str.startswith("Hill").all()


def test_an_options_benefit_is_what_recording_the_repair_gives(small, write):
    before = analyse(small)
    option = before.options.query("asset == 'Market tunnel'").iloc[0]
    repairs = template("subway-repairs").read_text(encoding="utf-8") + "M-5,2025,,\n"
    after = analyse(small.replace(repairs_file=write(repairs)))
    fall = (before.structures["risk"] - after.structures["risk"])["Market tunnel"]
    assert option[["cost", "closure_days", "benefit"]].tolist() == pytest.approx(
        [280_000, 65, fall]
    )


def test_the_programme_equals_brute_force(small):
    result = analyse(small)
    choices = [
        [(0, 0), *rows[["cost", "benefit"]].to_numpy()]
        for _, rows in result.options.groupby("asset")
    ]
    totals = [tuple(map(sum, zip(*picks, strict=True))) for picks in product(*choices)]
    best = max(benefit for cost, benefit in totals if cost <= small.budget)
    assert result.plan().best.benefit == pytest.approx(best)


def test_must_do_work_is_funded_even_where_risk_would_not_fall(small):
    result = analyse(small.replace(must_do=["Hill station"], year=2035))
    assert "Hill station" in result.plan().best.chosen["asset"].tolist()


def test_a_new_network_needs_no_repairs(small):
    result = analyse(small.replace(year=1992, inspections_file=None, repairs_file=None))
    assert result.options.empty
    assert result.plan().best.cost == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"consequence_weights": {"trafic": 1}}, "consequence_weights.*did you mean 'traffic'"),
        ({"criticality_questionnaire_files": []}, "or criticality_weights"),
        ({"report_assets": ["Market staton"]}, "did you mean 'Market station'"),
        ({"must_do": ["Market staton"]}, "did you mean 'Market station'"),
        ({"must_do": ["Hill auxiliary"]}, "nothing to repair"),
        ({"fare": -1}, "fare"),
        ({"feedback": 1}, "feedback"),
        ({"threshold": 1}, "threshold"),
    ],
)
def test_bad_settings_are_refused(small, changes, message):
    with pytest.raises(InputError, match=message):
        result = analyse(small.replace(**changes))
        result.report(), result.plan()


def test_figures_show_the_numbers(small):
    result = analyse(small)
    bars = [bar.get_height() for bar in plot_indices(result.table).containers[-1]]
    assert bars == result.table["risk"].tolist()
    years, index = plot_curves({"wall": result.curves["M-1"]}).lines[0].get_data()
    assert index[years == 2005] == pytest.approx([0.1])
    blocks = plot_structure(result.network, "Market station", result.failure).texts
    assert len({text.get_position()[0] for text in blocks}) == 3  # two walls, then the stairs
    boxes = plot_network(result.weights_table("criticality"), "goal").texts
    assert f"exits\n{result.weights['criticality']['exits']:.3f}" in [t.get_text() for t in boxes]


def test_the_year_slider_ages_the_network(small):
    explorer = year_explorer(small)
    before = explorer.result.structures["probability"]
    explorer.controls["year"].widget.value = 2040
    assert (explorer.result.structures["probability"] > before).all()
    assert explorer.summary.startswith("Illustrative data. Highest risk in 2040")
    explorer.change(year=2075)
    assert "treat those as tied" in explorer.summary


def test_moved_weights_replay_from_saved_settings(small, tmp_path):
    explorer = weight_explorer(small, "criticality")
    explorer.controls["criticality_weights"].sliders["housing"].value = 1
    assert explorer.result.criticality.segments.idxmax() == "Hill"
    saved = read_parameters(explorer.save_settings(tmp_path / "saved.yaml"))
    pd.testing.assert_frame_equal(analyse(Settings(**saved)).table, explorer.result.table)


def test_the_budget_slider_changes_the_programme(small):
    explorer = programme_explorer(small)
    explorer.change(budget=0)
    assert explorer.error is None
    assert explorer.result.best.chosen.empty
