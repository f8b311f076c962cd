"""Text inside other things: gzip, zip and GeoJSON. Formats that we do not read are named."""

import gzip
import json
import re
import zlib
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np

from riskkit.errors import InputError, listing
from riskkit.io._account import record
from riskkit.io._sheets import Cell, shown

ZIP = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 2**30

_TABLES = (".csv", ".tsv", ".geojson", ".tab")
_TEXTS = (*_TABLES, ".txt", ".json", ".dat")  # which may also be a readme or metadata
_BY_START = {
    rb"%PDF": "a PDF document",
    rb"PAR1": "a Parquet file",
    rb"ARROW1": "an Arrow file",
    rb"SQLite format": "an SQLite database or GeoPackage",
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": "an Access database",
    rb"\x00\x00\x27\x0a": "a shapefile",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x89HDF|MATLAB \d": "an HDF5 or MATLAB file",
    rb"\{\\rtf": "a rich-text document",
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": "an archive other than zip or gzip",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)": "a web page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML file",
}
_BY_SUFFIX = {
    ".dbf": "a dBASE table",
    ".shp": "a shapefile",
    ".docx": "a Word document",
    ".odt": "a text document",
    ".pptx": "a presentation",
    ".numbers": "an Apple Numbers document",
    ".kmz": "a Google Earth file",
}


def not_read(source: str, kind: str) -> InputError:
    return InputError(
        f"{source} is {kind}, which riskkit does not read as a table; save it as CSV, Excel "
        "(.xlsx or .xls), OpenDocument (.ods) or GeoJSON"
    )


def open_archive(content: bytes, source: str) -> ZipFile:
    archive = ZipFile(BytesIO(content))
    if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source} unpacks to more than the limit of 1 GiB")
    return archive


def unpacked(content: bytes, source: str) -> dict[str, bytes]:
    """The texts in a file: those of a zip archive by their names, and any other under ""."""
    try:
        if content.startswith(b"\x1f\x8b"):
            with gzip.open(BytesIO(content)) as stream:
                blocks = (stream.read(2**24) for _ in range(MAX_UNPACKED_BYTES // 2**24))
                content = b"".join(blocks)
                if stream.read(1):
                    raise InputError(f"{source} unpacks to more than the limit of 1 GiB")
        if content.startswith(ZIP):
            return _members(open_archive(content, source), source)
    except (OSError, EOFError, zlib.error, BadZipFile, RuntimeError) as error:
        raise InputError(f"{source} cannot be unpacked: {str(error)[:100]}") from None
    for start, kind in _BY_START.items():
        if re.match(start, content[:200]):
            raise not_read(source, kind)
    if b"\0" in content[:200] and (suffix := PurePosixPath(source.lower()).suffix) in _BY_SUFFIX:
        raise not_read(source, _BY_SUFFIX[suffix])
    return {"": content}


def _members(archive: ZipFile, source: str) -> dict[str, bytes]:
    paths = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    texts = [path for path in paths if path.suffix.lower() in _TEXTS]
    tables = [path for path in texts if path.suffix.lower() in _TABLES] or texts
    if others := [path for path in texts if path not in tables]:
        record(source, "sheet", f"passed over beside the tables: {listing(others)}")
    if tables:
        return {str(path): archive.read(str(path)) for path in tables}
    suffixes = (path.suffix.lower() for path in (PurePosixPath(source), *paths))
    kinds = (_BY_SUFFIX[suffix] for suffix in suffixes if suffix in _BY_SUFFIX)
    raise not_read(source, next(kinds, "a zip archive with no text table in it"))


def feature_rows(text: str, source: str) -> list[list[Cell]] | None:
    """GeoJSON as a header and rows: each feature's properties and place. None if not JSON."""
    if not re.match(r'\s*(\{\s*"|\[\s*[\[{])', text):
        return None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} looks like JSON, but is not valid: {error}") from None
    try:
        features = [document] if document["type"] == "Feature" else document["features"]
        records = [dict(each.get("properties") or {}) for each in features]
        places = np.array([_middle(each.get("geometry")) for each in features]).reshape(-1, 2)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise not_read(source, "JSON other than GeoJSON features") from None
    if not any(key.casefold() == "id" for each in records for key in each):
        records = [
            ({"id": f["id"]} if "id" in f else {}) | r
            for f, r in zip(features, records, strict=True)
        ]
    names = list(dict.fromkeys(key for each in records for key in each))
    axes = ["x", "y"] if (abs(places) > [180, 90]).any() else ["longitude", "latitude"]
    taken = {name.casefold() for name in names}
    axes = [f"{axis} (geometry)" if axis in taken else axis for axis in axes]
    record(source, "form", f"GeoJSON: {' and '.join(axes)} are the middle of each feature's extent")
    rows = (
        [_cell(each.get(name)) for name in names] + ["" if np.isnan(x) else x for x in place]
        for each, place in zip(records, places.tolist(), strict=True)
    )
    return [names + axes, *rows]


def _cell(value: Any) -> Cell:
    return json.dumps(value) if isinstance(value, list | dict) else shown(value)


def _middle(geometry: Any) -> Any:
    def points(part: Any) -> list[Any]:
        if isinstance(part, dict):
            return points(part.get("coordinates") or part.get("geometries"))
        if part and isinstance(part[0], int | float):
            return [part[:2]]
        return [point for each in part or () for point in points(each)]

    found = np.array(points(geometry) or [[np.nan, np.nan]], dtype=float)
    return (found.min(axis=0) + found.max(axis=0)) / 2
