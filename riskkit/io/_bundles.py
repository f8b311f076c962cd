"""A parameter file and the files that it names, as one zip file."""

import hashlib
import zipfile
import zlib
from io import BytesIO
from pathlib import Path, PurePosixPath

from riskkit.errors import InputError
from riskkit.io._files import MAX_FILE_BYTES, FilePath, read_bytes, write_whole
from riskkit.io._source import file_of

SETTINGS = "settings.yaml"


def is_bundle(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".zip"


def _home(name: str, content: bytes) -> str:
    """A file keeps its name, in a folder named for its contents, so that none replaces another."""
    return f"uploads/{hashlib.sha256(content).hexdigest()[:12]}/{name}"


class Packer:
    """Gathers files for a bundle."""

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}

    def add(self, path: str) -> str:
        """Take a file, and give its path within the bundle."""
        content = read_bytes(path)
        self._files[home := _home(file_of(path).name, content)] = content
        return home

    def write(self, path: FilePath, settings: str) -> Path:
        stream = BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, content in {SETTINGS: settings.encode(), **self._files}.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return write_whole(path, stream.getvalue())


class Unpacker:
    """Reads a bundle."""

    def __init__(self, file: Path) -> None:
        self._file, self._content = file, read_bytes(file)

    def read(self, name: str) -> bytes:
        try:
            with zipfile.ZipFile(BytesIO(self._content)) as archive:
                if sum(each.file_size for each in archive.infolist()) > MAX_FILE_BYTES:
                    raise InputError(
                        f"{self._file.name} holds more than {MAX_FILE_BYTES >> 20} MiB"
                    )
                return archive.read(name)
        except KeyError:
            raise InputError(f"{self._file.name} does not hold {name}") from None
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise InputError(f"{self._file.name} cannot be read as a zip file: {error}") from None

    def extract(self, name: str) -> str:
        """Write one of its files into ``uploads/`` beside it, and give the path."""
        content, own = self.read(name), PurePosixPath(name.replace("\\", "/")).name
        target = self._file.absolute().parent / _home(own, content)
        if not target.is_file() or target.read_bytes() != content:
            write_whole(target, content)
        return str(target)
