import math
import re

import pandas as pd
import pytest
from conftest import ROOT, reference_files
from fuzzy_cases import GAPPED, systems
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from riskkit import InputError, RiskkitWarning, fuzzy
from riskkit.fuzzy import Rule, System, Variable
from riskkit.io import write_csv, write_workbook

TEMPLATES = ROOT / "data" / "templates"
FIS = """[System]
Name='system'
Type='mamdani'
Version=2.0
NumInputs=1
NumOutputs=1
NumRules=2
AndMethod='min'
OrMethod='max'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='x'
Range=[0 10]
NumMFs=2
MF1='low':'trimf',[0 0 4]
MF2='high':'trimf',[6 10 10]

[Output1]
Name='y'
Range=[0 10]
NumMFs=2
MF1='low':'trimf',[0 2 4]
MF2='high':'trimf',[6 8 10]

[Rules]
1, 1 (1) : 1
2, 2 (1) : 1
"""
TERMS = """variable,role,minimum,maximum,term,p1,p2,p3
x,input,0,10,low,0,0,4
,,,,high,6,10,10
y,output,0,10,low,0,2,4
,,,,high,6,8,10
"""
RULES = "x,y\nlow,low\nhigh,high\n"


@pytest.mark.filterwarnings("ignore:.*unknown code page", "ignore:.*toolkit cannot run")
@pytest.mark.parametrize("path", reference_files("fis/*.fis"))
def test_reference_systems_match_before_and_after_a_write(path, tmp_path):
    system = fuzzy.read_fis(path)
    again = fuzzy.read_fis(fuzzy.write_fis(tmp_path / "again.fis", system))
    assert again == system
    cases = pd.read_csv(path.with_suffix(".csv"), encoding="latin-1").to_numpy(float)
    inputs, expected = cases[:, : len(system.inputs)], cases[:, len(system.inputs) :]
    spans = [high - low for low, high in (output.range for output in system.outputs)]
    for each in (system, again):
        assert (abs(each.evaluate(inputs).to_numpy() - expected) / spans).max() < 1e-6


def test_the_tips_printed_in_matlabs_documentation_of_evalfis(reference):
    tips = fuzzy.read_fis(reference / "fis" / "tipper.fis").evaluate([[2, 1], [4, 5], [7, 8]])
    assert_allclose(tips["tip"], [7.0169, 14.4585, 20.3414], atol=5e-5, rtol=0)


def test_a_file_is_written_as_matlab_lays_it_out(tmp_path):
    lines = fuzzy.write_fis(tmp_path / "a.fis", GAPPED).read_text(encoding="utf-8").splitlines()
    sloping = FIS.replace("[0 0 4]", "[-10 0 4]").replace("[6 10 10]", "[6 10 20]")
    assert [line for line in lines if not line.startswith("%")] == sloping.splitlines()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Version=2.0\n", ""),
        ("[0 0 4]", "[0 0 4 0]"),
        ("[0 0 4]", "[ 0.000, 0.000, 4e+000 ]"),
        ("[System]", "% made by hand\n## Octave\n[system]"),
        ("[Rules]\n1, 1 (1) : 1", "[Rules]\n# first\n1.000 , 1.000 (1.000) : 1 % remark"),
        ("2, 2 (1) : 1", "2. If (x is high) then (y is high) (1)"),
        ("AndMethod='min'", "AndMethod = 'minimum'"),
        ("Name='x'", "Name='x'; % the driver's input"),
        ("[0 0 4]", "[0 0 4] % it's 'low'"),
        ("\n", "\r\n"),
    ],
)
def test_other_ways_to_write_the_same_system(write, old, new):
    assert fuzzy.read_fis(write(FIS.replace(old, new), "a.fis")) == GAPPED


def test_octaves_operators_and_hedges(write):
    text = FIS.replace("'min'", "'algebraic_product'").replace("'max'", "'algebraic_sum'")
    system = fuzzy.read_fis(write(text.replace("1, 1 (1)", "1.20, 1 (1)"), "a.fis"))
    assert (system.implication, system.aggregation) == ("prod", "probor")
    assert system.explain(1).strengths[1] == 0.75**2
    assert fuzzy.read_fis(fuzzy.write_fis(write("", "b.fis"), system, octave=True)) == system


def test_a_wrong_count_of_rules_is_read_with_a_warning(write):
    with pytest.warns(RiskkitWarning, match="7 rules are announced, but 2 were found"):
        assert fuzzy.read_fis(write(FIS.replace("NumRules=2", "NumRules=7"), "a.fis")) == GAPPED


def test_a_triangle_without_width_holds_one_point(write):
    system = fuzzy.read_fis(write(FIS.replace("[0 0 4]", "[0 0 0]"), "a.fis"))
    assert_allclose(system.evaluate([0, 0.01], warn=False)["y"], [2, math.nan])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_encodings_keep_names(write, encoding):
    system = fuzzy.read_fis(write(FIS.replace("high", "élevé").encode(encoding), "a.fis"))
    assert system.inputs[0].term_names == ["low", "élevé"]


def test_names_in_an_unknown_code_page_are_not_garbled(write):
    path = write(FIS.replace("high", "высокий").encode("cp1251"), "a.fis")
    with pytest.warns(RiskkitWarning, match="unknown code page"):
        assert fuzzy.read_fis(path).inputs[0].term_names == ["low", "mf2"]
    assert fuzzy.read_fis(path, encoding="cp1251").inputs[0].term_names == ["low", "высокий"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[System]", "", "no .System. section"),
        ("[0 0 4]", "[0 5 4]", "line 18: term 'low': .* must not decrease"),
        ("[0 0 4]", "[0 0,5 4]", "line 18: .* decimals with a point"),
        ("[0 0 4]", "[0 0 2+2]", "line 18: .* not a list of numbers"),
        ("'trimf',[0 0 4]", "'mine',[0 0 4]", "line 18: .*'mine' is not supported"),
        ("2, 2 (1)", "3, 2 (1)", "line 30: 'x' has 2 terms"),
        ("2, 2 (1)", "2 1, 2 (1)", "line 30: .* 1 numbers for the inputs"),
        ("2, 2 (1)", "2, 2 (7)", "line 30: .* weight"),
        ("'mamdani'", "'sugeno'", "Type is sugeno"),
        ("Version=2.0", "TypeReductionMethod='km'", "only type-1"),
        (FIS[FIS.index("[Rules]") :], "", "cut short"),
    ],
)
def test_faults_in_a_fis_file_are_placed(write, old, new, message):
    with pytest.raises(InputError, match=f"a.fis.*{message}"):
        fuzzy.read_fis(write(FIS.replace(old, new), "a.fis"))


@given(systems())
def test_any_system_survives_a_fis_file(tmp_path, system):
    assert fuzzy.read_fis(fuzzy.write_fis(tmp_path / "a.fis", system, octave=True)) == system


@given(st.text("a'\"%#/:,;[]=é ", min_size=1, max_size=8).filter(str.strip))
@example("driver's share %")
@example("load [t] %")
@example("'low' #1")
def test_any_name_survives_a_fis_file_or_is_refused(tmp_path, name):
    x = Variable(name, (0, 1), [name, "other"])
    (name,) = {x.name, x.terms[0].name}
    system = System([x], [x], [Rule({name: name}, {name: f"not {name}"})], name=name)
    if re.search(r"""(['"]|, ?\[[^][]*\])[; ]*(%|#|//)""", name):
        with pytest.raises(InputError, match="would start a comment"):
            fuzzy.write_fis(tmp_path / "a.fis", system)
    else:
        assert fuzzy.read_fis(fuzzy.write_fis(tmp_path / "a.fis", system)) == system


def test_a_system_survives_tables_and_a_workbook(tmp_path):
    system = GAPPED.with_rule(3, Rule({"x": "not low"}, {"y": "high"}, 0.25, "or"))
    system = system.with_term("x", "low", (1.5, 0), "gaussian")
    sheets = {"Rules": system.table, "Terms": system.term_table}
    assert fuzzy.read_system(write_workbook(tmp_path / "a.xlsx", sheets)) == system
    rules, terms = (write_csv(tmp_path / f"{name}.csv", table) for name, table in sheets.items())
    assert fuzzy.read_system(terms, rules) == system
    assert fuzzy.read_system(system.term_table, system.table) == system


def test_tables_as_people_type_them(write):
    terms = write("My terms\n\n" + TERMS.replace(",", ";").replace(";4\n", ";4,0\n"), "t.csv")
    rules = write("No,IF x,THEN y,Note\n1, Low ,LOW,first\n\n2,high,high,\n", "r.csv")
    assert fuzzy.read_system(terms, rules) == GAPPED


def test_the_templates_hold_one_system_in_three_forms():
    terms = TEMPLATES / "illustrative-fuzzy-terms.csv"
    listed = fuzzy.read_system(terms, TEMPLATES / "illustrative-fuzzy-rules.csv")
    matrix = fuzzy.read_system(terms, TEMPLATES / "illustrative-fuzzy-risk-matrix.csv")
    saved = fuzzy.read_system(TEMPLATES / "illustrative-fuzzy-system.fis")
    assert listed.rules == matrix.rules == saved.rules
    assert listed.variables == saved.variables
    assert len(listed.rules) == 9
    assert fuzzy.check(listed, lines=21).gap_share == 0


@pytest.mark.parametrize(
    "text",
    [
        ",light,heavy\nslight,low,medium\nsevere,,high\n",
        "light,heavy,Wear\nlow,medium,slight\n,high,severe\n",
        "Risk matrix\n\nwear,light,heavy,Remarks\nslight,low,medium,agreed\nsevere,,high,\n",
    ],
)
def test_risk_matrices_as_people_lay_them_out(write, text):
    system = fuzzy.read_system(TEMPLATES / "illustrative-fuzzy-terms.csv", write(text))
    assert system.table.iloc[:, :3].to_numpy().tolist() == [
        ["slight", "light", "low"],
        ["slight", "heavy", "medium"],
        ["severe", "heavy", "high"],
    ]


def test_a_risk_matrix_says_which_input_runs_down(write):
    terms = System([Variable(n, (0, 1), ["low", "high"]) for n in "ab"], GAPPED.outputs, [])
    body = ",low,high\nlow,low,high\nhigh,,high\n"
    system = fuzzy.read_system(terms.term_table, write("b" + body))
    assert [str(rule) for rule in system.rules][1:] == [
        "if a is high and b is low then y is high",
        "if a is high and b is high then y is high",
    ]
    with pytest.raises(InputError, match="top left cell"):
        fuzzy.read_system(terms.term_table, write("risk" + body))


@pytest.mark.parametrize(
    ("terms", "rules", "message"),
    [
        (TERMS.replace("0,0,4", "0,,4"), RULES, "t.csv, row 2, column p2: the value is missing"),
        (TERMS.replace(",,,,high,6,10", ",,0,9,high,6,10"), RULES, "row 3, column maximum"),
        (TERMS.replace("0,2,4", "0,5,4"), RULES, "t.csv, row 4: .* must not decrease"),
        (TERMS, RULES.replace("high,high", "hihg,high"), "r.csv, row 3, column x: .*'high'"),
        (TERMS, RULES.replace("high,high", "high,"), "r.csv, row 3: .* any output"),
        (TERMS, "x,y,age\nlow,low,old\n", "r.csv: column 'age'"),
        (TERMS, "x,y,weight\nlow,low,2\n", "r.csv, row 2, column weight"),
    ],
)
def test_faults_in_tables_are_placed(write, terms, rules, message):
    with pytest.raises(InputError, match=message):
        fuzzy.read_system(write(terms, "t.csv"), write(rules, "r.csv"))
