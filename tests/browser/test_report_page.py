"""A report opened from a file, and used as its reader would use it."""

import pandas as pd
import pytest
from browsing import chromium, laptop_page
from reporting import HOSTILE, REASON, WEIGHTS, page_of, paper_of, planned_run, scores_of

from riskkit import planning, ranking

RANKING = "section.ranking > figure.live"
CELLS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    made = planned_run(230)  # more rows than the page holds as HTML
    path = tmp_path_factory.mktemp("report") / "report.html"
    paper = paper_of(made.run, report_title=HOSTILE[4], currency="£", must_do=HOSTILE)
    path.write_text(page_of(paper), encoding="utf-8")
    made.address = path.as_uri()
    return made


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def tab(browser):
    with laptop_page(browser) as opened:
        yield opened


@pytest.fixture
def page(tab, case):
    complaints = []
    tab.on("pageerror", lambda error: complaints.append(error))
    tab.on("console", lambda message: complaints.append(message.text))
    tab.goto(case.address)
    yield tab
    assert complaints == []


def rows_of(page, selector, every=False):
    more = page.locator(f"{selector} .more")
    while every and more.is_visible():
        more.dispatch_event("click")
    return page.locator(f"{selector} tbody tr:not(.remark)").evaluate_all(CELLS)


def test_the_sliders_give_the_scores_and_ranks_of_python(page, case):
    def check(weights):
        scores = scores_of(case.brief.utilities, weights)
        shown = pd.DataFrame(rows_of(page, ".weights", every=True)).set_index(1)
        assert shown[2].to_dict() == scores.map("{:.4f}".format).replace("nan", "").to_dict()
        ranks = ranking.ranks(scores).dropna().sort_values()
        assert shown[0][ranks.index].tolist() == shown[0].tolist()[: len(ranks)]
        assert shown[0][ranks.index].astype(int).tolist() == ranks.tolist()

    check(WEIGHTS)
    for settings in ([70, 10, 5], [0, 100, 0]):  # by traffic alone, some assets have no score
        for k, value in enumerate(settings):
            page.locator(".sliders input").nth(k).fill(str(value))
        check(pd.Series(settings, WEIGHTS.index))
    page.locator(".reset").click()
    check(WEIGHTS)


def test_the_budget_slider_shows_what_another_budget_changes(page, case):
    assert "hold for the run's weights" in page.locator(".budgets").inner_text()
    assert rows_of(page, ".changes") == []
    page.locator(".budget input").fill("1")
    half = planning.select(case.options, case.brief.programme.budget / 2)
    changes = {row[0]: row[-1].split()[0] for row in rows_of(page, ".changes", every=True)}
    ours, theirs = set(case.plan.chosen["asset"]), set(half.chosen["asset"])
    assert changes == dict.fromkeys(ours - theirs, "dropped") | dict.fromkeys(
        theirs - ours, "added"
    )
    assert page.locator(".chosen td").nth(1).inner_text() == f"£{half.cost:,.0f}"


def test_sorting_is_by_value_over_every_row_with_blanks_last(page, case):
    table = page.locator(RANKING)
    table.get_by_role("button", name="Cost").click()
    cheapest = case.table["cost"].nsmallest(10)
    assert [row[3] for row in rows_of(page, RANKING)] == [f"{cost:,.0f}" for cost in cheapest]
    for ascending in (True, False):
        table.get_by_role("button", name="Closure days").click()
        days = case.table["closure_days"].sort_values(ascending=ascending)
        expected = days.map("{:.0f}".format).replace("nan", "").tolist()
        assert [row[5] for row in rows_of(page, RANKING, every=True)] == expected
        assert expected[-1] == ""


def test_a_filter_finds_the_last_row(page, case):
    last = case.table.index[-1]
    page.locator(f"{RANKING} input").fill(last.upper())
    assert last in [row[0] for row in rows_of(page, RANKING)]
    page.locator(f"{RANKING} input").fill("no such thing")
    assert rows_of(page, RANKING) == []


def test_a_reason_stays_beneath_its_asset(page):
    page.locator(RANKING).get_by_role("button", name="Built").press("Enter")
    remarks = page.locator(f"{RANKING} .remark").all_text_contents()
    assert remarks == [f"Why: {REASON}{row[0]}." for row in rows_of(page, RANKING)]


def test_hostile_names_stay_text(page):
    for selector, column in ((RANKING, 0), (".weights", 1)):
        assert set(HOSTILE) <= {row[column] for row in rows_of(page, selector, every=True)}
    assert set(HOSTILE) <= set(page.locator(".map title").all_text_contents())
    assert page.title() == page.locator("h1").inner_text() == HOSTILE[4]
    assert page.locator("script").count() == 1
    assert page.locator("img, [onmouseover]").count() == 0
    assert page.evaluate("window.hacked") is None


def test_the_first_screen_holds_the_decision_and_a_print_the_whole_programme(page, case):
    assert page.locator("nav").bounding_box()["y"] < 768
    assert len(rows_of(page, "section.programme > .whole")) == 25
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(rows_of(page, "section.programme > .whole")) == len(case.plan.chosen)


def test_it_reads_without_scripts(browser, case):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(case.address)
        assert page.locator(".whole tbody tr").count() == len(case.plan.chosen)
        assert "The first 200 of 230 rows" in page.locator(RANKING).inner_text()
        assert page.locator(".overview").is_visible()
        assert page.locator("input:visible, button:visible").count() == 0
