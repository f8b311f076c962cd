import re

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from riskkit import InputError, RiskkitWarning, fmea, fuzzy, maut, ranking
from riskkit.studies import assets

pytestmark = pytest.mark.filterwarnings("ignore:cells without a number")

SMALL = "id,condition,traffic\n007,2,100\n008,4,N\n009,6,300\n010,10,1100\n"
CRITERIA = {"condition": "low", "traffic": "high"}
METHODS = ["maut", "topsis", "fuzzy"]
TEMPLATES = ROOT / "data" / "templates"


@pytest.fixture
def analyse(write):
    def analyse_text(content=SMALL, **changes):
        changes = {"register_file": write(content), "criteria": CRITERIA, **changes}
        return assets.analyse(assets.Settings.default(**changes))

    return analyse_text


def random_register(seed, size=12):
    numbers = np.random.default_rng(seed).integers(0, 1000, (size, 2))
    return pd.DataFrame(numbers, pd.Index([f"a{k}" for k in range(size)], name="id"), [*CRITERIA])


@pytest.mark.parametrize(
    ("rule", "score", "note"),
    [
        ("median", (0.75 + 0.2) / 2, "taken as 300 (median)"),
        ("most urgent", (0.75 + 1) / 2, "taken as 1,100 (most urgent)"),
        ("least urgent", 0.75 / 2, "taken as 100 (least urgent)"),
        (600, (0.75 + 0.5) / 2, "taken as 600"),
        ("skip", 0.75, "ranked on the other criteria"),
        ("leave out", np.nan, "not ranked"),
    ],
)
def test_each_rule_for_a_gap_by_hand(analyse, rule, score, note):
    with pytest.warns(RiskkitWarning, match=re.escape(f"1 in traffic, {note}")):
        result = analyse(missing={"Traffic": rule})
    assert result.scores.tolist() == pytest.approx([0.5, score, 0.35, 0.5], nan_ok=True)
    assert result.table.loc["008", "gaps"] == f"traffic is 'N': {note}"
    assert result.gaps.loc["traffic"].tolist() == [1, "1 × 'N'", "3", note]


@pytest.mark.parametrize("method", METHODS)
def test_an_asset_left_out_stays_in_the_table_without_a_rank(analyse, method):
    last = analyse(missing="leave out", method=method).table.iloc[-1]
    assert (last.name, last["why"]) == ("008", "not ranked")
    assert last[["rank", "score", "chance in top 10"]].isna().all()


@pytest.mark.parametrize("method", METHODS)
def test_skipping_a_criterion_is_ranking_without_it(analyse, method):
    alone = analyse(criteria={"condition": "low"}, method=method).scores
    assert analyse(missing="skip", method=method).scores["008"] == pytest.approx(alone["008"])


def test_codes_turn_words_into_numbers_and_numbers_into_gaps(analyse):
    content = "id,condition,traffic\na,Poor,999.0\nb,good,10\nc,fair,30\n"
    codes = {"condition": {"poor": 1, "fair": 2, "good": 3}, "traffic": {999: None}}
    assert analyse(content, codes=codes).values.to_numpy().tolist() == [[1, 20], [3, 10], [2, 30]]


def test_the_methods_are_those_of_the_package(analyse):
    table, weights = random_register(0), {"condition": 3, "traffic": 1}
    ends = {name: (table[name].min(), table[name].max()) for name in table}
    utilities = {
        "condition": maut.ExponentialUtility(*ends["condition"], maximise=False),
        "traffic": maut.ExponentialUtility.from_certainty_equivalent(*ends["traffic"], 200),
    }
    expected = {
        "maut": maut.rank(table, utilities, weights).scores,
        "topsis": ranking.topsis(table, weights, [False, True], "minmax").scores,
        "fuzzy": fuzzy.weighted_system(ends, weights, [False, True]).evaluate(table)["priority"],
    }
    for method, scores in expected.items():
        found = analyse(table.to_csv(), method=method, weights=weights, midpoints={"traffic": 200})
        assert found.scores.tolist() == pytest.approx(scores.tolist())
    spearman = expected["fuzzy"].corr(expected["maut"], method="spearman")
    assert found.agreement.loc["fuzzy rules and MAUT"].iloc[0] == pytest.approx(spearman)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from(METHODS))
def test_on_fixed_scales_a_score_depends_on_no_other_asset(tmp_path, seed, method):
    table, scores = random_register(seed), []
    for rows in (table, table.iloc[4::-1]):
        rows.to_csv(path := tmp_path / f"{seed}-{len(rows)}.csv")
        ranges = {name: [0, 1000] for name in CRITERIA}
        chosen = assets.Settings.default(register_file=path, criteria=CRITERIA, ranges=ranges)
        scores.append(assets.analyse(chosen.replace(method=method)).scores.iloc[:5].to_dict())
    assert scores[0] == pytest.approx(scores[1])


def test_reasons_by_hand(analyse):
    result = analyse()
    assert result.table.loc["007", "why"] == result.why("007")
    assert result.why("007") == "raised by condition 2 (+0.188); lowered by traffic 100 (-0.100)"
    assert analyse(missing="skip").working("008")["product"].sum() == pytest.approx(0.75)


@pytest.mark.parametrize("method", METHODS)
def test_chance_of_first_place_follows_the_beta_distribution(analyse, method):
    from scipy.special import betainc

    content = "id,condition,traffic\na,1,0\nb,9,5\n"
    weights = {"condition": 0.6, "traffic": 0.4}
    result = analyse(content, weights=weights, top=1, trials=20_000, method=method)
    assert result.chances["a"] == pytest.approx(1 - betainc(12, 8, 0.5), abs=0.01)


def test_weights_from_judgments_typed_or_in_a_file(analyse, write):
    matrix = write(",Traffic,Condition\nTraffic,1,4\nCondition,,1\n", "matrix.csv")
    assert analyse(matrix_file=matrix).weights.tolist() == pytest.approx([0.2, 0.8])
    revised = analyse(matrix_file=matrix, judgments=[["traffic", "condition", "1/3"]])
    assert revised.weights.tolist() == pytest.approx([0.75, 0.25])


def test_unlinked_and_inconsistent_judgments_are_reported():
    pairs = [["condition", "traffic", 3], ["traffic", "scour", 3]]
    with pytest.warns(RiskkitWarning, match=r"no judgment links detour \(km\) to condition"):
        weights = assets.analyse(assets.Settings.default(judgments=pairs)).weights
    assert weights.tolist() == pytest.approx(np.array([9, 3, 9, 1]) / 22)
    pairs += [["scour", "condition", 3], ["detour", "scour", 1]]
    with pytest.warns(RiskkitWarning, match="above 0.1; revisit"):
        assets.analyse(assets.Settings.default(judgments=pairs))


def test_a_fuzzy_system_of_the_users_own(tmp_path):
    path, register = (
        TEMPLATES / f"illustrative-fuzzy-{end}" for end in ("system.fis", "assets.csv")
    )
    system = fuzzy.read_fis(path)
    criteria = dict.fromkeys(reversed(system.input_names), "high")
    chosen = assets.Settings.default(register_file=register, criteria=criteria, method="fuzzy")
    result = assets.analyse(chosen.replace(system_files=[path]))
    assert result.scores.tolist() == pytest.approx(system.evaluate(register).iloc[:, 0].tolist())
    assert result.table["chance in top 10"].isna().all()
    with pytest.raises(InputError, match=r"the fuzzy system needs .* among the criteria"):
        assets.analyse(assets.Settings.default(method="fuzzy", system_files=[path]))


@pytest.mark.parametrize(
    ("content", "changes", "message"),
    [
        (SMALL, {"criteria": {"conditon": "low"}}, "parameter criteria: .* mean 'condition'"),
        (SMALL, {"criteria": {"condition": "min"}}, "one of high, low"),
        (SMALL, {"missing": "refuse"}, "row 3, column traffic: there is no number"),
        (SMALL, {"missing": {"trafic": "skip"}}, "parameter missing: unknown column"),
        (SMALL, {"weights": {"condition": 1}}, "same columns; check traffic"),
        (SMALL, {"judgments": [["condition", "id", 2]]}, "unknown criterion 'id'"),
        (SMALL, {"judgments": [["condition", 2]]}, "a judgment is"),
        (SMALL, {"ranges": {"traffic": [9, 0]}}, r"must be \[lowest, highest\]"),
        (SMALL, {"midpoints": {"traffic": 5}}, "midpoint of traffic must lie between 100 and"),
        (SMALL, {"top": 0}, "top must be 1 or more"),
        (SMALL + "007,1,1\n", {"identifier": "id"}, "row 6, column id: '007' is also in row 2"),
        (SMALL + ",1,1\n", {"identifier": "id"}, "row 6, column id: the asset has no identifier"),
        ("id;condition;traffic\na;1;1.234\nb;2;5\n", {}, "row 2, column traffic: .* ambiguous"),
        ("id,condition,traffic\na,steel,1\nb,timber,5\n", {}, "no cell is a number .* give codes"),
        ("id,condition,traffic\n", {}, "a header but no rows"),
    ],
)
def test_refusals_name_the_cause(analyse, content, changes, message):
    with pytest.raises(InputError, match=message):
        analyse(content, **changes)


@pytest.mark.parametrize(
    ("content", "changes", "message"),
    [
        (SMALL, {"criteria": {}}, "no criteria are chosen, so high values of traffic and low"),
        (SMALL, {"ranges": {"traffic": [0, 500]}}, "1 values of traffic lie outside 0 to 500"),
        (SMALL + "007,1,1\n", {}, "named by their row"),
        ("id,condition,traffic\na,3,1\nb,3,5\n", {}, "condition is 3 throughout"),
    ],
)
def test_assumptions_are_reported(analyse, content, changes, message):
    with pytest.warns(RiskkitWarning, match=message):
        assert analyse(content, **changes).table["score"].between(0, 1).all()


def test_a_column_named_like_a_result_does_not_hide_it(analyse):
    content = "asset,rank,score\na,x,1\nb,y,5\n"
    table = analyse(content, criteria={"score": "high"}, labels=["rank", "asset"]).table
    columns = ["rank", "rank (register)", "score", "score (register)", "asset (register)"]
    assert table.loc["b", columns].tolist() == [1, "y", 1, 5, "b"]


def test_fmea_worksheet_on_one_scale_is_ranked_by_its_mean_rating(reference):
    path, factors = reference / "worksheets/fmea_ecvt.csv", ["severity", "occurrence", "detection"]
    chosen = assets.Settings.default(
        register_file=path,
        criteria=dict.fromkeys(factors, "high"),
        ranges={name: [1, 10] for name in factors},
    )
    expected = (fmea.read_worksheet(path)[factors].mean(axis=1) - 1) / 9
    assert assets.analyse(chosen).scores.tolist() == pytest.approx(expected.tolist())


def test_100000_assets_are_ranked(analyse):
    table = random_register(1, 100_000)
    result = analyse(table.to_csv(), trials=5)
    expected = (table["traffic"] - table["condition"]).rank(method="min", ascending=False)
    assert result.table["rank"].to_dict() == expected.to_dict()
