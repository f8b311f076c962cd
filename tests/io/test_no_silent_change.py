"""Whatever is added to a template, its result stays the same, or the user is told."""

import csv
import warnings
from functools import cache

import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from riskkit import (
    InputError,
    RiskkitWarning,
    ahp,
    anp,
    faulttree,
    fmea,
    fuzzy,
    planning,
    read_table,
    slopes,
)
from riskkit.io import write_workbook
from riskkit.io._numbers import is_number
from riskkit.studies import assets, drainage, earthworks
from riskkit.studies.histories import life_cycle
from riskkit.studies.subway import asset_management, fuzzy_risk, indices

TEMPLATES = ROOT / "data" / "templates"


def template(name):
    return TEMPLATES / f"illustrative-{name}.csv"


def subway(parameter):
    files = {f"{n}_file": template(f"subway-{n}") for n in ("elements", "segments", "attributes")}
    files |= {"inspections_file": None, "repairs_file": None}
    chosen = indices.read_attributes(files["attributes_file"])
    weights = {f"{n}_weights": dict.fromkeys(chosen.loc[n].index, 1) for n in indices.INDICES}
    base = asset_management.Settings.default(**files, **weights, year=2025)
    return lambda file: asset_management.analyse(base.replace(**{parameter: file})).table


def sites(*files, **more):
    files = files or (template("drainage-rates"), template("drainage-sites"))
    found = drainage.analyse(drainage.Settings.default(site_files=list(files), **more))
    impacts = found.impacts
    return pd.Series({site: found.probability(site) * impacts[site] for site in found.sites})


def tree(gates, events):
    return pd.Series([faulttree.read_tree(gates, events).probability()])


def system(*files):
    return fuzzy.read_system(list(files)).evaluate(read_table(template("fuzzy-assets")))


def preferred(attributes, preferences):
    given = {"attributes_file": attributes, "preferences_file": preferences}
    return earthworks.analyse(earthworks.Settings.default(**given)).table


def answers(index):
    owners = indices.read_attributes(ROOT / "data/subway/attributes.csv").loc[index, "cluster"]
    clusters = {name: list(owners.index[owners == name]) for name in owners.unique()}
    return lambda file: anp.network_priorities(file, clusters).weights


def register(file):
    return slopes.read_register(file).select_dtypes("number").filter(regex="^(?!sheet no)")


def ranked(file):
    return assets.analyse(assets.Settings.default(register_file=file, missing="skip")).scores


def by_rules(file):
    given = {"assets_file": file, "system_files": [TEMPLATES / "illustrative-fuzzy-system.fis"]}
    return fuzzy_risk.analyse(fuzzy_risk.Settings.default(**given)).table


def section(file):
    slope = slopes.read_section(
        file, slopes.read_soils(ROOT / "data/earthworks/illustrative-soils.csv")
    )
    return pd.DataFrame(slope.outline["tops"])


def planned(**files):
    given = {"assets_file": template("network"), "budget": 3e6, "years": 4, "runs": 2}
    return life_cycle.analyse(life_cycle.Settings.default(**given | files)).plan.first_year


#: Each template's reader, which gives what later steps use of it.
READERS = {
    "actions": lambda file: planned(actions_file=file),
    "network": lambda file: planned(assets_file=file),
    "assessed-slopes": lambda file: earthworks.propose(
        file, earthworks.paper().rules, earthworks.paper().policy
    ).options[["slope_id", "cost", "user_delay_cost"]],
    "assets": ranked,
    "consequence-questionnaire": answers("consequence"),
    "criticality-questionnaire": answers("criticality"),
    "drainage-checklist": lambda file: sites(checklist_file=file),
    "drainage-impacts": lambda file: sites(impacts_file=file),
    "drainage-rates": lambda file: sites(file, template("drainage-sites")),
    "drainage-sites": lambda file: sites(template("drainage-rates"), file),
    "fault-tree-events": lambda file: tree(template("fault-tree-gates"), file),
    "fault-tree-gates": lambda file: tree(file, template("fault-tree-events")),
    "fmea": lambda file: fmea.read_worksheet(file)["rpn"],
    "fuzzy-assets": by_rules,
    "fuzzy-risk-matrix": lambda file: system(template("fuzzy-terms"), file),
    "fuzzy-rules": lambda file: system(template("fuzzy-terms"), file),
    "fuzzy-terms": lambda file: system(file, template("fuzzy-rules")),
    "intervention-rules": earthworks.read_rules,
    "matrix": ahp.read_matrix,
    "options": lambda file: planning.read_options(file)[["asset", "cost", "benefit"]],
    "preferences": lambda file: preferred(template("slope-attributes"), file),
    "restricted-slopes": lambda file: earthworks.propose(
        file, earthworks.paper().rules, earthworks.paper().policy
    ).options[["slope_id", "cost", "restriction_cost"]],
    "section": section,
    "slope-attributes": lambda file: preferred(file, template("preferences")),
    "slope-register": register,
    "loaded-register": register,
    "loaded-section": section,
    "soils": slopes.read_soil_table,
    "subway-systems": subway("elements_file"),
    **{
        f"subway-{n}": subway(f"{n}_file")
        for n in ("attributes", "elements", "segments", "inspections", "repairs")
    },
}
GRIDS = ("matrix", "fuzzy-risk-matrix", "fuzzy-rules")  # in which any column is taken for an item
NOTES = [
    "Source: the spring survey",
    "Checked against the drawings by the site team",
    "Draft",
    "* estimated",
]


def outcome(name, file):
    """The result as text, with the warnings that came with it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RiskkitWarning)
        result = READERS[name](file)
    labelled = result.index.name != "row"
    return result.to_csv(index=labelled, float_format="%.9g"), len(caught)


@cache
def clean(name):
    return outcome(name, template(name))


def total_of(rows, label):
    def summed(cells):
        cells = [cell for cell in cells if cell]
        plain = all(is_number(cell) and cell.replace(".", "").isdigit() for cell in cells)
        return f"{sum(map(float, cells)):g}" if cells and plain else ""

    return [label, *map(summed, list(zip(*rows, strict=True))[1:])]


@st.composite
def additions(draw):
    some = st.lists(st.sampled_from(NOTES), max_size=2, unique=True)
    return {
        "titles": draw(some),
        "notes": draw(some),
        "gap": draw(st.booleans()),
        "total": draw(st.sampled_from([None, "Total", "Grand total", "All works", ""])),
        "column": draw(st.sampled_from([None, ("comment", "see file"), ("sheet no", "7")])),
        "sheets": draw(st.sampled_from([None, "cover", "last year"])),
    }


def decorated(name, folder, titles, notes, gap, total, column, sheets):
    header, *rows = csv.reader(template(name).read_text("utf-8").splitlines())
    totals = [] if total is None else [total_of(rows, total)]
    if column:
        header, rows = [*header, column[0]], [[*row, column[1]] for row in rows]
    blank = [[]] * gap
    lines = [
        *([title] for title in titles),
        *blank,
        header,
        *rows,
        *totals,
        *blank,
        *([n] for n in notes),
    ]
    lines = [line + [""] * (len(header) - len(line)) for line in lines]
    path = folder / f"{len(list(folder.iterdir()))}.csv"
    if not sheets:
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(lines)
        return path
    other = [["Project", "A1"], ["Date", "2024"]] if sheets == "cover" else [header, *rows[:-1]]
    book = {sheets: other, "data": lines}
    return write_workbook(
        path.with_suffix(".xlsx"), {n: pd.DataFrame(c[1:], columns=c[0]) for n, c in book.items()}
    )


def test_every_template_has_a_reader_here():
    names = {
        path.stem.removeprefix("illustrative-") for path in TEMPLATES.glob("illustrative-*.csv")
    }
    assert names - READERS.keys() == {"budgets", "scenarios"}  # which only a sweep reads


@pytest.mark.parametrize("name", READERS)
def test_a_template_is_read_without_a_word_about_its_form(name):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?!illustrative-)")  # those of the account name the file
        READERS[name](template(name))


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=7)
@given(added=additions())
def test_additions_never_change_a_result_in_silence(name, tmp_path, added):
    expected, usual_warnings = clean(name)
    # A row with no name, or a second table as good, leaves a doubt that only the user can settle.
    doubtful = (
        added["total"] in ("", "All works")
        or added["sheets"] == "last year"
        or "Draft" in added["notes"]
    )
    try:
        found, warned = outcome(name, decorated(name, tmp_path, **added))
    except InputError:
        if doubtful or name in GRIDS:
            return  # a refusal is not silent
        raise
    assert found == expected or (doubtful and warned > usual_warnings)
