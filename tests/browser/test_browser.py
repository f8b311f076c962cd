"""The notebooks in JupyterLab and voila, driven as a user would drive them."""

import base64
import re
from pathlib import Path

import pytest
from browsing import (
    SCRATCH,
    chromium,
    lab_server,
    laptop_page,
    open_in_lab,
    run_in_shared_kernel,
    server,
    stop_kernels,
    write_explorers_only,
    write_things_notebook,
)
from conftest import ROOT
from helpers import NOTEBOOKS, cells_of
from playwright.sync_api import expect
from things import THINGS

from riskkit import RiskkitWarning, ahp, explore, read_table, slopes
from riskkit.distributions import triangular
from riskkit.studies import assets, earthworks
from riskkit.studies.assets.explorers import ranking_explorer
from riskkit.studies.earthworks.explorers import preference_explorer
from riskkit.studies.subway import asset_management
from riskkit.studies.subway.explorers import inspection_explorer
from riskkit.widgets._files import keep_upload
from riskkit.workbench._init import lay_out

COUNCIL = ROOT / "tests" / "inputs" / "council-register.xlsx"
STUDIES = {"utility": preference_explorer, "inspection": inspection_explorer}
SHOWN = len(THINGS) + len(STUDIES) + 2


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
        write_explorers_only(path, notebook)
    return path


@pytest.fixture(scope="module")
def lab(browser, folder):
    with lab_server(folder) as address:
        yield address


@pytest.fixture(scope="module")
def things(folder):
    first = (
        "from riskkit.studies.waterway import Settings, explorers\nshared = Settings.default()\n"
    )
    waterway = [f"{first}explorers.weight_explorer(shared)", "explorers.judgment_explorer(shared)"]
    studies = [
        f"import {make.__module__} as study\nstudy.{make.__name__}(study.Settings.default())"
        for make in STUDIES.values()
    ]
    return write_things_notebook(folder, THINGS, *studies, *waterway)


@pytest.fixture(scope="module")
def page(browser):
    with laptop_page(browser, has_touch=True) as opened:
        yield opened


def picture_of(explorer):
    """A checksum of the picture on show."""
    return explorer.locator("img").evaluate(
        """async image => new Uint8Array(await (await fetch(image.src)).arrayBuffer())
            .reduce((sum, byte) => (sum * 31 + byte) % 1000000007, 0)"""
    )


def drag_and_reset(explorer):
    """Drag the first slider or handle some way; then reset."""
    picture, summary = explorer.locator("img"), explorer.locator(".riskkit-summary")
    opening, words, address = (
        picture_of(explorer),
        summary.text_content(),
        picture.get_attribute("src"),
    )
    handle, mouse = explorer.get_by_role("slider").first, explorer.page.mouse
    handle.hover()
    box, reading = handle.bounding_box(), handle.get_attribute("aria-valuenow")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    middle = handle.evaluate(
        """handle => {
            const track = handle.closest(".noUi-base, .riskkit-layer").getBoundingClientRect();
            const [left, , right] = handle.mark?.box ?? [0, 0, 1];
            return track.x + (track.width * (left + right)) / 2;
        }"""
    )
    mouse.down()
    mouse.move(x + (35 if x < middle else -35), y - 10)
    mouse.up()
    expect(picture).not_to_have_attribute("src", address)
    expect(explorer.locator(".riskkit-message")).not_to_contain_text("Not applied")
    assert picture_of(explorer) != opening
    explorer.get_by_role("button", name="Reset").click()
    expect(handle).to_have_attribute("aria-valuenow", reading)
    expect(summary).to_have_text(words)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_notebook_runs_and_each_explorer_answers_its_slider(page, lab, folder, notebook):
    """The first sliders are weights, judgments, membership functions, distributions and budgets."""
    explorers = run_in_shared_kernel(page, lab, folder / "notebooks" / notebook.name)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    tagged = [c for c in cells_of(notebook) if "explorer" in c["metadata"].get("tags", ())]
    code = [cell for cell in tagged if cell["cell_type"] == "code"]
    expect(explorers).to_have_count(len(code))
    for explorer, cell in zip(explorers.all(), code, strict=True):
        # Once the browser has had its say, the result is still the one that was saved.
        saved = "".join(cell["outputs"][-1]["data"]["text/plain"]).partition("\n")[2]
        summary = explorer.locator(".riskkit-summary")
        summary.scroll_into_view_if_needed()
        expect(summary).to_have_text(saved, use_inner_text=True)
        assert explorer.bounding_box()["height"] <= 650
        for menu in explorer.locator(".widget-dropdown select:visible").all():
            expect(menu).not_to_have_js_property("selectedIndex", -1)
        if explorer.get_by_role("slider").count():
            drag_and_reset(explorer)
        else:
            menu = explorer.get_by_role("combobox").last
            menu.select_option(index=1)
            expect(summary).not_to_have_text(saved, use_inner_text=True)
            menu.select_option(index=0)
            expect(summary).to_have_text(saved, use_inner_text=True)
            expect(menu).to_have_js_property("selectedIndex", 0)
    if notebook.stem.startswith("01"):
        upload_download_and_save(explorers.first)
    if notebook.stem.startswith("07"):
        walk_a_register(*explorers.all())


def walk_a_register(explorer, programme):
    summary, cover = (explorer.locator(f".riskkit-{part}:visible") for part in ("summary", "cover"))

    def step(name, words):
        assert explorer.bounding_box()["height"] <= 650
        explorer.get_by_role("button", name=name).click()
        expect(explorer.get_by_text(words).first).to_be_visible()

    with explorer.page.expect_file_chooser() as chooser:
        explorer.get_by_role("button", name="Upload your register").click()
    chooser.value.set_files(COUNCIL)
    expect(cover).to_contain_text("Station Road viaduct")
    expect(explorer).to_contain_text("200 assets, 12 columns")
    step("3 Columns", "what each column is for")
    explorer.get_by_label("Add a criterion").select_option("Scour risk")
    step("4 Words", "Give each word")
    explorer.get_by_label("High", exact=True).fill("9")
    explorer.get_by_label("High", exact=True).press("Enter")
    criteria = {"Condition grade": "low", "BCI critical": "low", "AADT": "high"}
    twin = ranking_explorer(
        assets.Settings.default(
            register_file=COUNCIL,
            criteria=criteria | {"Scour risk": "high"},
            codes={"Scour risk": {"Low": 2, "Medium": 3, "High": 9}},
        )
    )
    expect(summary).to_have_text(twin.summary, use_inner_text=True)
    step("5 Weights", "Drag a share")
    mark(explorer, third := twin.result.order[2]).click()
    expect(summary).to_contain_text(f"{twin.result.called(third)} has rank 3")
    step("6 Budget", "Total budget (£)")
    with pytest.warns(RiskkitWarning, match="is taken as the cost"):
        funded = assets.plan(twin.result, quiet=True).table
    expect(summary).to_contain_text(f"{len(funded)} assets are funded")
    mark(explorer, "The map").click()
    expect(summary).not_to_contain_text(f"{third} (")
    step("7 Result", "Sort by")
    explorer.get_by_label("Highest first").check()
    expect(cover.locator("td").first).to_have_text(twin.result.order[-1])
    expect(cover).to_contain_text("funded")
    expect(summary).to_contain_text(f"{len(funded)} assets are funded")
    step("5 Weights", "Drag a share")
    programme.scroll_into_view_if_needed()
    expect(programme).to_contain_text("Total budget (£)")


def upload_download_and_save(explorer):
    page, summary = explorer.page, explorer.locator(".riskkit-summary")
    explorer.get_by_text("More options").click()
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
    expect(explorer).to_contain_text("In use: illustrative-hierarchy.xlsx")

    explorer.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        explorer.get_by_role("link", name=re.compile(r"\.csv$")).click()
    assert read_table(Path(download.value.path()))["item"].iloc[0] == "Weir"
    explorer.get_by_role("button", name="Save these settings").click()
    expect(explorer.locator(".riskkit-links")).to_contain_text("riskkit run 01 -f settings/")
    with page.expect_download() as download:
        explorer.get_by_role("link", name=re.compile(r"\.zip$")).click()
    explorer.get_by_role("button", name="Reset").click()
    expect(summary).to_contain_text("FM7 is first")
    with page.expect_file_chooser() as chooser:
        explorer.get_by_role("button", name="Load settings").click()
    content = Path(download.value.path()).read_bytes()
    chooser.value.set_files({"name": "a.zip", "mimeType": "application/zip", "buffer": content})
    expect(summary).to_contain_text("Illustrative data. Weir is first")


def mark(explorer, label):
    return explorer.locator(".riskkit-layer").get_by_label(label, exact=True)


def point_at(explorer, ax, x, y):
    """Where on the page a place in data units is. `ax` is of the same picture, drawn here."""
    explorer.scroll_into_view_if_needed()
    box = explorer.locator("img").bounding_box()
    across, up = ax.transData.transform((x, y)) / ax.get_figure(root=True).bbox.size
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def drag(explorer, twin, label, x=None, y=None):
    """Drag a handle to a place in data units, and take the settings over to the twin."""
    handle, mouse = twin.marks[label], explorer.page.mouse
    mark(explorer, label).hover()
    mouse.down()
    mouse.move(*point_at(explorer, handle.ax, x or handle.x, y or handle.y), steps=4)
    mouse.up()
    follow(explorer, twin)


def follow(explorer, twin):
    """Load what the browser saves into an explorer of this process, and see that they agree."""
    expect(explorer.locator(".riskkit-layer")).to_have_attribute("aria-busy", "false")
    explorer.get_by_role("button", name="Save these settings").click()
    address = explorer.get_by_role("link").get_attribute("href")
    before = twin.settings
    twin.load_settings(keep_upload("saved.yaml", base64.b64decode(address.partition(",")[2])))
    assert twin.error is None
    assert twin.settings != before
    expect(explorer.locator(".riskkit-summary")).to_have_text(twin.summary, use_inner_text=True)


def use_each_kind_of_handle(explorers):
    expect(explorers).to_have_count(SHOWN)
    shown = dict(zip(THINGS | STUDIES, explorers.all(), strict=False))
    for explorer in explorers.all():
        expect(explorer.locator("img")).to_be_visible()
        assert explorer.bounding_box()["height"] <= 650

    def says(words):
        expect(explorer.locator(".riskkit-summary")).to_contain_text(words)

    explorer, twin = shown["weights"], explore(THINGS["weights"])
    drag(explorer, twin, "Share of cost", 0.55)
    assert twin.value.tolist() == pytest.approx([0.2, 0.15, 0.1, 0.55], abs=0.004)
    explorer.get_by_role("button", name="Undo").click()  # all four moves of the drag
    says("condition 40.0%")

    explorer = shown["matrix"]
    mark(explorer, "safety against cost").select_option("8")
    revised = ahp.priorities(ahp.revise(THINGS["matrix"], "safety", "cost", 8))
    says(f"ratio is {revised.consistency_ratio:.4f}")

    explorer, twin = shown["distribution"], explore(THINGS["distribution"])
    drag(explorer, twin, "Spread", 13)
    assert (twin.value.mean(), twin.value.std()) == pytest.approx((10, 3), abs=0.06)

    explorer, twin = shown["system"], explore(THINGS["system"])
    drag(explorer, twin, "wear is medium: peak", 3)
    assert twin.value.inputs[0].terms[1].parameters == pytest.approx((0, 3, 10), abs=0.04)
    explorer.page.mouse.click(*point_at(explorer, twin.marks["The surface"].ax, 8, 20))
    follow(explorer, twin)
    assert list(twin.settings.point.values()) == pytest.approx([8, 20], rel=0.05)
    mark(explorer, "wear is high and traffic is low").select_option("high")
    edited = twin.value.with_rule(7, "if wear is high and traffic is low then risk is high")
    says(f"risk {edited.explain(twin.settings.point).outputs['risk']:.4g}")

    explorer, twin = shown["tree"], explore(THINGS["tree"])
    mark(explorer, "pumps").click()
    expect(mark(explorer, "A duty pump fails")).to_have_count(0)
    mark(explorer, "silt").click()
    expect(mark(explorer, "Maximum")).to_have_attribute("aria-valuetext", "0.2")
    twin.use("pumps")
    twin.use("silt")
    drag(explorer, twin, "Maximum", 0.12)
    high = twin.settings.estimates["silt"][2]
    assert high == pytest.approx(0.12, abs=0.003)
    edited = THINGS["tree"].with_events({"silt": triangular(0.02, 0.05, high)})
    says(f"to {edited.simulate(5000).percentile(95):.3g} in nine")

    explorer, twin = shown["slope"], explore(THINGS["slope"])
    drag(explorer, twin, "Water table, point 3", y=6)
    drag(explorer, twin, "Load 1, right edge", 30)
    drag(explorer, twin, "Right end of the slip", 28)
    found = (twin.value.water_table[2][1], twin.value.loads[0][1], twin.result.slip.ends[1])
    assert found == pytest.approx((6, 30, 28), abs=0.25)
    says(f"F = {slopes.bishop(twin.value, twin.settings.circle).factor_of_safety:.3f}")

    explorer, twin = shown["utility"], preference_explorer(earthworks.Settings.default())
    drag(explorer, twin, "Certainty equivalent of annual cost", 9000)
    assert twin.result.curves["annual_cost"].certainty_equivalent == pytest.approx(9000, abs=250)

    explorer, twin = shown["inspection"], inspection_explorer(asset_management.Settings.default())
    drag(explorer, twin, "Inspection 3", 2010, 0.3)
    ((*_, (year, score)),) = twin.settings.inspection_changes.values()
    assert (year, score / twin.settings.best_score) == pytest.approx((2010, 0.7), abs=0.01)


def test_handles_in_jupyterlab_and_what_is_left_without_a_kernel(page, lab, things):
    explorers = run_in_shared_kernel(page, lab, things)
    use_each_kind_of_handle(explorers)
    expect(page.locator(".riskkit-still:visible")).to_have_count(0)

    weights, judgments = explorers.all()[-2:]
    share = mark(weights, "Share of Severity")
    for _ in range(2):
        share.press("Shift+ArrowLeft")
    judgments.scroll_into_view_if_needed()
    expect(judgments.locator(".riskkit-summary")).to_contain_text("FM6 is first")
    for _ in range(2):
        share.press("Control+z")
    expect(share).to_have_attribute("aria-valuetext", "64.8%")

    share.hover()
    box, touch = share.bounding_box(), page.context.new_cdp_session(page)
    for kind, shift in (("touchStart", 0), ("touchMove", -40), ("touchMove", -80), ("touchEnd", 0)):
        points = [{"x": box["x"] + 6 + shift, "y": box["y"] + 6}] * (kind != "touchEnd")
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(weights.locator(".riskkit-summary")).to_contain_text("FM6 is first")
    mark(weights, "FM6").hover()
    expect(weights.locator(".riskkit-tooltip")).to_contain_text("Severity: 0.0")

    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    stop_kernels(page)
    weights.locator(".noUi-handle").first.press("ArrowRight")
    expect(weights.get_by_role("status")).to_contain_text("out of date")
    open_in_lab(page, lab, things.with_name(SCRATCH))
    expect(page.locator(".riskkit-still:visible")).to_have_count(SHOWN)
    errors = page.get_by_text("model not found")
    expect(errors).to_have_count(SHOWN)
    assert not any(each.is_visible() for each in errors.all())
    stop_kernels(page)


def test_serve_shows_the_explorers_without_code(page, folder, things):
    with server(folder, "serve", "--warm=0") as address:
        page.goto(address)
        expect(page.get_by_role("link", name="07 Rank your own assets")).to_be_visible()
        page.goto(f"{address}/voila/render/{things.name}")
        explorers = page.locator(".riskkit-explorer")
        use_each_kind_of_handle(explorers)
        expect(explorers.last).to_contain_text("FM7 is first")
        assert "import " not in page.locator("body").inner_text()
