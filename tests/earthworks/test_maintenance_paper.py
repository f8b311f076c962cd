"""Stipanovic et al. (2021): Tables 4 and 5, and the ledger."""

import shutil

import numpy as np
import pytest
from conftest import ROOT
from scipy.stats import kendalltau

from riskkit.notebook import check_claims
from riskkit.studies import earthworks

PAPER = earthworks.paper()
PRINTED, RECOMPUTED = PAPER.slopes, PAPER.recomputed()


def test_stipanovic2021_sixty_utilities():
    gaps = (RECOMPUTED.filter(like="utility_of") - PRINTED.filter(like="utility_of")).abs()
    assert gaps.count().sum() == 60
    assert gaps.max().max() <= 0.01


def test_stipanovic2021_table4_scores():
    table = PAPER.ranking_table(4)
    assert len(table) == 10
    assert table["score"].tolist() == pytest.approx(table["printed score"].tolist(), abs=0.005)


def test_stipanovic2021_table5_prints_the_utility_of_annual_cost_as_its_score():
    table = PAPER.ranking_table(5)
    misprint = table["utility of annual cost"].tolist()
    assert table["printed score"].tolist() == pytest.approx(misprint, abs=0.01)
    assert table["score"].between(0.576, 0.681).all()


def test_the_swapped_neighbours_are_within_the_rounding_of_their_gains():
    swapped = RECOMPUTED[RECOMPUTED["rank"] != PRINTED["rank"]]
    assert swapped.index.tolist() == ["147", "334", "030", "531", "664", "390"]
    curve, gains = PAPER.as_published.curves["reliability_gain"], swapped["reliability_gain"]
    rounding = 0.5 * (curve(gains + 0.005) - curve(gains))
    assert (abs(np.diff(swapped["score"])[::2]) < rounding.to_numpy()[::2]).all()
    assert kendalltau(RECOMPUTED["rank"], PRINTED["rank"]).statistic == pytest.approx(0.968, 1e-3)


def test_the_stated_lotteries_keep_the_first_four_and_reshuffle_the_last_ten():
    ranks = PAPER.by_lottery.ranking.ranks
    assert ranks[:4].tolist() == [1, 2, 3, 4]
    assert kendalltau(ranks, PRINTED["rank"]).statistic == pytest.approx(0.77, abs=0.005)


def test_the_default_settings_are_the_papers():
    settings = earthworks.Settings.default()
    scores = earthworks.analyse(settings).ranking.scores
    assert (1 - scores).tolist() == pytest.approx(RECOMPUTED["score"].tolist())
    for name in ("target_beta", "distance_ratio", "value_of_time"):
        assert getattr(settings, name) == getattr(PAPER.policy, name)


@pytest.mark.parametrize(
    ("file", "old", "new", "claim"),
    [
        ("table-1", "2500,400,3,0,planar or", "2500,450,3,0,planar or", "annual cost of slope 659"),
        ("preferences", "-5000,25", "-6000,25", "utility of annual cost of slope 472"),
        ("preferences", "1.5,50", "1.5,60", "weight of reliability gain"),
        ("tables-4-5", "3365.03", "9365.03", "score of slope 659"),
        ("policy", "2,2,32.5", "2.5,2,32.5", "no published slope has an index above the target"),
    ],
)
def test_changing_an_input_fails_the_claim_that_rests_on_it(
    tmp_path, monkeypatch, file, old, new, claim
):
    (tmp_path / "notebooks").mkdir()
    folder = shutil.copytree(ROOT / "data" / "earthworks", tmp_path / "data" / "earthworks")
    path = folder / f"{file}.csv"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    monkeypatch.chdir(tmp_path)
    claims = check_claims(earthworks)
    assert claim in claims.loc[claims["status"] != claims["expected"], "claim"].tolist()
