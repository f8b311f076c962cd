"""Controls for what a register's columns and words mean."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit.errors import InputError
from riskkit.io import escape_html, is_missing, parse_number
from riskkit.studies.assets import Analysis
from riskkit.studies.assets._criteria import urgent_end
from riskkit.studies.assets._repairs import repaired_names
from riskkit.widgets import Control, labelled, offer

PROGRAMME: dict[str, Any] = {
    **dict.fromkeys(["cost_column", "benefit_column", "options_file", "budget", "closure_days"]),
    **dict.fromkeys(["repairs", "unit_cost", "size_column"]),
    "missing_cost": "leave out",
    "must_do": [],
    "mandatory": {},
    "cost_factor": 1.0,
}
# What belongs to one table, and means nothing for the next.
ANOTHER_TABLE: dict[str, Any] = {
    **dict.fromkeys(["identifier", "weights", "matrix_file", "explain"]),
    **{name: {} for name in ("criteria", "codes", "ranges", "midpoints")},
    **{name: [] for name in ("labels", "judgments", "system_files")},
    "missing": "median",
    **PROGRAMME,
}
_MOST_SUGGESTED = 200
_DIRECTIONS = [("high is urgent", "high"), ("low is urgent", "low"), ("remove", "remove")]
_RULES = [
    ("take the median", "median"),
    ("take the most urgent value", "most urgent"),
    ("take the least urgent value", "least urgent"),
    ("does not apply: use the other criteria", "skip"),
    ("leave the asset out", "leave out"),
]


class Optional(Control):
    """A choice with a default of None, which is hidden while there is nothing to choose.

    Parameters
    ----------
    default, options
        The words for None, and the other options or a function of a result that gives them.
    changes, current
        Give the parameters that a choice sets, and the choice from the settings and the result.
    """

    def __init__(
        self,
        name: str,
        label: str,
        default: str,
        options: Sequence[Any] | Callable[[Any], Sequence[Any]],
        changes: Callable[[Any], Mapping[str, Any]] | None = None,
        current: Callable[[Any, Any], Any] | None = None,
    ) -> None:
        super().__init__(name, w.Dropdown(**labelled(label)))
        self._default, self._options = default, options
        self._current = current or (lambda settings, _: getattr(settings, name))
        self.listen(self.widget, changes or (lambda value: {name: value}))

    def show(self, settings: Any, result: Any) -> None:
        options = self._options(result) if callable(self._options) else self._options
        chosen = self._current(settings, result) or None
        offer(self.widget, [(self._default, None), *options], chosen)
        self.widget.layout.display = None if options else "none"


class Explain(Control):
    """The asset whose place is explained: typed, or picked from the leaders."""

    def __init__(self) -> None:
        look = labelled("Explain the asset")
        box = w.Combobox(placeholder="the first", continuous_update=False, **look)
        super().__init__("explain", box)
        self.listen(box, lambda asset: {"explain": asset.strip() or None})

    def show(self, settings: Any, result: Analysis) -> None:
        self.widget.options = tuple(sorted(result.order[:_MOST_SUGGESTED]))
        self.widget.value = settings.explain or ""


class Words(Control):
    """The score of each word in the criteria. `boxes` holds them by criterion and word."""

    def __init__(self) -> None:
        super().__init__("codes", w.VBox([w.HTML("<i>No criterion holds words.</i>")]))
        self._none = self.widget.children
        self.boxes: dict[tuple[str, str], w.Text] = {}
        self._headings: dict[str, w.HTML] = {}

    def show(self, settings: Any, result: Analysis) -> None:
        self._words = {c.name: c.reading.words for c in result.criteria if c.reading.words}
        if set(self.boxes) != {(name, word) for name, own in self._words.items() for word in own}:
            self.boxes = {}
            rows = [row for name in self._words for row in self._rows(name)]
            self.widget.children = rows or self._none
        for each in (c for c in result.criteria if c.reading.words):
            urgent = "a high" if each.maximise else "a low"
            heading = f"<b>{escape_html(each.name)}</b>: {urgent} score is urgent"
            self._headings[each.name].value = heading
        for (name, word), box in self.boxes.items():
            score = self._words[name][word]
            box.value = "" if math.isnan(score) else f"{score:.10g}"

    def _rows(self, name: str) -> list[w.Widget]:
        rows = [self._headings.setdefault(name, w.HTML())]
        for word in pd.Series(self._words[name]).sort_values(kind="stable").index:
            box = w.Text(continuous_update=False, placeholder="a gap", **labelled(word))
            self.listen(box, partial(self._scored, name, word))
            self.boxes[name, word] = box
            rows.append(box.add_class("riskkit-word"))
        return rows

    def _scored(self, name: str, word: str, text: str) -> dict[str, Any]:
        """Codes replace a whole ladder, so the column's other words keep their scores by name."""
        codes = self.result.register.by_column(self.settings.codes, "codes")
        scores = self._words[name] | {word: parse_number(text) if text.strip() else math.nan}
        own = {each: None if math.isnan(x) else float(x) for each, x in scores.items()}
        spelt = set(map(str.casefold, own))
        kept = {code: x for code, x in codes.get(name, {}).items() if code.casefold() not in spelt}
        return {"codes": codes | {name: kept | own}}


class Criteria(Control):
    """A row for each criterion, and a list from which to add another.

    Attributes
    ----------
    directions, rules, repaired
        The dropdowns and the tick boxes, by criterion.
    """

    def __init__(self) -> None:
        super().__init__("criteria", w.VBox())
        self.add = w.Dropdown(**labelled("Add a criterion"))
        self.directions: dict[str, w.Dropdown] = {}
        self.rules: dict[str, w.Dropdown] = {}
        self.repaired: dict[str, w.Checkbox] = {}
        self.listen(self.add, lambda name: self._added(name) if name else {})

    def show(self, settings: Any, result: Analysis) -> None:
        names = [each.name for each in result.criteria]
        if names != list(self.directions):
            self.directions, self.rules, self.repaired = {}, {}, {}
            self.widget.children = [*map(self._row, names), self.add]
        repaired = repaired_names(result)
        for each in result.criteria:
            self.repaired[each.name].value = each.name in repaired
            self.directions[each.name].value = "high" if each.maximise else "low"
            rule, gaps = self.rules[each.name], len(each.reading.gaps)
            offer(rule, _RULES, each.rule)
            rule.description = f"{gaps:,} without a number"
            rule.tooltip = each.reading.describe_gaps()
            rule.layout.display = None if gaps else "none"
        register = result.register
        possible = (*register.ordered_columns, *register.date_columns, *register.category_columns)
        others = [name for name in possible if name not in names]
        offer(self.add, [("choose a column", ""), *others], "")

    def _row(self, name: str) -> w.Box:
        direction = self.directions[name] = w.Dropdown(options=_DIRECTIONS, **labelled(name))
        rule = self.rules[name] = w.Dropdown(**labelled("gaps"))
        self.listen(direction, lambda value: self._redirected(name, value))
        self.listen(rule, lambda value: {"missing": self._rules() | {name: value}})
        repaired = self.repaired[name] = w.Checkbox(**labelled("repaired"))
        repaired.tooltip = f"A repair changes {name}"
        self.listen(repaired, partial(self._marked, name))
        return w.VBox([w.HBox([direction, repaired]).add_class("riskkit-pair"), rule])

    def _added(self, name: str) -> dict[str, Any]:
        register = self.result.register
        changes = self._redirected(name, urgent_end(register, name))
        codes = register.by_column(self.settings.codes, "codes")
        if name in register.category_columns and name not in codes:
            # Their order is not known, so they count alike until the user scores them.
            words = [word for word in register.read(name).words if not is_missing(word)]
            changes["codes"] = codes | {name: dict.fromkeys(words, 1.0)}
        return changes

    def _marked(self, name: str, is_repaired: bool) -> dict[str, Any]:
        others = {each: to for each, to in repaired_names(self.result).items() if each != name}
        return {"repairs": others | {name: None} if is_repaired else others}

    def _rules(self) -> dict[str, Any]:
        return {each.name: each.rule for each in self.result.criteria}

    def _redirected(self, name: str, direction: str) -> dict[str, Any]:
        """The parameters once a criterion is turned round, added or removed."""
        chosen = {each.name: "high" if each.maximise else "low" for each in self.result.criteria}
        chosen = {key: end for key, end in (chosen | {name: direction}).items() if end != "remove"}
        if not chosen:
            raise InputError("add another criterion before you remove the last")
        if list(chosen) == list(self.directions):
            return {"criteria": chosen}
        changes = {"criteria": chosen, **self._weighing(list(chosen))}
        for parameter in ("repairs", "mandatory"):  # these may name criteria alone
            if given := getattr(self.settings, parameter):
                given = given if isinstance(given, dict) else dict.fromkeys(given)
                given = self.result.register.by_column(given, parameter)
                changes[parameter] = {key: given[key] for key in given if key in chosen}
        return changes

    def _weighing(self, names: list[str]) -> dict[str, Any]:
        """What still holds of the weights and judgments; a new criterion gets the mean weight."""
        weights, matrix = self.result.weights, self.result.weighing.matrix
        kept = weights.reindex(names).fillna(weights.mean()).round(10)
        judged = matrix.reindex(index=names, columns=names).stack().dropna()
        pairs = [[a, b, x] for (a, b), x in judged.items() if names.index(a) < names.index(b)]
        given = self.settings.weights is not None and kept.any()
        return {
            "weights": kept.to_dict() if given else None,
            "judgments": pairs,
            "matrix_file": None,
        }
