"""Decoding: by the byte-order mark, then as UTF-8, then as Windows-1252."""

import codecs
import re
import unicodedata

from riskkit.errors import InputError
from riskkit.io._files import FilePath, read_bytes
from riskkit.io._source import choices_of, file_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}")
# What other code pages look like when read as Windows-1252, and western text does not.
_GARBLED = re.compile(
    r"[^\x00-\x7f\xa0]{4}"
    r"|(?<![A-Za-z\x80-\uffff])(?=[^\x00-\x7f]*[À-ÖØ-öø-ÿ])[^\x00-\x7f\xa0«»“”‘’]{2,3}(?![A-Za-z])"
    r"|[ƒ†‡ˆ‰˜¤¦¨¬¯¸][^\s\d,;\"]"
    r"|[A-Za-z][¹³¼½¾¿£¥±¶][a-z]"
    r"|\ufffd"
)
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u2060\ufeff]")
_ODD_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a file, with Unix line ends and composed accents.

    Parameters
    ----------
    path
        Any text file.
    encoding
        A Python codec name such as ``"cp1251"``. By default the byte-order mark decides, then
        UTF-8 is tried, then Windows-1252. Bytes that look like another script are refused.
    """
    return decode(read_bytes(path), file_of(path).name, encoding or choices_of(path).encoding)


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """Bytes as tidy text; `source` names them in messages."""
    codec = encoding or _marked_encoding(content)
    try:
        text = content.decode(codec or "utf-8")
    except LookupError:
        raise InputError(f"{source}: unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if codec:
            raise InputError(f"{source}, line {line}: the text is not valid {codec}") from None
        text = _decode_legacy(content, source, line)
    return tidy(text)


def tidy(text: str) -> str:
    """Text without the differences that a reader cannot see."""
    text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return text if text.isascii() else unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", text))


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) // 4 > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return None


def _decode_legacy(content: bytes, source: str, line: int) -> str:
    advice = "save the file as UTF-8, or name its encoding, such as encoding='cp1251'"
    if content[:2000].count(0) > 8:
        raise InputError(f"{source} is not a text file")
    text = content.decode("cp1252", errors="replace")
    if _UTF8_LETTER.search(content):
        raise InputError(f"{source}, line {line}: a mixed or unknown encoding; {advice}")
    if garbled := _GARBLED.search(text):
        line = text.count("\n", 0, garbled.start()) + 1
        raise InputError(
            f"{source}, line {line}: the text is not UTF-8 and looks like the encoding of "
            f"another script; {advice}"
        )
    return text
