"""Exact analysis against hand calculation and brute-force enumeration."""

import math
import pickle
from contextlib import nullcontext
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskkit import InputError, RiskkitWarning
from riskkit.faulttree import FaultTree, Gate, _building, _diagram, _importance


def holds(item, gates, failed):
    if isinstance(item, bool):
        return item
    if isinstance(item, str):
        return holds(gates[item], gates, failed) if item in gates else item in failed
    count, size = sum(holds(each, gates, failed) for each in item.inputs), len(item.inputs)
    rules = {"and": count == size, "or": count > 0, "xor": count % 2 == 1, "nand": count < size}
    return count >= item.k if item.kind == "atleast" else rules.get(item.kind, count == 0)


@st.composite
def trees(draw, kinds):
    """Gates that use earlier gates, so that sharing and modules both arise."""
    chances = st.sampled_from([0.01, 0.1, 0.25, 0.5, 0.9])
    events = {f"e{i}": draw(chances) for i in range(draw(st.integers(1, 7)))}
    gates = {}
    for i in range(draw(st.integers(1, 8))):
        kind = draw(st.sampled_from(kinds))
        pool = st.sampled_from([*reversed(gates), *events, *[draw(st.booleans())] * (i == 3)])
        inputs = draw(st.lists(pool, min_size=1, max_size=1 if kind == "not" else 4, unique=True))
        k = draw(st.integers(1, len(inputs))) if kind == "atleast" else None
        gates[f"g{i}"] = Gate(kind, *inputs, k=k)
    return FaultTree(gates, events, top=list(gates)[-1])


class Enumeration:
    def __init__(self, tree):
        self.chances = {name: tree.events[name] for name in tree.basic_events()}
        self.states = [
            frozenset(name for name, bit in zip(self.chances, bits, strict=True) if bit)
            for bits in product([False, True], repeat=len(self.chances))
        ]
        self.failing = [state for state in self.states if holds(tree.top, tree.gates, state)]
        self.cut_sets = [s for s in self.failing if not any(t < s for t in self.failing)]

    def total(self, states, **fixed):
        chances = (self.chances | fixed).items()
        return sum(math.prod(p if name in s else 1 - p for name, p in chances) for s in states)


COHERENT = ["and", "or", "or", "and", "atleast"]
ANY_TREE = trees(COHERENT) | trees([*COHERENT, "not", "xor", "nand", "nor"])


@settings(max_examples=200)
@given(ANY_TREE)
def test_probability_and_cut_sets_match_enumeration(tree):
    truth = Enumeration(tree)
    assert tree.probability() == pytest.approx(truth.total(truth.failing), abs=1e-14)
    assert tree.count_cut_sets() == len(truth.cut_sets)
    assert set(tree.cut_sets()) == set(truth.cut_sets)
    assert [len(each) for each in tree.cut_sets()] == sorted(map(len, truth.cut_sets))
    small = [each for each in truth.cut_sets if len(each) <= 2]
    assert tree.count_cut_sets(2) == len(small)
    weight = {each: math.prod(truth.chances[name] for name in each) for each in truth.cut_sets}
    likeliest = sorted((weight[each] for each in small), reverse=True)[:3]
    listed = tree.cut_sets(2, by="probability", most=3)
    assert [weight[each] for each in listed] == pytest.approx(likeliest)
    assert tree.probability(method="rare_event") == pytest.approx(sum(weight.values()))


@settings(max_examples=80)
@given(ANY_TREE)
def test_importance_matches_enumeration(tree):
    truth = Enumeration(tree)
    top = truth.total(truth.failing)
    if not top or not truth.chances:
        with pytest.raises(InputError, match="no event is important"):
            tree.importance()
        return
    cut = [s for s in truth.states if any(each <= s for each in truth.cut_sets)]
    defined = len(cut) == len(truth.failing)
    with nullcontext() if defined else pytest.warns(RiskkitWarning, match="not defined"):
        table, structural = tree.importance(), tree.structural_importance()
    for name, p in truth.chances.items():
        up, down = (truth.total(truth.failing, **{name: state}) for state in (1, 0))
        own = [each for each in truth.cut_sets if name in each]
        union = truth.total(s for s in truth.states if any(each <= s for each in own))
        ratios = np.array([(up - down) * p, union if defined else math.nan, up * p, up]) / top
        expected = [p, up - down, *ratios, top / down if down else math.inf]
        assert list(table.loc[name]) == pytest.approx(expected, abs=1e-9, nan_ok=True)
        assert structural[name] == pytest.approx(sum(1 / len(s) for s in own) / len(truth.cut_sets))


@given(ANY_TREE)
def test_compiled_kernel_matches_the_plain_one(tree):
    logic = tree._logic(None)
    table = np.random.default_rng(0).random((len(logic.events), 45))
    plain = logic.diagram.node_probabilities(table)[logic.diagram.root]
    compiled = logic.diagram.probability(table, int(_diagram._WORTH_COMPILING))
    np.testing.assert_allclose(compiled, plain, rtol=1e-14)


@pytest.mark.parametrize(
    ("formula", "chance", "expected"),
    [
        ("(a or b) and (a or c)", 0.1, 0.109),
        ("atleast(2, a, b, c, d)", 0.2, 0.1808),
        ("a or b", 1e-18, 2e-18),
        ("a xor b", 0.1, 0.18),
        ("a & ~b | nor(c, d)", 0.1, 0.09 + 0.81 - 0.09 * 0.81),
    ],
)
def test_probabilities_by_hand(formula, chance, expected):
    tree = FaultTree({"top": formula}, dict.fromkeys("abcd", chance))
    assert tree.probability() == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_negated_near_certainty_keeps_its_digits():
    events = dict.fromkeys([f"e{i}" for i in range(100)], 0.5)
    tree = FaultTree({"top": "x and not any", "any": Gate("or", *events)}, events | {"x": 0.5})
    assert tree.probability() == pytest.approx(2.0**-101, rel=1e-12, abs=0)


def test_an_event_in_every_cut_set_has_infinite_reduction_worth():
    tree = FaultTree({"top": "a and (b or c)"}, {"a": 0.1, "b": 0.2, "c": 0.3})
    assert tree.importance().loc["a", "reduction_worth"] == math.inf


def test_three_measures_that_tools_confuse_have_their_own_names():
    row = FaultTree({"top": "(a and b) or c"}, {"a": 0.1, "b": 0.2, "c": 0.3}).importance().loc["a"]
    measures = [row.fussell_vesely, row.criticality, row.diagnosis]
    assert measures == pytest.approx([0.063694, 0.044586, 0.140127], abs=5e-7)


def test_a_costly_fussell_vesely_is_blank_unless_asked_for(monkeypatch):
    monkeypatch.setattr(_importance, "_AFFORDABLE", 0)
    tree = FaultTree({"top": "a or b"}, {"a": 0.5, "b": 0.5})
    with pytest.warns(RiskkitWarning, match="fussell_vesely=True"):
        assert tree.importance()["fussell_vesely"].isna().all()
    assert list(tree.importance(fussell_vesely=True)["fussell_vesely"]) == [2 / 3, 2 / 3]
    assert "fussell_vesely" not in tree.importance(fussell_vesely=False)


def test_house_events_switch_branches():
    tree = FaultTree({"top": "(a and h) or b"}, {"a": 0.5, "h": False, "b": 0.2})
    assert (tree.probability(), tree.cut_sets()) == (0.2, [{"b"}])
    assert tree.with_events({"h": True}).probability() == pytest.approx(0.6)
    assert tree.with_events({"b": 0.3}).probability() == 0.3
    assert pickle.loads(pickle.dumps(tree)).probability() == 0.2


def test_the_sum_counts_each_appearance():
    gates = {"top": "left or right", "left": "a or b", "right": "a or atleast(2, a, b, c)"}
    tree = FaultTree(gates, {"a": 0.1, "b": 0.2, "c": 0.3})
    assert tree.probability(method="sum") == pytest.approx(0.4 + 0.02 + 0.03 + 0.06)
    assert len(tree.with_repeats_separated().basic_events()) == 6
    with pytest.raises(InputError, match="xor in gate 'top'"):
        FaultTree({"top": "a xor b"}, {"a": 0.1, "b": 0.1}).probability(method="sum")


def test_very_many_cut_sets_are_counted_and_the_likeliest_listed():
    gates = {f"g{i}": Gate("or", *(f"e{i}_{j}" for j in range(10))) for i in range(25)}
    events = {f"e{i}_{j}": 0.1 / (j + 1) for i in range(25) for j in range(10)}
    tree = FaultTree({"top": Gate("and", *gates), **gates}, events)
    assert (tree.count_cut_sets(), tree.count_cut_sets(24)) == (10**25, 0)
    assert list(tree.cut_set_table(most=2)["probability"] / 1e-25) == pytest.approx([1, 0.5])
    with pytest.raises(InputError, match="give max_order"):
        tree.cut_sets()


def test_a_deep_tree_meets_no_recursion_limit():
    depth, expected = 3000, 0.5
    gates = {f"g{i}": Gate("and" if i % 2 else "or", f"e{i}", f"g{i + 1}") for i in range(depth)}
    for i in reversed(range(depth)):
        expected = 0.5 * expected + (0 if i % 2 else 0.5)
    tree = FaultTree(gates, {f"e{i}": 0.5 for i in range(depth)} | {f"g{depth}": 0.5})
    assert tree.probability() == pytest.approx(expected)
    assert tree.count_cut_sets() == depth // 2 + 1


def tangle(size):
    """Any two neighbours in a graph with no narrow cut: large under every order."""
    pairs = list(combinations(range(size), 2))
    chosen = np.random.default_rng(0).choice(len(pairs), 3 * size, replace=False)
    terms = [Gate("and", *(f"e{end}" for end in pairs[i])) for i in chosen]
    return {"top": Gate("or", *terms)}, {f"e{i}": 0.1 for i in range(size)}


def test_too_large_a_tree_stops_with_advice():
    with pytest.raises(InputError, match=r"memory limit of 0.5 MiB .* raise memory_limit"):
        FaultTree(*tangle(150), memory_limit=0.5).probability()


def test_the_answer_is_the_same_after_the_trial_orders_fail(monkeypatch):
    expected = FaultTree(*tangle(30)).probability()
    monkeypatch.setattr(_building, "TRIAL_NODES", 100)
    assert FaultTree(*tangle(30)).probability() == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("gates", "events", "cause"),
    [
        ({"t": "g", "g": "a or h", "h": "a and g"}, {"a": 0.1}, "cycle: g, h, g"),
        ({"t": "a or pmup"}, {"a": 0.1, "pump": 0.1}, "gate 't'.*'pmup'; did you mean 'pump'"),
        ({"t": "a"}, {"a": 1.2}, "event 'a': the probability 1.2"),
        ({"t": "a"}, {"a": math.nan}, "event 'a'"),
        ({"t": "a"}, {"a": "0.1"}, "event 'a'"),
        ({"t": "a or b"}, {"a": 0.1, "b": None}, "needs a probability for b"),
        ({"t": "a", "u": "a"}, {"a": 0.1}, r"several top gates \(t, u\)"),
        ({"t": "a", "a": "b"}, {"a": 0.1, "b": 0.1}, "both a gate and an event"),
        ({"t": "atleast(3, a, b)"}, {"a": 0.1, "b": 0.1}, "gate 't': k must be"),
        ({"t": "a b"}, {"a": 0.1, "b": 0.1}, "expected and, or, xor"),
        ({"t": "(" * 5000 + "a"}, {"a": 0.1}, "nested more than"),
        ({}, {}, "at least one gate"),
    ],
)
def test_refusals_name_the_cause(gates, events, cause):
    with pytest.raises(InputError, match=cause):
        FaultTree(gates, events).probability()
