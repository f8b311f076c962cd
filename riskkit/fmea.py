"""Failure mode and effects analysis: worksheets and the risk priority number."""

import warnings

import pandas as pd

from riskkit.errors import RiskkitWarning, listing
from riskkit.io import Column, FilePath, name_key, read_columns
from riskkit.ranking import ranks

__all__ = ["read_worksheet"]

_FACTORS = {
    "severity": ("s", "sev", "severity rating", "severity score"),
    "occurrence": (
        "o",
        "occ",
        "occur",
        "occurence",
        "occurrence rating",
        "likelihood",
        "probability",
    ),
    "detection": ("d", "det", "detect", "detectability", "detection rating"),
}
_COLUMNS = [
    *(Column(name, "number", aliases, minimum=1, maximum=10) for name, aliases in _FACTORS.items()),
    Column("rpn", "number", ("risk priority number",), required=False),
]


def read_worksheet(
    path: FilePath | pd.DataFrame,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read an FMEA worksheet and work out each row's risk priority number.

    RPN = severity × occurrence × detection, each rated from 1 to 10, where a detection of 10 is
    the hardest to detect. An RPN in the file is checked, with a warning where it differs. Where
    the headers stand twice, as on forms with ratings after action, the first set counts and the
    second is kept as ``S (revised)`` and so on.

    Returns
    -------
    DataFrame
        In the file's order: its other columns, then `severity`, `occurrence`, `detection`, `rpn`
        and `rpn_rank`.

    Examples
    --------
    >>> read_worksheet(pd.DataFrame({"Mode": ["crack", "leak"], "S": [9, 3], "O": 4, "D": [2, 7]}))
        Mode  severity  occurrence  detection  rpn  rpn_rank
    0  crack         9           4          2   72         2
    1   leak         3           4          7   84         1
    """
    table = read_columns(
        path, _COLUMNS, sheet=sheet, encoding=encoding, keep_others=True, repeated="revised"
    )
    _warn_of_rivals(table)
    factors = table[list(_FACTORS)]
    if (factors % 1 == 0).all(axis=None):
        factors = factors.astype("int64")
    rpn = factors.prod(axis=1).rename("rpn")
    if len(wrong := table.index[(table["rpn"] - rpn).abs() > 0.5]):
        warnings.warn(
            f"{table.attrs['source']}, row {listing(wrong)}: the RPN given is not severity × "
            "occurrence × detection; the product is used",
            RiskkitWarning,
            stacklevel=2,
        )
    others = table.drop(columns=[*_FACTORS, "rpn", "rpn_rank"], errors="ignore")
    worksheet = pd.concat([others, factors, rpn, ranks(rpn).rename("rpn_rank")], axis=1)
    worksheet.attrs["source"] = table.attrs["source"]
    return worksheet.reset_index(drop=True)


def _warn_of_rivals(table: pd.DataFrame) -> None:
    for factor, aliases in _FACTORS.items():
        keys = set(map(name_key, aliases))
        for header in table.select_dtypes("number"):
            if name_key(header) in keys:
                warnings.warn(
                    f"{table.attrs['source']}: column {header} could also be the {factor}, but is "
                    f"not used; if it should be, name it, and no other, {factor!r}",
                    RiskkitWarning,
                    stacklevel=3,
                )
