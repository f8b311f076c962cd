"""Parameter files: plain YAML, without the guesses that turn 010 into 8 and NO into false."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from riskkit.errors import InputError
from riskkit.io._bundles import SETTINGS, Packer, Unpacker, is_bundle
from riskkit.io._files import FilePath, write_whole
from riskkit.io._text import read_text

MOST_CHARACTERS = 2_000_000
_WHOLE = r"[-+]?(0|[1-9]\d{0,2}(_\d{3})+|[1-9]\d*)"
_SCALARS = {
    "null": r"~|null|Null|NULL|None|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": _WHOLE,
    "float": rf"({_WHOLE}(\.\d*)?|[-+]?\.\d+)([eE][-+]?\d+)?|[-+]?\.inf",
}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if isinstance(event, yaml.AliasEvent) or getattr(event, "tag", None):
            raise yaml.MarkedYAMLError(
                None, None, "aliases and tags are not read", event.start_mark
            )
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if (name := str(key.value)) in seen:
                raise yaml.MarkedYAMLError(None, None, f"{name} is given twice", key.start_mark)
            seen.add(name)
        return super().construct_mapping(node, deep)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> Any:
        # Unusual spaces and line breaks survive only as escapes, between double quotes.
        return super().represent_scalar(tag, value, style if value.isprintable() else '"')


for _kind, _pattern in _SCALARS.items():
    # The dumper quotes any text that either we or another YAML reader would take for a value.
    for _side in (_Loader, _Dumper):
        _side.add_implicit_resolver(
            f"tag:yaml.org,2002:{_kind}", re.compile(rf"({_pattern})\Z", re.ASCII), None
        )


def parse_value(text: str, source: str) -> Any:
    """Numbers, text, lists and mappings, as YAML writes them."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{source} is longer than the limit of {MOST_CHARACTERS:,} characters")
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: {error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None


def typed_value(text: str, name: str, default: Any, source: str) -> Any:
    """A parameter's value from text, as typed on the command line or in a table's cell."""
    textual = isinstance(default, str) or name.endswith("_file")
    if text.strip() in ("null", "None") or text.lstrip().startswith(("[", "{")) or not textual:
        return parse_value(text, source)
    return text


def read_parameters(path: FilePath, folder: Path | None = None) -> dict[str, Any]:
    """The parameters in a YAML or JSON file, or in a zip file from `write_parameters`.

    Paths start from `folder`, by default the file's own. The files in a zip file are unpacked
    into ``uploads/`` beside it.
    """
    file = Path(path).expanduser()
    bundle = Unpacker(file) if is_bundle(file) else None
    text = bundle.read(SETTINGS).decode(errors="replace") if bundle else read_text(file)
    parameters = parse_value(text, file.name)
    if not isinstance(parameters, dict):
        raise InputError(f"{file.name} must hold lines of the form 'name: value'")
    named = {str(name): value for name, value in parameters.items()}
    return map_paths(named, bundle.extract) if bundle else anchored(named, folder or file.parent)


def write_parameters(path: FilePath, parameters: Mapping[str, Any], heading: str) -> Path:
    """Write parameters, with paths made relative so that the folder can move.

    A path ending in ``.zip`` gets the files that they name as well.
    """
    folder, bundle = Path(path).resolve().parent, Packer() if is_bundle(path) else None
    text = yaml.dump(
        map_paths(parameters, bundle.add if bundle else lambda file: relative_path(file, folder)),
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None if _is_nested(parameters) else False,
    )
    text = re.sub(r"[^\S \n]|[\u200b-\u200f\u2060\xad]", lambda m: f"\\u{ord(m[0]):04x}", text)
    return (bundle.write if bundle else write_whole)(path, f"# {heading}\n{text}")


def _is_nested(parameters: Mapping[str, Any]) -> bool:
    return any(isinstance(value, list | dict) for value in parameters.values())


def names_files(parameter: str) -> bool:
    return parameter.endswith(("_file", "_files"))


def map_paths(parameters: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """The parameters with `change` applied to each path among them."""

    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return [changed(each) for each in value]
        return change(value) if isinstance(value, str) and value else value

    return {
        name: changed(value) if names_files(name) else value for name, value in parameters.items()
    }


def anchored(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The parameters with their relative paths taken from `folder`."""
    return map_paths(parameters, lambda file: os.path.abspath(folder / Path(file).expanduser()))  # noqa: PTH100


def relative_path(file: FilePath, folder: Path) -> str:
    """The way from `folder` to a file nearby, and the whole path of one further off."""
    target = Path(file).expanduser().resolve()
    near = folder.resolve().parent
    if near != near.parent and target.is_relative_to(near):
        return Path(os.path.relpath(target, folder.resolve())).as_posix()
    return target.as_posix()
