"""An Open-PSA file as elements: decoded, parsed safely, and free of anything unsupported."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from xml.etree import ElementTree

from riskkit.errors import InputError
from riskkit.io import FilePath, decode, read_bytes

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


def read_root(path: FilePath) -> ElementTree.Element:
    content, source = read_bytes(path), Path(path).name
    root = _parse(decode(content, source, _declared_encoding(content)).lstrip(), source)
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
