"""The shared budget explorer and figures."""

import math
from dataclasses import dataclass

import pytest

from riskkit import planning
from riskkit.notebook import NotebookSettings, data_path
from riskkit.plots.planning import plot_benefit_against_budget, plot_spending
from riskkit.plots.style import figure_bytes
from riskkit.widgets.planning import budget_explorer

OPTIONS = planning.read_options(data_path("templates/illustrative-options.csv"))


@dataclass(frozen=True)
class Settings(NotebookSettings):
    notebook = "00_plan"
    budget: float | list[float] | dict[int, float]
    must_do: list[str]
    closure_days: float | list[float] | None


def explore(budget, options=OPTIONS, closure_days=None):
    def plan(settings):
        return planning.compare(options, **settings.parameters)

    return budget_explorer(Settings(budget, [], closure_days), plan, currency="$")


def funded(explorer):
    return explorer.result.best.chosen["option"].tolist()


def test_each_control_changes_the_programme():
    explorer = explore(100_000)
    opening = explorer.picture.value
    assert funded(explorer) == ["Reline", "Repoint"]
    explorer.controls["budget"].widget.value = 345_000
    assert funded(explorer) == ["Patch the deck", "Reline", "Rebuild", "Drain and net"]
    assert explorer.picture.value != opening
    cap = explorer.controls["closure_days"].widget
    cap.value = 7
    assert funded(explorer) == ["Reline", "Repoint", "Drain and net"]
    explorer.controls["must_do"].tags.value = ["Bridge 049"]
    assert funded(explorer) == ["Patch the deck", "Reline", "Repoint"]
    cap.value = cap.max
    assert explorer.settings.closure_days is None


def test_a_budget_below_the_must_do_work_says_by_how_much_and_is_not_applied():
    explorer = explore(100_000)
    explorer.controls["budget"].widget.value = 60_000
    assert "25,000 short" in explorer.error
    assert explorer.controls["budget"].widget.value == 100_000


@pytest.mark.parametrize(
    ("budget", "doubled"), [([1e5, 5e4], [2e5, 1e5]), ({1: 1e5, 2: 5e4}, {1: 2e5, 2: 1e5})]
)
def test_the_slider_keeps_the_proportions_of_the_years(budget, doubled):
    explorer = explore(budget, closure_days=[9, 30])
    explorer.controls["budget"].widget.value = 300_000
    assert explorer.settings.budget == doubled


@pytest.mark.parametrize(
    ("options", "budget", "count"),
    [
        (OPTIONS.iloc[:0], 0, 0),
        (OPTIONS.iloc[:0].drop(columns=["closure_days", "rank"]), 10, 0),
        (OPTIONS, math.inf, 4),
        (OPTIONS, 1e9, 4),
        (OPTIONS.assign(cost=0), 0, 4),
        (OPTIONS.assign(cost=OPTIONS["cost"] / 1e6), 0.1, 2),
        (OPTIONS.assign(benefit=-1), 1e5, 1),
    ],
)
def test_extreme_cases_are_drawn(options, budget, count):
    explorer = explore(budget, options)
    assert len(funded(explorer)) == count
    curves = plot_benefit_against_budget(explorer.result, benefit="$x_1$")
    assert curves.lines[3].get_ydata() == [explorer.result.best.benefit]
    assert figure_bytes(curves.figure).startswith(b"\x89PNG")
    assert plot_spending(explorer.result.best).patches[0].get_height() == explorer.result.best.cost
