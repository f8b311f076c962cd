import runpy
import shutil

import numpy as np
import pytest
from conftest import ROOT
from numpy.testing import assert_allclose

from riskkit import InputError, RiskkitWarning, fuzzy
from riskkit.studies.subway import risk_system as study

TEMPLATES = ROOT / "data" / "templates"


def test_abouhamad2019_table4():
    table = study.compare_table_4()
    assert len(table) == 18
    assert_allclose(table["recomputed"], table["published"], atol=0.001, rtol=0)
    assert (table["exact"] - table["published"]).abs().max() > 0.001


def test_the_rules_are_the_stated_pattern():
    system = study.risk_system("reconstructed")
    levels = system.variables["risk"].term_names
    assert len({tuple(rule.when.values()) for rule in system.rules}) == 30
    for rule in system.rules:
        probability, consequence, criticality = rule.when.values()
        level = levels.index(probability) + (consequence == "high") + (criticality == "critical")
        assert rule.then["risk"] == levels[min(level, 4)]


def test_table_4_says_nothing_of_a_high_consequence():
    rules = study.rule_evidence()
    assert rules["evidence"].value_counts().to_dict() == {
        "pinned": 10,
        "narrowed": 4,
        "assumed": 16,
    }
    assert set(rules.loc[rules["consequence"] == "high", "evidence"]) == {"assumed"}


def test_only_the_shouldered_system_answers_at_the_ends_of_criticality():
    ends = [[0.55, 0.2, 0], [0.55, 0.2, 1]]
    assert_allclose(study.risk_system("shouldered").evaluate(ends)["risk"], [0.5, 0.75])
    with pytest.warns(RiskkitWarning, match="No rule fires"):
        assert study.risk_system("reconstructed").evaluate(ends)["risk"].isna().all()


def test_the_reported_falls_are_those_of_the_whole_grid():
    steps = np.linspace(0, 1, 21)
    grid = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1).reshape(-1, 3)
    for name, reported in study.compare_systems(points=21).items():
        risk = study.risk_system(name).evaluate(grid, warn=False).to_numpy().reshape(21, 21, 21)
        for axis, fall in enumerate(reported.iloc[2:]):
            lines = np.moveaxis(risk, axis, 0)
            drops = [lines[i] - lines[j] for j in range(21) for i in range(j)]
            assert fall == pytest.approx(np.nanmax(drops))


def test_a_changed_rule_in_the_data_moves_its_claim(tmp_path, monkeypatch):
    key = "Table 4", "Risk index, segment 4 station"
    assert study.recompute_claims()[key] == pytest.approx(0.821, abs=0.001)
    shutil.copytree(ROOT / "data" / "subway", tmp_path / "subway")
    rules = tmp_path / "subway" / "reconstructed-rules.csv"
    text = rules.read_text(encoding="utf-8")
    rules.write_text(text.replace("medium,critical,serious", "medium,critical,minor"), "utf-8")
    monkeypatch.setattr("riskkit.notebook._readings.data_path", tmp_path.joinpath)
    assert study.recompute_claims()[key] < 0.7


def test_a_users_tables_may_come_in_either_order():
    files = [TEMPLATES / f"illustrative-fuzzy-{name}.csv" for name in ("terms", "rules")]
    assert study.risk_system(system_files=files[::-1]) == fuzzy.read_system(*files)
    for alone in files:
        with pytest.raises(InputError, match=r"needs its terms .* and one table of rules"):
            study.risk_system(system_files=[alone])


def test_a_coarse_search_still_finds_most_of_the_largest_fall():
    falls = fuzzy.check(study.risk_system("reconstructed"), lines=441).falls.set_index("input")
    assert 0.19 < falls.at["criticality", "fall"] < 0.21  # 0.208 on the whole grid of 0.01


def test_the_described_system_does_what_the_text_says_and_keeps_table_4():
    system, table = study.risk_system("described"), study.read_table_4()
    assert_allclose(study.infer_risk(system, table), table["risk"], atol=0.002, rtol=0)
    others = np.random.default_rng(0).random((50, 3))
    for high in (0, 1):
        risk = system.evaluate(np.where(np.arange(3) == high, 1, others))["risk"]
        assert risk.min() > 0.87
    levels = system.table.set_index(study.INPUTS)["risk"].unstack("consequence")
    assert ((levels["low"] != levels["medium"]) | (levels["low"] == "serious")).all()


def test_the_search_ends_at_the_described_system():
    tool = runpy.run_path(str(ROOT / "tools" / "search_subway_text.py"))
    consequence = study.risk_system("described").variables["consequence"]
    ends = consequence.term("low").parameters[2], consequence.term("medium").parameters[0]
    for name, found in {
        "shouldered": tool["predict"](*tool["RECONSTRUCTED"])[0],
        "described": tool["predict"](*ends)[-1],
    }.items():
        assert_allclose(found, study.infer_risk(study.risk_system(name), tool["ROWS"]), atol=1e-9)
    assert tool["search"](step=0.05).at[7, "largest gap"] >= 0.0018
