"""Write docs/reference/ from the docstrings of every public name."""

import dataclasses
import inspect
import re
import textwrap
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from types import ModuleType
from typing import Any

import riskkit

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "reference"
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns", "Raises", "Warns", "Yields")
_USUAL_IMPORTS = {
    "Path(": "from pathlib import Path",
    "FaultTree(": "from riskkit.faulttree import FaultTree",
    "math.": "import math",
    "np.": "import numpy as np",
    "pd.": "import pandas as pd",
}


@cache
def public_modules() -> list[ModuleType]:
    """Each module that has an `__all__` and no underscore before any part of its name."""
    names = (found.name for found in walk_packages(riskkit.__path__, "riskkit."))
    # The errors are shown under riskkit, and the command in commands.md.
    hidden = ("riskkit.errors", "riskkit.workbench.cli", "riskkit.compiling")
    modules = (import_module(name) for name in names if "._" not in name and name not in hidden)
    return [riskkit, *(module for module in modules if "__all__" in vars(module))]


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    groups: dict[str, list[ModuleType]] = {}
    for module in public_modules():
        steps = module.__name__.split(".")
        groups.setdefault(".".join(steps[: 3 if "studies" in steps else 2]), []).append(module)
    texts = {
        f"{name}.md": "\n\n".join(map(_module, group)) + "\n" for name, group in groups.items()
    }
    rows = [f"| [{name}]({name}.md) | {_summary(import_module(name))} |" for name in groups]
    opening = (
        "# Reference\n\nThese are the public names: a program written against them keeps working. "
        "Anything else may change.\nGet a result from the function that returns it, and a "
        "notebook's settings from `Settings.default()`:\nboth may gain fields. A name that an "
        "earlier release listed under another module can still be imported\nfrom there.\n\n"
        "`python tools/write_reference.py` writes these pages from the "
        "docstrings, and the tests run every example.\n\n| Module | What it holds |\n| --- | --- |"
    )
    return {**texts, "README.md": "\n".join([opening, *rows]) + "\n"}


def _summary(thing: Any) -> str:
    return (inspect.getdoc(thing) or "").split("\n\n")[0].replace("\n", " ")


def _module(module: ModuleType) -> str:
    entries = [_entry(name, getattr(module, name), "##") for name in module.__all__]
    body = "\n\n".join(entries)
    opening = _markdown(inspect.getdoc(module) or "")
    examples = "\n".join(re.findall(r"^ *(?:>>>|\.\.\.) .*", f"{opening}\n{body}", re.MULTILINE))
    imports = [line for use, line in _USUAL_IMPORTS.items() if use in examples]
    imports = [*imports, f"from {module.__name__} import *"] if examples else []
    start = "\n".join(f"    >>> {line}" for line in imports)
    parts = [f"# {module.__name__}", start, opening, body]
    return "\n\n".join(filter(None, parts))


def _entry(name: str, thing: Any, level: str) -> str:
    if not (inspect.isclass(thing) or inspect.isroutine(inspect.unwrap(thing))):
        return f"{level} `{name}`\n\nA constant."
    parts = [f"{level} `{name}{_signature(thing)}`", _markdown(inspect.getdoc(thing) or "")]
    if inspect.isclass(thing):
        parts += _members(thing)
    return "\n\n".join(filter(None, parts))


def _members(kind: type) -> list[str]:
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("riskkit")]
    public = {getattr(module, name) for module in public_modules() for name in _classes(module)}
    parents = [base for base in ours[:-1] if base in public]
    own = [base for base in ours if base not in parents]
    members = {name: m for base in own for name, m in vars(base).items() if name[0] != "_"}
    properties, methods = [], []
    for name, member in members.items():
        if inspect.isfunction(getattr(member, "__func__", member)):
            methods.append(_entry(f"{kind.__name__}.{name}", getattr(kind, name), "###"))
        elif hasattr(member, "fget") or hasattr(member, "attrname"):
            properties.append(f"- `.{name}` {_prose(_summary(member))}".rstrip())
    inherited = [f"It is a kind of `{base.__name__}`." for base in parents[-1:]]
    return [*inherited, "\n".join(properties), *methods]


def _classes(module: ModuleType) -> list[str]:
    return [name for name in module.__all__ if inspect.isclass(getattr(module, name))]


def _signature(thing: Any) -> str:
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return ""
    words, starred = [], False
    for each in inspect.signature(thing).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not starred:
            words.append("*")
        starred = starred or each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
        if each.name != "self" and each.name[0] != "_":
            shown = str(each.replace(annotation=each.empty, default=each.empty))
            words.append(shown + _default(each.default))
    return f"({', '.join(words).removesuffix(', *')})"


def _default(value: Any) -> str:
    if value is inspect.Parameter.empty:
        return ""
    plain = isinstance(value, int | float | str | tuple | None)
    return f"={value!r}" if plain and not dataclasses.is_dataclass(value) else "=..."


def _markdown(docstring: str) -> str:
    opening, *rest = _SECTION.split(docstring)
    parts = _blocks(opening)
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        if title == "Examples":
            parts += _blocks(text)
        elif title in _LISTS:
            items = re.split(r"\n(?=\S)", text.strip())
            parts += [f"**{title}**", "\n".join(map(_item, items))]
        else:
            parts += [f"**{title}**", _prose(text.strip())]
    return "\n\n".join(filter(None, parts))


def _blocks(text: str) -> list[str]:
    blocks = text.strip().split("\n\n")
    return [textwrap.indent(each, "    ") if ">>>" in each else _prose(each) for each in blocks]


def _item(text: str) -> str:
    name, _, words = text.partition("\n")
    return f"- `{name.partition(' : ')[0]}`: {_prose(' '.join(words.split()))}".rstrip(": ")


def _prose(text: str) -> str:
    return re.sub(r":\w+:`", "`", text).replace("``", "`").replace("::\n", ":\n")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for file, page in pages().items():
        (FOLDER / file).write_text(page, encoding="utf-8", newline="\n")
