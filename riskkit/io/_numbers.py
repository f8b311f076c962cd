"""Numbers as people type them: 1.234,5 or $1,234.50 or (12) or 5% or 1/3."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from riskkit.errors import InputError

MISSING = frozenset({"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "<na>"})

_CURRENCY = (
    r"(?:US|CA|C|A|NZ|R)?\$|[€£¥₹]|USD|EUR|GBP|CAD|AUD|CHF|NZD|SEK|NOK|DKK|PLN|[kK]r\.?|Fr\.|zł|Kč"
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>-?)"
    r"(?P<digits>\d[\d.,' ]*?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    rf"(?: ?(?P<scale>[kK]|[mM]n?|bn))? ?(?P<after>[%°]|{_CURRENCY})?(?P<last_sign>-?)",
    re.ASCII,
)
_GROUPED = r"\d*|[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+|[1-9]\d?(?:[{0}]\d\d)+[{0}]\d{{3}}"
_DIGITS = {
    ".": re.compile("(?:" + _GROUPED.format(",' ") + r")(?:\.\d*)?"),
    ",": re.compile("(?:" + _GROUPED.format(".' ") + r")(?:,\d+)?"),
}
_PLAIN_FRACTION = re.compile(r"(-?\d+(?:[.,]\d+)?) ?/ ?(\d+(?:[.,]\d+)?)", re.ASCII)
_SCALES = {"k": 3, "m": 6, "b": 9}
_NO_CENTS = re.compile(r"(?<=\d)[.,]--?(?= ?\D*$)")  # 260'000.- is a whole sum, not a negative one
_SYMBOLS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}


@dataclass(frozen=True, slots=True)
class Reading:
    """What a text means under each decimal mark that can explain it."""

    values: dict[str, float]
    suffix: str = ""  # "%", "°" or a currency

    @property
    def is_money(self) -> bool:
        return self.suffix not in ("", "%", "°")

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def is_missing(cell: object) -> bool:
    """Whether a cell is blank or one of the usual words for "no value"."""
    return isinstance(cell, str) and cell.casefold() in MISSING


def is_number(cell: object) -> bool:
    """Whether a cell is a number, as text or not. A workbook's dates count too."""
    return read_number(cell) is not None if isinstance(cell, str) else True


@lru_cache(maxsize=2**16)
def read_number(text: str, fractions: bool = False) -> Reading | None:
    """The possible values of a text, or None if it is not a number."""
    if not text.isascii():
        if re.search("[0-9][½⅓¼¾⅔²³¹⁰-⁹]", text):  # folding would turn 10² into 102
            return None
        text = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text.replace("º", "°")))
        text = text.replace("⁄", "/").replace("’", "'")
    if fractions and (fraction := _PLAIN_FRACTION.fullmatch(text)):
        top, bottom = (float(part.replace(",", ".")) for part in fraction.groups())
        grouped = re.search(r"[1-9]\d*[.,]\d{3}\b", text)  # 1/1,000
        return Reading(dict.fromkeys(".,", top / bottom)) if bottom and not grouped else None
    text = _NO_CENTS.sub("", text)
    bracketed = text.startswith("(") and text.endswith(")")
    found = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text)
    if not found:
        return None
    suffix, scale = found["after"] or found["before"] or "", found["scale"]
    if scale and (found["exponent"] or not Reading({}, suffix).is_money):
        return None  # 5m and 12K may be anything
    exponent = f"e{_SCALES[scale[0].lower()]}" if scale else found["exponent"] or ""
    minuses = bracketed + [found["sign"], found["inner_sign"], found["last_sign"]].count("-")
    values = {}
    for mark, pattern in _DIGITS.items():
        if minuses < 2 and pattern.fullmatch(found["digits"]):
            bare = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".")
            if found["exponent"] and len(bare) != len(found["digits"]):
                continue  # nobody groups the digits of 1.234e5
            value = float(bare + exponent)
            if math.isfinite(value):
                values[mark] = -value if minuses else value
    return Reading(values, _SYMBOLS.get(suffix, suffix)) if values else None


def marks_shown(readings: Iterable[Reading | None]) -> set[str]:
    """The decimal marks that some number among `readings` cannot do without."""
    return {next(iter(each.values)) for each in readings if each and len(each.values) == 1}


def parse_number(text: object, decimal: str | None = None) -> float:
    """One number, as a person might type it; NaN for a blank.

    Parameters
    ----------
    text
        A number, or text with separators, a currency or per cent sign, or a fraction.
    decimal
        ``"."`` or ``","``. Without it ``1.234`` has a decimal point and ``1,234`` is refused.

    Examples
    --------
    >>> [parse_number(text) for text in ("1.234,5", "(£20)", "5%", "1/4")]
    [1234.5, -20.0, 0.05, 0.25]
    """
    if isinstance(text, int | float) and not isinstance(text, bool):
        return float(text)
    words = str(text).strip()
    if is_missing(words):
        return math.nan
    reading = read_number(words, fractions=True)
    if reading is None or (decimal and decimal not in reading.values):
        raise InputError(f"{words!r:.60} is not a number")
    if reading.is_ambiguous and not decimal and "," in words:
        raise InputError(ambiguity(words, reading))
    value = reading.values[decimal or next(iter(reading.values))]
    return value / 100 if reading.suffix == "%" else value


def ambiguity(text: str, reading: Reading) -> str:
    """What to tell a user of a number that has two readings."""
    low, high = sorted(reading.values.values(), key=abs)
    return (
        f"{text!r} is ambiguous: it could be {low:g} or {high:g}; write it without a thousands "
        "separator or with a fourth decimal, or pass decimal='.' or decimal=',' (in read_as)"
    )
