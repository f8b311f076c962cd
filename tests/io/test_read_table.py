"""One table, saved in every way that people save it, reads the same."""

import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskkit import InputError, RiskkitWarning, read_table
from riskkit.io import parse_number, read_text

CLEAN = "id,name,cost,share\n049,Brücke,1234.5,0.25\n050,Café,56000,0.5\n051,Weir,,0.125\n"
EXPECTED = pd.DataFrame(
    {
        "id": ["049", "050", "051"],
        "name": ["Brücke", "Café", "Weir"],
        "cost": [1234.5, 56000, math.nan],
        "share": [0.25, 0.5, 0.125],
    }
)
HEADER, BODY = CLEAN.split("\n", 1)
SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1234.5", '"1,234.50"').replace("56000", '"56,000"'),
    "spaced thousands": CLEAN.replace("1234.5", "1\xa0234.5").replace("56000", "56\u202f000"),
    "currency": CLEAN.replace("1234.5", "£1234.5").replace("56000", '"£56,000"'),
    "per cent": CLEAN.replace("0.25", "25%").replace(",0.5", ",50 %").replace("0.125", "12.5%"),
    "titles": "Asset register,,,\nExported:,2024-01-31,,\n,,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n") + ",,,\n",
    "stray spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "units": f"{HEADER}\n,,EUR,-\n{BODY}",
    "no units": f"{HEADER}\n,,-,-\n{BODY}",
    "words for missing": CLEAN.replace(",,", ",N/A,"),
    "kept as text": CLEAN.replace("049", '="049"'),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_reads_like_the_clean_file(write, content):
    pd.testing.assert_frame_equal(read_table(write(content)), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "table.csv is empty"),
        ("id;cost\na;1.234\n", r"row 2, column cost: '1.234' is ambiguous"),
        ("id,cost\na,$5\nb,€6\n", r"row 3, column cost: '€6' stands among values in \$"),
        ("id,share\na,5%\nb,7\n", "row 3, column share: '7' has no % sign"),
        ("id,cost\na,1\nb,1,234\n", "row 3: 3 cells under a header of 2"),
        ('id,name\n1,"open\n2,shut\n', "quotation mark is never closed"),
        ("id,cost,Cost\na,1,2\n", "two columns are named 'Cost'"),
        ("1,2\n3,4\n", "expected a header"),
        ("id,name\n1,Северный мост\n".encode("cp1251"), "line 2: .* another script"),
        ("id,name\n1,北大桥\n".encode("gbk"), "another script"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
    ],
)
def test_refusals_name_the_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        read_table(write(content))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)


def test_options_settle_what_the_file_cannot(write):
    path = write("name;cost\nМост;1.234\n".encode("cp1251"))
    assert read_table(path, encoding="cp1251", decimal=",").iloc[0].tolist() == ["Мост", 1234]
    assert read_table(path, encoding="cp1251", decimal=".")["cost"].tolist() == [1.234]


def test_another_column_shows_the_decimal_mark(write):
    assert read_table(write("cost;length\n1.234;2,5\n"))["cost"].tolist() == [1234]


def test_identifiers_stay_text(write):
    table = read_table(write("asset id,serial\n1.10,12345678901234567\n1.1,12345678901234568\n"))
    assert table.iloc[0].tolist() == ["1.10", "12345678901234567"]


def test_a_column_with_a_word_in_it_stays_text(write):
    assert read_table(write("id,deck\na,7\nb,N\n"))["deck"].tolist() == ["7", "N"]


def test_a_total_is_left_out_with_a_warning_only_if_it_adds_up(write):
    with pytest.warns(RiskkitWarning, match="row 4: left out"):
        assert len(read_table(write("id,cost\na,1\nb,2\nTotal,3\n"))) == 2
    with pytest.warns(RiskkitWarning, match="looks like a total, but is read"):
        assert len(read_table(write("id,cost\na,1\nb,2\nTotal,9\n"))) == 3


@pytest.mark.parametrize(
    "content",
    [
        "id,note,cost\na,,\nb,,\nc,late,5\n",
        "id,name,kind\na,,\nb,North,weir\nc,South,lock\n",
        "id,name,cost\na,North,tbc\nb,South,5\nc,East,6\n",
        "id,cost\na,tbc\nb,5\nc,6\n",
        "id\na\nb\nc\n",
        ",cost,length\na,1,2\nb,3,4\nc,5,6\n",
        "id,2023,2024\na,1,2\nb,3,4\nc,5,6\n",
    ],
)
def test_sparse_or_wordy_first_rows_are_not_taken_for_titles(write, content):
    assert read_table(write(content)).iloc[:, 0].tolist() == ["a", "b", "c"]


def test_the_bridge_inventory_agrees_with_pandas(reference):
    path = reference / "worksheets" / "nbi_alaska_2019.csv"
    with pytest.warns(RiskkitWarning, match="looks like a code"):
        table = read_table(path)
    plain = pd.read_csv(path, dtype={"STRUCTURE_NUMBER_008": str})
    columns = ["STRUCTURE_NUMBER_008", "ADT_029", "DECK_AREA", "DECK_COND_058"]
    columns += ["TOTAL_IMP_COST_096"]
    pd.testing.assert_frame_equal(table[columns], plain[columns])
    assert table.shape == (1595, 26)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1'234.5", 1234.5), ("12,34,567", 1234567), ("−3", -3), ("5-", -5), ("1,5e3", 1500)],
)
def test_numbers_as_typed(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,234", "10²", "1/0", "--5", "1.2.3", "1e999", "inf", True])
def test_what_is_not_surely_a_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_amounts_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == cents / 100


@given(st.text(',;\t"\n 1.-a%é', max_size=40))
@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
def test_any_text_gives_a_table_or_a_refusal(write, text):
    try:
        table = read_table(write(text))
    except InputError as error:
        assert "table.csv" in str(error)
    else:
        assert table.columns.is_unique


def test_text_has_unix_line_ends(write):
    assert read_text(write("é\r\nb\r".encode("utf-16"))) == "é\nb\n"
