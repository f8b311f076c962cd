"""Files from fuzzylite, and files for Octave's toolkit."""

import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT
from fuzzy_cases import GAPPED, ROWS, X, Y, systems
from hypothesis import given
from numpy.testing import assert_allclose

from riskkit import InputError, RiskkitWarning, fuzzy, io, read_as
from riskkit.fuzzy import System, Term, Variable

INPUTS = ROOT / "tests" / "inputs"
TEMPLATE = ROOT / "data" / "templates" / "illustrative-fuzzy-system.fis"
HEDGED = (INPUTS / "fuzzylite-hedge.fis").read_text()


@pytest.mark.parametrize("name", ["fuzzylite-hedge.fis", "fuzzylite-ramp.fis"])
def test_fuzzylites_files(name):
    assert (
        fuzzy.read_system(read_as(INPUTS / name, encoding="utf-8")).evaluate([5])["risk"][0] == 50
    )


@pytest.mark.parametrize(
    ("number", "strengths"),
    [
        ("2.300", [0.08, 0.92]),
        ("-2.300", [0.92, 0.08]),
        ("2.010", [0.1**0.5, 1 - 0.1**0.5]),
        ("2.050", [0.2**0.5, 0.8**0.5]),
        ("2.200", [0.04, 0.64]),
        ("2.400", [0.2**4, 0.8**4]),
        ("0.990", [1, 1]),
    ],
)
def test_each_of_its_hedges(write, number, strengths):
    system = fuzzy.read_fis(write(HEDGED.replace("2.300", number), "a.fis"))
    assert [system.explain(x).strengths[2] for x in (2, 8)] == pytest.approx(strengths)


def test_without_its_mark_the_decimals_are_octaves(write):
    system = fuzzy.read_fis(write(HEDGED.partition("\n")[2], "unmarked.fis"))
    assert system.evaluate([5])["risk"][0] == pytest.approx(20)
    assert io.account("unmarked.fis")["detail"].str.contains("Octave's hedges").any()


def test_its_own_hedges_are_written_back_with_a_warning(tmp_path):
    system = fuzzy.read_fis(INPUTS / "fuzzylite-hedge.fis")
    with pytest.warns(RiskkitWarning, match="cannot run the hedge .extremely"):
        assert fuzzy.read_fis(fuzzy.write_fis(tmp_path / "a.fis", system)) == system


@pytest.mark.parametrize(
    ("term", "degrees"), [("'rampmf',[10 0]", [0.8, 0.2]), ("'rectmf',[2 5]", [1, 0])]
)
def test_its_shapes(write, term, degrees):
    text = (INPUTS / "fuzzylite-ramp.fis").read_text().replace("'rampmf',[0.000 10.000]", term)
    system = fuzzy.read_fis(write(text, "a.fis"))
    assert [system.explain(x).strengths[2] for x in (2, 8)] == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("old", "new"),
    [("Name='risk'", "Name='risk'\nDefault=3"), ("AndMethod='min'", "AndMetod='prod'")],
)
def test_a_setting_that_is_not_used_is_a_warning(write, old, new):
    fuzzy.read_fis(write(HEDGED.replace(old, f"{old}\nEnabled=1\nLockRange=0"), "a.fis"))
    with pytest.warns(RiskkitWarning, match="is not used; results may differ"):
        fuzzy.read_fis(write(HEDGED.replace(old, new), "a.fis"))


@pytest.mark.parametrize("suffix", ["fcl", "fll"])
def test_other_formats_are_named_with_ours(suffix):
    with pytest.raises(InputError, match=rf"Language \(.{suffix}\).* It reads .fis"):
        fuzzy.read_system(INPUTS / f"other-system.{suffix}")


@pytest.mark.parametrize("direction", ["min", -1])
def test_a_direction_must_be_true_or_false(direction):
    with pytest.raises(InputError, match=f"True or False, not {direction!r} for b"):
        fuzzy.weighted_system({"a": (0, 1), "b": (0, 1)}, {"a": 1, "b": 1}, [True, direction])


def as_others_read(path):
    """The system without its comments, held to the rules of Octave's toolkit."""
    path.with_suffix(".txt").write_text(text := re.sub(r"(?m)^%.*\n", "", path.read_text()))
    assert not re.search(r"(?m)^(Name|MF\d+)='[^']* ", text)
    system = fuzzy.read_fis(path.with_suffix(".txt"))
    for term in (term for variable in system.variables.values() for term in variable.terms):
        p = term.parameters
        assert term.shape not in ("linsmf", "linzmf")
        assert term.shape == "constant" or (-math.inf < p[0] < p[1] and p[-2] < p[-1] < math.inf)
    return system


@given(systems(), ROWS)
def test_the_form_for_octave_is_the_same_system(tmp_path, system, rows):
    other = as_others_read(fuzzy.write_fis(tmp_path / "a.fis", system, octave=True))
    assert_allclose(*(each.evaluate(rows, warn=False) for each in (other, system)), atol=1e-9)


def test_an_edit_to_a_respelt_line_wins(tmp_path, write):
    text = fuzzy.write_fis(tmp_path / "a.fis", GAPPED).read_text()
    edited = fuzzy.read_fis(write(text.replace("[-10 0 4]\n", "[-10 0 5]\n"), "b.fis"))
    assert edited.inputs[0].terms[0].parameters == (-10, 0, 5)


def test_matlabs_name_for_the_probabilistic_or_is_a_warning(tmp_path):
    with pytest.warns(RiskkitWarning, match="octave=True"):
        fuzzy.write_fis(tmp_path / "a.fis", System([X], [Y], GAPPED.rules, aggregation="probor"))


def awkward():
    terms = [
        Term("a, b: [c]", "linzmf", (2, 6)),
        Term("rising", "linsmf", (3, 7)),
        Term("open", "trapmf", (-math.inf, -math.inf, 4, 5)),
        Term("step", "trapmf", (4, 4, 4.5, 4.5)),
        Term("cliff", "smf", (4, 4)),
    ]
    rules = [fuzzy.Rule({"wear depth": t.name}, {"y": "pq"[i % 2]}) for i, t in enumerate(terms)]
    outputs = [Variable("y", (0, 10), {"p": 1, "q": 9})]
    return System([Variable("wear depth", (0, 10), terms)], outputs, rules, name="my system")


def test_awkward_shapes_and_our_template_are_in_octaves_form(tmp_path):
    other = as_others_read(fuzzy.write_fis(tmp_path / "a.fis", awkward()))
    rows = np.linspace(0, 10, 21)
    assert_allclose(other.evaluate(rows), awkward().evaluate(rows))
    as_others_read(shutil.copy(TEMPLATE, tmp_path / "template.fis"))


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_runs_what_we_write(tmp_path):
    ours = [fuzzy.read_fis(INPUTS / f"octave-{name}.fis") for name in ("shoulder", "space")]
    rules = ["if x is not low then y is high", "if x is not high then y is low (0.4)"]
    ours += [awkward(), System([X], [Y], rules, aggregation="probor")]
    paths = [fuzzy.write_fis(tmp_path / f"{i}.fis", s, octave=True) for i, s in enumerate(ours)]
    cases = [*((path, [4.5]) for path in paths), (TEMPLATE, [4.5, 28])]
    script = "".join(f"printf('%f ', evalfis({row}, readfis('{path}')));" for path, row in cases)
    line = ["octave-cli", "--eval", f"pkg load fuzzy-logic-toolkit; {script}"]
    run = subprocess.run(line, capture_output=True, text=True, check=False)
    if "is not installed" in run.stderr:
        pytest.skip("Octave's fuzzy-logic-toolkit is not installed")
    expected = [fuzzy.read_fis(path).evaluate([row]).iloc[0, 0] for path, row in cases]
    assert expected[:2] == pytest.approx([3.6006] * 2, abs=5e-5)
    assert list(map(float, run.stdout.split())) == pytest.approx(expected, abs=1e-4), run.stderr
