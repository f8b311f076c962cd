"""Notebook 06's parameters and explorers, on the paper's slopes and the templates."""

import datetime
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from riskkit import InputError, read_table
from riskkit.io import write_workbook
from riskkit.io._parameters import read_parameters
from riskkit.notebook import data_path
from riskkit.studies import earthworks
from riskkit.studies.earthworks.explorers import preference_explorer, programme_explorer


def template(name):
    return data_path(f"templates/illustrative-{name}.csv")


PAPER = earthworks.Settings.default()
SMALL = PAPER.replace(
    register_file=template("assessed-slopes"),
    soils_file=None,
    rule_files=[template("intervention-rules")],
    budget=150_000,
    benefit="reliability_gain",
)
HEADER = "attribute,better,low,high,certainty_equivalent,risk_tolerance,weight\n"


def upload(explorer, *paths):
    moment = datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC)
    about = {"type": "", "size": 0, "last_modified": moment}
    files = [{"name": p.name, "content": memoryview(p.read_bytes()), **about} for p in paths]
    explorer.controls["files"].widget.value = files


def test_any_attributes_are_ranked_with_straight_lines_by_default(write):
    preferences = write(HEADER + "Carbon,less,,,,,1\nReliability gain,more,0,4,,,3\n")
    settings = PAPER.replace(
        attributes_file=template("slope-attributes"), preferences_file=preferences
    )
    score = earthworks.analyse(settings).ranking.scores["R-01"]
    assert score == pytest.approx(0.25 * (160 - 45) / (160 - 1) + 0.75 * 2.6 / 4)


def test_the_preferences_template_uses_a_lottery_a_tolerance_and_a_line():
    settings = PAPER.replace(
        attributes_file=template("slope-attributes"), preferences_file=template("preferences")
    )
    curves = earthworks.analyse(settings).curves
    assert curves["reliability_gain"](1.6) == pytest.approx(0.5)
    assert curves["annual_cost"].risk_tolerance == 30_000
    assert curves["user_delay_cost"].attitude == "risk-neutral"


def test_constants_that_do_not_sum_to_one_multiply():
    found = earthworks.analyse(PAPER.replace(weight_sum=1.4)).ranking
    product = (1 + found.interaction * found.utilities * [0.7, 0.35, 0.35]).prod(axis="columns")
    assert found.interaction < 0
    assert found.scores.tolist() == pytest.approx(((product - 1) / found.interaction).tolist())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weights": {"annual_cost": 1}}, "one for each of"),
        ({"certainty_equivalents": {"anual_cost": 1}}, "did you mean 'annual_cost'"),
        ({"certainty_equivalents": {"annual_cost": 1}}, r"row 3 \(annual_cost\).*between"),
        ({"weight_sum": 0}, "weight_sum"),
        ({"benefit": "joy"}, "unknown benefit"),
        ({"must_do": ["C-02"]}, "C-02, which has no intervention: far from the track"),
        ({"must_do": ["E-02"], "budget": 100_000}, "5,500 short"),
        ({"mandatory_beta": 1.2, "budget": 100_000}, "short"),
        ({"mandatory_beta": 3}, "raise that too"),
        ({"consequence": "hieght", "benefit": "risk_removed"}, "did you mean 'height'"),
        ({"consequence": "damage", "benefit": "risk_removed"}, "not a number"),
        ({"delay_from": "permanent_restriction"}, "no slope has a permanent_speed"),
    ],
)
def test_bad_parameters_are_refused_with_their_cause(changes, words):
    with pytest.raises(InputError, match=words):
        earthworks.analyse_network(SMALL.replace(**changes)).plan()


def test_the_templates_give_a_programme_with_one_option_for_each_slope():
    network = earthworks.analyse_network(SMALL)
    assert {"E-02: Toe berm", "E-02: Soil nails", "E-01"} <= set(network.table.index)
    # Three cheap jobs cost 14,060, and the rest buys the net (gain 2.1) or the berm (1.6).
    assert set(network.plan().best.chosen["asset"]) == {"E-01", "C-01", "C-03", "R-01"}
    assert network.appraisal.ranking.utilities.agg(["min", "max"]).stack().isin([0, 1]).all()


def test_a_register_with_one_slope_to_repair_is_ranked_and_planned():
    network = earthworks.analyse_network(SMALL.replace(target_beta=1))
    assert network.plan().best.chosen["asset"].tolist() == ["E-01"]


def test_a_column_of_the_register_can_be_an_attribute(write):
    register = read_table(template("assessed-slopes")).assign(Houses=[0, 9, 0, 1, 0, 2, 30])
    settings = SMALL.replace(
        register_file=write(register.to_csv(index=False)),
        register_preferences_file=write(HEADER + "houses,more,,,,,1\n", "preferences.csv"),
    )
    assert earthworks.analyse_network(settings).table.index[0] == "R-01"


def test_the_register_is_assessed_on_the_executor_once_until_its_file_changes(write):
    class Counting(ThreadPoolExecutor):
        calls = 0

        def submit(self, *args):
            self.calls += 1
            return super().submit(*args)

    lines = data_path("earthworks/illustrative-register.csv").read_text("utf-8").splitlines(True)
    settings = PAPER.replace(register_file=write("".join(lines[:61])))
    with Counting(1) as executor:
        first = earthworks.analyse_network(settings, executor)
        earthworks.analyse_network(settings.replace(target_beta=3), executor)
        assert (executor.calls, len(first.interventions.slopes)) == (1, 60)
        write("".join(lines[:60]))
        assert len(earthworks.analyse_network(settings, executor).interventions.slopes) == 59


def test_the_sliders_change_the_ranking_and_saved_settings_replay(tmp_path):
    explorer = preference_explorer(PAPER)
    for name, sure in {"reliability_gain": 2, "annual_cost": 7000, "user_delay_cost": 1e5}.items():
        explorer.controls["certainty_equivalents"].sliders[name].value = sure
    pd.testing.assert_frame_equal(explorer.result.table, earthworks.paper().by_lottery.table)
    explorer.controls["weights"].sliders["annual_cost"].value = 1
    assert explorer.result.table.index[0] == "512"
    saved = earthworks.Settings.default(
        **read_parameters(explorer.save_settings(tmp_path / "s.yaml"))
    )
    pd.testing.assert_frame_equal(earthworks.analyse(saved).table, explorer.result.table)
    explorer.reset()
    assert explorer.result.table.index[0] == "731"
    for slider in explorer.controls["certainty_equivalents"].sliders.values():
        for end in (slider.min, slider.max):
            slider.value = end
            assert explorer.error is None


def test_files_that_are_valid_only_together_are_uploaded_together(write):
    explorer = preference_explorer(PAPER)
    slopes = write("name,noise\nwall,3\nbank,1\n", "mine.csv")
    upload(explorer, slopes)
    assert "no column" in explorer.error
    upload(explorer, slopes, write(HEADER + "noise,less,,,,,1\n", "likes.csv"))
    assert explorer.result.table.index.tolist() == ["bank", "wall"]


def test_the_programme_explorer_takes_a_workbook_and_follows_the_budget(tmp_path):
    explorer = programme_explorer(SMALL)
    explorer.controls["budget"].widget.value = 4000
    assert explorer.result.best.chosen["asset"].tolist() == ["E-01"]
    sheets = {"slopes": read_table(template("assessed-slopes")), "rules": earthworks.paper().rules}
    upload(explorer, write_workbook(tmp_path / "mine.xlsx", sheets))
    assert explorer.error is None
    assert explorer.result.best.cost == (1000 + 5 * 240) + (1000 + 180)
    assert not explorer.summary.startswith("Illustrative")


def test_dragging_a_certainty_equivalent_and_a_share():
    explorer = preference_explorer(PAPER)
    explorer.use("Certainty equivalent of annual cost", 9000)
    explorer.use("Share of reliability gain", 0.2)
    assert explorer.result.curves["annual_cost"](9000) == pytest.approx(0.5)
    assert explorer.result.ranking.weights.tolist() == pytest.approx([0.2, 0.4, 0.4])
    explorer.use("Certainty equivalent of annual cost", 1e9)
    assert explorer.error is None
