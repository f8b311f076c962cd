"""Grades written in words, as numbers in the same order."""

import re
from dataclasses import dataclass

import pandas as pd

from riskkit.io import is_missing

# Condition words take their ratings in the US National Bridge Inventory, from 0 to 9.
_CONDITION = (
    "failed, imminent failure, critical, serious|very poor|very bad, poor|bad|p, "
    "fair|average|moderate|f, satisfactory|adequate, good|g, very good, excellent|new|as new"
)
_LADDERS = [
    "none, very low|vl|negligible, low|l, medium|med|moderate|m, high|h, very high|vh, "
    "extreme|critical",
    _CONDITION,
    "never, rare|very unlikely|improbable, unlikely|remote, possible|occasional|moderate, "
    "likely|probable, almost certain|very likely|highly likely|frequent, certain",
    "none, insignificant|negligible, minor|slight|marginal, moderate|medium, "
    "major|serious|significant, severe|critical, catastrophic|extreme",
    "blue, green, yellow, amber|orange, red",
    "no, yes",
]
_NUMBERED = re.compile(r"(\d{1,2}) ?[-–:.=(] ?[a-z][a-z /-]*\)?|[a-z][a-z /-]*[-–:(] ?(\d{1,2})\)")


@dataclass(frozen=True)
class Grades:
    """The number for each word as it is spelt, and whether they are ratings of condition."""

    numbers: dict[str, float]
    of_condition: bool

    def __str__(self) -> str:
        spelt = {word.casefold(): number for word, number in self.numbers.items()}
        return ", ".join(
            f"{word} = {spelt[word]:g}" for word in sorted(spelt, key=spelt.__getitem__)
        )


def find_grades(texts: pd.Series) -> Grades | None:
    """The order of a column's words, if most of its cells are rungs of one known ladder."""
    counts = {str(t): count for t, count in texts.value_counts().items() if not is_missing(t)}
    plain = {text: " ".join(text.casefold().replace("_", " ").split()) for text in counts}
    numbered = {text: _NUMBERED.fullmatch(words) for text, words in plain.items()}
    fits = [Grades({t: float(m[1] or m[2]) for t, m in numbered.items() if m}, False)]
    for ladder in _LADDERS:
        rungs = {w: k for k, rung in enumerate(ladder.split(", ")) for w in rung.split("|")}
        numbers = {text: float(rungs[words]) for text, words in plain.items() if words in rungs}
        # One letter alone is more often a code than a grade.
        if len(numbers) > 1 or any(len(word) > 1 for word in numbers):
            fits.append(Grades(numbers, ladder is _CONDITION))

    def covered(grades: Grades) -> int:
        return sum(counts[text] for text in grades.numbers)

    best = max(fits, key=covered)
    return best if 2 * covered(best) > sum(counts.values()) else None
