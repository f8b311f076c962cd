import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from riskkit import InputError, RiskkitWarning
from riskkit.io._parameters import parse_value
from riskkit.studies import assets

pytestmark = pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")

GAPS = "id,wear,cost\na,9,tbc\nb,7,0\nc,6,50\nd,5,30\ne,1,10\n"


@pytest.fixture
def plan(write):
    def plan_text(content, **changes):
        changes = {"register_file": write(content), "criteria": {"wear": "high"}, **changes}
        return assets.plan(assets.analyse(assets.Settings.default(**changes)))

    return plan_text


@pytest.mark.parametrize("seed", range(4))
def test_the_programme_equals_brute_force(plan, seed):
    wear, cost, days = np.random.default_rng(seed).integers(1, 30, (3, 9))
    table = pd.DataFrame(
        {"wear": wear, "Cost (EUR)": cost, "Closure days": days}, list("abcdefghi")
    )
    table["Must do"] = ["yes", *[""] * 8]
    sets = np.array(list(product([1], *[[0, 1]] * 8)))
    allowed = sets[(sets @ cost <= 70) & (sets @ days <= 60)]
    best = plan(table.to_csv(), budget=70, closure_days=60, ranges={"wear": [0, 30]}).table
    assert best["benefit"].sum() == pytest.approx(100 * (allowed @ wear).max() / wear.sum())
    assert "a" in best.index


def test_work_without_a_cost_is_listed_and_never_free(plan):
    with pytest.warns(RiskkitWarning, match="in the top 10, but with no cost or option: a, b"):
        found = plan(GAPS, budget=1000)
    assert found.table.index.tolist() == ["c", "d"]
    assert found.unplanned["reason"].to_dict() == {"a": "its cost is 'tbc'", "b": "its cost is '0'"}


@pytest.mark.parametrize(("rule", "cost"), [("median", 30), (45, 45)])
def test_an_assumed_cost_is_marked(plan, rule, cost):
    table = plan(GAPS, budget=1000, missing_cost=rule).table
    assert table.loc[table["cost_assumed"], "cost"].to_dict() == {"a": cost, "b": cost}


def test_a_register_without_costs_gives_an_empty_programme(plan):
    with pytest.warns(RiskkitWarning, match="no column named cost"):
        found = plan("id,wear\na,9\nb,7\n")
    assert (len(found.table), len(found.unplanned)) == (0, 2)
    assert plan("id,wear\na,9\nb,7\nc,1\n", missing_cost=1, budget=1).table.index.tolist() == ["a"]


def test_the_default_budget_covers_the_must_do_work(plan):
    assert plan(GAPS, must_do=["c"]).comparison.budget == 50 + 40 / 5


def test_benefits_from_a_column(plan):
    found = plan(
        "id,wear,cost,saving\na,9,5,1\nb,7,5,8\nc,1,1,?\n", benefit_column="saving", budget=6
    )
    assert found.table["benefit"].to_dict() == {"b": 8}
    assert found.comparison.from_top.chosen["asset"].tolist() == ["a"]
    assert found.unplanned["reason"].to_dict() == {"c": "its benefit is '?'"}


def test_several_options_over_several_years(plan, write):
    options = write("asset,option,cost,benefit\na,patch,2,3\na,renew,9,8\nb,patch,4,2\n", "o.csv")
    table = plan(GAPS, options_file=options, budget={2027: 4, 2028: 9}).table
    assert table[["option", "year"]].to_numpy().tolist() == [["patch", 2027], ["renew", 2028]]
    with pytest.raises(InputError, match=r"o.csv, row 4, column asset: 'b' is not in table.csv"):
        plan("id,wear\na,9\nz,7\n", options_file=options)


@pytest.mark.parametrize(
    ("content", "changes", "message"),
    [
        (GAPS, {"must_do": ["a"]}, "a must be done, but cannot be planned: its cost is 'tbc'"),
        ("id,wear,cost,must do\na,9,,yes\nb,1,2,\n", {}, "a must be done"),
        ("id,wear,cost,must do\na,9,1,soon\nb,1,2,\n", {}, "row 2, column must do: 'soon'"),
        (GAPS, {"must_do": ["c"], "budget": 38}, r"\b12\b"),
        (GAPS, {"missing_cost": "refuse"}, "row 2, column cost: there is no cost"),
        (GAPS, {"missing_cost": 0}, "a cost above 0"),
        (GAPS, {"cost_column": "price"}, "parameter cost_column: unknown column"),
        (GAPS + "f,3,-4\n", {}, "row 7, column cost: a cost cannot be negative"),
    ],
)
def test_refusals_name_the_cause(plan, content, changes, message):
    with pytest.raises(InputError, match=message):
        plan(content, **changes)


def test_the_template_is_read():
    chosen = assets.Settings.default(register_file=ROOT / "data/templates/illustrative-assets.csv")
    assert "Culvert 7" in assets.plan(assets.analyse(chosen)).table.index
    chosen = chosen.replace(options_file=ROOT / "data/templates/illustrative-options.csv")
    assert assets.plan(assets.analyse(chosen)).table.loc["Culvert 7", "option"] == "Reline"


def test_alaska_bridges_by_the_documented_settings(reference):
    page = (ROOT / "docs/inputs/assets.md").read_text(encoding="utf-8")
    documented = parse_value(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1], "the page")
    path = reference / "worksheets" / documented.pop("register_file")
    result = assets.analyse(assets.Settings.default(register_file=path, **documented))
    plain = pd.read_csv(path, index_col=0, dtype={0: str}, na_values="N")
    ratings = plain[list(documented["ranges"])]
    assert result.gaps["gaps"].tolist() == [*ratings.isna().sum(), 0] == [98, 92, 92, 1503, 0]
    assert result.ranks.notna().sum() == 1595

    # Without traffic, a score is the weighted mean of the ratings that apply.
    weights = pd.Series(documented["weights"])[ratings.columns]
    expected = ((1 - ratings / 9) * weights).sum(axis=1) / (ratings.notna() * weights).sum(axis=1)
    untrafficked = plain.index[plain["ADT_029"] == 0]
    share = 1 - 1 / ((ratings.notna() * weights).sum(axis=1) + 1)
    assert result.scores[untrafficked].tolist() == pytest.approx(
        (expected * share)[untrafficked].tolist()
    )

    found, costs = assets.plan(result), 1000 * plain["TOTAL_IMP_COST_096"]
    assert found.comparison.options["cost_estimated"].sum() == (~(costs > 0)).sum() == 1418
    costs = costs.where(costs > 0, documented["unit_cost"] * plain["DECK_AREA"])
    assert 0 < costs[found.table.index].sum() <= documented["budget"]
    assert ratings.loc[found.table.index].min(axis=1).max() < 7
    assert found.comparison.best.gap <= 0.001


def test_an_asset_that_scores_nothing_is_named_unless_it_must_be_done(write):
    file = write("name,wear,cost\nA,9,10\nB,2,20\n")
    settings = assets.Settings.default(register_file=file, criteria={"wear": "high"}, budget=100)
    free, bound = (assets.plan(assets.analyse(settings.replace(must_do=m))) for m in ([], ["B"]))
    assert (free.without_benefit, bound.without_benefit) == (["B"], [])
