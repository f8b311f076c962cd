"""Histories in each form, and the account of what was wrong with them."""

import gzip
import zipfile

import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning, io, read_as
from riskkit.deterioration import latest_states, read_history

ROWS = [["007", 2015, "good"], ["007", 2020, "fair"], ["7", 2015, "fair"], ["7", 2020, "poor"]]
FHWA = (
    "STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,FACILITY_CARRIED_007,LAT_016,LONG_017,"
    "DECK_COND_058,SUPERSTRUCTURE_COND_059,SUBSTRUCTURE_COND_060,CULVERT_COND_062,"
    "DATE_OF_INSPECT_090,STRUCTURE_LEN_MT_049,DECK_WIDTH_MT_052,APPR_WIDTH_MT_032,TOTAL_IMP_COST_096\n"
)


def written(tmp_path, text, name="history.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize(
    "text",
    [
        "asset,time,state\n007,2015,good\n007,2020,fair\n7,2015,fair\n7,2020,poor\n",
        "Survey\n\nAsset ID;Date;Condition\n007;2020-01-01;FAIR\n"
        "007;2015-01-01;good\n7;2015-01-01;fair\n7;2020-01-01;poor\n",
        "id,date,grade\n007,20150101,good\n007,20200101,fair\n7,20150101,fair\n7,20200101,poor\n",
        "pipe,2015,2018,2020\n007,good,,fair\n7,fair,,poor\n",
        "pipe,Rating 2020,Rating 2015\n007,fair,good\n7,poor,fair\n",
    ],
)
def test_each_form_gives_the_same_history(tmp_path, text):
    history = read_history(written(tmp_path, text))
    assert history["state"].str.lower().tolist() == [row[2] for row in ROWS]
    assert history[["asset", "time"]].to_numpy().tolist() == [row[:2] for row in ROWS]
    assert [state.lower() for state in history.attrs["states"]] == ["good", "fair", "poor"]


def test_bands_run_either_way_and_columns_can_be_named(tmp_path):
    file = written(tmp_path, "Ref,year,IRI\n007,2015,0\n007,2020,1.5\n7,2015,2.69\n7,2020,2.7\n")
    named = read_as(file, columns={"asset": "Ref", "state": "IRI"})
    assert (
        read_history(named, bands={"good": 0, "fair": 1.5, "poor": 2.7}).to_numpy().tolist() == ROWS
    )
    with pytest.raises(InputError, match=r"row 2.*1 or more"):
        read_history(named, bands={"good": 2, "poor": 1})


def test_the_direction_of_numbers_is_a_warning_when_few_changes_show_it(tmp_path):
    with pytest.warns(RiskkitWarning, match="1 is taken as the best state"):
        history = read_history(written(tmp_path, "id,2015,2020\nA,1,2\nB,2,3\n"))
    assert history.attrs["states"] == [1, 2, 3]


def test_duplicates_gaps_and_impossible_dates_are_accounted_for(tmp_path):
    rows = "A,2001,good A,2001,good A,2002,good A,2002,poor A,2003,poor A,2012,poor"
    rows += " B,2001-02-30,good B,201,good B,2150,good B,2004,good"
    file = written(tmp_path, "asset,time,state\n" + rows.replace(" ", "\n"), "faulty.csv")
    with pytest.warns(RiskkitWarning) as caught:
        history = read_history(file)
    assert history["time"].tolist() == [2001, 2002, 2003, 2012, 2004]
    assert history["state"][1] == "poor" and len(caught) == 3
    details = "\n".join(io.account("faulty.csv")["detail"])
    for said in (
        "(row 3): a repeat",
        "(row 4): the asset has a worse",
        "(row 8, 9): the date",
        "(row 10): the date is in the future",
        "1 gaps",
        "1 assets were inspected once",
    ):
        assert said in details


def test_a_folder_of_annual_bridge_files(tmp_path):
    def year(*rows):
        return FHWA + "".join(
            f"24,{n},{kind},'Mill Rd, east',39303600,076450000,{rest},10,{width},8,25\n"
            for n, kind, rest, width in rows
        )

    written(
        tmp_path,
        year(
            ("  12", 1, "7,6,7,N,699", 9),
            ("  12", 2, "N,N,N,N,699", 9),
            ("  13", 1, "N,N,N,5,699", 0),
        ),
        "MD99.txt",
    )
    second = year(("0012", 1, "7,6,7,N,699", 9), ("0013", 1, "N,N,N,2,1200", 0))
    (tmp_path / "MD00.txt.gz").write_bytes(gzip.compress(second.encode()))
    with zipfile.ZipFile(tmp_path / "MD01.zip", "w") as archive:
        archive.writestr(
            "MD01.txt", year(("12", 1, "5,6,7,N,601", 9), ("13", 1, "N,N,N,8,1200", 0))
        )
    (tmp_path / "guide.pdf").write_bytes(b"%PDF")
    history = read_history(tmp_path)
    assert history["state"].tolist() == [6, 5, 5, 3, 8]
    assert history["time"].round(2).tolist() == [1999.46, 2001.46, 1999.46, 2000.96, 2001.46]
    latest = latest_states(history)
    assert latest["deck_area_m2"].to_dict() == {"24-12": 90, "24-13": 80}
    assert latest.loc["24-12", ["latitude", "longitude", "cost", "carries"]].tolist() == [
        39.51,
        -76.75,
        25_000,
        "Mill Rd, east",
    ]


def test_assets_that_are_gone_can_be_left_out():
    history = read_history(pd.DataFrame(ROWS[:3], columns=["asset", "time", "state"]))
    assert latest_states(history)["state"].to_dict() == {"007": "fair", "7": "fair"}
    with pytest.warns(RiskkitWarning, match="1 of 2 assets are taken as gone"):
        assert list(latest_states(history, within=3).index) == ["007"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,time,state\nA,2001,red\nA,2002,amber\n", "list them from best to worst"),
        ("asset,colour,state\nA,red,good\nA,red,poor\n", "no column for the time"),
        ("asset,rating 2001,rating 2002,traffic 2002\nA,5,4,900\n", "more than one thing"),
        ("asset,time,state\nA,40000,good\nA,41000,poor\n", "neither years nor dates"),
        ("bridge,year,deck,culvert\nA,2001,7,N\nA,2002,77,N\n", "row 3, column deck: '77'"),
        ("kind,start,end,from,to,count\nnext,2001,2000,good,poor,4\n", "row 2: a count needs"),
        ("asset,time,state\n", "no rows"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_history(written(tmp_path, text))


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no table"):
        read_history(tmp_path)


def yearly(assets, years):
    rows = [(k, year, "good" if (k + year) % 3 else "fair") for k in assets for year in years]
    return pd.DataFrame(rows, columns=["asset", "time", "state"])


def test_a_year_just_begun_or_a_mistyped_one_loses_no_asset():
    whole = yearly(range(200), range(2010, 2016))
    for more in (yearly(range(10), [2016]), yearly([0], [2025])):
        assert len(latest_states(read_history(pd.concat([whole, more])), "usual")) == 200
    with pytest.warns(RiskkitWarning, match="20 of 200 assets are taken as gone"):
        latest_states(read_history(whole.query("asset >= 20 or time < 2014")), "usual")


def test_financial_years_are_not_months():
    table = yearly([1], range(2009, 2015))
    table["time"] = [f"{year}/{(year + 1) % 100}" for year in table["time"]]
    assert read_history(table)["time"].tolist() == list(range(2009, 2015))
    table["time"] = [f"2009-{month:02}" for month in range(7, 13)]
    assert read_history(table)["time"].between(2009.4, 2010).all()


def test_a_date_after_its_own_file_does_not_rewrite_the_later_ones(tmp_path):
    for year, rating in ((10, 7), (11, 6), (12, 5)):
        dates = [620 if (k, year) == (1, 10) else 600 + year for k in range(1, 201)]
        rows = (
            f"24,{k},1,Road,39303600,076450000,{rating},8,8,N,{date},10,9,8,25\n"
            for k, date in enumerate(dates, 1)
        )
        written(tmp_path, FHWA + "".join(rows), f"MD{year}.txt")
    with pytest.warns(RiskkitWarning, match="later than the file"):
        history = read_history(tmp_path)
    assert history.query("asset == '24-1'")["time"].round(2).tolist() == [2011.46, 2012.46]
