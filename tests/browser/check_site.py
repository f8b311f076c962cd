"""Builds the whole site, which takes minutes, so it runs by name and not in `make test`."""

import subprocess
import sys

import pytest
from browsing import chromium, laptop_page
from conftest import ROOT
from helpers import NOTEBOOKS
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site é")
    line = [sys.executable, "-m", "riskkit", "site", "--strict", "--out", out]
    subprocess.run(line, cwd=ROOT, check=True)
    return out


@pytest.fixture(scope="module")
def page():
    with chromium() as browser, laptop_page(browser, offline=True) as opened:
        faults = []
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("requestfailed", lambda request: faults.append(request.url))
        yield opened
    assert faults == []


def test_it_is_under_50_megabytes(site):
    assert sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) < 50e6


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_can_be_worked_through_with_no_network(site, page, notebook):
    page.goto((site / "index.html").as_uri())
    page.locator(f"article a[href$='{notebook.stem}.html']").click()
    page.wait_for_load_state()
    for formula in page.locator("div.math").all():
        expect(formula.locator("svg").first).to_be_visible()
    expect(page.locator("[data-mjx-error]")).to_have_count(0)
    for answer in page.locator("details:has(> summary:text-is('Answer'))").all():
        answer.locator("summary").click()
        expect(answer.locator("p").first).to_be_visible()

    explorer = page.locator(".riskkit-frames:has(input)").first
    expect(explorer).to_contain_text("one slider moves at a time")
    sliders, picture = explorer.locator("input"), explorer.locator("img")
    opening, start = picture.get_attribute("src"), sliders.first.input_value()
    for slider in sliders.first, sliders.last:
        slider.press("End" if slider.input_value() == "0" else "Home")
        expect(picture).not_to_have_attribute("src", opening)
        assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300
    assert sliders.count() == 1 or sliders.first.input_value() == start


def test_search_and_templates_work_from_a_folder(site, page):
    page.goto((site / "search.html").as_uri() + "?q=Ardsley")
    expect(page.locator("#search-results")).to_contain_text("Railway drainage failure")
    page.goto((site / "templates.html").as_uri())
    link = page.get_by_role("link", name="illustrative-assets.csv").get_attribute("href")
    assert (site / link).read_bytes() == (
        ROOT / "data/templates/illustrative-assets.csv"
    ).read_bytes()
