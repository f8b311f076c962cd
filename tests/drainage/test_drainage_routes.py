"""The checklist, the kinds of impact, routes, Ardsley's length and the report's brief."""

import math
from itertools import product

import pytest
from conftest import ROOT

from riskkit import InputError, RiskkitWarning, read_table
from riskkit.io import csv_bytes, flat_table
from riskkit.studies import drainage

TEMPLATES = ROOT / "data" / "templates"
OWN_TREE = [TEMPLATES / f"illustrative-fault-tree-{part}.csv" for part in ("events", "gates")]
RATES = "site,event,frequency\na,X6,0.1\na,X25,0.2\nb,X6,0.4\nb,X25,-\n"


@pytest.fixture
def analyse(write):
    def run(rates=RATES, sites=None, checklist=None, impacts=None, **changes):
        files = {"site_files": [write(t, f"{n}.csv") for n, t in enumerate([rates, sites]) if t]}
        files["checklist_file"] = checklist and write(checklist, "checklist.csv")
        files["impacts_file"] = impacts and write(impacts, "impacts.csv")
        return drainage.analyse(drainage.Settings.default(trials=200, **files, **changes))

    return run


def chance(rate):
    return pytest.approx(1 - math.exp(-rate))


def test_a_no_switches_an_event_off_and_stands_for_its_row(analyse):
    rates = RATES.removesuffix("b,X25,-\n")
    result = analyse(rates, checklist="event,b,a\nX6,✓,No\nX25,no,\nX2,no,no\n")
    assert [result.probability(site) for site in "ab"] == [chance(0.2), chance(0.4)]
    assert result.gate == analyse().gate  # the answer about pipes does not widen the analysis


@pytest.mark.parametrize("row", ["X25,yes,yes", "X19,no,yes"])
def test_a_tick_without_a_rate_is_never_silent(analyse, row):
    with pytest.warns(RiskkitWarning, match=f"left out: {row[:3]} at b"):
        assert analyse(checklist=f"event,a,b\n{row}\n").probability("b") == chance(0.4)


def test_a_checklist_alone_names_the_sites(analyse):
    form = "event,label,049,050,note\nstorm,Storm,1,1,seen\nmains,,1,0,\n"
    result = analyse(None, checklist=form, tree_files=OWN_TREE)
    assert result.sites == ["049", "050"]
    assert result.probability("049") == pytest.approx(result.tree.probability())
    assert result.probability("050") == result.tree.with_events({"mains": 0}).probability()


def test_the_blank_form_lists_table_3a_and_usman2021_table4_reads_back(write):
    paper = drainage.paper()
    blank = read_table(TEMPLATES / "blank-drainage-checklist.csv").set_index("event")
    assert blank[["label", "category"]].equals(paper.table_3a())
    ticks = paper.exact.checklist()
    assert list((ticks[paper.exact.sites] == "yes").sum()) == [11, 9, 10]
    form = write(csv_bytes(flat_table(ticks)).decode("utf-8-sig"))
    again = drainage.analyse(paper.exact.settings.replace(checklist_file=form))
    assert again.gains.equals(paper.exact.gains)


def test_risk_is_probability_times_the_weighted_kinds(analyse):
    impacts = "site,Safety,Reputation,Total\nb,1,30,31\na,10,5,15\n"
    assert list(analyse(impacts=impacts).table.index) == ["b", "a"]
    result = analyse(impacts=impacts, impact_weights={"safety": 5})
    assert result.impacts == {"a": 55, "b": 35}
    assert list(result.table.index) == ["a", "b"]
    assert result.risks().at["a", "safety"] / 50 == chance(0.3)
    assert list(result.risks().sum(axis=1)) == pytest.approx(list(result.table["risk"]))
    assert "leaves out these kinds of impact: asset" in " ".join(drainage.brief(result).caveats)


def test_kinds_that_contradict_the_sites_table_bring_a_warning(analyse):
    with pytest.warns(RiskkitWarning, match="do not add up"):
        result = analyse(sites="site,impact\na,1\nb,2\n", impacts="site,asset\na,1\nb,3\n")
    assert result.impacts == {"a": 1, "b": 3}


def test_a_route_against_every_outcome(analyse):
    rates = "site,event,frequency\na,X6,0.1\nb,X6,0.7\nc,X6,0.3\nd,X6,0.2\n"
    sites = "site,impact,route\na,5,up\nb,1,up\nc,2,up\nd,100,down\n"
    routes = analyse(rates, sites).routes()
    assert list(routes.index) == ["down", "up"]
    chances, sums = [1 - math.exp(-rate) for rate in (0.1, 0.7, 0.3)], [0, 0, 0]
    for a, b, c in product([0, 1], repeat=3):
        weight = math.prod(p if f else 1 - p for p, f in zip(chances, (a, b, c), strict=True))
        outcome = (a + b + c, a or b or c, 5 * a + b + 2 * c)
        sums = [total + weight * each for total, each in zip(sums, outcome, strict=True)]
    found = routes.loc["up", ["expected to fail", "any fails, if independent", "risk"]]
    assert list(found) == pytest.approx(sums)
    assert routes.at["up", "any fails, if together"] == chance(0.7)


def test_cutting_a_section_in_two_leaves_its_route_as_likely_to_fail(analyse):
    head = "site,drain length,section length\n"
    whole = analyse("site,event,frequency\na,X6,2\n", f"{head}a,900,500\n").routes()
    cut = analyse("site,event,frequency\na,X6,2\nb,X6,2\n", f"{head}a,900,100\nb,900,400\n")
    for routes in (whole, cut.routes()):
        assert routes.at["All sections", "length (m)"] == 500
        assert routes.at["All sections", "any fails, if independent"] == chance(2 * 500 / 900)


def test_the_order_reverses_at_the_break_even_length():
    paper = drainage.paper()
    table = paper.by_length([1207, paper.break_even_length(), 2414])
    assert list(table["Ardsley"]) == pytest.approx([11.229, 6.769, 5.782], abs=1e-3)
    assert list(table["Clay Cross"]) == pytest.approx([6.769] * 3, abs=1e-3)


def test_the_brief_speaks_of_ardsley_only_on_the_papers_sites(analyse):
    papers = drainage.brief(drainage.analyse(drainage.Settings.default(trials=500)))
    assert "below 2,051 m" in papers.caveats[0]
    own = drainage.brief(analyse(reductions={"X25": 0.5}))
    assert own.figures["First"] == "b"
    assert "Flooding from surface water (X6) 100%" in own.recommendation[1]
    assert "removes 13%" in own.recommendation[2]  # (e^-0.2 - e^-0.3) / (2 - e^-0.3 - e^-0.4)
    assert "Ardsley" not in " ".join(own.caveats)
    nothing = analyse("site,event,frequency\na,X6,-\n", reductions={"X6": 1})
    assert "cannot occur" in drainage.brief(nothing).recommendation[0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"checklist": "event,a,b\nX6,yes,x\n"}, "row 2: write yes or no for b, not 'x'"),
        ({"checklist": "event,a\nX6,yes\n"}, "no column 'b'"),
        ({"checklist": "event,a,b,c\nX6,yes,yes,no\n"}, "c has answers but no rates"),
        ({"checklist": "event,a,b\nX66,no,no\n"}, "did you mean 'X6'"),
        ({"checklist": "event,a,b\nX6,no,no\nX6,yes,no\n"}, "already in row 2"),
        ({"impacts": "site,safety\na,1\n"}, "b must be in both"),
        ({"impacts": "site,safety,asset\na,1,2\nb,,3\n"}, "row 3: the safety impact is missing"),
        ({"impacts": "site,safety (£k),asset (£)\na,1,2\nb,1,3\n"}, "cannot be added"),
        ({"impacts": "site,safety\na,1\nb,1\n", "impact_weights": {"safty": 2}}, "'safety'"),
        ({"impacts": "site,safety\na,1\nb,1\n", "impact_weights": {"safety": -2}}, "0 or more"),
        ({"impact_weights": {"safety": 2}}, "needs an impacts_file"),
        ({"sites": "site,route\na,up\nb,\n"}, "row 3: give every site a route"),
        ({"exposed_lengths": {"a": 100}}, "one in the sites table"),
    ],
)
def test_bad_input_is_refused(analyse, given, cause):
    with pytest.raises(InputError, match=cause):
        analyse(**given)
