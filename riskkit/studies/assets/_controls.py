"""A control for the columns of a register that count, their directions and their gaps."""

from typing import Any

import ipywidgets as w

from riskkit.errors import InputError
from riskkit.studies.assets import Analysis
from riskkit.studies.assets._criteria import urgent_end
from riskkit.widgets import Control, labelled, offer, wrapping_row

_DIRECTIONS = [("high is urgent", "high"), ("low is urgent", "low"), ("remove", "remove")]
_RULES = [
    ("take the median", "median"),
    ("take the most urgent value", "most urgent"),
    ("take the least urgent value", "least urgent"),
    ("does not apply: use the other criteria", "skip"),
    ("leave the asset out", "leave out"),
]


class Criteria(Control):
    """A row for each criterion, and a list from which to add another.

    Attributes
    ----------
    directions, rules
        The dropdowns, by criterion.
    """

    def __init__(self) -> None:
        super().__init__("criteria", w.VBox())
        self.add = w.Dropdown(**labelled("Add a criterion"))
        self.directions: dict[str, w.Dropdown] = {}
        self.rules: dict[str, w.Dropdown] = {}
        self.listen(self.add, lambda name: self._added(name) if name else {})

    def show(self, settings: Any, result: Analysis) -> None:
        names = [each.name for each in result.criteria]
        if names != list(self.directions):
            self.directions, self.rules = {}, {}
            self.widget.children = [*map(self._row, names), self.add]
        for each in result.criteria:
            self.directions[each.name].value = "high" if each.maximise else "low"
            rule, gaps = self.rules[each.name], len(each.reading.gaps)
            offer(rule, _RULES, each.rule)
            rule.description = f"{gaps:,} without a number"
            rule.tooltip = each.reading.describe_gaps()
            rule.layout.display = None if gaps else "none"
        others = [name for name in result.register.ordered_columns if name not in names]
        offer(self.add, [("choose a column", ""), *others], "")

    def _row(self, name: str) -> w.Box:
        direction = self.directions[name] = w.Dropdown(options=_DIRECTIONS, **labelled(name))
        rule = self.rules[name] = w.Dropdown(**labelled("gaps"))
        self.listen(direction, lambda value: self._redirected(name, value))
        self.listen(rule, lambda value: {"missing": self._rules() | {name: value}})
        return wrapping_row([direction, rule])

    def _added(self, name: str) -> dict[str, Any]:
        return self._redirected(name, urgent_end(self.result.register, name))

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
        return {"criteria": chosen, **self._weighing(list(chosen))}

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
