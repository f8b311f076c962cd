"""A whole register: accuracy, bad rows, executors and files."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import dense_search
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from riskkit import InputError, RiskkitWarning, read_table, slopes

REGISTER = ROOT / "data/earthworks/illustrative-register.csv"
SOILS = ROOT / "data/earthworks/illustrative-soils.csv"
TEMPLATE = ROOT / "data/templates/illustrative-slope-register.csv"
HEADER = "slope_id,type,height,angle,soil"


@pytest.fixture(scope="module")
def sample():
    return slopes.assess_register(read_table(REGISTER).iloc[::25], SOILS)


def test_indices_are_those_of_a_dense_search():
    register = read_table(REGISTER).query("type != 'Rock cutting'").head(40)
    dense = [dense_search.least(each.cross_section()) for each in dense_search.earthworks(40)]
    gaps = abs(slopes.assess_register(register, SOILS)["beta_rotational"] - dense)
    assert np.quantile(gaps, 0.95) < 0.02
    assert max(gaps) < 0.05


def test_the_least_index_governs(sample):
    each = sample.filter(like="beta_")
    assert (sample["beta"] == each.min(axis=1)).all()
    assert ("beta_" + sample["mechanism"] == each.idxmin(axis=1)).all()
    assert set(sample["mechanism"]) == {"planar", "rotational", "wedge"}


@pytest.mark.parametrize(
    "make", [lambda: ThreadPoolExecutor(1), lambda: ProcessPoolExecutor(1, get_context("spawn"))]
)
def test_any_executor_and_order_give_identical_results(sample, make):
    with make() as executor:
        found = slopes.assess_register(
            read_table(REGISTER).iloc[::25][::-1], SOILS, executor=executor
        )
        assert executor.submit(int).result() == 0  # it is the caller's to shut down
    both = (table.set_index("slope_id").sort_index() for table in (found, sample))
    pd.testing.assert_frame_equal(*both, check_exact=True)


def test_each_bad_row_has_its_reason_and_costs_no_other(write):
    rows = {
        "049,embankment,5,30,cohesive  FILL": "",
        "2,Embankment,tbc,30,Cohesive fill": "column height: 'tbc' is not a number",
        "3,Embankment,5,,Cohesive fill": "column angle: the value is missing",
        "4,Embankment,-5,30,Cohesive fill": "height is -5",
        "5,Tunnel,5,30,Cohesive fill": "'Tunnel' is not one of",
        "6,Embankment,5,30,Cohesive fil": "did you mean 'Cohesive fill'?",
        "7,Rock cutting,5,70,Shale": "joint_dip is missing",
        "049,Embankment,5,30,Cohesive fill": "already in row 2",
    }
    found = slopes.assess_register(write("\n".join([HEADER, *rows])), SOILS)
    assert all(why in problem for why, problem in zip(rows.values(), found["problem"], strict=True))
    assert found["beta"].notna().tolist() == (found["problem"] == "").tolist()
    fill = slopes.read_soils(SOILS)["Cohesive fill"]
    alone = slopes.assess(slopes.Earthwork("Embankment", 5, 30, fill))
    assert found.loc[2, ["slope_id", "beta", "problem"]].tolist() == ["049", alone.beta, ""]


def test_a_rows_own_values_replace_its_soils_means(write):
    rows = f"{HEADER},cohesion\n1,Embankment,5,30,Peat,32\n2,Embankment,5,30,Peat,"
    own, usual = slopes.assess_register(write(rows), SOILS)["factor_of_safety"]
    assert own / usual == pytest.approx(32 / 23, rel=1e-3)


def test_the_templates_with_progress_and_the_users_own_columns(capsys):
    register = read_table(TEMPLATE).assign(beta=1.5)
    found = slopes.assess_register(
        register, TEMPLATE.with_name("illustrative-soils.csv"), progress=True
    )
    assert (found["problem"] == "").all()
    assert found["line_speed"].tolist() == register["line_speed"].tolist()
    assert (found["beta_given"] == 1.5).all()
    assert "slope" in capsys.readouterr().err


def test_negative_design_values_are_named_by_slope(write):
    soils = read_table(SOILS).assign(distribution="normal")
    with pytest.warns(RiskkitWarning, match="slope A7"):
        slopes.assess_register(write(f"{HEADER}\nA7,Embankment,3,18,Granular fill"), soils)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Cohesive fill,9,0.3", "Cohesive fill,9,30", "row 2, column cohesion_cov"),
        ("Cohesive fill,9", "Cohesive fill,-4", "row 2: cohesion is -4"),
        ("Granular fill", "cohesive fill", "row 3: 'cohesive fill' is listed twice"),
        ("0.05,6,0.4", "0.05,6,", "row 2: give both total_cohesion and"),
        ("cohesion (kPa),cohesion_cov", "cohesion (m),cohesion_cov", "must be in kPa"),
    ],
)
def test_a_fault_in_the_soils_is_refused(write, old, new, message):
    with pytest.raises(InputError, match=message):
        slopes.read_soils(write(SOILS.read_text(encoding="utf-8").replace(old, new)))


def test_a_cohesion_in_megapascals_is_converted(write):
    text = SOILS.read_text(encoding="utf-8").replace("cohesion (kPa),", "cohesion (MPa),", 1)
    soils = slopes.read_soil_table(write(text.replace("Cohesive fill,9", "Cohesive fill,0.009")))
    assert soils["cohesion"].iloc[0] == pytest.approx(9)
