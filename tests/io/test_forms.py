"""Tables as people keep them. The files in tests/inputs are invented, each with a known answer."""

import datetime
import gzip
import json
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from openpyxl import Workbook
from openpyxl.styles import Font

from riskkit import InputError, RiskkitWarning, deterioration, planning, read_as, read_table, slopes
from riskkit.io import Column, account, cached_reader, read_columns, read_dates

INPUTS = ROOT / "tests" / "inputs"
SOILS = ROOT / "data" / "templates" / "illustrative-soils.csv"
CLEAN = pd.DataFrame(
    {
        "asset": ["North bridge", "Ring flyover", "Hill culvert", "Quay wall"],
        "condition": [4, 7, 3, 6],
        "traffic": [8200, 15400, 650, 2100],
        "detour (km)": [18, 3, 35, 12],
        "scour": [4, 2, 5, 3],
        "cost": [260_000, 150_000, 85_000, 120_000],
    }
)


def noted(match):
    return pytest.warns(RiskkitWarning, match=match)


def beta(file):
    return slopes.assess_register(file, SOILS)["beta"].tolist()


@pytest.mark.parametrize(
    "name",
    ["note-row.csv", "swiss-dash.csv", "merge-title-row.xlsx", "merge-and-last-row.xlsx"],
)
def test_a_register_reads_quietly_as_its_clean_form(name):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*row 1048576: left out")
        pd.testing.assert_frame_equal(read_table(INPUTS / name), CLEAN)


def test_a_header_of_two_rows_keeps_every_column():
    table = read_table(INPUTS / "two-row-header.csv")
    pd.testing.assert_frame_equal(table.iloc[:, :-1], CLEAN)
    assert table["must do"].fillna("").tolist() == ["yes", "", "", ""]
    assert list(read_table(INPUTS / "merged-header.xlsx")) == [
        *("Mode", "Sev", "Occ", "Before", "During", "Det")
    ]


def test_names_that_repeat_under_groups_gain_their_group(write):
    table = read_table(write("soil,Cohesion,,Friction,\n,mean,cov,mean,cov\nTill,9,0.3,30,0.1\n"))
    assert table.iloc[0].to_dict() == {
        **{"soil": "Till", "Cohesion mean": 9, "Cohesion cov": 0.3},
        **{"Friction mean": 30, "Friction cov": 0.1},
    }


def test_totals_are_left_out_whatever_follows_them_or_they_are_called():
    with noted("row 6: left out .'Total'"):
        pd.testing.assert_frame_equal(read_table(INPUTS / "total-row.csv"), CLEAN)
    with noted("Total"):
        assert read_table(INPUTS / "total-above-footnote.csv")["cost"].sum() == 200
    with noted("All works"):
        funded = planning.select(INPUTS / "total-row-options.csv", 245_000).chosen
    assert sorted(funded["asset"]) == ["A", "B", "C"]


def test_subtotals_headings_averages_and_a_key_below_are_left_out(write):
    text = (
        "asset,wear,cost\nTotal,10,100\n\nNorth,,\nA1,1,10\nA2,2,20\nNorth total,3,30\n\nSouth,,\n"
        "B1,3,30\nB2,4,40\n,7,70\nAverage,2.5,25\n\nGrade,Meaning,Action\n1,slight,none\n2,bad,mend\n"
    )
    with noted("left out"):
        assert read_table(write(text))["asset"].tolist() == ["A1", "A2", "B1", "B2"]


def test_an_asset_whose_numbers_happen_to_add_up_is_kept(write):
    assert len(read_table(write("asset,wear,age\nA,1,2\nB,2,3\nC,3,5\n"))) == 3
    assert len(read_table(write("asset,wear\nAll Saints bridge,4\nB,2\nSummer Lane,3\n"))) == 3


def test_a_total_loss_is_no_total(write):
    assert len(read_table(write("mode,severity,cost\nLeak,3,5\nTotal loss,9,\nJam,4,2\n"))) == 3


def test_a_merged_record_counts_once():
    table = read_table(INPUTS / "merged-record-counted-twice.xlsx")
    assert (table["S"] * table["O"] * table["D"]).tolist() == [180, 72, 24]
    assert table["effect"][0] == "Sump fills; Alarm sounds"


def test_another_sheet_that_fits_is_named_and_can_be_chosen():
    columns, path = [Column("severity", "number")], INPUTS / "two-sheets.xlsx"
    with noted("'2024' .the one that the workbook opens on"):
        assert read_columns(path, columns)["severity"].tolist() == [2, 3]
    assert read_columns(read_as(path, sheet=2024), columns)["severity"].tolist() == [9, 3]


def test_a_hidden_row_is_a_warning_until_the_user_decides():
    path = INPUTS / "hidden-row.xlsx"
    with noted("row 6: hidden"):
        assert len(read_table(path)) == 5
    pd.testing.assert_frame_equal(read_table(read_as(path, skip_rows=[6])), CLEAN)
    assert len(read_table(read_as(path, keep_rows=[6]))) == 5


def test_a_struck_row_is_a_warning_until_the_user_decides(tmp_path):
    book = Workbook()
    for row in [CLEAN.columns.tolist(), *CLEAN.to_numpy().tolist()]:
        book.active.append(row)
    book.active["A3"].font = book.active["H4"].font = Font(strike=True)  # H4 is empty
    book.save(path := tmp_path / "struck.xlsx")
    with noted("row 3: struck through"):
        assert len(read_table(path)) == 4
    assert "Ring flyover" not in read_table(read_as(path, skip_rows=[3]))["asset"].tolist()
    assert len(read_table(read_as(path, keep_rows=[3]))) == 4


def test_old_excel_behaves_as_new_excel():
    assert planning.read_options(INPUTS / "hidden-sheet.xls")["asset"].tolist() == ["NEW"]
    assert read_table(INPUTS / "percent-format.xls")["condition (%)"].tolist() == [40, 70, 30, 60]
    assessed = slopes.assess_register(INPUTS / "error-cell.xls", SOILS)
    assert "'#DIV/0!' is not a number" in assessed["problem"].iloc[1]
    assert np.isnan(assessed["beta"].iloc[1])


def test_opendocument_behaves_as_excel(tmp_path):
    def cell(text, more=""):
        return f"<table:table-cell {more}><text:p>{text}</text:p></table:table-cell>"

    def row(*cells, more=""):
        return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"

    share = cell("30%", 'office:value-type="percentage" office:value="0.3"')
    header = row(cell("id"), cell("wear (%)"), cell("ru"))
    rows = row(cell("a", 'table:number-rows-spanned="2"'), share, cell("#DIV/0!"))
    rows += row("<table:covered-table-cell/>", share, cell("x"), more='table:visibility="filter"')
    rows += row(
        '<table:table-cell table:number-columns-repeated="1024"/>',
        more='table:number-rows-repeated="1048000"',
    )
    spaces = " ".join(
        f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>"
            '<style:style style:name="gone"><style:table-properties table:display="false"/>'
            '</style:style></office:automatic-styles><table:table table:name="old" '
            f'table:style-name="gone">{header * 2}</table:table><table:table table:name="new">'
            f"{header}{rows}</table:table></office:document-content>",
        )
    with noted("row 3: hidden"):
        table = read_table(tmp_path / "book.ods")
    assert table.to_numpy().tolist() == [["a", 30, "#DIV/0!"], ["a", 30, "x"]]


def test_a_wet_slope_is_never_dry_in_silence(write):
    assert beta(INPUTS / "optional-column.csv") == pytest.approx([0.157], abs=5e-4)
    text = (INPUTS / "optional-column.csv").read_text().replace("pore pressure ratio (ru)", "wet")
    with noted("'wet' is not used, while defaults are taken for .*ru"):
        assert beta(write(text)) == pytest.approx([4.41], abs=5e-3)
    assert beta(read_as(write(text), columns={"ru": "wet"})) == pytest.approx([0.157], abs=5e-4)
    assert beta(read_as(write(text), ignore=["F"])) == pytest.approx([4.41], abs=5e-3)
    with pytest.raises(InputError, match="did you mean 'ru'"):
        beta(read_as(write(text), columns={"r_uu": "wet"}))


def test_units_are_converted(write):
    assert slopes.assess_register(INPUTS / "units-row.csv", SOILS)["height"].tolist() == [
        6.096,
        7.62,
    ]
    assert beta(INPUTS / "degree-sign.csv") == pytest.approx([0.157], abs=5e-4)
    soils = slopes.read_soil_table(INPUTS / "pct-header-refused.csv")
    assert soils["cohesion_cov"].tolist() == [0.3, 0.3, 0.25, 0.35]
    columns = [Column("height", "number", unit="m"), Column("speed", "number", unit="km/h")]
    for text in ("height_cm,speed (kph)\n250,80\n", "height,speed\n2.5 m,80 km/h\n"):
        assert read_columns(write(text), columns).iloc[0].tolist() == [2.5, 80]
    told = read_as(write("height,speed\n10,50\n"), units={"height": "ft", "speed": "mph"})
    assert read_columns(told, columns).iloc[0].tolist() == pytest.approx([3.048, 80.4672])


def test_money_means_what_it_says(write):
    costs = read_table(write("id,cost\na,£85k\nb,£1.2m\nc,£500\n"))["cost"]
    assert costs.tolist() == [85_000, 1_200_000, 500]
    assert read_table(write("id,cost\na,85000 kr\nb,1 200 kr\n"))["cost"].tolist() == [85000, 1200]
    for path in (INPUTS / "thousands-points.xlsx", write("id\tx\tcost\na\t0.5\t€ 260.000\n")):
        with pytest.raises(InputError, match="could be 260 or 260000"):
            read_table(path)
    pd.testing.assert_frame_equal(
        read_table(read_as(INPUTS / "thousands-points.xlsx", decimal=",")), CLEAN
    )


@pytest.mark.parametrize("code", [-1, -999.9, 9999])
def test_a_code_for_no_data_is_a_warning_that_says_what_to_do(write, code):
    path = write((INPUTS / "no-data-code.csv").read_text().replace("-1", str(code)))
    with noted(rf"condition: {code} .2 cells. looks like a code.*read_as missing"):
        read_table(path)
    assert read_table(read_as(path, missing=[code]))["condition"].isna().sum() == 2


def test_ordinary_values_are_not_taken_for_codes(write):
    assert len(read_table(write("id,x,score\na,-1,99\nb,-4,70\nc,3,85\n"))) == 3


def test_dates_give_their_years():
    written = ["1998-03-04", "1998/03/04 00:00:00+00", "4 March 1998", "Mar 4, 1998", "04.03.1998"]
    years, known = read_dates([*written, datetime.datetime(1998, 3, 4), "March 1998", "soon"])
    assert years[:-1] == pytest.approx([1998 + 62 / 365.25] * 6 + [1998 + 59 / 365.25])
    assert (np.isnan(years[-1]), known) == (True, False)
    assert read_dates(["03/04/1998", "03/25/1998"])[0][0] == years[0]
    elements = pd.DataFrame({"element": ["H-1"], "built": [1980]})
    curves = deterioration.fit_elements(elements, INPUTS / "date-time.csv")
    assert curves.inspections["year"].tolist() == [1998, 2008]


def test_geojson_gives_its_properties_and_places(write):
    table = read_table(INPUTS / "other-register.geojson")
    assert table.iloc[1].to_dict() == {"id": "D1", "wear": 9, "longitude": 1, "latitude": 1}
    line = {"type": "LineString", "coordinates": [[430000, 5], [430010, 7]]}
    feature = {"type": "Feature", "id": "a", "geometry": line, "properties": None}
    assert read_table(write(json.dumps(feature))).iloc[0].to_dict() == {
        "id": "a",
        "x": 430005,
        "y": 6,
    }


def test_packed_text_is_read(write, tmp_path):
    text = CLEAN.to_csv(index=False)
    with zipfile.ZipFile(tmp_path / "register.zip", "w") as archive:
        archive.writestr("export/register.csv", text)
    for path in (write(gzip.compress(text.encode()), "register.csv.gz"), tmp_path / "register.zip"):
        pd.testing.assert_frame_equal(read_table(path), CLEAN)
    with pytest.raises(InputError, match="cannot be unpacked"):
        read_table(write(gzip.compress(text.encode())[:-20]))


def test_text_in_single_quotes_loses_them(write):
    text = "id,road,span\n1,'MILL LANE, N   ',12\n2,'O'NEIL 6\" MAIN',9\n"
    assert read_table(write(text))["road"].tolist() == ["MILL LANE, N", "O'NEIL 6\" MAIN"]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (b"PAR1\0", "a Parquet"),
        (b'{"a": 1}', "JSON other"),
        (b"<html><table>", "a web page"),
    ],
)
def test_a_format_that_is_not_read_is_named(write, content, kind):
    with pytest.raises(InputError, match=f"is {kind}.*save it as CSV"):
        read_table(write(content))


def test_the_user_can_name_the_header_row_or_the_range():
    path = INPUTS / "key-above-table.xlsx"
    number = 1 + pd.read_excel(path, header=None, engine="openpyxl")[0].tolist().index("Part")
    assert read_table(read_as(path, header_row=number))["Part"].tolist() == [
        "Winch",
        "Rope",
        "Lamp",
    ]
    assert list(read_table(read_as(path, cells=f"D{number}:E99"))) == ["Probability", "Severity"]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"cells": "B3"}, "a range such as B3:H40"),
        ({"header_row": 0}, "counted from 1"),
        ({"header_row": 40}, "row 40 is empty"),
        ({"columns": {"cost": "price"}}, "read_as columns: unknown column 'price'"),
    ],
)
def test_a_bad_choice_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        read_table(read_as(INPUTS / "note-row.csv", **choices))


def test_a_remembered_reading_warns_again_and_a_mended_file_loses_its_account(write):
    remembered, path = cached_reader(read_table), write("id,cost\na,1\nb,2\nTotal,3\n", "x1.csv")
    for _ in range(2):
        with noted("Total"):
            remembered(path)
    assert account("x1.csv")["warning"].sum() == 1
    remembered(write("id,cost\na,1\nb,2\n", "x1.csv"))
    assert account("x1.csv")["warning"].sum() == 0
