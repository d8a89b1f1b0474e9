"""The one place where users' files become bytes, and bytes become text."""

import codecs
from pathlib import Path

from graph.errors import SojournError
from graph.limits import FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    too_large = SojournError(f"it is larger than the limit of {FILE_BYTES >> 20} MB")
    try:
        if path.stat().st_size > FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read(FILE_BYTES + 1)
    except OSError as error:
        raise SojournError((error.strerror or str(error)).lower()) from None
    if len(data) > FILE_BYTES:
        raise too_large
    return data


def decode(data: bytes) -> str:
    """Unicode text, in whichever form its first bytes show."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1 and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise SojournError(
            f"line {line} is not {(encoding or 'utf-8').upper()} text; "
            "if it is a text file, save it as UTF-8"
        ) from None
