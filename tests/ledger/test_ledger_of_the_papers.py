"""The four studies' ledgers cannot flatter: each row can fail, and says what it rests on."""

import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from conftest import ROOT

from riskkit import RiskkitWarning
from riskkit.notebook import CONCLUSION_COLUMNS, Readings, check_claims, check_conclusions, verdicts
from riskkit.notebook._agreement import moved
from riskkit.studies import drainage, earthworks, subway, waterway
from riskkit.studies.drainage._paper import bound_claim
from riskkit.workbench import _ledger_pages as pages
from riskkit.workbench.cli import main

STUDIES = {"waterway": waterway, "subway": subway, "drainage": drainage, "earthworks": earthworks}


@cache
def ledger(name):
    return check_claims(STUDIES[name])


@cache
def conclusions(name):
    return check_conclusions(STUDIES[name])


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Work in a folder of one's own, with a data file changed by a function of its table."""

    def change(file, how):
        (tmp_path / "notebooks").mkdir(exist_ok=True)
        study = file.partition("/")[0]
        if not (tmp_path / "data" / study).exists():
            shutil.copytree(ROOT / "data" / study, tmp_path / "data" / study)
        table = pd.read_csv(ROOT / "data" / f"{file}.csv", dtype=str, keep_default_na=False)
        how(table).to_csv(tmp_path / "data" / f"{file}.csv", index=False)
        monkeypatch.chdir(tmp_path)

    return change


def rolled(*columns, by=1):
    return lambda table: table.assign(**{name: np.roll(table[name], by) for name in columns})


def swapped(old, new):
    return lambda table: table.replace(old, new)


def relabelled(table):
    """Each item of a matrix takes the judgments of the next."""
    table.iloc[:, 1:] = np.roll(table.iloc[:, 1:].to_numpy(), 1, axis=(0, 1))
    return table


def with_first_judgment(table):
    table.iloc[0, 2], table.iloc[1, 1] = "9", "1/9"
    return table


PERTURBATIONS = {
    "waterway": [
        dict.fromkeys(["criteria", "severity", "occurrence", "detection"], with_first_judgment),
        {
            "severity": relabelled,
            "occurrence": relabelled,
            "detection": lambda table: relabelled(table.pipe(mended)),
        },
    ],
    "subway": [
        {"table-4": rolled("probability", "criticality", by=3), "table-5": rolled("traffic")},
        {"table-4": lambda table: table.assign(probability="0.9")},
    ],
    "drainage": [
        {
            "table-4": lambda table: table.assign(frequency=np.roll(table["frequency"], 1)),
            "listed-cut-sets": lambda table: table[3:],
        },
        {"table-4": swapped(["0 - 8 in 10", "0 - 9 in 10", "0 - 12 in 10"], "0 - 1 in 10000")},
    ],
    "earthworks": [
        {
            "tables-4-5": rolled("annual_cost", "user_delay_cost", "reliability_gain", by=7),
            "policy": lambda table: table.assign(target_beta="3"),
        },
        {
            "tables-4-5": lambda table: table.assign(user_delay_cost="5000"),
            "preferences": lambda table: table.assign(
                certainty_equivalent=["2.5", "5000", "200000"], risk_tolerance=["1", "-9e3", "-4e5"]
            ),
        },
    ],
}


def mended(table):
    table.loc[table.iloc[:, 0] == "FM11", "FM8"] = "1/2"
    return table


def values(name):
    found = Readings(name).under({}, STUDIES[name].CHECKS)
    return {(item, claim): value for item, claim, value in found}


@pytest.mark.parametrize("name", STUDIES)
def test_every_result_moves_when_the_inputs_do(name, edit):
    rows = ledger(name).query("kind == 'result' and status != 'unpublished'")
    before, still = values(name), set(zip(rows["item"], rows["claim"], strict=True))
    assert len(still) > 15
    for changes in PERTURBATIONS[name]:
        for file, how in changes.items():
            edit(f"{name}/{file}", how)
        after = values(name)
        still = {key for key in still if key not in after or not moved(before[key], after[key])}
    assert still == set()


@pytest.mark.parametrize("name", STUDIES)
def test_the_ledger_holds_and_is_the_one_in_figures(name):
    found, tried = ledger(name), conclusions(name)
    assert pages.broken_claims(found) + pages.broken_conclusions(tried) == []
    assert (found.loc[found["status"] == "reproduced", "rests_on"] == "").all()
    assert not found.query("status == 'reproduced'")["item"].str.match("Figure").any()
    typed = pd.read_csv(ROOT / "data" / name / "claims.csv")
    assert set(typed["status"]) == {"matches", "differs", "unpublished"}
    assert typed["kind"].notna().all()
    assert typed["matters"].notna().equals(typed["status"] == "differs")
    compared = {
        "claims.csv": found[["item", "claim", "status", "kind", "rests_on", "matters"]],
        "conclusions.csv": tried[CONCLUSION_COLUMNS[:-1]],
    }
    for file, table in compared.items():
        saved = pages.read_own_csv((ROOT / "figures" / file).read_bytes()).query("study == @name")
        assert saved[table.columns].to_numpy().tolist() == table.to_numpy().tolist()


def test_the_order_of_the_drains_hangs_on_ardsleys_length():
    tried = conclusions("drainage")
    assert verdicts(tried).loc[0, "hangs on"].startswith("Ardsley's length (1,207 m as printed)")
    first = tried[tried["conclusion"].str.startswith("Clay Cross")].set_index("reading")
    exact = first.loc["Ardsley's length + occurrences + combination"]
    assert exact["holds"] == "no"
    assert exact["finding"].startswith("Ardsley 11.23%, Clay Cross 6.77%")
    assert first.at["Ardsley's length + other lengths", "holds"] == "yes"


def test_figure_6_is_the_notebooks_and_other_wirings_fit_as_well():
    printed = ledger("drainage").set_index("claim")
    simulation = drainage.paper().published.distributions("Ardsley")["C3"]
    ours = float(printed.at[bound_claim(95, "C3", "Ardsley"), "recomputed"])
    assert ours == pytest.approx(100 * simulation.percentile(95), abs=0.05)
    readings = Readings("drainage")
    gaps = [
        np.mean(
            [
                abs(value - float(printed.at[claim, "published"]))
                for _, claim, value in readings.under(switch, drainage.CHECKS)
                if "percentile of D" in claim
            ]
        )
        for switch in [{}, *(each for each in readings.switches() if "wiring" in each)]
    ]
    assert len(gaps) == 5
    assert max(gaps) < gaps[0] + 0.05


def hidden(table):
    table.loc[table["claim"] == "three easiest to detect", "status"] = "unpublished"
    return table


@pytest.mark.parametrize(
    ("file", "how", "claim"),
    [
        ("earthworks/reconstructed-lengths", swapped("503", "504"), "annual cost of slope 731"),
        ("earthworks/tables-4-5", swapped("351.50", "352.00"), "it gives the annual costs"),
        ("earthworks/policy", swapped("32.5", "400"), "expected differs at 32.50"),
        ("subway/reconstructed-rules", lambda table: table[:16], "Rules, one for each"),
        ("waterway/claims", hidden, "expected unpublished, found differs"),
    ],
)
@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
def test_a_mutation_breaks_a_claim(edit, file, how, claim):
    edit(file, how)
    assert claim in "\n".join(pages.broken_claims(check_claims(STUDIES[file.partition("/")[0]])))


def test_a_ledger_from_the_release_passes_with_a_note_and_can_still_fail(edit):
    def released(table):
        table = table.iloc[:, :6].replace({"status": {"matches": "reproduced"}})
        table.loc[table["claim"] == "first three", "status"] = "differs"
        return table.replace({"item": {"Text on Figure 5": "Figure 5"}})

    edit("waterway/claims", released)
    with pytest.warns(RiskkitWarning) as caught:
        claims = check_claims(waterway)
    assert any("which is no failure" in str(each.message) for each in caught)
    assert pages.broken_claims(claims) == []
    assert (claims["kind"] == "repeat").sum() > 100

    edit("waterway/claims", lambda table: released(table).replace("14.4037", "14.5"))
    with pytest.warns(RiskkitWarning):
        [line] = pages.broken_claims(check_claims(waterway))
    assert "Table 3, lambda-max" in line


def test_the_page_leads_with_conclusions_and_folds_the_cosmetic():
    page = pages.ledger_markdown(ledger("waterway"), conclusions("waterway"), {}, {})
    marks = ["ranks first", "principal eigenvector |", "three easiest", "## The counts"]
    places = [page.index(mark) for mark in [*marks, "<details>", "a zero has slipped in"]]
    assert places == sorted(places)


def test_the_readme_gives_the_verdicts_of_the_run():
    readme = (ROOT / "README.md").read_text("utf-8")
    table = verdicts(pd.concat(map(conclusions, STUDIES)))
    quoted = [row for row in table.itertuples() if f"| {row.conclusion} |" in readme]
    assert {row.study for row in quoted} == set(STUDIES)
    for _, _, conclusion, holds, hangs_on, _ in quoted:
        assert f"| {conclusion} | {holds} |" in readme
        firm = f"| {conclusion} | {holds} | No reading" in readme
        assert firm == hangs_on.startswith("no reading"), conclusion


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["16.18"], ["C3 at Ardsley", "drainage/table-4.csv", "1,207 m as printed", "._figure_6"]),
        (["waterway", "Table 2"], ["lambda-max", "method: row means", "criteria.csv"]),
        (["583,779"], ["fare: 3.25 CAD", "1 free for 2 matched"]),
        (["drainage", "Figure 66"], ["no claim fits"]),
    ],
)
def test_riskkit_claim(words, said):
    output = CliRunner().invoke(main, ["claim", *words]).output
    assert [each for each in said if each not in output] == []
