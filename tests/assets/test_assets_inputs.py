"""Registers as people keep them, from the file to the programme."""

import warnings

import pytest
from conftest import ROOT

from riskkit import InputError, RiskkitWarning, io
from riskkit.studies import assets

pytestmark = pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")

INPUTS = ROOT / "tests" / "inputs"


def settings(file, **changes):
    return assets.Settings.default(register_file=INPUTS / file, **changes)


def analyse(file, **changes):
    return assets.analyse(settings(file, **changes))


def plan(file, **changes):
    return assets.plan(analyse(file, **changes), quiet=True)


def account(file):
    return "\n".join(io.account(file)["detail"])


def test_a_clean_register_is_read_quietly_and_accounted_for():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        settings("register-clean.csv", criteria={"condition": "low"}).read_inputs()
    assert "criteria: condition\ncost: cost" in account("register-clean.csv")
    assert "columns traffic, detour (km), scour" in account("register-clean.csv")


def test_reading_the_inputs_refuses_what_the_plan_would():
    with pytest.raises(InputError, match="parameter cost_column: unknown column"):
        settings("register-clean.csv", cost_column="price").read_inputs()


@pytest.mark.parametrize("file", ["total-row.csv", "note-row.csv", "swiss-dash.csv"])
def test_totals_notes_and_forms_of_money_change_nothing(file):
    assert plan(file, budget=400_000).table.equals(plan("register-clean.csv", budget=400_000).table)


def test_a_total_does_not_take_the_budget():
    found = plan("total-above-footnote.csv", criteria={"potholes": "high"}, budget=200)
    assert found.table.index.tolist() == ["Birch Road", "Damson Street", "Alder Lane"]


def test_unused_rows_of_a_form_are_left_out(write):
    criteria = {"severity": "high", "probability": "high"}
    order = analyse("unused-template-rows.csv", criteria=criteria).order
    assert (len(order), order[0]) == (5, "Valve seizes")
    assert "rows 7, 8, 9" in account("unused-template-rows.csv")
    numbered = write("id,severity,probability,level\n1,6,4,x\n2,1,1,x\n3,,,x\n4,3,2,x\n")
    with pytest.warns(RiskkitWarning, match="not ranked, as they have no criterion at all: rows 4"):
        assert analyse(numbered, criteria=criteria).ranks.dropna().to_dict() == {
            "1": 1,
            "2": 3,
            "4": 2,
        }


def test_a_code_for_no_data_is_a_warning_until_it_is_named():
    criteria = {"condition": "low", "diameter": "high"}
    with pytest.warns(RiskkitWarning, match="-1 .* looks like a code"):
        analyse("no-data-code.csv", criteria=criteria)
    for named in (
        {"codes": {"condition": {"-1": None}}},
        {"read_as": {"register_file": {"missing": [-1]}}},
    ):
        with pytest.warns(RiskkitWarning) as caught:
            assert analyse("no-data-code.csv", criteria=criteria, **named).order[0] == "P2"
        assert not any("looks like a code" in str(each.message) for each in caught)


def test_a_hidden_row_is_a_warning():
    with pytest.warns(RiskkitWarning, match="hidden"):
        analyse("hidden-row.xlsx")


def test_must_do_above_a_second_header_row_is_kept():
    assert plan("two-row-header.csv", budget=260_000).table.index.tolist() == ["North bridge"]


def test_points_in_euros_are_refused_until_settled():
    with pytest.raises(InputError, match="ambiguous"):
        plan("thousands-points.xlsx")
    assert plan("thousands-points.xlsx", decimal=",").comparison.options["cost"].max() == 260_000


def test_a_per_cent_format_in_an_old_workbook():
    assert 30 in analyse("percent-format.xls", criteria={"condition": "low"}).values.to_numpy()


def test_crowns_are_money():
    assert plan("currency.csv").table.loc["Culvert 7", "cost"] == 85_000


def test_experts_are_pooled():
    result = analyse(
        "experts-register.csv",
        criteria={"wear": "high", "traffic": "high"},
        matrix_file=INPUTS / "experts-after-first-dropped.xlsx",
    )
    assert result.weights["wear"] == pytest.approx(0.306, abs=5e-4)


def test_the_criteria_find_their_table_and_their_sheet():
    criteria = {"Probability": "high", "Severity": "high"}
    assert analyse("key-above-table.xlsx", criteria=criteria).order[0] == "Winch"
    assert analyse("cover-sheet.xlsx").order[0] == "Culvert 7"


def test_a_date_is_a_criterion():
    order = analyse("date-criterion.csv", criteria={"laid": "low", "bursts": "high"}).order
    assert order.tolist() == ["M1", "M2", "M3"]


def test_coordinates_and_identifiers_are_never_guessed(write):
    guessed = analyse("council-register.xlsx", criteria={})
    assert list(guessed.values) == ["Condition grade", "BCI critical", "AADT"]
    numbered = write("name,OBJECTID,Asset No,X,Y,pincode,span\na,1,7,5,6,9,2\nb,2,8,6,7,8,3\n")
    assert list(analyse(numbered, criteria={}).values) == ["span"]
    with pytest.raises(InputError, match="no column holds numbers or grades to rank by"):
        analyse(write("id,lat,lon\n1,50,2\n2,51,3\n"), criteria={})


def test_the_councils_grades_in_words_lead_to_a_programme():
    criteria = {"Condition grade": "low", "AADT": "high", "Scour risk": "high"}
    with pytest.warns(RiskkitWarning, match=r"Repair estimate \(£\) is taken as the cost"):
        found = plan("council-register.xlsx", criteria=criteria, budget=5e6)
    assert set(found.table["Condition grade"]) <= {"Very poor", "Poor", "Fair"}
    assert "low = 2, medium = 3, high = 4" in account("council-register.xlsx")
    assert "Scour risk High" in found.analysis.table["why"].iloc[0]
    assert len(assets.brief(found).coordinates) == 200


@pytest.mark.parametrize(
    "words",
    [
        ["Good", "fair", "POOR"],
        ["G", "F", "P"],
        ["Red", "Amber", "Green"],
        ["High", "Medium", "Low"],
        ["Almost certain", "Possible", "Rare"],
        ["Catastrophic", "Moderate", "Minor"],
        ["4 - Fine", "3 - Worn", "1 - Gone"],
        ["High (4)", "Medium (3)", "Low (2)"],
    ],
)
def test_grades_keep_their_order(write, words):
    rows = "".join(f"{name},{word}\n" for name, word in zip("abc", words, strict=True))
    result = analyse(
        write(f"id,grade\n{rows}d,unknown\n"), criteria={"grade": "low"}, missing="skip"
    )
    assert result.ranks.dropna().to_dict() == {"a": 3, "b": 2, "c": 1}


def test_grades_in_thresholds_and_the_wrong_way_round(write):
    file = write("id,state,cost\na,Poor,9\nb,Good,1\nc,Fair,1\n")
    found = plan(file, criteria={"state": "low"}, mandatory={"state": "poor"}, budget=9)
    assert found.mandatory.to_dict() == {"a": "state Poor"}
    with pytest.warns(RiskkitWarning, match="the best grade is the most urgent"):
        analyse(file, criteria={"state": "high"})


def test_geojson_gives_its_places():
    found = plan("other-register.geojson", criteria={"wear": "high"})
    assert assets.brief(found).coordinates["latitude"].to_dict() == {"D0": 0, "D1": 1, "D2": 2}
