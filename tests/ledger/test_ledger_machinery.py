"""The ledger's rules, on a toy study: area = width x length, with a length that we inferred."""

from types import SimpleNamespace

import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning
from riskkit.notebook import check_claims, check_conclusions, data_path, verdicts
from riskkit.studies import waterway
from riskkit.workbench import Run, _ledger_pages

HEADER = "item,claim,published,tolerance,status,note,kind,matters,ours\n"
READINGS = """reading,alternative,value,literal,free_values,matched
length,doubled,2,,1,3
length,as printed,1,yes,,
width,as drawn,3,,,
width,narrow,2,,,
colour,red,r,,,
colour,blue,b,,,
"""
PAIRED = """reading,alternative,value,together
length,doubled,2,width
length,as printed,1,
width,as drawn,3,
width,narrow,2,
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    (folder := tmp_path / "data" / "toy").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    calls = []

    def area(readings):
        calls.append(1)
        return float(readings["length"]) * float(readings["width"])

    def sizes(readings):
        yield "T", "area", readings.shared(area)
        yield "T", "corners", 4

    def findings(readings):
        yield "large", readings.shared(area) > 2.5, f"It is {readings.shared(area):g}."

    def write(rows="", readings=READINGS, holds="yes"):
        (folder / "claims.csv").write_text(f"{HEADER}{rows}\nT,corners,4,0,matches,,input,,\n")
        (folder / "readings.csv").write_text(readings)
        conclusions = f"key,conclusion,holds,together\nlarge,It is large,{holds},length; width\n"
        (folder / "conclusions.csv").write_text(conclusions)
        return SimpleNamespace(__name__="toy", CHECKS=[sizes], FINDINGS=[findings], calls=calls)

    return write


@pytest.mark.parametrize("typed", ["matches", "reproduced", "reconstructed"])
def test_the_machine_and_not_the_typist_says_what_is_reconstructed(toy, typed):
    area, corners = check_claims(toy(f"T,area,6,0,{typed},,result,,")).itertuples()
    assert (area.status, area.expected) == ("reconstructed", "reconstructed")
    assert (area.rests_on, area.source.rpartition(".")[2]) == ("length; width", "sizes")
    assert "length (fitted: 1 free for 3 matched)" in area.note
    assert (corners.status, corners.rests_on) == ("reproduced", "")


def test_only_what_asked_for_a_reading_is_computed_again(toy):
    check_claims(study := toy("T,area,6,0,matches,,result,,"))
    assert len(study.calls) == 3  # ours, another length and another width; not another colour


@pytest.mark.parametrize(
    ("row", "passes"),
    [
        ("7,0,differs,,result,number,6", True),
        ("7,0,differs,,result,number,5", False),
        ("7,0,differs,,result,number,6.02", False),
        ("7,0,differs,,result,number,", False),
        ("6.2,0.3,matches,,result,,6.00", True),
        ("6.2,0.3,matches,,result,,6.10", False),
        ("6.2,0.3,matches,,result,,", False),
        ("7,0,unpublished,,result,,", False),
        ("6,0,unpublished,,result,,", False),
    ],
)
def test_no_gap_goes_unpinned_or_hidden(toy, row, passes):
    claims = check_claims(toy(f"T,area,{row}"))
    assert (not _ledger_pages.broken_claims(claims)) == passes


def test_a_wide_tolerance_is_owned_up_to(toy):
    note = check_claims(toy("T,area,6.2,0.3,matches,Rough,result,,6.00")).loc[0, "note"]
    assert note.startswith("Rough. The tolerance is ours, not the printed 0.05; the gap is 0.2.")


def test_a_conclusion_can_hang_on_two_readings_together(toy):
    found = check_conclusions(toy())
    assert found["holds"].tolist() == ["yes", "yes", "yes", "yes", "no"]
    assert verdicts(found).loc[0, "hangs on"] == "length + width (as printed + narrow)"
    assert "It is large | yes | length + width" in repr(Run().conclusions(toy()))


def test_a_claim_can_rest_on_two_readings_together(toy):
    study = toy("T,large,yes,,matches,,statement,,")
    study.CHECKS.append(lambda r: [("T", "large", r["length"] == "2" or r["width"] == "3")])
    study.CHECKS[0] = lambda _: [("T", "corners", 4)]
    assert check_claims(study).loc[0, "status"] == "reproduced"
    toy("T,large,yes,,matches,,statement,,", PAIRED)
    assert check_claims(study).loc[0, "rests_on"] == "length; width"


def test_a_deleted_conclusion_is_missed(toy):
    study = toy()
    study.FINDINGS.append(lambda _: [("square", False, "It is not.")])
    with pytest.warns(RiskkitWarning, match="no row for square"):
        check_conclusions(study)


def test_deleting_the_claims_that_differ_hides_none(tmp_path, monkeypatch):
    whole = check_claims(waterway)
    (tmp_path / "notebooks").mkdir()
    (folder := tmp_path / "data" / "waterway").mkdir(parents=True)
    rows = pd.read_csv(data_path("waterway/claims.csv"), dtype=str)
    rows[rows["status"] != "differs"].to_csv(folder / "claims.csv", index=False)
    monkeypatch.chdir(tmp_path)
    counts = check_claims(waterway)["status"].value_counts()
    assert counts["differs"] > 0
    assert counts.equals(whole["status"].value_counts())


def test_an_unexpected_verdict_is_a_failure(toy):
    [line] = _ledger_pages.broken_conclusions(check_conclusions(toy(holds="no")))
    assert line == "toy, It is large: expected no, found yes. It is 6."


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (READINGS + "depth,deep,1,,,\n", "gives 'depth' no alternative"),
        (READINGS + "colour,red,x,,,\n", "lists colour, red twice"),
        (READINGS.replace("length", "lenght"), "toy/readings.csv.*length"),
    ],
)
def test_a_faulty_list_of_readings_is_refused(toy, readings, message):
    with pytest.raises(InputError, match=message):
        check_claims(toy(readings=readings))
