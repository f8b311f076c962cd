import numpy as np
import pandas as pd
import pytest

from riskkit import InputError, RiskkitWarning, anp
from riskkit.io import write_csv, write_workbook

CLUSTERS = {
    "size": ["levels", "exits"],
    "place": ["shops", "homes", "parks"],
    "use": ["end", "hub"],
}
PAIR = {"size": ["levels", "exits"]}
HEADER = "respondent,with respect to,first,second,more important,strength\n"


def filled(seed, respondents=("A",)):
    form, rng = anp.blank_questionnaire(CLUSTERS, respondents), np.random.default_rng(seed)
    winners = form["first"].where(rng.random(len(form)) < 0.5, form["second"])
    return form.assign(more_important=winners, strength=rng.choice(list(anp.SCALE), len(form)))


@pytest.fixture(scope="module")
def result():
    return anp.network_priorities(filled(1, "AB"), CLUSTERS, feedback=0.4)


def test_abouhamad2019_three_clusters_need_seven_matrices(result):
    assert len(result.consistency) == 7
    assert len(anp.blank_questionnaire(CLUSTERS)) == 3 + 3 + (1 + 3 + 1)


def test_the_limit_is_the_closed_form_of_an_absorbing_chain(result):
    names = list(CLUSTERS)
    between, goal = result.unweighted.loc[names, names], result.unweighted.loc[names, "goal"]
    shares = pd.Series(0.6 * np.linalg.solve(np.eye(3) - 0.4 * between, goal), names)
    expected = result.table["local"] * result.table["cluster"].map(shares)
    assert result.weights.tolist() == pytest.approx(expected.tolist())
    assert result.weighted.sum().tolist() == pytest.approx([1] * 11)


def test_order_of_rows_pairs_and_clusters_does_not_matter(result):
    turned = filled(1, "AB").rename(columns={"first": "second", "second": "first"})[::-1]
    clusters = {name: nodes[::-1] for name, nodes in reversed(CLUSTERS.items())}
    weights = anp.network_priorities(turned, clusters, feedback=0.4).weights
    assert weights.to_dict() == pytest.approx(result.weights.to_dict())


def test_respondents_are_pooled_by_geometric_mean(write):
    rows = "A,size,levels,exits,levels,absolute\nB,Size,Exits,Levels,,Equal importance\n"
    pooled = anp.network_priorities(write(HEADER + rows), PAIR)
    assert pooled.weights["levels"] == pytest.approx(0.75)
    assert pooled.by_respondent.loc["levels"].to_dict() == pytest.approx({"A": 0.9, "B": 0.5})


def test_a_sheet_or_file_for_each_respondent(tmp_path):
    forms = {name: filled(seed).drop(columns="respondent") for seed, name in enumerate("AB")}
    notes = pd.DataFrame({"notes": ["Fill in both columns"]})
    book = write_workbook(tmp_path / "answers.xlsx", {"notes": notes, **forms})
    files = [write_csv(tmp_path / name / "answers.csv", form) for name, form in forms.items()]
    one, other = (anp.read_questionnaire(source, CLUSTERS) for source in (book, files))
    assert one["respondent"].nunique() == other["respondent"].nunique() == 2
    assert one["likeliest"].tolist() == other["likeliest"].tolist()


def test_a_name_typed_once_stands_for_the_rows_below():
    form = filled(2, "AB")
    form.loc[form["respondent"].duplicated(), "respondent"] = ""
    counts = anp.read_questionnaire(form, CLUSTERS)["respondent"].value_counts()
    assert counts.to_dict() == {"A": 11, "B": 11}


@pytest.mark.parametrize(
    ("answer", "triangle"),
    [
        ("levels,Very Strong", (6, 7, 8)),
        ("levels,Moderate.", (2, 3, 4)),
        ("exits,3", (1 / 4, 1 / 3, 1 / 2)),
        ("first,4", (3, 4, 5)),
        ("levels,9", (9, 9, 9)),
        ("equal,", (1, 1, 1)),
    ],
)
def test_ways_to_answer(write, answer, triangle):
    answers = anp.read_questionnaire(write(f"{HEADER}A,size,levels,exits,{answer}\n"), PAIR)
    assert answers.iloc[0, -3:].tolist() == pytest.approx(triangle)


def test_unanswered_questions_are_reported_and_others_fill_the_gap():
    form = filled(3, "AB")
    form.loc[21, ["more_important", "strength"]] = ""
    with pytest.warns(RiskkitWarning, match="1 question.*row 22"):
        pooled = anp.network_priorities(form, CLUSTERS)
    assert pooled.by_respondent.isna().all().to_dict() == {"A": False, "B": True}


def test_without_feedback_clusters_need_not_be_compared_for_each_other():
    form = filled(4).drop([3, 4, 5])
    assert anp.network_priorities(form, CLUSTERS, feedback=0).weights.sum() == pytest.approx(1)
    with pytest.raises(InputError, match="set feedback to 0"):
        anp.network_priorities(form, CLUSTERS)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,size,levels,exits,,", "is blank"),
        ("A,size,levls,exits,exits,3", "row 2, column first.*did you mean 'levels'"),
        ("A,size,levels,exits,stairs,3", "neither levels nor exits"),
        ("A,size,levels,exits,,strong", "name the more important"),
        ("A,size,levels,exits,equal,strong", "name the more important"),
        ("A,size,levels,exits,exits,", "how much more exits"),
        ("A,size,levels,exits,exits,1/3", "column strength"),
        ("A,size,levels,exits,exits,12", "from 1 to 9"),
        ("A,size,levels,levels,levels,3", "not compared"),
        ("A,size,levels,exits,exits,3\nA,size,exits,levels,exits,3", "row 3.*row 2"),
    ],
)
def test_bad_answers_are_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        anp.read_questionnaire(write(f"{HEADER}{rows}\n"), PAIR)


@pytest.mark.parametrize("clusters", [{}, {"a": []}, {"a": "xy"}, {"a": ["A"]}, {"goal": ["x"]}])
def test_bad_clusters_are_refused(clusters):
    with pytest.raises(InputError, match="cluster"):
        anp.blank_questionnaire(clusters)


def test_a_sheet_of_answers_under_other_headers_is_not_dropped_in_silence(tmp_path):
    clusters = {"size": ["levels", "exits", "lines", "doors"]}
    form = anp.blank_questionnaire(clusters).assign(more_important="first", strength="strong")
    sheets = {"A": form, "B": form.set_axis(list("uvwxyz"), axis=1)}
    with pytest.warns(RiskkitWarning, match="sheet 'B': passed over"):
        anp.read_questionnaire(write_workbook(tmp_path / "answers.xlsx", sheets), clusters)
