import math
import pickle
import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import pytest
from fuzzy_cases import GAPPED, ROWS, X, Y, plain_centroid, polygon_centroid, systems
from hypothesis import given
from numpy.testing import assert_allclose

from riskkit import InputError, RiskkitWarning, fuzzy
from riskkit.fuzzy import Rule, System, Term, Variable, _evaluation

ALWAYS = Variable("x", (0, 1), {"any": (0, 0, 1, 1)})


def one_by_one(centroid, system, rows):
    return [[centroid(system, row, output) for output in system.outputs] for row in rows]


def test_a_gap_is_nan_with_one_warning_that_names_its_row():
    with pytest.warns(RiskkitWarning, match=r"No rule fires .* row 1 \(x = 5\)") as caught:
        assert_allclose(GAPPED.evaluate([1, 5, 9])["y"], [2, math.nan, 8])
    assert len(caught) == 1


def test_missing_and_out_of_range_inputs_are_named_and_not_papered_over():
    wide = GAPPED.with_term("x", "high", (6, 10, 14))
    rows = pd.DataFrame({"x": [1, None, 12, math.inf]}, index=["a", "b", "c", "d"])
    with pytest.warns(RiskkitWarning, match=r"missing .* rows b .*, d.* outside .* row c"):
        result = wide.evaluate(rows)
    assert_allclose(result["y"], [2, math.nan, 8, math.nan])
    assert list(result.index) == list("abcd")
    assert rows["x"].isna().sum() == 1


@pytest.mark.parametrize("order", [1, -1])
def test_two_rules_with_one_consequent_both_count(order):
    rules = ["if x is low then y is low", "if x is high then y is low"][::order]
    assert_allclose(System([X], [Y], rules).evaluate([1, 9])["y"], [2, 2])


def test_an_explanation_gives_each_step():
    explanation = GAPPED.explain(1)
    assert explanation.strengths.tolist() == [0.75, 0]
    assert explanation.fired.index.tolist() == [1]
    assert explanation.memberships["x", "low"] == 0.75
    assert explanation.output_sets["y"].max() == 0.75
    assert explanation.outputs["y"] == pytest.approx(2)
    assert "No rule fires" in repr(GAPPED.explain(5))


def test_twelve_million_points_need_little_memory_beyond_the_result():
    x = np.linspace(0, 3, 12_000_000)
    GAPPED.evaluate(x[:600_000])
    tracemalloc.start()
    result = GAPPED.evaluate(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes + 20e6
    assert abs(result["y"] - 2).max() < 1e-9


def test_thousands_of_rules_each_with_its_own_conclusion():
    names = [f"t{n}" for n in range(15)]
    inputs = [Variable(name, (0, 14), names) for name in "abc"]
    cells = list(product(range(15), repeat=3))
    output = Variable("y", (0, 3000), {str(cell): math.prod(cell) for cell in cells})
    rules = [
        Rule({name: names[n] for name, n in zip("abc", cell, strict=True)}, {"y": str(cell)})
        for cell in cells
    ]
    rows = np.random.default_rng(0).uniform(0, 14, (50, 3))
    # Product rules on a grid of triangles are trilinear interpolation, exact for a * b * c.
    result = System(inputs, [output], rules, and_method="prod").evaluate(rows)
    assert_allclose(result["y"], rows.prod(axis=1))


@given(systems(), ROWS)
def test_inference_equals_the_plain_loops(system, rows):
    expected = one_by_one(plain_centroid, system, rows)
    assert_allclose(system.evaluate(rows, warn=False), expected, atol=1e-12)


@given(systems(aggregations=["max"]), ROWS)
def test_compiled_inference_equals_the_plain_loops(monkeypatch, system, rows):
    monkeypatch.setattr(_evaluation, "COMPILED_FROM", 0)
    expected = one_by_one(plain_centroid, system, rows) * 300
    assert_allclose(system.evaluate(rows * 300, warn=False), expected, atol=1e-12)


@given(systems(aggregations=["max", "sum"]), ROWS)
def test_the_exact_centroid_is_the_polygons(system, rows):
    expected = one_by_one(polygon_centroid, system, rows)
    assert_allclose(system.evaluate(rows, exact=True, warn=False), expected, atol=1e-9, rtol=0)


def test_the_centroid_of_straight_sides_equals_the_integrated_one(monkeypatch):
    corners = np.sort(np.random.default_rng(0).uniform(-1, 8, (6, 4)))
    # Far from these narrow bells a rule fires at 1e-100 and less.
    x = Variable("x", (0, 30), [Term(f"t{n}", "gaussmf", (1, n)) for n in range(6)])

    def centroids(low):
        terms = [Term(f"t{n}", "trapmf", low + corners[n]) for n in range(6)]
        rules = [f"if x is t{n} then y is t{n}" for n in range(6)]
        system = System([x], [Variable("y", (low, low + 7), terms)], rules)
        return system.evaluate(np.linspace(0, 30, 200)[:, None], exact=True) - low

    closed = [centroids(low) for low in (0, -3, 1e6)]
    monkeypatch.setattr(_evaluation, "is_straight", lambda engine: False)
    assert_allclose(closed, [centroids(0)] * 3, atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("term", "centroid"),
    [
        (Term("t", "trimf", (0, 0, 0.9)), 0.3),
        (Term("t", "trimf", (0.501, 0.502, 0.506)), 0.503),
        (Term("t", "gaussmf", (0.01, 0)), 0.01 * math.sqrt(2 / math.pi)),
    ],
)
def test_the_exact_centroid_in_closed_form(term, centroid):
    system = System([ALWAYS], [Variable("y", (0, 1), [term])], ["if x is any then y is t"])
    assert system.evaluate([0.5], exact=True).iloc[0, 0] == pytest.approx(centroid, abs=1e-10)


@pytest.mark.parametrize(
    ("defuzzifier", "expected"),
    # On 0, 1, ... 10 the set is 0, 1, 1, 1, 5/6, 4/6, 3/6, 2/6, 1/6, 0, 0.
    [("centroid", 116 / 33), ("bisector", 3), ("mom", 2), ("som", 1), ("lom", 3)],
)
def test_defuzzifiers_by_hand(defuzzifier, expected):
    output = Variable("y", (0, 10), {"t": (0, 1, 3, 9)})
    system = System([ALWAYS], [output], ["if x is any then y is t"], defuzzifier=defuzzifier)
    assert system.evaluate([0.5], points=11).iloc[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "mom", "som", "lom"])
def test_no_defuzzifier_invents_a_value_in_a_gap(defuzzifier):
    system = GAPPED.with_methods(defuzzifier=defuzzifier)
    assert system.evaluate([5], warn=False)["y"].isna().all()


@pytest.mark.parametrize(
    ("connective", "method", "expected"),
    [
        ("and", "min", 0.6),
        ("and", "prod", 0.48),
        ("and", "bounded_difference", 0.4),
        ("and", "einstein_product", 0.48 / 1.08),
        ("and", "hamacher_product", 0.48 / 0.92),
        ("and", "drastic_product", 0),
        ("or", "max", 0.8),
        ("or", "algebraic_sum", 0.92),
        ("or", "bounded_sum", 1),
        ("or", "einstein_sum", 1.4 / 1.48),
        ("or", "hamacher_sum", 0.44 / 0.52),
        ("or", "drastic_sum", 1),
    ],
)
def test_operators_by_hand_with_an_input_that_does_not_matter(connective, method, expected):
    inputs = [Variable(name, (0, 1), ["low", "high"]) for name in "abc"]
    rule = f"if a is high {connective} c is not low then y is low (weight 0.5)"
    system = System(inputs, [Y], [rule], **{f"{connective}_method": method})
    assert system.explain([0.6, 0.1, 0.8]).strengths[1] == pytest.approx(expected / 2)


def test_sugeno_by_hand():
    x = Variable("x", (0, 10), ["low", "high"])
    y = Variable("y", (0, 50), [Term("flat", "constant", [4]), Term("line", "linear", [3, 1])])
    z = Variable("z", (0, 1), {"one": 1})
    rules = ["if x is low then y is flat", "if x is high then y is line and z is one (0.5)"]
    system = System([x], [y, z], rules)
    total = 0.8 * 4 + 0.1 * 7
    assert_allclose(system.evaluate([2]), [[total / 0.9, 1]])
    summed = system.with_methods(defuzzifier="wtsum")
    assert_allclose(summed.evaluate([2, 0], warn=False), [[total, 0.1], [4, math.nan]])


def sigmoid(x):
    return 1 / (1 + math.exp(-x))


@pytest.mark.parametrize(
    ("shape", "parameters", "expected"),
    [
        ("trimf", (0, 4, 6), [0.25, 0.75, 0.5]),
        ("trimf", (3, 3, 3), [0, 1, 0]),
        ("trapmf", (-math.inf, -math.inf, 2, 6), [1, 0.75, 0.25]),
        ("linsmf", (2, 4), [0, 0.5, 1]),
        ("linzmf", (2, 6), [1, 0.75, 0.25]),
        ("smf", (0, 4), [0.125, 0.875, 1]),
        ("zmf", (0, 4), [0.875, 0.125, 0]),
        ("pimf", (0, 4, 2, 6), [0.125, 0.875**2, 0.125]),
        ("gaussmf", (2, 1), [1, math.exp(-0.5), math.exp(-2)]),
        ("gauss2mf", (1, 2, 2, 4), [math.exp(-0.5), 1, math.exp(-1 / 8)]),
        ("gbellmf", (2, 3, 1), [1, 0.5, 1 / 65]),
        ("sigmf", (2, 3), [sigmoid(-4), 0.5, sigmoid(4)]),
        ("sigmf", (1e4, 3), [0, 0.5, 1]),
        ("dsigmf", (1, 1, 2, 3), [0.5 - sigmoid(-4), sigmoid(2) - 0.5, 0]),
        ("psigmf", (1, 1, -1, 5), [sigmoid(4) / 2, sigmoid(2) ** 2, sigmoid(4) / 2]),
    ],
)
def test_shapes_by_hand(shape, parameters, expected):
    assert_allclose(Term("t", shape, parameters).membership([1, 3, 5]), expected, atol=1e-12)


def test_inputs_come_in_any_usual_form(write):
    other = Variable("Wear rate", (0, 1), ["low", "high"])
    rules = ["if x is low then y is low", "if wear_rate is high then y is high"]
    system = System([X, other], [Y], rules)
    expected = system.evaluate(np.array([[1, 0.4]])).iloc[0, 0]
    for inputs in (
        [1, 0.4],
        {"wear_rate": 0.4, "X": 1},
        [{"x": 1, "Wear rate": 0.4}],
        pd.Series({"Wear rate": 0.4, "x": 1}),
        pd.DataFrame({"id": ["a"], "wear rate": ["0.4"], "x": pd.array([1], "Int64")}),
        write("wear rate;x\n0,4;1\n"),
    ):
        assert system.evaluate(inputs).iloc[0, 0] == expected
    with pytest.warns(RiskkitWarning, match="by position: 'a' as x"):
        assert system.evaluate(pd.DataFrame({"a": [1], "b": [0.4]})).iloc[0, 0] == expected
    with pytest.raises(InputError, match="no column for the input 'Wear rate'"):
        system.evaluate(pd.DataFrame({"b": [0.4], "x": [1]}))
    assert system.evaluate([]).shape == (0, 1)


def test_changes_give_a_copy():
    changed = GAPPED.with_term("y", "low", (1, 3, 5)).with_rule(2, "if x is high then y is low")
    changed = changed.with_rule(3, "if x is not low then y is low")
    assert_allclose(changed.evaluate([1, 5, 9])["y"], 3)
    assert_allclose(GAPPED.evaluate([1, 9])["y"], [2, 8])
    assert {pickle.loads(pickle.dumps(changed)), changed, GAPPED} == {changed, GAPPED}


def test_a_term_called_not_safe_is_not_the_negation_of_safe():
    x = Variable("x", (0, 1), {"safe": (0, 0, 1), "not safe": (0.5, 1, 1)})
    rules = [Rule({"x": phrase}, {"y": "low"}) for phrase in ("not safe", "not (safe)", "safe^2")]
    assert_allclose(System([x], [Y], rules).explain(0.6).strengths, [0.2, 0.6, 0.16])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Term("t", "trimf", (2, 1, 3)), "must not decrease"),
        (lambda: Term("t", "trimf", (1, 2)), "left, peak, right"),
        (lambda: Term("t", "gaussmf", (0, 1)), "must not be zero"),
        (lambda: Term("t", "gaussmf", (1, math.nan)), "finite"),
        (lambda: Term("t", "blob", (1,)), "'blob' is not supported"),
        (lambda: Variable("v", (1, 0), ["a", "b"]), "the lower first"),
        (lambda: Variable("v", (0, 1), ["a", "a"]), "more than one term"),
        (lambda: Rule({"x": "low"}, {"y": "low"}, 1.5), "from 0 to 1"),
        (lambda: System([X], [Y], ["if x is lo then y is low"]), "rule 1.*did you mean 'low'"),
        (lambda: System([X], [Y], ["x low, y low"]), "should read like"),
        (lambda: GAPPED.with_rule(4, "if x is low then y is low"), "no rule 4"),
        (lambda: GAPPED.with_methods(defuzzifier="wtaver"), "use centroid"),
        (lambda: GAPPED.with_methods(defuzifier="mom"), "did you mean 'defuzzifier'"),
        (lambda: GAPPED.with_term("y", "low", [1], "constant"), "cannot be mixed"),
        (lambda: GAPPED.evaluate([[1, 2]]), "one value for each input"),
        (lambda: GAPPED.evaluate({"x": [1, "tbc"]}), "row 1, column x: 'tbc'"),
        (lambda: GAPPED.evaluate([1], points=1), "points must be"),
        (lambda: GAPPED.with_methods(defuzzifier="mom").evaluate([1], exact=True), "centroid"),
        (lambda: GAPPED.explain([1, 2]), "one row"),
    ],
)
def test_refusals_name_the_cause(action, message):
    with pytest.raises(InputError, match=message):
        action()


@pytest.mark.filterwarnings("ignore::DeprecationWarning:skfuzzy")
@pytest.mark.parametrize("and_method", ["min", "prod"])
def test_scikit_fuzzy_agrees_with_the_exact_centroid(and_method):
    from skfuzzy.control import ControlSystemSimulation

    a, b, y = (Variable(name, (0, 1), ["low", "mid", "high"]) for name in "aby")
    rules = [
        "if a is low or b is low then y is low",
        "if a is mid and b is not low then y is mid (0.5)",
        "if a is high then y is high",
    ]
    system = System([a, b], [y], rules, and_method=and_method)
    simulation = ControlSystemSimulation(fuzzy.to_skfuzzy(system, points=1001))
    rows = np.random.default_rng(0).random((8, 2))
    simulation.inputs({"a": rows[:, 0], "b": rows[:, 1]})
    simulation.compute()
    assert_allclose(simulation.output["y"], system.evaluate(rows, exact=True)["y"], atol=1e-5)
    with pytest.raises(InputError, match="only Mamdani systems with min"):
        fuzzy.to_skfuzzy(system.with_methods(aggregation="sum"))


def test_the_exact_centroid_sees_a_narrow_notch_between_two_terms():
    output = Variable("y", (0, 1), {"a": (0, 0, 0.05, 0.8), "b": (0.2, 1, 1, 1)})
    for weight in np.linspace(0.388, 0.42, 9):
        rules = [Rule({"x": "any"}, {"y": term}, weight) for term in "ab"]
        result = System([ALWAYS], [output], rules).evaluate([0.5], exact=True).iloc[0, 0]
        # A plateau, less a triangle whose tip is where the terms cross, at a height of 12/31.
        corners = [0.8 - 0.75 * weight, 0.2 + 0.8 * 12 / 31, 0.2 + 0.8 * weight]
        notch = (corners[2] - corners[0]) * (weight - 12 / 31) / 2
        expected = (weight / 2 - notch * np.mean(corners)) / (weight - notch)
        assert result == pytest.approx(expected, abs=1e-10)


def test_the_curves_of_a_rule():
    condition, conclusion = GAPPED.with_methods(implication="prod").explain(1).rule_sets(1)
    assert condition.loc[0].tolist() == [1, 0.75]
    assert conclusion.loc[1].tolist() == [0.5, 0.375]
    line = Variable("z", (0, 50), [Term("line", "linear", [3, 2, 1])])
    sugeno = System([X, Y], [line], ["if x is low then z is line"])
    _, silent, spike = sugeno.explain([1, 5]).rule_sets(1)
    assert silent is None
    assert (spike.index[-1], spike["active"].max()) == (14, 0.75)


def test_a_surface_holds_the_other_inputs_still():
    ranges = dict.fromkeys("abc", (0, 2))
    system = fuzzy.weighted_system(ranges, {"a": 1, "b": 2, "c": 5})
    table = fuzzy.surface(system, ["C"], {"b": 2, "c": 1}, side=2)
    assert (table.columns.name, table.index.name, table.attrs["held"]) == ("c", "a", {"b": 2})
    assert_allclose(table, np.array([[2, 7], [3, 8]]) / 8)
    assert_allclose(fuzzy.surface(GAPPED, side=3), [[2, math.nan, 8]])
    with pytest.raises(InputError, match="two different inputs"):
        fuzzy.surface(system, ["a", "A"])
