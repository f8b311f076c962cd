"""Notebook 09's inputs, plan, brief and explorers."""

import math

import pandas as pd
import pytest
from conftest import REFERENCE

from riskkit import InputError, RiskkitWarning, deterioration
from riskkit.notebook import data_path
from riskkit.studies.histories.life_cycle import Settings, analyse, brief
from riskkit.studies.histories.life_cycle_explorers import budget_explorer, rates_explorer
from riskkit.workbench._check import input_account

REAL = REFERENCE / "histories"
NETWORK = data_path("templates/illustrative-network.csv")
needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason="no ../shared/reference/histories")


def small(**changes):
    return Settings.default(
        **{"assets_file": NETWORK, "budget": 3e6, "years": 6, "runs": 4} | changes
    )


def written(path, text):
    path.write_text(text)
    return path


def test_the_findings_in_the_notebooks_text():
    result = analyse(Settings.default())
    assert result.working()["exposure"] == 365 * 15_790 * 10 * 0.6 + 1500 * 1552
    table = result.strategies.drop("do nothing")
    gains = table.loc["worst first", ["above the plan (%)", "with later years (%)"]]
    assert gains.round().tolist() == [3, 5]
    assert table["poor at the end (%)"].idxmin() == table["above the plan (%)"].idxmax()
    assert result.other_rates["poor at the end (%)"].round().tolist() == [6, 14, 30]
    assert (result.other_rates["this year's spend kept (%)"] == 100).all()
    half, same, more = result.other_budgets.to_dict("records")
    assert half["poor at the end (%)"] / same["poor at the end (%)"] == pytest.approx(2, abs=0.1)
    assert more["mean yearly spend"] < 0.9 * 1.5 * result.budgets[0]
    # The steady budget must do what it says when it is tried.
    held = analyse(Settings.default(budget=result.steady_budgets["plan"])).outlook["poor (%)"]
    assert held.iloc[0] - 1.5 < held.iloc[-1] <= held.iloc[0]


def test_pipes_in_a_folder_are_planned_as_by_hand_and_accounted_for(tmp_path):
    (folder := tmp_path / "rounds").mkdir()
    for year, poor in ((2019, 0), (2020, 20)):
        rows = [f"P{k},{year},{'poor' if k < poor else 'good'},2,{1000 - k}" for k in range(100)]
        written(folder / f"{year}.csv", "\n".join(["asset,time,state,size,exposure", *rows]))
    actions = written(tmp_path / "works.csv", "action,from,to,cost\nreline,poor,good,5\n")
    terms = {"poor": ["poor"], "loss": {"poor": 0.5}, "budget": 35, "years": 2, "runs": 400}
    settings = Settings.default(history_files=[folder], actions_file=actions, **terms)
    result = analyse(settings)
    assert result.programme.index.tolist() == ["P0", "P1", "P2"]
    assert result.outlook.at[0, "losses"] == pytest.approx(0.5 * sum(range(981, 998)))
    assert result.outlook.at[1, "poor (%)"] == pytest.approx(17 + 0.2 * 83, abs=0.6)
    assert len(result.unfunded) == 17
    assert {"2019.csv", "2020.csv"} <= set(input_account(settings)["source"])


def test_dearer_work_does_not_raise_the_default_budget():
    assert analyse(small(budget=None, cost_factor=2)).budgets == analyse(small(budget=None)).budgets


def test_the_plan_pays_for_its_own_repairs():
    chain = analyse(small(stays={"5": 10}, wear_factor=2)).chain
    assert chain.probabilities(1).at[5, 5] == pytest.approx(math.exp(-2 / 10))
    assert chain.probabilities(1).at[3, 3] == pytest.approx(1)


def test_mandatory_work_comes_first_and_the_rest_of_the_worst_state_is_urgent(tmp_path):
    # The budget pays for one of the two jobs, and the busier bridge loses far more.
    text = "asset,state,size,exposure\nBusy,4,100,9e8\nQuiet,3,75,1e6\n"
    settings = small(assets_file=written(tmp_path / "a.csv", text), budget=8e5)
    told = brief(analyse(settings))
    assert list(told.urgent.index) == ["Quiet"]
    assert "left in the worst state (3) would cost $540,000" in " ".join(told.recommendation)
    forced = analyse(settings.replace(mandatory=[3]))
    assert forced.programme["mandatory"].to_dict() == {"Quiet": True}
    assert forced.table.at["Busy", "first work"] == 1


def test_a_job_beyond_every_budget_is_named():
    result = analyse(small(budget=2e6))
    assert result.unfunded.at["Canal Street", "reason"] == "it costs more than the year's budget"
    assert any("Canal Street" in each and "never" in each for each in brief(result).caveats)


def test_a_blank_takes_the_median_with_a_warning(tmp_path):
    text = "asset,state,size,exposure\nA,4,10,900\nB,4,,900\nC,5,30,900\n"
    with pytest.warns(RiskkitWarning, match="size of B takes the median, 20"):
        assets = analyse(small(assets_file=written(tmp_path / "a.csv", text))).assets
    assert assets.loc["B", ["size", "assumed"]].tolist() == [20, "size"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"poor": [5]}, "last one or more"),
        ({"loss": {"5": 0.5, "3": 0.1}}, "never fall"),
        ({"must_do": ["Mil Lane"]}, "Mill Lane"),
        ({"only": {"owner": ["1"]}}, "parameter only"),
        ({"budget": [1] * 7}, "lists 7 years"),
        ({"stays": {"3": 5}}, "never leaves"),
        ({"mandatory": [4], "budget": 1e6}, "first year's budget"),
        ({"must_do": ["Long Meadow"]}, "no action applies"),
    ],
)
def test_checking_the_inputs_finds_faults(change, message):
    with pytest.raises(InputError, match=message):
        small(**change).read_inputs()


def test_the_handles_set_the_budgets_and_the_stays():
    explorer = budget_explorer(small())
    explorer.use("Last budget", y=8e6)
    assert explorer.result.budgets == [3e6, 4e6, 5e6, 6e6, 7e6, 8e6]
    explorer = rates_explorer(small(wear_factor=2))
    explorer.use("Stay in state 5", y=7)
    assert explorer.result.chain.stays.at[5, "years"] == pytest.approx(7)


@needs_real_files
def test_the_shipped_actions_are_those_of_the_real_projects():
    history = deterioration.read_history(REAL / "massachusetts-bridges.csv.gz")
    history = history.set_index(["asset", "time"])
    projects = pd.read_csv(REAL / "massachusetts-projects.csv", dtype={"bridge": str})
    before, after = (
        history.reindex(list(zip(projects["bridge"], years, strict=True))).reset_index()
        for years in (projects["start_year"] - 1.0, projects["end_year"] + 2.0)
    )
    cost = projects["spending_usd"] / before["deck_area_m2"].replace(0, math.nan)
    jobs = pd.DataFrame({"from": before["state"], "to": after["state"], "cost": cost}).dropna()
    found = jobs.astype(float).groupby("from").agg({"to": "mean", "cost": "median"})
    shipped = pd.read_csv(data_path("histories/massachusetts-actions.csv"), index_col="from")
    found = found.round({"to": 0, "cost": -2}).loc[shipped.index]
    assert found.to_numpy().tolist() == shipped[["to", "cost"]].to_numpy().tolist()


@needs_real_files
@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
def test_fhwas_files_for_maryland_give_the_plan_in_the_manual():
    result = analyse(Settings.default(history_files=sorted(REAL.glob("fhwa-*")), budget=3e8))
    assert (len(result.assets), len(result.programme), len(result.unfunded)) == (5328, 188, 180)
    assert result.programme["cost"].sum() <= 3e8 and 0 < result.plan.gap < 0.02
    assert result.outlook["poor (%)"].iloc[[0, -1]].round(1).tolist() == [5.3, 6.6]
