"""The numbers typed in the notebooks' prose and the README, and what in the run bears them out.

A notebook holds thousands of values, so a short number would match one of them by luck. It must
therefore be found beside its paragraph; only a long one may come from further away. Sums in
the text are worked out, and `prose_by_hand.py` accounts for the rest.
"""

import csv
import math
import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby

import numpy as np
from conftest import ROOT
from helpers import NOTEBOOKS, cells_of
from prose_by_hand import GIVEN, RECOMPUTED

README = ROOT / "README.md"
LONG = 3  # significant digits
_NUMBER = re.compile(
    r"(?<![\w.])(?<![A-Z]-)(\d{1,3}(?:,\d{3})+|\d+)(\.\d+)?(?!\w|\.\d)(%| million)?"
)
_VALUE = re.compile(r"(?<![\w.])(\d{1,3}(?:,\d{3})+(?!\d)|\d[\d_]*)(\.\d+)?(e-?\d+)?(%)?")
_NAMED = r"table|figure|section|equation|notebook|exercise|station|segment|tunnel|rule|state|python"
_NOT_QUANTITIES = re.compile(
    "|".join(
        [
            r"```.*?```|`[^`]*`|\$\$.*?\$\$|<[^>\n]*>|\]\([^)]*\)",  # code, formulae and addresses
            r"^(?:>|    )[^\n]*|^(?:#+ |\*\*)?\d+\.(?=\*\*| )",  # citations and numbered items
            rf"(?i:\b(?:{_NAMED})s?)\s+\d[\d.]*[ab]?(?:(?:,|\s+and|\s+to)\s+\d[\d.]*\b)*",
            r"\b(?:1[89]|20)\d\d\b|(?<![\d.,])0\d\b|(?<![\d.,])365\b",  # years, notebooks and 365
            r"[_^]\{?\d\}?",  # subscripts and powers
        ]
    ),
    re.DOTALL | re.MULTILINE,
)


@dataclass(frozen=True)
class Passage:
    """Some prose, the values beside it, and those further away."""

    text: str
    near: np.ndarray
    far: np.ndarray


@dataclass(frozen=True)
class Typed:
    """A number as it is printed, and where it starts in its passage."""

    digits: str
    unit: str
    start: int

    @property
    def step(self):
        return 10.0 ** -len(self.digits.partition(".")[2])

    @property
    def value(self):
        return float(self.digits.replace(",", ""))

    @property
    def figures(self):
        return len(re.sub(r"\D", "", self.digits).lstrip("0"))

    @property
    def is_long(self):
        return self.figures >= LONG

    def rounds_from(self, values):
        scales = {"": [1], "%": [1, 100], " million": [1, 1e-6]}[self.unit]
        gaps = np.abs(np.outer(scales, np.abs(values)) - self.value)
        return bool((gaps <= 0.500001 * self.step).any())

    def is_among(self, values):
        """A short whole number is a count or a setting, so nothing rounds to it."""
        is_count = self.digits.isdigit() and not (self.unit or self.is_long)
        return self.value in values if is_count else self.rounds_from(values)


def typed_in(text):
    """Each quantity but 0 and 1, which are the ends of scales."""
    bare = _NOT_QUANTITIES.sub(lambda found: " " * len(found[0]), text)
    found = (Typed(n[1] + (n[2] or ""), n[3] or "", n.start()) for n in _NUMBER.finditer(bare))
    return [each for each in found if each.unit or each.digits not in ("0", "1")]


@cache
def values_in(*texts):
    found = set()
    for whole, decimals, power, per_cent in _VALUE.findall("\n".join(texts)):
        value = float(re.sub("[,_]", "", whole) + decimals + power)
        found |= {value, value / 100} if per_cent else {value}
    return np.array(sorted(found))


def sums_in(text):
    """Each sum that is worked in a line of mathematics: its span, and whether it comes out."""
    for maths in re.finditer(r"(?<!\$)\$([^$]+)\$(?!\$)", text):
        *_, left, right = ["", *maths[1].split("=")]
        formula = " ".join(left.split()).replace(r"\times", "*").replace("^", "**").replace(",", "")
        answer = _NUMBER.fullmatch(right.strip())
        if answer and re.fullmatch(r"[\d. ()*/+-]+", formula):
            try:
                value = eval(re.sub(r"\) ?\(", ")*(", formula))  # digits and operators alone
            except (SyntaxError, ZeroDivisionError):
                value = math.nan
            yield range(*maths.span()), answer[0], Typed(answer[0], "", 0).rounds_from([value])


@cache
def pattern_of(phrase):
    """A phrase as it may be wrapped, with a number for each {}."""
    words = r"\s+".join(map(re.escape, phrase.split())).replace(r"\{\}", r"(\d+(?:[,.]\d+)*)")
    return re.compile(rf"(?<![\d.]){words}(?!\.?\d)")


def occurrences(phrase, text):
    # Most phrases are nowhere near, and looking for one word is far quicker.
    word = max(phrase.replace("{}", " ").split(), key=len)
    return pattern_of(phrase).finditer(text) if word in text else ()


@cache
def _recomputed(phrase):
    return np.atleast_1d(RECOMPUTED[phrase]())


def unsupported(passage):
    """The numbers of a passage that nothing bears out."""
    text, numbers = passage.text, typed_in(passage.text)
    sums = list(sums_in(text))
    near = np.append(passage.near, values_in(*(answer for _, answer, right in sums if right)))
    holds = {n.start: n.is_among(near) or (n.is_long and n.is_among(passage.far)) for n in numbers}
    # A long operand can be wrong without moving the rounded answer, so it needs a source too.
    holds |= {
        n.start: True for n in numbers for span, *_ in sums if n.start in span and not n.is_long
    }
    for phrase in GIVEN:
        for found in occurrences(phrase, text):
            holds |= dict.fromkeys(range(*found.span()), True)
    by_start = {number.start: number for number in numbers}
    for phrase in RECOMPUTED:
        for found in occurrences(phrase, text):
            for k, value in enumerate(_recomputed(phrase), 1):
                if number := by_start.get(found.start(k)):
                    holds[number.start] = number.rounds_from([value])
    wrong = [span for span, _, right in sums if not right]
    return [n for n in numbers if not holds[n.start] or any(n.start in span for span in wrong)]


def changed(passage, number, steps):
    """The passage with one number moved by some steps of its last digit."""
    decimals = round(-math.log10(number.step))
    new = f"{abs(number.value + steps * number.step):{',' * (',' in number.digits)}.{decimals}f}"
    text = passage.text
    return replace(
        passage, text=text[: number.start] + new + text[number.start + len(number.digits) :]
    )


def _plain(text):
    return text.replace("{,}", ",")


def _shown(cell):
    """A code cell's source, and its output as text."""
    outputs = (each.get("text") or each["data"]["text/plain"] for each in cell["outputs"])
    return "\n".join([cell["source"], *map("".join, outputs)])


@cache
def _run_of(notebook):
    """All that a notebook shows, with the ledger's rows for the study that it checks."""
    cells = [cell for cell in cells_of(notebook) if cell["cell_type"] == "code"]
    shown = "\n".join(map(_shown, cells))
    with (ROOT / "figures" / "claims.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if f"run.conclusions({row['study']})" in shown]
    return "\n".join([shown, *(f"{row['published']} {row['recomputed']}" for row in rows)])


@cache
def passages(path):
    return list(_of_readme() if path == README else _of_notebook(path))


def _of_readme():
    """A paragraph or row may repeat the pages that it links to, or any notebook's opening."""
    ledger = (ROOT / "figures" / "README.md").read_text("utf-8").casefold().splitlines()
    text = re.sub(r"(?s)```.*?```", "", README.read_text("utf-8"))
    everything = values_in(*map(_run_of, NOTEBOOKS))
    for part in re.split(r"\n(?=\n|\||- )", text):
        if part.strip().casefold() in ledger:
            continue
        pages = [ROOT / link for link in re.findall(r"\]\((docs/[^)#]*\.md)", part)]
        linked = [each for each in NOTEBOOKS if each.name in part]
        said = [page.read_text("utf-8") for page in pages]
        for notebook in linked or NOTEBOOKS:
            for passage in passages(notebook)[: None if linked else 1]:
                said += [number.digits + number.unit for number in typed_in(passage.text)]
        far = values_in(*map(_run_of, linked)) if linked else everything
        yield Passage(part, values_in(*said), far)


def _of_notebook(notebook):
    runs = [list(run) for _, run in groupby(cells_of(notebook), lambda cell: cell["cell_type"])]
    parameters = [
        re.sub("#.*", "", cell["source"])
        for run in runs
        for cell in run
        if "parameters" in cell["metadata"].get("tags", ())
    ]
    for k, run in enumerate(runs):
        if run[0]["cell_type"] != "markdown":
            continue
        beside = [
            _shown(cell) for each in runs[max(k - 1, 0) : k + 2] if each is not run for cell in each
        ]
        prose = _plain("\n\n".join(cell["source"] for cell in run))
        # An exercise answers to its own code, whose assertions another test runs.
        for text in re.split(r"(?m)^(?=\*\*\d+\.\*\*|## )", prose):
            code = re.findall(r"```python(.*?)```", text, re.DOTALL)
            cited = [
                each for each in NOTEBOOKS if re.search(rf"(?i)notebook\s+{each.name[:2]}", text)
            ]
            far = values_in(*map(_run_of, [notebook, *cited]))
            yield Passage(text, values_in(*(code or beside), *parameters), far)
