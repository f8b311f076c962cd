"""What a run hands over: the report, the workbook and GeoJSON."""

import json
import math
import re
from dataclasses import replace
from io import BytesIO

import openpyxl
import pandas as pd
import pytest
from reporting import HOSTILE, page_of, paper_of, planned_run

from riskkit import InputError, planning
from riskkit.errors import RiskkitWarning
from riskkit.io import NumberFormat, workbook_bytes
from riskkit.notebook import Brief, installed_parameters
from riskkit.workbench import Run
from riskkit.workbench._assumptions import assumptions
from riskkit.workbench._map import geojson_files, map_figure
from riskkit.workbench._workbook import results_workbook

OPTIONS = pd.DataFrame({"asset": ["A", "B", "C"], "cost": [60, 50, 50], "benefit": [9, 7, 6]})
EARTHWORKS = "06_earthwork_maintenance"


@pytest.fixture(scope="module")
def case():
    return planned_run()


def defaults_of(notebook):
    return {name: each.default for name, each in installed_parameters(notebook).items()}


def test_a_brief_states_the_programme():
    brief = Brief(caveats="Look.").with_programme(
        planning.compare(OPTIONS, 105), currency="£", benefit_total=26
    )
    assert repr(Run().brief(brief)).splitlines()[1:] == [
        "Budget: £105; Spend: £100; Assets funded: 2; Risk removed: 50.0%",
        "Caveat: Look.",
    ]


def test_other_budgets_keep_the_limits_and_skip_what_cannot_be_met():
    limits = {"must_do": ["A"]}
    brief = Brief().with_programme(planning.compare(OPTIONS, 100, **limits), limits=limits)
    bought = {round(plan.budget): "".join(plan.works["asset"]) for plan in brief.plans()}
    assert min(bought) == 75
    assert (bought[100], bought[110], bought[200]) == ("A", "AB", "ABC")


@pytest.mark.parametrize("budget", [0, 40, math.inf, {2027: 60, 2028: 50}])
def test_any_budget_gives_a_report_and_a_workbook(budget):
    comparison, run = planning.compare(OPTIONS, budget), Run()
    run.table("programme", comparison.best.chosen, "Funded")
    run.brief(Brief().with_programme(comparison))
    paper = paper_of(run, budget=budget)
    assert f"<dd>{len(comparison.best.chosen)}</dd>" in page_of(paper)
    summary = openpyxl.load_workbook(BytesIO(results_workbook(paper))).active
    assert dict(summary.iter_rows(max_col=2, values_only=True))["Spend"] == comparison.best.cost


def test_a_brief_or_a_part_that_makes_no_sense_is_refused():
    with pytest.raises(InputError, match="one weight for each column"):
        Brief(utilities=OPTIONS[["cost"]], weights=pd.Series({"benefit": 1}))
    with pytest.raises(InputError, match="did you mean 'programme'"):
        Run().part("program")


@pytest.mark.parametrize("own", [False, True])
def test_without_a_brief_the_paper_is_an_appendix_and_absent_for_own_data(own):
    run = Run()
    run.table("modes", OPTIONS, "Some background")
    run.table("table-1", OPTIONS, "Table 1 of the paper")
    run.table("ranking", OPTIONS.assign(rank=[1, 3, 2]), "Ranked")
    run.table("agreement", OPTIONS, "Agreement")
    run.table("programme", OPTIONS[1:], "Funded")
    run.part("inputs")
    run.table("table-2", OPTIONS, "Table 2 of the paper, placed")
    run.table("aside", OPTIONS, "An aside", part="notebook")
    parameters = defaults_of(EARTHWORKS) | ({"register_file": "/a/mine.csv"} if own else {})
    page = page_of(paper_of(run, EARTHWORKS, **parameters))
    appendix = [] if own else ["Some background.", "Table 1 of the paper."]
    captions = re.findall("<figcaption>(.*?)<", page)
    assert [text for text in captions if not text.startswith(("Chosen", "Left at"))] == [
        *("Funded.", "Ranked.", "Agreement.", "Table 2 of the paper, placed."),
        *appendix,
    ]
    first_screen = page.partition("<body>")[2].partition("<nav")[0]
    assert "the order begins: A, C, B." in first_screen
    assert "<dd>€100</dd>" in first_screen
    assert re.findall('<td class="name">(.*?)<', first_screen) == ["A"]
    assert ("From the notebook" in first_screen) != own


def test_no_caveat_or_note_is_lost():
    run = Run()
    run.brief(Brief("Act.", caveats=[f"Caveat {k}." for k in range(5)]))
    paper = paper_of(run)
    paper.record["notes"] += ["Note: caveat 1", "Note: a cell was blank"]
    assert re.findall("<li>([^<]+)</li>", page_of(paper)) == [
        *run._brief.caveats,
        "A cell was blank.",
    ]


@pytest.mark.parametrize("notebook", ["03_subway_asset_management", EARTHWORKS])
def test_assumptions_are_in_words(notebook):
    parameters = defaults_of(notebook) | {"closure_days": 30, "budget": [1e6, 25e5]}
    chosen, rest = assumptions(paper_of(Run(), notebook, **parameters | {"currency": "£"})).values()
    assert chosen.iloc[:, :2].to_numpy().tolist() == [
        ["Budget", "£1,000,000; £2,500,000"],
        ["Closure days", "30"],
    ]
    text = " ".join(pd.concat([chosen, rest]).to_numpy().ravel())
    assert not re.search(r"[_{\[]|null|None|True|False|\.\./", text)


@pytest.mark.parametrize(
    ("name", "cells", "texts"),
    [
        ("built", [1998.0, 2024.0], ["1998", "2024"]),
        ("cost", [950.5, 12345.6, 1200], ["950", "12,346", "1,200"]),
        ("asset id", [100234, 7], ["100234", "7"]),
        ("score", [0.5, 0.12345, -1e-17], ["0.500", "0.123", "0.000"]),
        ("weight", [0.5, 0.25], ["0.50", "0.25"]),
        ("p", [0.5, 0.25, 2e-9], ["0.500", "0.250", "<0.001"]),
        ("p", [0.5, 3e-6, 2e-9], ["5.0e-01", "3.0e-06", "2.0e-09"]),
    ],
)
def test_a_column_has_one_format(name, cells, texts):
    assert list(map(NumberFormat.of(name, cells, 3).text, cells)) == texts


def test_names_are_in_words_and_years_have_no_comma():
    run = Run()
    table = pd.DataFrame(
        {"asset": ["north_bridge"], "why": "DECK_COND_058 is 3", "DECK_COND_058": 3}
    )
    run.table("ranking", table.assign(closure_days=4), "Ranked")
    highest = pd.Series({"Year built": 1998, "traffic": 25_000, "cars": 1998}, name="highest")
    run.table("criteria", highest.rename_axis("criterion"), "Criteria")
    assert re.findall(r'<t[hd] class="\w+">(.*?)<', page_of(paper_of(run))) == [
        *("Asset", "Why", "Deck cond", "Closure days", "north_bridge", "deck cond is 3", "3", "4"),
        *("Criterion", "Highest", "Year built", "1998", "traffic", "25,000", "cars", "1,998"),
    ]


def test_the_workbook_opens_on_a_summary_after_sheets_of_plain_data(case):
    entry = {"source": "a.csv", "kind": "row", "detail": "row 9 is a total", "warning": True}
    content = results_workbook(paper_of(case.run, account=[entry], report_title="=A1"))
    book = openpyxl.load_workbook(BytesIO(content))
    released = ["ranking", "programme", "assumptions", "contents"]
    assert book.sheetnames == [*released, "account of inputs", "Summary"]
    assert book.active.title == "Summary"
    assert list(book["account of inputs"].values) == [tuple(entry), tuple(entry.values())]
    assert book["programme"].max_row == len(case.plan.chosen) + 1
    assert [cell.number_format for cell in book["ranking"][2][1:5]] == ["0", "0.000", "#,##0", "0"]
    assert book["ranking"]["C2"].value == pytest.approx(case.table["score"].iloc[0], abs=1e-15)
    summary = book["Summary"]
    assert (summary["A1"].value, summary["A1"].data_type) == ("=A1", "s")
    cost, _ = (cell for row in summary.iter_rows() for cell in row if cell.data_type == "f")
    assert sum(row[0].value for row in summary[cost.value[5:-1]]) == case.plan.cost
    stored = openpyxl.load_workbook(BytesIO(content), data_only=True)["Summary"]
    assert stored[cost.coordinate].value == case.plan.cost


@pytest.mark.parametrize(("letter", "kept"), [("x", 32_767), ("😀", 16_383)])
def test_a_text_too_long_for_excel_is_a_warning(letter, kept):
    workbook_bytes({"a": pd.DataFrame({"text": [letter * kept]})})
    with pytest.warns(RiskkitWarning, match="cell A2 holds only the first 32,767 of 32,768"):
        content = workbook_bytes({"a": pd.DataFrame({"text": [letter * (kept + 1)]})})
    assert openpyxl.load_workbook(BytesIO(content))["a"]["A2"].value == letter * kept


def test_too_many_columns_for_excel_are_a_warning():
    with pytest.warns(RiskkitWarning, match="first 16,384 of 16,385 columns"):
        workbook_bytes({"a": pd.DataFrame(columns=range(16_385), dtype=float)})


def test_geojson_has_longitude_first_and_keeps_an_asset_with_no_place(case):
    files = geojson_files(paper_of(case.run))
    ranked, funded = (
        {
            each["properties"]["asset"]: each
            for each in json.loads(files[name], parse_constant=pytest.fail)["features"]
        }
        for name in ("ranking.geojson", "programme.geojson")
    )
    place = case.brief.coordinates.loc[HOSTILE[0], ["longitude", "latitude"]].tolist()
    assert ranked[HOSTILE[0]]["geometry"]["coordinates"] == pytest.approx(place, abs=1e-7)
    assert ranked["Bridge 39"]["geometry"] is None
    flagged = {name for name, each in ranked.items() if each["properties"]["funded"]}
    assert flagged == set(funded) == set(case.plan.chosen["asset"])


def test_the_map_has_north_up_and_true_proportions_and_passes_over_a_stray():
    places = {"a": (10, 60), "east": (12, 60), "north": (10, 61), "typo": (-100, 6), "none": (0, 0)}
    places |= {str(k): (11, 59.9) for k in range(10)}
    table = pd.DataFrame(places, ["longitude", "latitude"]).T
    drawn = map_figure(replace(paper_of(Run()), brief=Brief(coordinates=table)))
    found = re.findall(r'cx="([\d.]+)" cy="([\d.]+)" r="[\d.]+"><title>(\w+)', drawn)
    at = {name: (float(x), float(y)) for x, y, name in found}
    # At 60 degrees north, two degrees of longitude are as long as one of latitude.
    assert at["east"][0] - at["a"][0] == pytest.approx(at["a"][1] - at["north"][1], rel=0.01)
    assert at.keys() == places.keys() - {"typo", "none"}
    assert "far from the rest: 2." in drawn
