import math

import pandas as pd
import pytest

from riskkit import InputError
from riskkit.io import Column, read_columns

COLUMNS = [
    Column("asset", aliases=("id",), unique=True),
    Column("length", "number", minimum=0, maximum=1000, unit="m"),
    Column("spans", "integer", required=False, default=1),
    Column("must_do", "boolean", required=False),
    Column("kind", "choice", choices=("Soil cutting", "Embankment"), required=False),
]


def test_headers_match_loosely_and_rows_keep_their_numbers(write):
    path = write(
        "Register\n\nKIND, ID ,Length (metres),Must do\nsoil-cutting,007,12.5,Yes\n,8,3,\n"
    )
    table = read_columns(path, COLUMNS)
    assert table.to_dict("index") == {
        4: {"asset": "007", "length": 12.5, "spans": 1, "must_do": True, "kind": "Soil cutting"},
        5: {"asset": "8", "length": 3, "spans": 1, "must_do": False, "kind": ""},
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("asset,width\na,1\n", "no column 'length' among asset, width"),
        ("asset,length\n", "a header but no rows"),
        ("asset,length\na,tbc\n", "row 2, column length: 'tbc' is not a number"),
        ("asset,length\na,1\nb,\n", "row 3, column length: the value is missing"),
        ("asset,length\na,-1\n", "below the least allowed, 0"),
        ("asset,length\na,1001\n", "above the most allowed, 1000"),
        ("asset,length\na,1\na,2\n", "row 3, column asset: 'a' is already in row 2"),
        ("asset,length（kg）\na,1\n", "must be in m, not kg"),
        ("asset,length (chains)\na,1\n", "must be in m, not chains"),
        ("asset,length,spans\na,1,2.5\n", "2.5 is not a whole number"),
        ("asset,length,must_do\na,1,maybe\n", "'maybe' is not yes or no"),
        ("asset,length,kind\na,1,tunnel\n", "not one of Soil cutting, Embankment"),
        ("asset,length,must_doo\na,1,yes\n", "meant to be 'must_do'"),
    ],
)
def test_refusals_name_row_and_column(write, content, message):
    with pytest.raises(InputError, match=message):
        read_columns(write(content), COLUMNS)


def test_problems_can_be_collected_and_other_columns_kept(write):
    path = write("asset,length,owner\na,tbc,North\nb,2,South\n")
    table = read_columns(path, COLUMNS[:2], collect_problems=True, keep_others=True)
    assert table["problem"].tolist() == ["column length: 'tbc' is not a number", ""]
    assert math.isnan(table["length"].iloc[0])
    assert table["owner"].tolist() == ["North", "South"]


def test_a_frame_is_read_as_its_file_is(write):
    path = write("asset,length,spans\na,1.5,\nb,2,3\n")
    from_frame = read_columns(pd.read_csv(path).set_index("asset"), COLUMNS)
    assert from_frame.to_dict("list") == read_columns(path, COLUMNS).to_dict("list")
