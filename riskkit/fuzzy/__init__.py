"""Fuzzy inference: Mamdani and Sugeno systems, evaluated on many rows at once.

Build a :class:`System` in Python, or read one from a MATLAB ``.fis`` file or a spreadsheet.
Results follow MATLAB's conventions, except that a row for which no rule fires is NaN.

Examples
--------
>>> wear = Variable("wear", (0, 10), {"low": (0, 0, 6), "high": (4, 10, 10)})
>>> risk = Variable("risk", (0, 10), {"low": (0, 2, 4), "high": (6, 8, 10)})
>>> rules = ["if wear is low then risk is low", "if wear is high then risk is high"]
>>> System([wear], [risk], rules).evaluate([1, 5, 9])["risk"].round(3).tolist()
[2.0, 5.0, 8.0]
"""

from riskkit.fuzzy._explanation import Explanation
from riskkit.fuzzy._fis import read_fis
from riskkit.fuzzy._fis_writing import write_fis
from riskkit.fuzzy._review import Review, check
from riskkit.fuzzy._rules import Rule
from riskkit.fuzzy._skfuzzy import to_skfuzzy
from riskkit.fuzzy._spreadsheets import read_system
from riskkit.fuzzy._surface import surface
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import Term, Variable
from riskkit.fuzzy._weighted import weighted_system

__all__ = [
    "Explanation",
    "Review",
    "Rule",
    "System",
    "Term",
    "Variable",
    "check",
    "read_fis",
    "read_system",
    "surface",
    "to_skfuzzy",
    "weighted_system",
    "write_fis",
]
