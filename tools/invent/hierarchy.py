"""The template workbook of a hierarchy. Its judgments are illustrative and model-labelled."""

import pandas as pd

CRITERIA = ["Safety", "Traffic", "Repair cost"]
STRUCTURES = ["North lock", "South lock", "Weir", "Culvert"]


def hierarchy_sheets() -> dict[str, pd.DataFrame]:
    """A sheet for the goal and one for each criterion. One judgment is left out on purpose."""
    return {
        "Goal": _matrix("Illustrative goal", CRITERIA, [[3, 4], [2]]),
        "Safety": _matrix("Safety", STRUCTURES, [[3, "1/2", 5], ["1/4", 2], [7]]),
        "Traffic": _matrix("Traffic", STRUCTURES, [[2, 5, 7], [3, None], [2]]),
        "Repair cost": _matrix("Repair cost", STRUCTURES, [[1, 2, "1/3"], [2, "1/3"], ["1/5"]]),
    }


def _matrix(parent: str, items: list[str], above: list[list[object]]) -> pd.DataFrame:
    """A comparison matrix from the judgments above its diagonal, blank below it."""
    rows = [[None] * row + [1, *judgments] for row, judgments in enumerate([*above, []])]
    return pd.DataFrame(rows, pd.Index(items, name=parent), items, dtype=object)
