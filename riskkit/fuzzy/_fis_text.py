"""The sections and lines of a ``.fis`` file, before they are given a meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from riskkit.errors import InputError
from riskkit.io import FilePath, decode, file_of, read_bytes, record, tidy

MAX_LINE_LENGTH = 10_000
MAX_LINES = 1_000_000
_MOST_NOTED = 20

#: A comment ``{NOTE}written{STANDS_FOR}exact`` restores the next line, unless that has been edited.
NOTE, STANDS_FOR = "% riskkit: ", " stands for "
#: The decimals of a rule's numbers in a file from fuzzylite.
FUZZYLITE_HEDGES: dict[float, float | str] = {
    0: 1.0,
    0.01: "seldom",
    0.05: 0.5,
    0.2: 2.0,
    0.3: "extremely",
    0.4: 4.0,
}

_OTHER_FORMATS = {
    "Fuzzy Control Language (.fcl)": re.compile(rb"^\s*FUNCTION_BLOCK\b", re.M | re.I),
    "the FuzzyLite Language (.fll)": re.compile(rb"^\s*InputVariable:", re.M),
}
_HEADING = re.compile(r"\[ *(system|rules|input|output) *(\d{0,6}) *\]", re.IGNORECASE)
_ANY_MARK = re.compile("(%|#|//)")
MARK_AFTER_VALUE = re.compile(r"""(?:['"]|, ?\[[^\[\]]*\])[; ]*(%|#|//)""")


@dataclass(frozen=True)
class Line:
    """Some text, and the file and line that it came from."""

    text: str
    place: str


@dataclass
class Section:
    """The lines under one heading."""

    heading: Line
    lines: list[Line] = field(default_factory=list)

    def entries(self) -> dict[str, Line]:
        """Return the value of each ``Key=value`` line, by its key in lower case."""
        entries: dict[str, Line] = {}
        for line in self.lines:
            key, equals, value = (part.strip() for part in line.text.partition("="))
            if not equals:
                raise InputError(f"{line.place}: expected Key=value, not {line.text[:60]!r}")
            name = key.lower().replace(" ", "")
            if name in entries and entries[name].text != value:
                raise InputError(f"{line.place}: {key} is given twice in {self.heading.text}")
            entries[name] = Line(value, line.place)
        return entries


def refuse_other_formats(path: FilePath) -> None:
    """Name another tool's format, which would otherwise be refused as a bad table."""
    start = read_bytes(path)[:20_000].removeprefix(b"\xef\xbb\xbf")
    for name, mark in _OTHER_FORMATS.items():
        if mark.search(start):
            raise InputError(
                f"{file_of(path).name} is in {name}, which riskkit does not read. It reads .fis "
                "files, which fuzzylite can export, and tables of terms and rules"
            )


def read_fis_text(path: FilePath, encoding: str | None) -> tuple[str, bool]:
    """Return the text, and whether its letters beyond ASCII can be trusted.

    Only names depend on the code page, so a file in an unknown one is still worth reading.
    """
    content = read_bytes(path)
    try:
        return decode(content, file_of(path).name, encoding), True
    except InputError:
        if encoding or b"[system]" not in content.lower():
            raise
    return tidy(content.decode("ascii", errors="replace")).lstrip("\ufffd"), False


def split_sections(text: str, source: str) -> dict[tuple[str, int], Section]:
    """Return the sections by kind and number, such as ``("input", 1)`` and ``("rules", 0)``."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source} has more than the limit of {MAX_LINES:,} lines")
    sections: dict[tuple[str, int], Section] = {}
    current, written, exact = None, "", ""
    for number, raw in enumerate(text.split("\n"), start=1):
        place, words = f"{source}, line {number}", " ".join(raw.split())
        if words.startswith(NOTE):
            written, _, exact = words.removeprefix(NOTE).partition(STANDS_FOR)
        if not words or _ANY_MARK.match(words):
            continue
        words, written = exact if words == written else words, ""
        if len(words) > MAX_LINE_LENGTH:
            raise InputError(f"{place}: longer than the limit of {MAX_LINE_LENGTH:,} characters")
        line = Line(_without_remark(words).rstrip("; "), place)
        if heading := _HEADING.fullmatch(line.text):
            key = heading[1].lower(), int(heading[2] or 0)
            if key in sections:
                raise InputError(f"{place}: a second {line.text} section")
            current = sections[key] = Section(line)
        elif current is not None and line.text.startswith("["):
            raise InputError(f"{place}: the section {line.text[:60]} is not supported")
        elif current is not None:
            current.lines.append(line)
        elif number <= _MOST_NOTED:
            record(source, "row", f"line {number} is above the first section: {words[:60]!r}")
    if ("system", 0) not in sections:
        raise InputError(f"{source} has no [System] section, so it is not a .fis file")
    return sections


def _without_remark(words: str) -> str:
    """Drop a comment at the end of a line. Inside quotes, the same marks belong to a name."""
    mark, opening = _ANY_MARK.search(words), re.search("['\"]", words)
    if mark and opening and opening.start() < mark.start():
        mark = MARK_AFTER_VALUE.search(words, opening.end())
    return words[: mark.start(1)] if mark else words


def unquoted(text: str) -> str:
    """Return a value without the quotes round it."""
    is_quoted = len(text) > 1 and text[0] in "'\"‘’“" and text[-1] in "'\"’”"
    return (text[1:-1] if is_quoted else text).strip()


def numbers_in(text: str) -> list[float]:
    """Read ``[0 0.5 1]``, with spaces or commas between the numbers."""
    inner = text.strip().removeprefix("[").removesuffix("]").replace("−", "-")
    if re.search(r"\d,\d", inner) and re.search(r"\d +[-+\d]", inner):
        raise InputError(f"{text[:60]} mixes commas and spaces; write decimals with a point")
    try:
        return [float(word) for word in re.split(r"[\s,;]+", inner) if word]
    except ValueError:
        raise InputError(f"{text[:60]!r} is not a list of numbers") from None
