"""Units: their spellings, and the factors between those that convert without doubt."""

import re
import unicodedata

# Each unit's spellings and its size, in the first unit of its group. Days of closure and hours
# are not in one group, as a working day is not 24 hours.
_GROUPS: list[dict[str, float]] = [
    {
        "m metre metres meter meters": 1,
        "mm": 0.001,
        "cm": 0.01,
        "km": 1000,
        "ft feet foot": 0.3048,
        "yd yds yards": 0.9144,
        "mi mile miles": 1609.344,
    },
    {"km/h kph kmh kmph km/hr": 1, "mph": 1.609344, "m/s": 3.6},
    {"kpa kn/m2": 1, "pa": 0.001, "mpa": 1000, "psf": 0.04788026, "psi": 6.894757},
    {"kn/m3": 1, "pcf": 0.1570875},
    {"deg ° degree degrees": 1, "rad radians": 57.29577951308232},
    {"years year yr yrs y a": 1, "months month": 1 / 12},
    {"days day d": 1},
    {"weeks week": 1},
    {"h hour hours hr hrs": 1},
    {"/year /yr /y /a /annum p.a. yr-1 year-1 a-1 yearly annual": 1},
    {"/h /hr /hour h-1": 1},
    {"% pct percent percentage /cent": 1},
]
_UNITS = {
    spelling: (group, size)
    for group, units in enumerate(_GROUPS)
    for spellings, size in units.items()
    for spelling in spellings.split()
}
_OTHERS = re.compile(
    r"[(\[].{0,20}[)\]]|[-$€£]|[kcm]?m[23]|kg|t|kn(/m)?|min|s|usd|eur|gbp|cad|units?"
    r"|[$€£]([km]|'?000s?)|k[$€£]|[01](-|–|to)(5|10|100)"
)
_MULTIPLIER = re.compile(r"‰|ppm|/(mille|thousand|million|1,?000(,?000)?)|([x×*]?10|1?e)-\d+")
_PER_CENT = re.compile(r"%|(?<![a-z])(pct|per ?cent(age)?)(?![a-z])", re.IGNORECASE)


def _spelling(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-").replace("^", "")
    return re.sub(
        r"^(1|events?|failures?|times|no\.?)(?=/)",
        "",
        re.sub(r"\bper\b", "/", text).replace(" ", ""),
    )


def is_unit(text: str) -> bool:
    """Whether a text is a unit, or has the form of one in a row of units."""
    spelt = _spelling(text)
    return (spelt in _UNITS and spelt not in ("a", "d", "y")) or bool(_OTHERS.fullmatch(spelt))


def factor(stated: str, wanted: str) -> float | None:
    """What a number in the `stated` unit is multiplied by to be in the `wanted` one, if known."""
    first, second = map(_spelling, (stated, wanted))
    if first == second:
        return 1.0
    if first in _UNITS and second in _UNITS and _UNITS[first][0] == _UNITS[second][0]:
        return _UNITS[first][1] / _UNITS[second][1]
    return None


def is_known(unit: str) -> bool:
    return _spelling(unit) in _UNITS


def is_multiplier(unit: str) -> bool:
    """Whether a unit only scales its numbers, as ppm and ×10⁻³ do."""
    return bool(_MULTIPLIER.fullmatch(_spelling(unit)))


def says_per_cent(header: str) -> bool:
    return bool(_PER_CENT.search(header))
