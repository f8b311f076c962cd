"""The choices beyond the 2019 paper's chain, on the three stations of the templates."""

from math import exp, log

import numpy as np
import pandas as pd
import pytest

from riskkit import InputError, read_table
from riskkit.io import write_csv
from riskkit.notebook import data_path
from riskkit.studies.subway import fuzzy_risk
from riskkit.studies.subway.asset_management import Settings, analyse
from riskkit.studies.subway.explorers import inspection_explorer, weight_explorer
from riskkit.studies.subway.indices import INDICES, read_attributes
from riskkit.studies.subway.plots import plot_risk


def template(name):
    return data_path(f"templates/illustrative-subway-{name}.csv")


@pytest.fixture(scope="module")
def small():
    tables = ("elements", "segments", "inspections", "repairs", "attributes")
    listed = read_attributes(template("attributes"))
    weights = {f"{index}_weights": dict.fromkeys(listed.loc[index].index, 1) for index in INDICES}
    files = {f"{name}_file": template(name) for name in tables}
    return Settings.default(**files, **weights, year=2025, budget=400_000)


def test_elements_risks_combine_in_series_and_parallel(small):
    result = analyse(small.replace(infer_for="elements"))
    wall, other, stairs, spare = result.elements["risk"][["M-1", "M-2", "M-3", "M-4"]]
    expected = 1 - (1 - wall) * (1 - other) * (1 - stairs * spare)
    assert result.structures.at["Market station", "risk"] == pytest.approx(expected)
    ranks = analyse(small).ranks_by_choice()["risk inferred for elements"]
    assert ranks.to_dict() == result.structures["rank"].to_dict()


def test_by_elements_a_benefit_is_what_recording_the_repair_gives(small, write):
    before = analyse(small.replace(infer_for="elements"))
    repairs = write(template("repairs").read_text(encoding="utf-8") + "M-5,2025,,\n")
    after = analyse(before.settings.replace(repairs_file=repairs))
    fall = (before.structures["risk"] - after.structures["risk"])["Market tunnel"]
    assert before.options.set_index("asset").at["Market tunnel", "benefit"] == pytest.approx(fall)


def test_a_weight_for_lines_equals_listing_them_as_an_attribute(small, write):
    listed = write(template("attributes").read_text(encoding="utf-8") + "criticality,use,lines\n")
    as_attribute = small.replace(
        attributes_file=listed, criticality_weights=small.criticality_weights | {"lines": 3}
    )
    found = analyse(small.replace(lines_weight=0.3)).criticality.segments
    pd.testing.assert_series_equal(found, analyse(as_attribute).criticality.segments)
    assert not np.allclose(found, analyse(small).criticality.segments)
    with pytest.raises(InputError, match="among the attributes already"):
        analyse(as_attribute.replace(lines_weight=0.3))


def test_further_systems_stand_in_series_with_the_structural_one(small):
    result = analyse(small.replace(elements_file=template("systems")))
    market = result.table.loc["Market station"]
    assert market["electrical failure"] == pytest.approx(1 - 0.2 ** ((27 / 40) ** 3))
    assert market["mechanical failure"] == pytest.approx((1 - 0.2 ** ((21 / 30) ** 3)) ** 2)
    alone = analyse(small).table["probability"]
    assert result.table["structural failure"].to_dict() == pytest.approx(alone.to_dict())
    survives = (1 - result.table.filter(like=" failure")).prod(axis=1)
    np.testing.assert_allclose(result.table["probability"], 1 - survives)
    assert (
        result.appraisal.set_index("option").at["worn mechanical elements", "cost"].max() == 440_000
    )


def test_like_parts_of_different_systems_do_not_back_each_other_up(small, tmp_path):
    table = read_table(template("systems"))
    table.loc[table["element"] == "M-9", "system"] = "Electrical"
    result = analyse(small.replace(elements_file=write_csv(tmp_path / "e.csv", table)))
    found = result.table.at["Market station", "mechanical failure"]
    assert found == pytest.approx(1 - 0.2 ** ((21 / 30) ** 3))


def test_the_loss_avoided_has_a_closed_form_for_a_shape_of_one(small):
    result = analyse(small.replace(shape=1, emergency_factor=2, inspections_file=None))

    def discounted(hazard):
        ratio = exp(-hazard) / 1.035
        return (1 - exp(-hazard)) * (1 - ratio**30) / (1 - ratio)

    loss = 2 * 280_000 + 4_200_000 * 3 * 65 / 365
    expected = loss * (discounted(-log(0.2) / 100) - discounted(log(0.9 / 0.2) / 90))
    found = result.benefit_and_cost().loc["Market tunnel", "governing element"]
    assert found["loss avoided"] == pytest.approx(expected)
    assert found["benefit-cost ratio"] == pytest.approx(expected / 280_000)


def test_the_loss_avoided_is_that_of_simulated_lives(small):
    result, draws = analyse(small), np.random.default_rng(0).random(200_000)
    fresh, worn = (-log(0.9)) ** (1 / 3), (-log(0.2)) ** (1 / 3)
    spell = result.curves["M-5"].table.iloc[-1]
    now = (2025 - spell["location"]) / spell["scale"]

    def discounted(wear, rate):
        years = ((wear**3 - np.log(draws)) ** (1 / 3) - wear) / rate // 1
        return np.mean((years < 30) * 1.035**-years)

    fall = discounted(now, 1 / spell["scale"]) - discounted(fresh, (worn - fresh) / 90)
    found = result.benefit_and_cost().at[("Market tunnel", "governing element"), "loss avoided"]
    assert found == pytest.approx((280_000 + 4_200_000 * 3 * 65 / 365) * fall, rel=0.01)


def test_by_money_only_work_that_pays_is_funded(small):
    result = analyse(small.replace(benefit_rule="money", budget=1e9))
    money = result.benefit_and_cost()
    best = (money["loss avoided"] - money["cost"]).groupby("asset").max()
    assert (best < 0).any()
    assert result.plan().best.benefit == pytest.approx(best.clip(lower=0).sum())
    assert "no repair pays for itself" in set(result.unfunded(result.plan())["reason"])


@pytest.mark.parametrize("threshold", [0.3, 0.5])
def test_mandatory_work_brings_a_structure_within_its_threshold(small, threshold):
    given = small.replace(mandatory={"probability": threshold}, benefit_rule="money", budget=1e9)
    result = analyse(given)
    done = result.plan().best.chosen[["asset", "option"]].merge(result.appraisal).set_index("asset")
    past = result.structures.query("probability >= @threshold").index
    assert len(past)
    assert (done.loc[past, "probability after"] < threshold).all()


def test_each_urgent_structure_is_funded_or_accounted_for(small):
    result = analyse(small.replace(currency="£"))
    brief, funded = result.brief(plan := result.plan()), set(plan.best.chosen["asset"])
    assert set(brief.urgent.index) == set(result.appraisal["asset"]) - funded
    assert brief.urgent.notna().all(axis=None)
    assert "avoid more in expected losses" in brief.recommendation[-1]
    assert brief.figures["Budget"] == "£400,000"


def test_both_notebooks_take_the_shape_from_the_network(small, tmp_path):
    built = read_table(template("elements"))[["element", "built"]].astype({"built": int})
    seen = built.merge(pd.DataFrame({"year": [2000, 2015]}), how="cross")
    seen["score"] = np.exp(-(((seen["year"] - seen.pop("built")) / 90) ** 1.5))
    files = {"inspections_file": write_csv(tmp_path / "i.csv", seen), "repairs_file": None}
    expected = pytest.approx(1 - exp(-((55 / 90) ** 1.5)), abs=1e-4)
    assert analyse(small.replace(**files, estimate_shape=True)).failure.elements["H-1"] == expected
    other = fuzzy_risk.Settings.default(
        **files, elements_file=template("elements"), year=2025, estimate_shape=True
    )
    assert fuzzy_risk.analyse(other).wear().failure.elements["H-1"] == expected


def test_a_dragged_inspection_equals_editing_the_file(small, write):
    explorer = inspection_explorer(small.replace(best_score=5))
    explorer.controls["element"].widget.value = "H-4"
    explorer.use("Inspection 1", 2010.2, 0.4)
    assert explorer.settings.inspection_changes == {"H-4": [[2010, 3]]}
    text = template("inspections").read_text(encoding="utf-8")
    file = write(text.replace("H-4,2008,0.85", "H-4,2010,3"))
    expected = analyse(small.replace(best_score=5, inspections_file=file))
    pd.testing.assert_frame_equal(explorer.result.table, expected.table)
    explorer.use("The curve", 2020, 0.5)
    assert explorer.settings.inspection_changes == {"H-4": [[2010, 3], [2020, 2.5]]}


def test_a_dragged_share_is_the_weight(small):
    explorer = weight_explorer(small, "consequence")
    explorer.use("Share of traffic", 0.4)
    assert explorer.result.weights["consequence"]["traffic"] == pytest.approx(0.4)


def test_the_rankings_bars_are_the_risk(small):
    table = analyse(small).table
    assert [bar.get_width() for bar in plot_risk(table)[0].patches] == table["risk"].tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lines_weight": 2}, "from 0 to 1"),
        ({"mandatory": {"rsk": 0.5}}, "did you mean 'risk'"),
        ({"mandatory": {"risk": 75}}, "from 0 to 1"),
        ({"mandatory": {"probability": 0.2}, "budget": 1}, "must-do"),
        ({"appraisal_years": 0}, "appraisal_years"),
        ({"appraisal_rate": 3.5}, "such as 0.035"),
        ({"emergency_factor": -1}, "emergency_factor"),
        ({"inspection_changes": {"H-44": []}}, "did you mean 'H-4'"),
        ({"inspection_changes": {"H-4": [[1900, 0.5]]}}, "years from 1970"),
        ({"estimate_shape": True, "inspections_file": None}, "too little data"),
    ],
)
def test_bad_choices_are_refused(small, changes, message):
    with pytest.raises(InputError, match=message):
        analyse(small.replace(**changes)).plan()
