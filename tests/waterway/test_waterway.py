import pytest

from riskkit import InputError, ranking
from riskkit.notebook import check_claims, data_path
from riskkit.studies import waterway


def analyse(**changes):
    return waterway.analyse(waterway.Settings.default(**changes))


def test_nyobeu_panenka_tables_2_to_8():
    claims = check_claims(waterway)
    assert claims["status"].tolist() == claims["expected"].tolist()
    tables = claims[claims["item"].str.startswith("Table")]
    results = tables[tables["claim"].str.match("priority|rank|weight|lambda|C[IR]")]
    assert len(results) > 6 * 26
    assert set(results["status"]) == {"reproduced", "reconstructed"}


def test_the_eigenvector_swaps_the_first_two_and_no_others():
    exact, published = analyse(method="eigenvector").ranking, analyse().ranking
    assert exact.scores[["FM6", "FM7"]].tolist() == pytest.approx([0.1772, 0.1752], abs=5e-5)
    assert list(exact.ranks.index[exact.ranks != published.ranks]) == ["FM6", "FM7"]


def test_the_leader_changes_at_a_severity_weight_of_0_6135():
    found = analyse().ranking
    safe = ranking.stable_ranges(found.values, found.weights, top=1)
    assert safe.loc["Severity", "low"] == pytest.approx(0.6135, abs=5e-5)


def test_the_correction_is_not_applied_to_a_users_file(write):
    own = write(data_path("waterway/detection.csv").read_bytes(), "ours.csv")
    with pytest.raises(InputError, match="row FM11, column FM8"):
        analyse(matrix_files=[*waterway.Settings.default().matrix_files[:3], own])


def test_every_method_gives_the_closed_form_for_consistent_judgments(write):
    top = write(",harm,cost\nharm,1,3\ncost,,1\n", "top.csv")
    harm = write(",weir,lock\nweir,1,4\nlock,,1\n", "harm.csv")
    cost = write(",weir,lock\nweir,1,1/4\nlock,,1\n", "cost.csv")
    scores = analyse(matrix_files=[top, harm, cost], spread=0).scores_by_method()
    weir = scores.loc["weir"].drop("topsis")
    assert weir.tolist() == pytest.approx([0.75 * 0.8 + 0.25 * 0.2] * 4)


def test_a_worksheet_is_matched_by_name_and_loses_no_row(write):
    worksheet = write("Part,Mode,S,O,D\ngate,fm7,9,5,2\ngate,Scour,2,2,2\n")
    both = analyse(fmea_file=worksheet).beside_rpn()
    assert (len(both), both.loc["FM7", "rpn"], both.loc["Scour", "rpn"]) == (14, 90, 8)
    assert not both.attrs["illustrative"]
    with pytest.raises(InputError, match="no column names the items"):
        analyse(fmea_file=write("Mode,S,O,D\nScour,2,2,2\n", "other.csv")).beside_rpn()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reverse": ["Detektion"]}, "did you mean 'Detection'"),
        ({"judgments": [["goal", "Severity", 3]]}, "matrix, first, second, value"),
        ({"judgments": [["goal", "Severity", "Detection", -3]]}, "positive ratio"),
        ({"weights": {"Severity": 1}}, "no weight is given for Occurrence, Detection"),
        ({"matrix_files": []}, "at least one file"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        analyse(**changes)
