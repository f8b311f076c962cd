"""Buttons that take a user's files."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as w

from riskkit.errors import InputError
from riskkit.io import (
    escape_html,
    file_of,
    held_back,
    name_key,
    read_table,
    sheet_names,
    split_unit,
)
from riskkit.widgets._controls import Control, caption
from riskkit.widgets._files import files_in, keep_upload

TABLE_FILES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"


def upload_button(label: str, **options: Any) -> w.FileUpload:
    """The style sheet shows its title in place of its text, to which ipywidgets adds "(0)"."""
    layout = w.Layout(width="auto")
    return w.FileUpload(description=label, tooltip=label, layout=layout, **options)


class Upload(Control):
    """A file of the user's for a parameter ending in ``_file``, or several for ``_files``.

    Parameters
    ----------
    clears
        Values for the parameters that make sense only for the previous file.
    """

    def __init__(
        self,
        name: str,
        label: str,
        *,
        accept: str = TABLE_FILES,
        clears: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(
            name, upload_button(label, accept=accept, multiple=name.endswith("_files"))
        )
        self._clears = clears or {}
        self.caption: w.HTML = caption()
        self.listen(self.widget, lambda files: self.changes(_kept(files)) if files else {})

    def changes(self, paths: list[str]) -> Mapping[str, Any]:
        """The parameters that uploaded files set."""
        return {**self._clears, self.name: paths if self.widget.multiple else paths[0]}

    def show(self, settings: Any, result: Any) -> None:
        self.widget.value = ()  # so that a mended file of the same name counts as a change
        self.caption.value = _in_use(files_in({self.name: getattr(settings, self.name, None)}))


class SortedUpload(Control):
    """Several files, or a workbook's sheets, each of which sets the parameter that it fits.

    Parameters
    ----------
    changes
        Gives the parameters for a file from its path and its headers, which are matched in lower
        case without spaces or units. It gives none for a table that it does not know.
    """

    def __init__(
        self, name: str, label: str, changes: Callable[[str, set[str]], Mapping[str, Any]]
    ) -> None:
        super().__init__(name, upload_button(label, multiple=True))
        self._changes = changes
        self._taken: set[str] = set()
        self.caption: w.HTML = caption()
        self.listen(self.widget, self._sorted)

    def show(self, settings: Any, result: Any) -> None:
        self.widget.value = ()
        self.caption.value = _in_use([f for f in files_in(settings.parameters) if f in self._taken])

    def _sorted(self, files: Sequence[Any]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for path in _kept(files):
            self._taken.add(path)
            found = [self._changes(path, headers) for headers in _headers(path)]
            if not any(found):
                raise InputError(f"{Path(path).name} has the columns of none of the inputs")
            for changes in found:
                _merge(merged, changes)
        return merged


def _kept(files: Sequence[Any]) -> list[str]:
    return [keep_upload(file["name"], bytes(file["content"])) for file in files]


def _in_use(files: Sequence[str]) -> str:
    names = ", ".join(dict.fromkeys(file_of(file).name for file in files))
    return escape_html(f"In use: {names}") if names else ""


def _headers(path: str) -> list[set[str]]:
    with held_back():
        tables = [read_table(path, sheet=sheet) for sheet in sheet_names(path)] or [
            read_table(path)
        ]
    return [{name_key(split_unit(name)[0]) for name in table.columns} for table in tables]


def _merge(merged: dict[str, Any], changes: Mapping[str, Any]) -> None:
    for name, value in changes.items():
        earlier = merged.get(name)
        if name.endswith("_files"):
            value = list(dict.fromkeys([*(earlier or []), *value]))
        elif name.endswith("_file") and earlier and value and earlier != value:
            raise InputError(f"{Path(earlier).name} and {Path(value).name} could each be {name}")
        merged[name] = value
