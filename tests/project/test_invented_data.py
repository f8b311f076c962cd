"""The illustrative files that come from code are what that code makes."""

import subprocess
import sys

import pytest
from conftest import ROOT
from openpyxl import load_workbook

TABLES = [
    "assets/illustrative-register.csv",
    "earthworks/illustrative-register.csv",
    "histories/illustrative-bridges.csv",
    "histories/illustrative-lifetimes.csv",
    "subway/illustrative-elements.csv",
    "subway/illustrative-inspections.csv",
    "subway/illustrative-repairs.csv",
    "subway/illustrative-segments.csv",
]
WORKBOOK = "templates/illustrative-hierarchy.xlsx"


@pytest.fixture(scope="module")
def invented(tmp_path_factory):
    folder = tmp_path_factory.mktemp("invented")
    subprocess.run([sys.executable, "-m", "tools.invent", folder], cwd=ROOT, check=True)
    return folder


@pytest.mark.parametrize("name", TABLES)
def test_a_table_regenerates_byte_for_byte(invented, name):
    made, shipped = ((top / name).read_bytes() for top in (invented, ROOT / "data"))
    assert made.splitlines(keepends=True) == shipped.splitlines(keepends=True)


def test_the_workbook_regenerates(invented):
    # Cell by cell, because a workbook's bytes depend on the versions of XlsxWriter and zlib.
    def cells(top):
        return [(sheet.title, list(sheet.values)) for sheet in load_workbook(top / WORKBOOK)]

    assert cells(invented) == cells(ROOT / "data")


def test_every_file_made_is_compared(invented):
    made = [path.relative_to(invented).as_posix() for path in sorted(invented.glob("*/*"))]
    assert made == [*TABLES, WORKBOOK]
