"""Files that could be misread: units, repairs, times, and other tools' formats."""

import math
import shutil
import subprocess

import pytest
from conftest import ROOT
from openpyxl import Workbook
from scipy import stats

from riskkit import InputError, RiskkitWarning, io, read_as
from riskkit.distributions import pert, triangular
from riskkit.faulttree import (
    CommonCause,
    FaultTree,
    occurrence,
    read_open_psa,
    read_tree,
    write_open_psa,
)
from riskkit.studies.drainage._case import read_model

INPUTS, TEMPLATES = ROOT / "tests" / "inputs", ROOT / "data" / "templates"
GATES, EVENTS = (TEMPLATES / f"illustrative-fault-tree-{part}.csv" for part in ("gates", "events"))
PUMPS = INPUTS / "repair-gates.csv"


def test_a_probability_in_per_cent():
    tree = read_tree(INPUTS / "pct-gates.csv", INPUTS / "pct-header.csv")
    assert tree.probability() == pytest.approx(0.00699)


@pytest.mark.parametrize(
    "cells", ["2,", "2%,", "1 in 50,", "1 - 3,", "1% - 3%,", "0 - 8,1", "2e0,", '"2,0",']
)
def test_each_form_of_estimate_under_a_per_cent_header(write, cells):
    events = write(f"event,Probability %,mode (%)\nduty,{cells}\nstandby,true,\n")
    assert read_tree(PUMPS, events).probability() == pytest.approx(0.02)


def test_a_cell_formatted_as_per_cent_is_divided_once(tmp_path):
    book = Workbook()
    for row in (["event", "probability (%)"], ["pump", 0.005], ["mains", 0.2]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save(tmp_path / "events.xlsx")
    tree = read_tree(INPUTS / "pct-gates.csv", tmp_path / "events.xlsx")
    assert tree.probability() == pytest.approx(0.00699)


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("probability (%),mode", "0 - 8,0.01", "head the mode"),
        ("probability (%),label", '"uniform(0, 1)",', "could be in per cent or not"),
        ("rate (1/h),repair rate", "1e-4,0.1", "state the unit of the repair"),
        ("rate (1/km),label", "2,", "must be in per year"),
    ],
)
def test_units_that_leave_doubt_are_refused(write, header, cells, message):
    with pytest.raises(InputError, match=message):
        read_tree(PUMPS, write(f"event,{header}\nduty,{cells}\nstandby,{cells}\n"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("rate (1/h),MTTR (h)", f"{1 / 4900},100"),
        ("rate (FIT),repair rate (per hour)", f"{1e9 / 4900},0.01"),
        ("Failure rate (λ),mttr (days)", f"2,{365 / 98}"),
    ],
)
def test_other_units_of_time(write, header, cells):
    events = write(f"event,{header}\nduty,{cells}\nstandby,{cells}\n")
    assert read_tree(PUMPS, events).probability() == pytest.approx(0.0004)


def test_another_spelling_of_per_year():
    tree = read_tree(GATES, INPUTS / "unit-spelling.csv")
    assert tree.probability() == read_tree(GATES, EVENTS).probability()


def test_a_repair_rate_gives_an_unavailability():
    assert read_tree(PUMPS, INPUTS / "repair-ignored.csv").probability() == pytest.approx(0.0004)


@pytest.mark.parametrize("header", ["MTTR", "Mean time to repair (years)"])
def test_so_does_a_mean_time_to_repair(write, header):
    events = write(f"event,rate,{header}\nduty,2,{1 / 98}\nstandby,2,\n")
    assert read_tree(PUMPS, events).probability() == pytest.approx(0.02 * -math.expm1(-2))


def test_a_repair_time_that_looks_like_hours_is_a_warning(write):
    with pytest.warns(RiskkitWarning, match="duty: a repair is read as taking half a year"):
        read_tree(PUMPS, write("event,rate,mttr\nduty,2,24\nstandby,2,\n"))


@pytest.mark.parametrize(
    ("cells", "message"),
    [("0.1,,98,", "needs a rate"), (",2,98,0.1", "not 1 over"), (",2,,0", "above 0")],
)
def test_repairs_that_make_no_sense(write, cells, message):
    events = write(f"event,probability,rate,repair rate,mttr\nduty,{cells}\nstandby,0.1,,,\n")
    with pytest.raises(InputError, match=f"row 2 .duty.*{message}"):
        read_tree(PUMPS, events)


@pytest.mark.parametrize("header", ["failure rate", "lambda", "λ"])
def test_other_names_for_the_rate(write, header):
    text = (INPUTS / "failure-rate-column-ignored.csv").read_text().replace("failure rate", header)
    tree = read_tree(INPUTS / "failure-rate-gates.csv", write(text))
    assert tree.probability() == pytest.approx(1 - 0.99 * math.exp(-0.5))


def test_dynamic_gates_are_named_as_such():
    with pytest.raises(InputError, match=r"'pand'.* depend on the order"):
        read_tree(INPUTS / "dynamic-gate-hint.csv", INPUTS / "repair-ignored.csv")
    with pytest.raises(InputError, match=r"'WSP'.* depend on the order"):
        FaultTree({"top": "a or WSP(b, c)"})
    assert FaultTree({"top": "spare"}, {"spare": 0.1}).probability() == 0.1


@pytest.mark.parametrize("reader", [read_tree, read_open_psa, lambda f: read_model((str(f),), 1)])
@pytest.mark.parametrize(
    ("file", "name"), [("other-tree.dft", "Galileo"), ("other-tree-pfta.txt", "PFTA")]
)
def test_other_formats_are_named_with_ours(reader, file, name):
    with pytest.raises(InputError, match=f"{name}.*Open-PSA XML, and tables"):
        reader(INPUTS / file)


@pytest.mark.parametrize("years", [1, 3])
def test_a_written_tree_follows_the_mission_time(tmp_path, years):
    tree = read_tree(GATES, EVENTS, mission_time=years).with_events({"standby": True})
    path = write_open_psa(tmp_path / "m.xml", tree)
    again = write_open_psa(tmp_path / "again.xml", read_open_psa(path))
    for file in (path, again):
        assert read_open_psa(file).probability() == pytest.approx(tree.probability())
        assert read_model((str(file),), 10).probability() == pytest.approx(0.03825, abs=5e-6)


def test_so_does_a_stored_tree_of_one_year():
    with pytest.warns(RiskkitWarning, match="taken as a year"):
        tree = read_model((str(INPUTS / "written-tree.xml"),), 10)
    assert tree.probability() == pytest.approx(0.03825, abs=5e-6)
    assert read_open_psa(INPUTS / "written-tree.xml").probability() == pytest.approx(0.0088, 0.01)


def test_a_time_of_unknown_unit_stays_fixed_with_a_warning(tmp_path):
    definition = {"top": "a"}, {"a": occurrence(0.01)}
    path = write_open_psa(tmp_path / "m.xml", FaultTree(*definition, mission_time=30))
    with pytest.warns(RiskkitWarning, match="the time of a is fixed in the file"):
        assert read_open_psa(path, mission_time=48).probability() == pytest.approx(0.259182)
    write_open_psa(path, FaultTree(*definition, mission_time=30, time_unit="days"))
    assert read_open_psa(path, mission_time=48).probability() == pytest.approx(-math.expm1(-0.02))


def test_units_that_disagree_are_converted():
    with pytest.warns(RiskkitWarning, match="rate: converted to hours"):
        tree = read_open_psa(INPUTS / "years-unit.xml")
    assert tree.probability() == pytest.approx(-math.expm1(-0.01 * 24 / 8760))


def test_units_that_agree_are_left(write):
    text = (INPUTS / "years-unit.xml").read_text().replace('"hours"', '"years"')
    assert read_open_psa(write(text, "m.xml")).probability() == pytest.approx(-math.expm1(-0.24))


def test_a_parameter_used_in_another_unit_is_refused():
    with pytest.raises(InputError, match="'rate' is used in years-1 but defined in hours-1"):
        read_open_psa(INPUTS / "unit-mismatch.xml")


def test_xml_takes_choices_and_keeps_an_account(write):
    text = (TEMPLATES / "illustrative-fault-tree.xml").read_text(encoding="utf-8")
    path = write(text.replace("<opsa-mef", "<!-- насос --><opsa-mef").encode("cp1251"), "own.xml")
    assert read_model((read_as(path, encoding="cp1251"),), 1).probability() > 0
    read_open_psa(read_as(path, encoding="cp1251"))
    assert "the mission time is 8,760 hours" in io.account("own.xml")["detail"].tolist()


@pytest.mark.parametrize(
    "value", [triangular(0, 0.1, 0.8), triangular(0, 1, 1), pert(0, 0.9, 1), stats.beta(5, 1)]
)
def test_bounded_distributions_are_written_within_bounds(tmp_path, value):
    path = write_open_psa(tmp_path / "m.xml", FaultTree({"top": "a"}, {"a": value}))
    assert "<min><beta-deviate>" in "".join(path.read_text().split())
    samples = read_open_psa(path).simulate(2000).samples
    assert stats.kstest(samples, value.cdf).pvalue > 0.01
    if shutil.which("scram"):
        run = subprocess.run(["scram", "--probability", "true", path], capture_output=True)
        assert f'probability="{value.mean():.6g}"'.encode() in run.stdout, run.stderr


def test_fussell_vesely_is_not_defined_with_negation():
    with pytest.warns(RiskkitWarning, match="is not defined"):
        table = FaultTree({"top": "a and not b"}, {"a": 0.1, "b": 0.9}).importance()
    assert table["fussell_vesely"].isna().all()
    twice = FaultTree({"top": "a and not nor(b)"}, {"a": 0.1, "b": 0.9}).importance()
    assert twice["fussell_vesely"].tolist() == pytest.approx([1, 1])


def test_a_phi_factor_member_fails_as_the_docstring_says():
    group = CommonCause(["a", "b", "c"], 0.01, [0.5, 0.5, 0], "phi-factor")
    tree = FaultTree({"top": "a"}, {}, common_causes={"pumps": group})
    assert tree.probability() == pytest.approx(1 - 0.995**3)
