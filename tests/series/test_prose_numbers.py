"""The numbers typed in the notebooks' prose and in the README, against the committed run."""

from itertools import cycle

import numpy as np
import pytest
from helpers import NOTEBOOKS
from prose import README, Passage, changed, passages, typed_in, unsupported

HOW_TO_MEND = """
Nothing in the run bears out the numbers in brackets above. For each one:
- If it is wrong, correct the prose. If the code has changed, run `riskkit reproduce NN` first.
- If it is right, show it in a cell next to the paragraph, or assert it in the exercise's answer.
  The README may repeat a number from a notebook's opening, or a page that the paragraph links to.
- If it was worked by hand, add its phrase to RECOMPUTED in tests/series/prose_by_hand.py, or to
  GIVEN if it is only an example. Reword the entry there when you reword its phrase."""


def in_context(text, number):
    before, after = text[: number.start], text[number.start + len(number.digits) :]
    return " ".join(f"{before[-50:]}[{number.digits}]{after[:40]}".split())


@pytest.mark.parametrize("path", [*NOTEBOOKS, README], ids=lambda path: path.stem)
def test_each_number_in_the_prose_is_borne_out_by_the_run(path):
    assert any(typed_in(passage.text) for passage in passages(path))
    if lost := [in_context(each.text, n) for each in passages(path) for n in unsupported(each)]:
        pytest.fail("\n".join([f"{path.name}:", *lost, HOW_TO_MEND]), pytrace=False)


def test_most_slips_in_a_last_digit_would_be_caught():
    """A single digit is often in a nearby table by luck, so it is held to less."""
    caught, steps = {True: [], False: []}, cycle([1, -2, 3, -1])
    for passage in (each for path in [*NOTEBOOKS, README] for each in passages(path)):
        before = len(unsupported(passage))
        for number in typed_in(passage.text):
            after = len(unsupported(changed(passage, number, next(steps))))
            caught[number.figures > 1].append(after > before)
    assert np.mean(caught[True]) > 0.85
    assert np.mean(caught[False]) > 0.5


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("It is 6.77% of 1,207 m, or 0.068.", []),
        ("It is 6.78% of 1,208 m, or 0.067.", ["6.78", "1,208", "0.067"]),
        ("Tables 2 to 8 and Equation 13 of 2019 name FM7 and `x = 9`.", []),
        ("Far away are 0.4321 and 0.43.", ["0.43"]),
        (r"So $2 \times 3 / 8 = 0.75$.", []),
        (r"So $2 \times 3 / 8 = 0.76$.", ["2", "3", "8", "0.76"]),
    ],
)
def test_what_counts_as_borne_out(text, lost):
    passage = Passage(text, near=np.array([0.067687, 1207]), far=np.array([0.43214]))
    assert [number.digits for number in unsupported(passage)] == lost
