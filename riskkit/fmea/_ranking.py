"""A worksheet's failure modes, from first to last."""

import re

import pandas as pd

from riskkit.fmea._headers import FACTORS
from riskkit.io import name_key

_MODE = (r"failuremodes?(fm)?$|^modes?$", r"mode(?!l)|modo|fehler", r"fail|hazard|risk|descr")
_IDENTIFIER = r"^(fm|fmea|risk|mode|failure(mode)?)?(id|no|nr|ref|number|code)$"
_DETAILS = (r"component|item|part|asset|step|function|system", r"cause", r"effect")


def _column(table: pd.DataFrame, pattern: str) -> str | None:
    return next((header for header in table if re.search(pattern, name_key(header))), None)


def mode_column(table: pd.DataFrame) -> str | None:
    """The column that describes each failure mode: by its header, or else the first of words."""
    words = table.select_dtypes(exclude="number").dropna(axis=1, how="all")
    plain = words.drop(columns=[h for h in words if re.search(_IDENTIFIER, name_key(h))])
    found = (_column(plain, pattern) for pattern in (*_MODE, ""))
    return next(filter(None, found), _column(words, ""))


def rank_modes(worksheet: pd.DataFrame) -> pd.DataFrame:
    """The rows of a `read_worksheet` by falling RPN, each under a name of its own.

    Equal RPNs share a rank, and the more severe stands first. A name that several rows have gains
    their identifier, component, cause or effect.

    Returns
    -------
    DataFrame
        The ratings, `rpn`, its `share` of the total, the `cumulative_share` and the `rank`.

    Examples
    --------
    >>> from riskkit.fmea import read_worksheet
    >>> sheet = pd.DataFrame({"Mode": ["crack", "leak"], "S": [5, 3], "O": [1, 5]})
    >>> rank_modes(read_worksheet(sheet))["share"].to_dict()
    {'leak': 0.75, 'crack': 0.25}
    """
    others = worksheet.drop(columns=[*FACTORS, "rpn", "rpn_rank"])
    table = worksheet[[*FACTORS, "rpn"]].dropna(axis=1).set_axis(_names(others))
    table = table.assign(rank=worksheet["rpn_rank"].to_numpy())
    table = table.sort_values(["rpn", "severity"], ascending=False, kind="stable")
    share = table["rpn"] / (table["rpn"].sum() or 1)
    table.insert(table.shape[1] - 1, "share", share)
    table.insert(table.shape[1] - 1, "cumulative_share", share.cumsum())
    table.attrs.update(worksheet.attrs)
    return table


def _names(others: pd.DataFrame) -> pd.Index:
    def texts(header: str) -> pd.Series:  # a blank continues the row above
        return others[header].ffill().map(lambda cell: " ".join(str(cell).split()), "ignore")

    names = pd.Series([f"mode {k}" for k in range(1, len(others) + 1)], others.index, object)
    if (mode := mode_column(others)) is not None:
        names = texts(mode).astype(object).fillna(names)
    for pattern in (_IDENTIFIER, *_DETAILS):
        if (header := _column(others.drop(columns=[mode] if mode else []), pattern)) is not None:
            detail = texts(header).astype(object).fillna("")
            tells_apart = (detail.groupby(names).transform("nunique") > 1) & (detail != "")
            names = names.mask(tells_apart, names + " (" + detail + ")")
    count = names.groupby(names).cumcount() + 1
    names = names.mask(names.duplicated(keep=False), names + " #" + count.astype(str))
    return pd.Index(names, dtype="str", name="failure mode")
