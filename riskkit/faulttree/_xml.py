"""An Open-PSA file as elements: decoded, parsed safely, and free of anything unsupported."""

from __future__ import annotations

import codecs
import re
from xml.etree import ElementTree

from riskkit.errors import InputError
from riskkit.io import FilePath, choices_of, decode, file_of, read_bytes

_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_NAMED = ("name", "role")
_ATTRIBUTES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("opsa-mef", "define-fault-tree"), ("name",)),
    **dict.fromkeys(("gate", "basic-event", "house-event"), ("name",)),
    **dict.fromkeys(("define-component", "define-gate"), _NAMED),
    **dict.fromkeys(("define-basic-event", "define-house-event"), _NAMED),
    **dict.fromkeys(("float", "int", "bool", "constant"), ("value",)),
    "define-parameter": (*_NAMED, "unit"),
    "define-CCF-group": (*_NAMED, "model"),
    "event": ("name", "type"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "attribute": ("name", "value", "type"),
    "factor": ("level",),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
_CHILDLESS = {"gate", "basic-event", "house-event", "event", "parameter", "system-mission-time"}
_CHILDLESS |= {"float", "int", "bool", "constant", "label"}
_OTHER_FORMATS = {
    "Galileo's format for dynamic fault trees": re.compile(rb"^\W*toplevel\s+[^\s,;]+\s*;", re.M),
    "the text format of PFTA": re.compile(rb"^(Gate|Event): *\S+\s*\n- \w+:", re.M),
}


def refuse_other_formats(path: FilePath, content: bytes) -> None:
    """Name another tool's format, which would otherwise be refused as a bad table or bad XML."""
    for name, mark in _OTHER_FORMATS.items():
        if mark.search(content[:20_000]):
            raise InputError(
                f"{file_of(path).name} is in {name}, which riskkit does not read. It reads "
                "Open-PSA XML, and tables of gates and events as text or workbooks"
            )


def read_root(path: FilePath) -> ElementTree.Element:
    content, source = read_bytes(path), file_of(path).name
    refuse_other_formats(path, content)
    encoding = choices_of(path).encoding or _declared_encoding(content)
    root = _parse(decode(content, source, encoding).lstrip(), source)
    if root.tag != "opsa-mef":
        raise InputError(f"{source} is not an Open-PSA file: it starts with <{root.tag}>")
    for element in root.iter():
        if fault := _fault(element):
            name = f" name={element.get('name')!r}" if "name" in element.attrib else ""
            raise InputError(f"{source}: <{element.tag}{name}> {fault}")
    return root


def _declared_encoding(content: bytes) -> str | None:
    """Editors save a file anew and leave its declaration, so a Unicode one is not trusted."""
    if not (declared := _DECLARED.match(content)):
        return None
    name = declared[1].decode("ascii")
    try:
        return None if codecs.lookup(name).name.startswith(("utf", "ascii")) else name
    except LookupError:
        return name


def _parse(text: str, source: str) -> ElementTree.Element:
    from defusedxml import DefusedXmlException

    try:
        # Only a DOCTYPE can declare entities, and the standard parser is faster.
        if "<!DOCTYPE" not in text:
            return ElementTree.fromstring(text)
        from defusedxml.ElementTree import fromstring

        return fromstring(text)
    except DefusedXmlException:
        raise InputError(f"{source}: XML entities are not expanded; write their text out") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{source} is not well-formed XML: {error}") from None


def _fault(element: ElementTree.Element) -> str | None:
    tag = element.tag
    for key in element.attrib:
        if key not in _ATTRIBUTES.get(tag, ()) and not key.startswith("{"):
            return (
                f"with the attribute {key!r} is not supported"
                if tag in _ATTRIBUTES
                else "is not supported"
            )
    if len(element) and tag in _CHILDLESS:
        return f"cannot hold <{element[0].tag}>"
    for text in (element.tail, None if tag == "label" else element.text):
        if text and not text.isspace():
            return f"has the stray text {text.strip()[:40]!r} in or after it"
    return None
