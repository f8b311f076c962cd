"""A notebook's parameters as one checked value."""

import dataclasses
import math
import os
import re
import types
from collections.abc import Mapping
from functools import cache
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin, get_type_hints

from riskkit.errors import InputError, unknown_name
from riskkit.io import (
    anchored,
    file_of,
    map_paths,
    names_files,
    read_table,
    split_choices,
    with_choices,
)
from riskkit.notebook._notebooks import (
    find_notebook,
    installed_parameters,
    warn_of_slips,
    written_parameters,
)
from riskkit.notebook._workspace import example_path, or_installed

_hints = cache(get_type_hints)
_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    type(None): "none",
}


class _WithDefaults(type):
    """Lets a call that suited an earlier release leave out the parameters added since."""

    def __call__(cls: Any, *values: Any, **given: Any) -> Any:
        in_order = [each.name for each in dataclasses.fields(cls) if not each.kw_only]
        absent = _annotations(cls).keys() - {*given, *in_order[: len(values)]}
        installed = installed_parameters(getattr(cls, "notebook", "")) if absent else {}
        defaults = {name: installed[name].default for name in absent if name in installed}
        return super().__call__(*values, **given, **map_paths(defaults, example_path))


@dataclasses.dataclass(frozen=True)
class NotebookSettings(metaclass=_WithDefaults):
    """The base of each notebook's settings: a frozen dataclass with a field for each parameter.

    Defaults stand in the installed notebook's parameters cell. Values are checked
    against the fields' annotations.
    """

    notebook: ClassVar[str]

    def __post_init__(self) -> None:
        for name, annotation in _annotations(type(self)).items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, _conform(value, annotation))
            except TypeError:
                commas = isinstance(value, str) and re.fullmatch(r"\d+(,\d+)+(\.\d+)?", value)
                hint = "; write a number without commas, or a list in [ ]" if commas else ""
                raise InputError(
                    f"parameter {name} must be {_describe(annotation)}, not {value!r:.80}{hint}"
                ) from None

    @classmethod
    def from_parameters(cls, namespace: Mapping[str, Any]) -> Self:
        """Pick the parameters out of a notebook's ``globals()``.

        One that an older copy of the notebook lacks takes its installed default, and so does a
        data file.
        """
        names, installed = _annotations(cls), installed_parameters(cls.notebook)
        given = {name: namespace[name] for name in names if name in namespace}
        for name in (name for name in names if name not in given):
            if not given or name not in installed:
                raise InputError(f"parameter {name} is not set; run the parameters cell first")
        literals = (
            name for name, value in namespace.items() if type(value) in (*_WORDS, list, dict)
        )
        warn_of_slips({*given, *literals}, names)
        return cls(**map_paths(given, or_installed))

    @classmethod
    def default(cls, **changes: Any) -> Self:
        """The settings that the notebook came with, and any `changes`.

        Edits to your copy of the notebook, or of the files that its parameters name, do not reach
        them. For a notebook of your own, they are those in its parameters cell.
        """
        if installed_parameters(cls.notebook):
            return cls().replace(**changes)
        notebook = find_notebook(cls.notebook)
        written = {name: each.default for name, each in written_parameters(notebook).items()}
        return cls.from_parameters(anchored(written, notebook.parent)).replace(**changes)

    @property
    def parameters(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some parameters."""
        for name in changes.keys() - _annotations(type(self)).keys():
            raise unknown_name("parameter", name, _annotations(type(self)))
        return dataclasses.replace(self, **changes)

    def read_inputs(self) -> None:
        """Read every input as the notebook would, and analyse nothing, for ``riskkit check``."""
        for _, file in self._files():
            read_table(file)

    def _files(self) -> list[tuple[str, str]]:
        """Each path among the settings, after its parameter's name."""
        given = (
            (name, getattr(self, name)) for name in _annotations(type(self)) if names_files(name)
        )
        return [
            (name, file)
            for name, value in given
            for file in (value if isinstance(value, list) else [value])
            if file
        ]


@dataclasses.dataclass(frozen=True)
class StudySettings(NotebookSettings):
    """The parameters that all of riskkit's own studies have.

    Each path among the settings carries its choices from `read_as`, so a study hands it to any
    reader as it is.
    """

    _: dataclasses.KW_ONLY
    read_as: dict[str, dict[str, Any]]
    report_title: str | None

    def __post_init__(self) -> None:
        super().__post_init__()
        chosen, files = dict(self.read_as), self._files()
        for name, file in files:  # a path from riskkit.read_as brings choices of its own
            if own := split_choices(file)[1]:
                key = file_of(file).name if name.endswith("s") else name
                chosen[key] = own | chosen.get(key, {})
        for key in chosen.keys() - (known := self._file_keys()):
            raise unknown_name("file in read_as", key, sorted(known))
        object.__setattr__(self, "read_as", chosen)
        for name in dict(files):

            def carrying(file: str, name: str = name) -> str:
                return with_choices(file, chosen.get(name, {}) | chosen.get(file_of(file).name, {}))

            object.__setattr__(self, name, map_paths({name: getattr(self, name)}, carrying)[name])

    @property
    def parameters(self) -> dict[str, Any]:
        return map_paths(super().parameters, lambda file: split_choices(file)[0])

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some parameters. A new file drops the old `read_as`."""
        now = self.parameters
        gone = [(n, file) for n, file in self._files() if changes.get(n, now[n]) != now[n]]
        stale = {key for name, file in gone for key in (name, file_of(file).name)}
        kept = {key: choices for key, choices in self.read_as.items() if key not in stale}
        return super().replace(**now | {"read_as": kept} | changes)

    def _file_keys(self) -> set[str]:
        return {key for name, file in self._files() for key in (name, file_of(file).name)}


@dataclasses.dataclass(frozen=True)
class ProgrammeSettings(StudySettings):
    """The settings of a notebook that ends in a funded programme."""

    _: dataclasses.KW_ONLY
    currency: str

    @property
    def limits(self) -> dict[str, Any]:
        """The arguments of `riskkit.planning.compare` other than the options and the budget."""
        names = ("must_do", "closure_days", "discount_rate", "carry_over")
        return {name: getattr(self, name) for name in names}


def _annotations(settings: Any) -> dict[str, Any]:
    hints = _hints(settings)
    return {field.name: hints[field.name] for field in dataclasses.fields(settings)}


def _conform(value: Any, annotation: Any, lenient: bool = True) -> Any:
    """`value` as plain Python of the annotated type, or TypeError.

    When `lenient`, a whole number may stand for text, and one text for a list of them.
    """
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (Union, types.UnionType):
        for leniency in (False, lenient):
            for choice in arguments:
                try:
                    return _conform(value, choice, leniency)
                except TypeError:
                    continue
    elif origin is Any:
        return _plain(value)
    elif origin is Literal:
        if _plain(value) in arguments:
            return _plain(value)
    elif origin is list:
        entries = [value] if lenient and isinstance(value, str | os.PathLike) else _plain(value)
        if isinstance(entries, list):
            return [_conform(entry, (*arguments, Any)[0], lenient) for entry in entries]
    elif origin is dict:
        key, entry = arguments or (Any, Any)
        if isinstance(named := _plain(value), dict):
            return {_conform(k, key): _conform(v, entry, lenient) for k, v in named.items()}
    else:
        return _scalar(_plain(value), origin, lenient)
    raise TypeError


def _scalar(value: Any, kind: type, lenient: bool) -> Any:
    if type(value) is kind and not (isinstance(value, float) and math.isnan(value)):
        return value
    if type(value) is int and (kind is float or (kind is str and lenient)):
        return kind(value)
    if type(value) is float and kind is int and lenient and value.is_integer():
        return int(value)
    raise TypeError


def _plain(value: Any) -> Any:
    """Paths, tuples, and NumPy's and pandas' values, as what a parameter file can hold."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "items"):
        return {_plain(key): _plain(entry) for key, entry in value.items()}
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError


def _describe(annotation: Any) -> str:
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (Union, types.UnionType):
        return " or ".join(map(_describe, arguments))
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (list, dict):
        form = "a list such as [a, b]" if origin is list else "a mapping such as {name: value}"
        return f"{form} (each value {_describe(arguments[-1])})" if arguments else form
    return _WORDS.get(origin, "a plain literal")
