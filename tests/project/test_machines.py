"""Machines that lack something: a folder for numba's cache, or a font."""

import warnings
from functools import cache

import pytest
from conftest import ROOT
from matplotlib import font_manager
from matplotlib.figure import Figure

from riskkit import RiskkitWarning, read_table
from riskkit.compiling import compiled
from riskkit.plots import _fonts
from riskkit.plots.style import figure_bytes


def twice(x):
    return 2 * x


def no_room(*_):
    raise OSError(28, "No space left on device")


@pytest.mark.parametrize("step", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile.save"])
def test_compiling_needs_no_cache(monkeypatch, tmp_path, step):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(f"numba.core.caching.{step}", no_room)
    assert compiled()(twice)(4) == 8


def test_the_cache_is_used_where_it_can_be(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    first, second = compiled()(twice), compiled()(twice)
    assert (first(4), second(4), second.stats.cache_hits.total()) == (8, 8, 1)


def test_nothing_asks_numba_for_a_cache_directly():
    assert not [p for p in (ROOT / "riskkit").rglob("*.py") if b"cache=True" in p.read_bytes()]


def chart(names):
    figure = Figure()
    figure.add_subplot(title=names[0]).barh(names, range(len(names)))
    return figure


@pytest.fixture
def bundled_fonts(monkeypatch):
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(_fonts, "_family_with", cache(_fonts._family_with.__wrapped__))


def test_a_character_is_taken_from_another_font(bundled_fonts):
    figure = chart(["Pier ⓐ", "Pier 2"])
    assert b"STIX" in figure_bytes(figure, "svg")


def test_characters_that_no_font_has_bring_one_note(bundled_fonts):
    figure = chart(read_table(ROOT / "tests" / "inputs" / "glyphs.csv")["asset"].tolist())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for file_format in ("png", "svg", "pdf"):
            figure_bytes(figure, file_format)
    assert [each.category for each in caught] == [RiskkitWarning]
