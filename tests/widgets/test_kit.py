import base64
import zipfile
from io import BytesIO

import matplotlib as mpl
import numpy as np
import pytest
from conftest import ROOT
from helpers import upload
from PIL import Image

from riskkit import InputError
from riskkit.io import read_parameters
from riskkit.plots.ranking import plot_contributions
from riskkit.plots.style import figure_bytes, new_axes, styled
from riskkit.studies import waterway
from riskkit.studies.waterway.explorers import judgment_explorer, weight_explorer
from riskkit.widgets._view import Screen


@pytest.fixture
def explorer():
    return weight_explorer(waterway.Settings.default())


def test_a_weight_slider_scales_the_others_and_changes_the_leader(explorer):
    sliders = explorer.controls["weights"].sliders
    sliders["Severity"].value = 0.614
    assert explorer.summary.startswith("FM7")
    sliders["Severity"].value = 0.613
    assert explorer.summary.startswith("FM6")
    weights = explorer.result.ranking.weights
    assert weights["Occurrence"] / weights["Detection"] == pytest.approx(2299 / 1222, 1e-3)
    explorer.buttons["reset"].click()
    assert explorer.result.ranking.weights["Severity"] == pytest.approx(0.6479, abs=5e-5)


def test_a_browser_has_nothing_to_round_and_send_back(explorer):
    slider = explorer.controls["weights"].sliders["Severity"]
    assert slider.value == 0.648
    slider.value = 0.6480000000000001
    assert explorer.settings.weights is None


def test_the_figure_is_built_once_and_blitting_leaves_no_trace(explorer, monkeypatch):
    opening = explorer.picture.value
    monkeypatch.setattr(Screen, "_build", None)
    explorer.change(method="eigenvector")
    assert (explorer.error, explorer.picture.value != opening) == (None, True)
    explorer.reset()
    assert explorer.picture.value == opening


def test_editing_a_judgment_updates_the_ratio_and_gives_advice():
    explorer = judgment_explorer(waterway.Settings.default())
    control = explorer.controls["judgments"]
    assert control.judgment.value == 3
    control.judgment.value = 1 / 5
    control.judgment.value = 1 / 9
    assert explorer.settings.judgments == [["goal", "Severity", "Occurrence", "1/9"]]
    assert "goal is above 0.1. Revisit" in explorer.summary
    control.first.value = "Occurrence"
    assert (control.second.value, control.judgment.value) == ("Severity", 9)


def test_a_bad_upload_is_explained_in_place_and_loses_nothing(explorer):
    explorer.change(method="eigenvector")
    before = explorer.settings
    upload(explorer, "matrix_files", "../<b>.csv", b",a,b\na,1,tbc\nb,,1\n")
    assert "'tbc' is not a number" in explorer.error
    assert explorer.settings == before
    assert "<b>" not in explorer._message.value
    explorer.change(method="column_mean")
    assert explorer.error is None


def test_invented_data_is_labelled_in_the_summary_and_the_downloads(explorer):
    template = ROOT / "data" / "templates" / "illustrative-hierarchy.xlsx"
    upload(explorer, "matrix_files", template.name, template.read_bytes())
    assert explorer.summary.startswith("Illustrative")
    assert list(explorer.controls["weights"].sliders) == ["Safety", "Traffic", "Repair cost"]
    assert b",illustrative\n" in explorer.downloads()["illustrative-01_waterway_fmea_ahp.csv"]


def test_saving_never_overwrites_earlier_settings(explorer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer.buttons["save"].click()
    explorer.buttons["save"].click()
    assert len(list((tmp_path / "settings").iterdir())) == 2


def test_readers_without_a_kernel_get_a_picture_and_the_numbers(explorer):
    bundle = explorer._repr_mimebundle_()
    assert "FM7 is first with 0.1725" in bundle["text/plain"]
    picture = Image.open(BytesIO(base64.b64decode(bundle["image/png"])))
    assert picture.size == (660, 440)
    assert (np.asarray(picture) == (0, 0x72, 0xB2)).all(axis=2).mean() > 0.1


@pytest.mark.parametrize("file_format", ["png", "svg", "pdf"])
def test_figures_ignore_the_users_own_style(file_format):
    ranking = waterway.paper().synthesis
    plain = figure_bytes(plot_contributions(ranking).figure, file_format)
    with mpl.rc_context({"font.size": 30, "savefig.bbox": "tight", "text.usetex": True}):
        assert figure_bytes(plot_contributions(ranking).figure, file_format) == plain
        assert mpl.rcParams["font.size"] == 30


def test_logarithmic_axes_are_labelled_in_plain_text():
    @styled
    def plot():
        ax = new_axes()
        ax.set(yscale="log", ylim=(1e-5, 1e-2))
        return ax

    assert {"10⁻⁵", "0.01"} <= {label.get_text() for label in plot().get_yticklabels()}


def browser_says(explorer, kind, **message):
    explorer._heard({"kind": kind, **message})


def test_a_whole_drag_is_one_step_of_undo(explorer):
    explorer.change(method="eigenvector")
    browser_says(explorer, "begin")
    for across in (0.5, 0.4, 0.3):
        browser_says(explorer, "move", label="Share of Severity", at=[across, 0.1], held=True)
    assert explorer.settings.weights["Severity"] < 0.3
    explorer.undo()
    assert (explorer.settings.weights, explorer.settings.method) == (None, "eigenvector")
    explorer.undo()
    assert explorer.settings == waterway.Settings.default()
    assert explorer.buttons["undo"].disabled


def test_explorers_on_one_page_share_settings_but_compute_only_when_seen(explorer):
    other, apart = (
        judgment_explorer(explorer.settings),
        judgment_explorer(explorer.settings.replace()),
    )
    for each in (explorer, other, apart):
        browser_says(each, "seen")
    result = other.result
    explorer.change(method="eigenvector")
    assert other.result is result
    other.use("Severity against Occurrence", choice="5")
    for each in (explorer, apart):
        browser_says(each, "seen")
    assert explorer.settings == other.settings
    assert (explorer.settings.method, len(explorer.settings.judgments)) == ("eigenvector", 1)
    assert apart.settings.method == "column_mean"


def test_settings_travel_as_one_file_with_their_uploads(explorer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    template = ROOT / "data" / "templates" / "illustrative-hierarchy.xlsx"
    upload(explorer, "matrix_files", "mine.xlsx", template.read_bytes())
    assert "mine.xlsx" in explorer.controls["matrix_files"].caption.value
    explorer.use("Share of Safety", 0.2)
    explorer.buttons["save"].click()
    (saved,) = (tmp_path / "settings").iterdir()
    (elsewhere := tmp_path / "elsewhere").mkdir()
    parameters = read_parameters(saved.rename(elsewhere / "sent.zip"))
    assert all(file.startswith(str(elsewhere)) for file in parameters["matrix_files"])
    assert waterway.analyse(waterway.Settings.default(**parameters)).table.equals(
        explorer.result.table
    )


def test_a_zip_file_of_something_else_is_refused(tmp_path):
    zipfile.ZipFile(tmp_path / "empty.zip", "w").close()
    (tmp_path / "text.zip").write_text("method: eigenvector")
    for name, words in (("empty.zip", "does not hold settings"), ("text.zip", "cannot be read")):
        with pytest.raises(InputError, match=words):
            read_parameters(tmp_path / name)
