import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskkit import InputError, RiskkitWarning
from riskkit.studies import assets
from riskkit.studies.assets._names import role_of

pytestmark = pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")

METHODS = ["maut", "topsis", "fuzzy"]
CRITERIA = {"condition": "low", "traffic": "high"}
ROADS = "id,condition,traffic,cost,area\na,3,0,90,9\nb,5,100,,2\nc,6,50,10,1\nd,9,100,1,1\n"
FEW = settings(max_examples=5, deadline=None, derandomize=True)


@pytest.fixture
def plan(write):
    return lambda content=ROADS, **changes: planned(write(content), **changes)


def planned(file, **changes):
    changes = {"register_file": file, "criteria": CRITERIA, **changes}
    return assets.plan(assets.analyse(assets.Settings.default(**changes)))


def random_plan(seed, edit, **changes):
    """A plan for ten random assets, once `edit` has changed the table."""
    random = np.random.default_rng(seed)
    columns = {"condition": (2, 10), "traffic": (0, 9000), "detour": (1, 40), "cost": (5, 60)}
    table = pd.DataFrame({name: random.integers(*ends, 10) for name, ends in columns.items()})
    table = table.set_axis(pd.Index(list("abcdefghij"), name="id"))
    edit(table)
    criteria = CRITERIA | {"detour": "high"}
    weights = dict(zip(criteria, random.uniform(0.1, 1, 3).tolist(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "random.csv"))
        return planned(file, criteria=criteria, weights=weights, **changes)


@pytest.mark.parametrize("method", METHODS)
@FEW
@given(seed=st.integers(0, 10**6))
def test_an_asset_as_new_has_no_benefit(method, seed):
    def busiest_and_cheapest(table):
        table.loc["a"] = [9, 9999, 50, 1]

    found = random_plan(seed, busiest_and_cheapest, method=method, budget=1e6)
    assert found.comparison.options.set_index("asset").loc["a", "benefit"] == 0
    assert "a" not in found.table.index


@pytest.mark.parametrize("method", METHODS)
@FEW
@given(st.integers(0, 10**6), st.integers(2, 6), st.integers(1, 500), st.integers(10, 120))
def test_of_two_alike_the_one_that_matters_more_comes_first(method, seed, condition, more, budget):
    def twins(table):
        table.loc["a", "condition"] = condition
        table.loc["b"] = table.loc["a"] + [0, more, 0, 0]

    found = random_plan(seed, twins, method=method, budget=[budget, budget])
    assert found.risks.loc["b", "benefit"] > found.risks.loc["a", "benefit"]
    years = found.table["year"]
    assert years.get("b", 3) <= years.get("a", 3)


def test_the_risk_removed_by_hand(plan):
    risks = np.array([4**3 * 0.1, 2**3 * 1.0, 1**3 * 0.55, 0])
    assert plan().risks["benefit"].sort_index().tolist() == pytest.approx(100 * risks / sum(risks))
    risks = np.array([6**3 * 0.1, 4**3 * 1.0, 3**3 * 0.55, 0])
    renewed = plan(repairs={"Condition": 9}).risks["benefit"].sort_index()
    assert renewed.tolist() == pytest.approx(100 * risks / sum(risks))


def test_the_example_funds_no_sound_asset_and_the_old_rule_is_kept():
    new, old = (
        assets.plan(assets.analyse(assets.Settings.default(benefit_rule=rule)))
        for rule in ("risk removed", "score")
    )
    condition = new.analysis.values["condition"]
    assert condition[new.table.index].max() < 7
    assert set(condition.index[condition <= 4]) - set(new.table.index) == {"Bridge 51"}  # no cost
    assert (len(old.table), (condition[old.table.index] >= 7).sum()) == (29, 15)
    assert old.table["benefit"].tolist() == old.analysis.scores[old.table.index].tolist()
    assert "even on sound assets" in assets.brief(old).caveats[0]


@pytest.mark.parametrize(
    ("column", "values", "end", "restored"),
    [
        ("condition", [3, 4, 6], "low", 7),
        ("condition", [1, 2, 3], "low", 3),
        ("condition", [3, 4, 4], "low", 5),
        ("PCI", [30, 55, 96], "low", 75),
        ("Condition grade", [1, 3, 5], "high", 1),
        ("Condition grade", [4, 4, 5], "high", 1),
        ("survey", ["Poor", "Fair", "Very poor"], "low", 7),
        ("probability", [0.01, 0.2, 0.5], "high", 0),
        ("bursts", [0, 3, 12], "high", 0),
    ],
)
def test_what_a_repair_restores_is_inferred_and_said(plan, column, values, end, restored):
    rows = "".join(f"x{k},{value},5\n" for k, value in enumerate(values))
    with pytest.warns(RiskkitWarning, match=f"restore {column} to {restored},.*inferred"):
        found = plan(f"id,{column},cost\n{rows}", criteria={column: end})
    assert [each.restored for each in found.repairs] == [restored]


def test_names_that_are_and_are_not_repaired():
    repaired = ["DECK_COND_058", "BCI critical", "ConditionScore", "number of leaks", "culvert"]
    others = ["DECK_AREA", "condition date", "STATE_CODE_001", "risk rating", "failure impact"]
    others += ["SCOUR_CRITICAL_113", "consequence of failure", "OPERATING_RATING_064"]
    assert [n for n in repaired + others if role_of(n) in ("rating", "defect")] == repaired


def test_with_nothing_to_repair_scores_are_benefits_with_a_caveat(plan):
    with pytest.warns(RiskkitWarning, match="even on sound assets; no criterion could be taken"):
        found = plan(criteria={"traffic": "high"})
    assert found.scores_are_benefits
    assert "sound assets" in assets.brief(found).caveats[0]


def test_mandatory_work_is_funded_or_named(plan):
    rows = ROADS + "e,4,100,45,1\nf,4,100,45,1\n"
    assert set(plan(rows, budget=90).table.index) == {"e", "f"}
    found = plan(rows, budget=90, mandatory={"condition": 3})
    assert found.table["mandatory because"].to_dict() == {"a": "condition 3, at or below 3"}
    with pytest.warns(RiskkitWarning, match="mandatory, but with no cost or option.*: b"):
        found = plan(budget=90, mandatory={"condition": 5})
    assert found.unfunded.loc["b", "to include it"] == "estimate its cost"
    with pytest.raises(InputError, match=r"10 short.*mandatory obliges a"):
        plan(budget=80, mandatory={"condition": 3})


def test_the_worst_asset_is_listed_though_it_ranks_last(plan):
    found = plan(budget=20, top=1, weights={"condition": 1, "traffic": 9})
    assert found.unfunded.loc["a", ["urgent because", "reason", "extra budget"]].tolist() == [
        "condition 3",
        "it costs more than the budget",
        80,
    ]


def test_ties_for_the_worst_condition_are_counted_when_they_are_not_listed(plan):
    found = plan(ROADS + "e,3,50,90,1\nf,3,20,90,1\n", budget=10, top=1, currency="£")
    assert (list(found.urgent.index), list(found.unlisted)) == (["b", "e"], ["a", "f"])
    assert found.unfunded.loc["e", "to include it"] == "make it must-do, and add £90 to the budget"
    further = "A further 2 go unfunded in a state as bad as condition 3: a, f."
    assert assets.brief(found).recommendation[-1] == further


def test_the_worst_left_unfunded_are_named_though_worse_ones_are_funded(plan):
    found = plan(
        "id,condition,traffic,cost\na,1,9,1\nb,3,1,90\nc,3,2,90\nd,6,1,90\n", budget=5, top=1
    )
    assert list(found.unlisted) == ["b", "c"]


def test_a_consequence_called_damage_funds_no_new_asset_in_silence(plan):
    rows = "id,condition,{},cost\nnew,9,900,20\nbad,3,50,20\nmid,6,10,20\n"

    def funded_under(name):
        return plan(rows.format(name), criteria={"condition": "low", name: "high"}, budget=20)

    assert list(funded_under("flood damage").table.index) == ["bad"]
    assert "funded on new, though well rated" in funded_under("damage").caveats[0]


def test_a_unit_cost_fills_only_the_gaps_and_is_marked(plan):
    found = plan(budget=1e6, unit_cost=7, size_column=["area", "traffic"], cost_factor=10)
    assert found.table["cost"].to_dict() == {"a": 900, "b": 1400, "c": 100}
    assert found.table["cost_estimated"].to_dict() == {"a": False, "b": True, "c": False}
    assert "estimated, and come to 1,400" in " ".join(assets.brief(found).recommendation)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"repairs": ["area"]}, "parameter repairs: unknown criterion 'area'"),
        ({"repairs": {"condition": 0}}, "improves nothing"),
        ({"mandatory": {"condition": "bad"}}, "condition needs a finite number, not 'bad'"),
        ({"unit_cost": 5}, "unit_cost and size_column go together"),
        ({"unit_cost": -5, "size_column": "area"}, "unit_cost must be a cost above 0"),
        ({"unit_cost": 5, "size_column": "span"}, "parameter size_column: unknown column"),
    ],
)
def test_refusals_name_the_cause(plan, changes, message):
    with pytest.raises(InputError, match=message):
        plan(**changes)


@pytest.mark.parametrize("method", ["maut", "fuzzy"])
def test_the_briefs_live_weights_give_the_same_scores(plan, method):
    found = plan(method=method, weights={"condition": 3, "traffic": 1}, currency="£", budget=100)
    brief = assets.brief(found)
    assert (brief.utilities @ brief.weights).to_dict() == pytest.approx(
        found.analysis.scores.to_dict()
    )
    assert (brief.figures["Spend"], brief.figures["Risk removed"]) == ("£100", "46.5%")


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Latitude,Longitude", "53.5,-1.25", {"longitude": -1.25, "latitude": 53.5}),
        ("LAT_016,LONG_017", "39303600,077150000", {"longitude": -77.25, "latitude": 39.51}),
        ("Easting,Northing", "430000,455000", {"x": 430000, "y": 455000}),
    ],
)
def test_coordinates_are_found_and_zeros_are_not_a_place(plan, header, cells, expected):
    rows = f"id,condition,traffic,{header}\na,3,1,{cells}\nb,4,2,0,0\nc,5,3,,\n"
    places = assets.brief(plan(rows)).coordinates
    assert list(places.index) == ["a"]
    assert places.loc["a"].to_dict() == pytest.approx(expected)


def test_a_short_register_contests_half_its_places(plan):
    assert plan().analysis.contested_places == 2
