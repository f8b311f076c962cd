"""The drainage paper's numbers, and the same pipeline on other sites and trees."""

import math
import shutil

import numpy as np
import pytest
from conftest import ROOT

from riskkit import InputError, read_table
from riskkit.io import write_workbook
from riskkit.notebook import check_claims
from riskkit.studies import drainage

TEMPLATES = ROOT / "data" / "templates"
RATES, SITES = (TEMPLATES / f"illustrative-drainage-{part}.csv" for part in ("rates", "sites"))
OWN_TREE = [TEMPLATES / f"illustrative-fault-tree-{part}.csv" for part in ("events", "gates")]


def analyse(**changes):
    return drainage.analyse(drainage.Settings.default(**{"trials": 2000} | changes))


@pytest.fixture(scope="module")
def paper():
    return drainage.paper()


def test_usman2021_figure6_intervals(paper):
    table = paper.intervals()
    printed = table[["printed 5", "printed 95"]].to_numpy()
    assert printed.size == 24
    assert abs(table[["reconstructed 5", "reconstructed 95"]].to_numpy() - printed).max() < 0.55


def test_exact_point_values(paper):
    points = [100 * paper.exact.probability(site) for site in paper.exact.sites]
    assert points == pytest.approx([5.782, 6.769, 2.678], abs=5e-4)
    rates = 0.45 + 6 * (1 / 100 + 1 / 30) / 2 + (1 / 30 + 1 / 10) / 2 + 0.05
    assert points[1] == pytest.approx(100 * (1 - math.exp(-rates * 200 / 1988)))


def test_the_reconstructed_tree_has_the_listed_cut_sets(paper):
    assert set(paper.tree.cut_sets()) == {each for each in paper.listed_cut_sets if len(each) == 1}
    assert set(paper.tree.cut_sets(gate="F2")) == {s for s in paper.listed_cut_sets if len(s) == 3}


def test_a_changed_input_fails_the_claims_that_rest_on_it(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "drainage", tmp_path / "data" / "drainage")
    (tmp_path / "notebooks").mkdir()
    table = tmp_path / "data" / "drainage" / "table-4.csv"
    table.write_bytes(table.read_bytes().replace(b"0 - 8 in 10", b"0 - 9 in 10"))
    monkeypatch.chdir(tmp_path)
    broken = set(check_claims(drainage).query("status != expected")["claim"])
    assert {"middle frequency of X6 at Ardsley", "95th percentile of C3 at Ardsley (%)"} <= broken
    assert all("Ardsley" in claim for claim in broken)


def test_own_sites_are_ranked_by_risk_from_files_in_any_order(tmp_path):
    result = analyse(site_files=[SITES, RATES])
    rate = 0.9 + 0.05 + 0.2 + (1 / 100 + 1 / 30) / 2
    assert result.probability("Marsh loop") == pytest.approx(1 - math.exp(-rate * 200 / 3000))
    assert list(result.table.index) == ["Station throat", "North cutting", "Marsh loop"]
    assert result.illustrative
    book = write_workbook(tmp_path / "own.xlsx", {"s": read_table(SITES), "r": read_table(RATES)})
    assert analyse(site_files=[book]).table.equals(result.table)


def test_rates_alone_as_three_points_are_not_scaled(write):
    rates = write("Section;Code;Min;Mid;Max\n049;X25;0;0,1;0,8\n")
    assert analyse(site_files=[rates]).probability("049") == pytest.approx(1 - math.exp(-0.2))


def test_an_own_tree_with_its_own_values_or_with_rates(write):
    alone = analyse(tree_files=OWN_TREE, site_files=[])
    assert (alone.gate, alone.probability()) == ("flooded", alone.tree.probability())
    halved = analyse(tree_files=OWN_TREE, site_files=[], reductions={"mains": 0.5})
    assert halved.probability(gate="no power") == pytest.approx(0.05 * 0.05)
    rates = write("site,event,frequency\nwet,storm,2\ndry,storm,-\n")
    sited = analyse(tree_files=OWN_TREE, site_files=[rates])
    expected = (1 - math.exp(-2)) * alone.probability(gate="no outflow")
    assert list(sited.table["point"]) == pytest.approx([expected, 0])
    assert sited.importance("dry").empty


def test_years_reach_an_open_psa_model():
    result = analyse(tree_files=[TEMPLATES / "illustrative-fault-tree.xml"], site_files=[], years=2)
    assert result.probability(gate="float-switch") == pytest.approx(1 - math.exp(-2 * 8760e-6))


def test_clearing_vegetation_by_hand():
    row = analyse(reductions={"X25": 1}).gains.loc["Ardsley"]
    assert 1 - row.after == pytest.approx((1 - row.before) * math.exp(0.05 * 200 / 2414))


def test_an_edit_touches_only_its_site():
    before, after = analyse(), analyse(estimates=[["Ardsley", "X6", "uniform", 0, 0, 1.6]])
    assert after.probability("Ardsley") > before.probability("Ardsley")
    np.testing.assert_array_equal(
        *(each.simulations["Draycott"].samples for each in (before, after))
    )


HEAD = "site,event,frequency\n"


@pytest.mark.parametrize(
    ("rates", "sites", "cause"),
    [
        (HEAD + "a,X6,tbc\n", None, "rates.csv, row 2: 'tbc'"),
        (HEAD + "a,X6,\n", None, "row 2: the frequency is missing"),
        (HEAD + "a,X66,1\n", None, "did you mean 'X6'"),
        (HEAD + "a,X6,1\na,X6,2\n", None, "row 3: X6 is given twice"),
        (HEAD + "a,X6,1\na,X25,1\nb,X6,1\n", None, "b has no row for X25"),
        (HEAD + "a,X6,1\n", "site,impact\nb,1\n", "a, b must be in both"),
        (HEAD + "a,X6,1\n", "site,drain length\na,100\n", "a drain and a section length"),
        (HEAD + "a,X6,1\n", "site,drain length (kg),section length\na,1,200\n", "must be in m"),
        (HEAD + "a,X6,1\nb,X6,1\n", "site,impact\na,1\nb,\n", "row 3: give every site"),
    ],
)
def test_bad_tables_are_refused(write, rates, sites, cause):
    files = [write(rates, "rates.csv"), *([write(sites, "sites.csv")] if sites else [])]
    with pytest.raises(InputError, match=cause):
        analyse(site_files=files)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"site": "Ardsly"}, "did you mean 'Ardsley'"),
        ({"gate": "C33"}, "unknown gate"),
        ({"years": 0}, "years"),
        ({"reductions": {"X25": 50}}, "from 0 to 1"),
        ({"estimates": [["Ardsley", "X6", "pert", 1, 0, 2]]}, "most likely"),
        ({"estimates": [["Ardsley", "X6"]]}, "each of estimates"),
        ({"reading": "published", "model": "binomial"}, "needs 'exact'"),
        ({"tree_files": OWN_TREE}, r"site_files=\[\]"),
    ],
)
def test_bad_parameters_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        analyse(**changes)
