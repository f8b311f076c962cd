import hashlib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning, read_table
from riskkit.io import (
    Column,
    _files,
    cached_reader,
    read_bytes,
    read_columns,
    sheet_names,
    write_csv,
    write_whole,
    write_workbook,
)

AWKWARD = pd.DataFrame(
    {
        "=name": ["=1+1", "<script>x</script>", "$a_b$", "@sum", "-x", "+44 1632", "http://a.b"],
        "id": [f"04{k}" for k in range(7)],
        "value": [-1.5, 1.234, 2e-18, 4, 5, 6, float("nan")],
    }
)


def save(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_formats_and_merged_cells_keep_their_meaning(tmp_path):
    def edit(sheet):
        for row in (2, 3):
            sheet[f"A{row}"].number_format = "000"
            sheet[f"C{row}"].number_format = "0%"
        sheet.merge_cells("B2:B3")

    rows = [["id", "line", "share"], [49, "North", 0.05], [50, None, 0.5]]
    table = read_table(save(tmp_path, edit, assets=rows))
    assert table.to_numpy().tolist() == [["049", "North", 0.05], ["050", "North", 0.5]]


def test_a_formula_without_a_result_is_not_taken_for_a_blank(tmp_path):
    with pytest.raises(InputError, match="row 3, column cost: a formula has no saved result"):
        read_table(save(tmp_path, assets=[["id", "cost"], ["a", 1], ["b", "=B2*2"]]))


def test_choosing_among_sheets(tmp_path):
    path = save(
        tmp_path,
        Notes=[["Read me"]],
        Locks=[["id", "cost"], ["a", 1]],
        Weirs=[["id", "height"], ["b", 2]],
    )
    assert sheet_names(path) == ["Notes", "Locks", "Weirs"]
    with pytest.warns(RiskkitWarning, match="sheet 'Locks': other sheets hold tables too"):
        assert read_table(path)["id"].tolist() == ["a"]
    assert read_table(path, sheet="weirs")["id"].tolist() == ["b"]
    assert read_columns(path, [Column("id"), Column("height", "number")])["id"].tolist() == ["b"]
    with pytest.raises(InputError, match="did you mean 'Weirs'"):
        read_table(path, sheet="Wiers")


def test_csv_keeps_text_from_running_and_reads_back(tmp_path):
    path = write_csv(tmp_path / "out.csv", AWKWARD)
    assert not any(line[0] in "=+-@" for line in path.read_text(encoding="utf-8").splitlines())
    pd.testing.assert_frame_equal(read_table(path), AWKWARD)


def test_a_workbook_holds_no_formula_or_link_and_reads_back(tmp_path):
    path = write_workbook(tmp_path / "out.xlsx", {"a/b": AWKWARD})
    first_column = openpyxl.load_workbook(path).active["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in first_column} == {("s", None)}
    pd.testing.assert_frame_equal(read_table(path), AWKWARD)
    assert write_workbook(tmp_path / "2.xlsx", {"a/b": AWKWARD}).read_bytes() == path.read_bytes()


def test_long_sheet_names_stay_distinct(tmp_path):
    path = write_workbook(tmp_path / "out.xlsx", {"x" * 40 + end: AWKWARD for end in "abc"})
    assert len(set(sheet_names(path))) == 3


def test_an_interrupted_write_leaves_the_earlier_file(write, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    path = write("earlier")
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_whole(path, "later")
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_reads_are_recorded_and_limited(write, monkeypatch):
    path = write(b"abc")
    read_bytes(path)
    assert _files.files_read[path.resolve()] == hashlib.sha256(b"abc").hexdigest()
    monkeypatch.setattr(_files, "MAX_FILE_BYTES", 2)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(path)


def test_a_cached_reader_notices_a_changed_file(write):
    read, path = cached_reader(read_table), write("cost\n1\n")
    assert read(path) is read(path)
    assert read(write("cost\n22\n"))["cost"].tolist() == [22]
