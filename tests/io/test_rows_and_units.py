"""Rows that are records or only look like them, and units that stand in unusual places."""

import datetime
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from openpyxl import Workbook

from riskkit import InputError, RiskkitWarning, ahp, faulttree, fmea, planning, read_as, read_table
from riskkit.io import Column, read_columns, with_choices
from riskkit.studies import assets

REGISTER = "asset,wear,cost\nAlder,3,10\nBirch,5,20\nCedar,4,40\n"
NAMES = ["Alder", "Birch", "Cedar"]
SLOPE = [Column("id"), Column("height", "number", unit="m"), Column("angle", "number", unit="deg")]


def noted(match):
    return pytest.warns(RiskkitWarning, match=match)


@pytest.mark.parametrize(
    "row",
    [
        *("Suma,12,70", "Razem,,70", "Итого,12,70", "合计,,70", "Summa,4,70", "TOTAL COST,,90"),
        *("Total (3 assets),,75", "Mittelwert,4,23.3", "Average cost,,23.33", "Std dev,1,15.3"),
        *("Weight,0.6,0.4", "Old Mill Lane foot bridge,,"),
    ],
)
def test_a_summary_is_left_out_with_a_warning_and_can_be_kept(write, row):
    path = write(f"{REGISTER}{row}\n")
    with noted("row 5: left out"):
        assert read_table(path)["asset"].tolist() == NAMES
    assert len(read_table(read_as(path, keep_rows=[5]))) == 4


@pytest.mark.parametrize(
    "text",
    [
        "area,asset,cost\nN,A,10\nN,B,20\nN,Subtotal,30\nS,C,40\nS,D,4\nS,Subtotal,44\n",
        "asset,cost\nNorth,30\nA,10\nB,20\nSouth,44\nC,40\nD,4\n",
        "asset,cost\nA,10\nB,20\nNorth,30\nC,40\nD,4\nSouth,44\nTotal,74\n",
        "asset;cost\nA;1.000\nB;2.500,5\nC;40\nD;4\nSumme;3.544,5\n",
    ],
)
def test_totals_of_groups_are_found_wherever_their_names_stand(write, text):
    with noted("left out"):
        assert read_table(write(text))["asset"].tolist() == list("ABCD")


@pytest.mark.parametrize("rows", ["Network,4,70", "\nBudget available,,100"])
def test_a_doubtful_last_row_is_read_with_a_warning(write, rows):
    path = write(f"{REGISTER}{rows}\n")
    with noted("but (is )?read.*skip_rows"):
        assert len(read_table(path)) == 4
    assert read_table(read_as(path, skip_rows=[5, 6]))["asset"].tolist() == NAMES


@pytest.mark.parametrize(
    "text",
    [
        "asset,wear,cost\nAlder,1,10\nBirch,2,20\nAll Saints,3,45\nElm,2,2\n",
        "person,age,score\nAnn,30,5\nBob,40,7\nMax,35,7\n",
        "mode,loss,wear\nLeak,Partial,2\nJam,Partial,3\nCrack,Total,5\n",
        "asset,wear\nA,1\nB,2\n*C,3\nD,4\n",
        f"{REGISTER}\nElm,tbc,unknown\nFir,2,3\nGum,3,4\n",
        "asset,cost\nA,1\nB,2\n\nC,tbc\nD,tbc\n",
    ],
)
def test_records_that_resemble_other_things_are_kept_quietly(write, text):
    assert len(read_table(write(text))) == len(text.strip().replace("\n\n", "\n").split("\n")) - 1


@pytest.mark.parametrize("mode", ["Total loss", "All pumps fail"])
def test_a_failure_mode_is_not_lost_because_one_rating_adds_up(write, mode):
    path = write(f"mode,S,O,D\nLeak,2,3,4\nJam,5,5,2\n{mode},7,1,3\n")
    assert fmea.read_worksheet(path)["rpn"].tolist() == [24, 50, 21]


def test_random_clean_registers_are_read_whole_and_quietly(write):
    generator = np.random.default_rng(0)
    for size in generator.integers(2, 30, 60):
        table = pd.DataFrame({"asset": [f"A{k}" for k in range(size)]})
        table["wear"], table["cost"] = generator.integers([1, 100], [10, 900], (size, 2)).T
        pd.testing.assert_frame_equal(read_table(write(table.to_csv(index=False))), table)


def test_headings_among_coded_names_are_left_out(write):
    with noted("rows 2, 5: left out"):
        table = read_table(write("id,wear\nNorthern area,\nB1,3\nB2,5\nSouthern area,\nB3,1\n"))
    assert table["id"].tolist() == ["B1", "B2", "B3"]


def test_a_header_below_the_details_of_a_document_is_pointed_out(write):
    path = write(f"Client,Acme,Draft\nProject,Weirs,Issued\n\n{REGISTER}")
    with noted("row 4 may be the header"):
        read_table(path)
    assert read_table(read_as(path, header_row=4))["asset"].tolist() == NAMES


@pytest.mark.parametrize("above", [",ft,deg", ",Geometry (ft),"])
def test_a_unit_above_the_names_is_not_passed_over_in_silence(write, above):
    path = write(f"{above}\nid,height,angle\nS1,20,30\nS2,10,30\n")
    with noted("height: read in m, although the row above the names says ft"):
        read_columns(path, SLOPE)
    told = read_columns(read_as(path, units={"height": "ft"}), SLOPE)
    assert told["height"].tolist() == pytest.approx([6.096, 3.048])


def test_a_row_of_units_may_describe_its_text_columns_or_give_scales(write):
    path = write("id,height,angle\nname,feet,degrees\nS1,20,30\nS2,10,30\n")
    assert read_columns(path, SLOPE)["height"].tolist() == pytest.approx([6.096, 3.048])
    worksheet = fmea.read_worksheet(write("mode,S,O\n,1-10,1-10\nLeak,2,3\nJam,5,5\n"))
    assert worksheet.attrs["scales"] == {"severity": (1, 10), "occurrence": (1, 10)}
    options = planning.read_options(write("asset,cost,benefit\n,£'000,points\nA,10,1\nB,20,2\n"))
    assert options["cost"].tolist() == [10, 20]


def test_a_renamed_column_takes_its_unit_under_either_name(write):
    for name in ("H", "height"):
        path = read_as(write("id,H,angle\nS1,20,30\n"), columns={"height": "H"}, units={name: "ft"})
        assert read_columns(path, SLOPE)["height"].tolist() == pytest.approx([6.096])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("S1,6,50%", "'50%' is not in deg"),
        ("S1,6,1/2", "'1/2' is not a number"),
        ("S1,6°,30", "'6°' is not in m"),
        ('"""",6,30', "ditto mark"),
    ],
)
def test_a_cell_that_means_something_else_is_refused(write, row, message):
    with pytest.raises(InputError, match=message):
        read_columns(write(f"id,height,angle\n{row}\n"), SLOPE)


def test_a_column_named_for_its_unit_refuses_another(write):
    with pytest.raises(InputError, match="must be in days, not weeks"):
        planning.read_options(write("asset,cost,benefit,closure_days (weeks)\nA,1,1,2\n"))


@pytest.mark.parametrize("unit", ["ppm", "x10^-3", "‰"])
def test_a_factor_in_a_header_is_a_warning(write, unit):
    gates = ROOT / "tests" / "inputs" / "repair-gates.csv"
    events = write(f"event,probability ({unit})\nduty,0.5\nstandby,0.2\n")
    with noted("read as they stand"):
        faulttree.read_tree(gates, events)
    for given, expected in (("-", 0.1), ("%", 1e-5)):
        tree = faulttree.read_tree(gates, read_as(events, units={"probability": given}))
        assert tree.probability() == pytest.approx(expected)


@pytest.mark.parametrize("code", [-999, 888, -32768])
def test_further_codes_for_no_data(write, code):
    path = write(f"asset,wear\nA,3\nB,{code}\nC,{3 if code < 0 else 4}\n")
    with noted(f"wear: {code} .1 cell. looks like a code"):
        read_table(path)
    assert read_table(read_as(path, missing=["n/a"]))["wear"][1] == code


@pytest.mark.filterwarnings("ignore:cells without a number")
def test_a_date_that_stands_for_none_is_a_warning(write):
    def first(path):
        settings = assets.Settings.default(register_file=str(path), criteria={"laid": "low"})
        return assets.analyse(settings).scores.idxmax()

    path = write("id,laid\nA,1990-01-01\nB,1900-01-01\nC,2001-02-02\n")
    with noted("1900-01-01 .1 cell. looks like a code"):
        assert first(path) == "B"
    assert first(with_choices(path, {"missing": [datetime.date(1900, 1, 1)]})) == "A"


def test_a_visible_sheet_that_serves_wins_over_a_fuller_hidden_one(tmp_path):
    book = Workbook()
    for row in (["asset", "cost", "benefit"], ["NEW", 1, 2]):
        book.active.append(row)
    old = book.create_sheet("old")
    for row in (["asset", "cost", "benefit", "year"], ["OLD", 1, 2, 1]):
        old.append(row)
    old.sheet_state = "hidden"
    book.save(tmp_path / "options.xlsx")
    assert planning.read_options(tmp_path / "options.xlsx")["asset"].tolist() == ["NEW"]


def test_a_readme_in_an_archive_is_no_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("README.txt", "About this, our data\nSee the site, please\n")
        archive.writestr("metadata.json", '{"version": 1}')
        archive.writestr("register.csv", REGISTER)
    assert read_table(tmp_path / "export.zip")["asset"].tolist() == NAMES


def test_every_feature_is_a_record(write):
    records = [{"name": "A", "wear": 1}, {"name": "Old Mill Lane foot bridge"}, {"name": "Total"}]
    text = json.dumps(
        {"type": "FeatureCollection", "features": [{"properties": r} for r in records]}
    )
    assert len(read_table(write(text))) == 3


@pytest.mark.parametrize("choices", [{"cells": "A:C"}, {"ignore": ["old"]}, {"ignore": ["D"]}])
def test_a_stray_column_beside_a_matrix_can_be_left_out(write, choices):
    path = write(",wear,cost,old\nwear,1,3,5\ncost,,1,3\n")
    with pytest.raises(InputError, match="read_as cells"):
        ahp.read_matrix(path)
    assert ahp.read_matrix(read_as(path, **choices)).loc["cost", "wear"] == pytest.approx(1 / 3)
