"""What a column's name suggests that it holds."""

import re
from typing import Literal

Role = Literal["place", "identifier", "money", "importance", "rating", "defect", "other"]

# The first role whose pattern matches a whole word wins, so "condition date" is no rating.
_WORDS: list[tuple[Role, str]] = [
    ("place", "lat|latitude|lon|long|lng|longitude|easting|northing|^x$|^y$|[xy] ?coord.*|utm"),
    ("identifier", r"ids?|\w*[ot]id|fid|\w*code|ref|reference|key|zip|^(no|nr|sr no|s no|index)$"),
    ("identifier", "(?<=[a-z] )(number|no|nr|num)(?! of)|^number$|^#$"),
    ("money", "costs?|estimate|price|budget|kosten|co[uû]t"),
    ("other", "dates?|years?|age|width|area|length|len|type|depth|material|scour|risk|load"),
    ("other", "operating|inventory|geometry|priority|detection"),
    ("importance", "traffic|a?adt|detour|diversion|consequences?|criticality|importance|cof"),
    ("importance", "impact|customers|users|population|(?<!defect )(?<!damage )severity"),
    ("importance", "(flood|fire|expected|potential) damages?|damage (value|potential)"),
    ("rating", r"conditions?|cond|\w*zustand\w*|[ée]tat|estado|toestand|tilstand|health|integrity"),
    ("rating", "[bfpr]ci|paser|sufficiency|deck|superstructure|substructure"),
    ("rating", "^(culvert|state|grade|rating)$|(lowest|structural|overall|inspection) rating"),
    ("defect", "defects?|damage|wear|cracks?|cracking|corrosion|spalling|potholes?|rutting|rut"),
    ("defect", "iri|roughness|deterioration|bursts?|breaks?|leaks?|faults?|failures?"),
    ("defect", "probability|prob|likelihood|occurrence|occ|pof"),
]


def words_of(name: str) -> str:
    """A header in lower-case words, without item numbers such as those of ``DECK_COND_058``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    return " ".join(re.findall(r"(?<![^\W_])[^\W\d_]+", spaced)) or name


def is_title(name: str, identifier: str) -> bool:
    """Whether a column is headed as the assets' names are, such as "Pipe name" beside "Pipe ID"."""
    kinds = ("asset", "structure", words_of(identifier).split()[0])
    plain = ("name", "nom", "nombre", "naam", "bezeichnung")
    return words_of(name) in (*plain, *(f"{kind} name" for kind in kinds))


def role_of(name: str) -> Role:
    words = words_of(name)
    found = (role for role, pattern in _WORDS if re.search(rf"(?<!\w)({pattern})(?!\w)", words))
    return next(found, "other")
