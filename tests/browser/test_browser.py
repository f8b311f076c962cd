"""The notebooks in JupyterLab and voila, driven as a user would drive them."""

import re
from pathlib import Path

import nbformat
import pytest
from browsing import chromium, lab_server, laptop_page, run_in_lab, server, stop_kernels
from conftest import ROOT
from helpers import NOTEBOOKS, cells_of
from playwright.sync_api import expect

from riskkit import read_table
from riskkit.workbench._init import lay_out


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("atelier é")
    lay_out(path)
    # The first notebook runs whole. Of the others, only what the explorers need: the rest of each
    # is run in tests/series.
    for notebook in NOTEBOOKS[1:]:
        short = nbformat.read(notebook, 4)
        short.cells = [cell for cell in short.cells if cell.metadata.get("tags")]
        nbformat.write(short, path / "notebooks" / notebook.name)
    return path


@pytest.fixture(scope="module")
def lab(browser, folder):
    with lab_server(folder) as address:
        yield address


@pytest.fixture
def page(browser):
    with laptop_page(browser) as opened:
        yield opened


def picture_of(explorer):
    """A checksum of the picture on show."""
    return explorer.locator("img").evaluate(
        """async image => new Uint8Array(await (await fetch(image.src)).arrayBuffer())
            .reduce((sum, byte) => (sum * 31 + byte) % 1000000007, 0)"""
    )


def drag_and_reset(explorer):
    """Drag the first slider a fifth of the way along its track; then reset."""
    picture, summary = explorer.locator("img"), explorer.locator(".riskkit-summary")
    opening, words, address = (
        picture_of(explorer),
        summary.text_content(),
        picture.get_attribute("src"),
    )
    slider = explorer.locator(".widget-slider:visible").first
    reading = slider.locator(".widget-readout").text_content()
    handle, mouse = slider.get_by_role("slider"), explorer.page.mouse
    handle.hover()
    box, track = handle.bounding_box(), slider.locator(".noUi-base").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.down()
    mouse.move(x + track["width"] * (0.2 if x < track["x"] + track["width"] / 2 else -0.2), y)
    mouse.up()
    expect(picture).not_to_have_attribute("src", address)
    expect(explorer.locator(".riskkit-message")).not_to_contain_text("Not applied")
    assert picture_of(explorer) != opening
    explorer.get_by_role("button", name="Reset").click()
    expect(slider.locator(".widget-readout")).to_have_text(reading)
    expect(summary).to_have_text(words)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_notebook_runs_and_each_explorer_answers_its_slider(page, lab, notebook):
    """The first sliders are weights, judgments, membership functions, distributions and budgets."""
    explorers = run_in_lab(page, lab, notebook)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    tagged = [c for c in cells_of(notebook) if "explorer" in c["metadata"].get("tags", ())]
    code = [cell for cell in tagged if cell["cell_type"] == "code"]
    expect(explorers).to_have_count(len(code))
    for explorer, cell in zip(explorers.all(), code, strict=True):
        # Once the browser has had its say, the result is still the one that was saved.
        *_, saved = "".join(cell["outputs"][-1]["data"]["text/plain"]).splitlines()
        expect(explorer.locator(".riskkit-summary")).to_contain_text(saved)
        drag_and_reset(explorer)
    if notebook.stem.startswith("01"):
        upload_download_and_save(explorers.first)
    stop_kernels(page)


def upload_download_and_save(explorer):
    page, summary = explorer.page, explorer.locator(".riskkit-summary")
    explorer.get_by_label("Priorities by").select_option(label="eigenvector (exact)")
    expect(summary).to_contain_text("FM6 is first with 0.1772")

    def upload(file):
        with page.expect_file_chooser() as chooser:
            explorer.get_by_role("button", name="Upload").click()
        chooser.value.set_files(file)

    upload({"name": "bad.csv", "mimeType": "text/csv", "buffer": b",a,b\na,1,$x$\nb,,1\n"})
    expect(explorer.locator(".riskkit-message")).to_contain_text("'$x$' is not a number")
    upload(ROOT / "data" / "templates" / "illustrative-hierarchy.xlsx")
    expect(summary).to_contain_text("Illustrative data. Weir is first")

    explorer.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        explorer.get_by_role("link", name=re.compile(r"\.csv$")).click()
    assert read_table(Path(download.value.path()))["item"].iloc[0] == "Weir"
    explorer.get_by_role("button", name="Save these settings").click()
    expect(explorer.locator(".riskkit-links")).to_contain_text("riskkit run 01 -f settings/")


def test_serve_shows_the_explorers_without_code(page, folder):
    with server(folder, "serve") as address:
        page.goto(address)
        expect(page.get_by_text("07_rank_your_assets")).to_be_visible()
        page.goto(f"{address}/voila/render/01_waterway_fmea_ahp.ipynb")
        explorers = page.locator(".riskkit-explorer")
        expect(explorers).to_have_count(2)
        expect(explorers.first).to_contain_text("FM7 is first with 0.1725")
        drag_and_reset(explorers.first)
        assert "import" not in page.locator("body").inner_text()
