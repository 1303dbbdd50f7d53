"""Text files in the encodings that editors and spreadsheets save."""

import codecs
import os
import re
from pathlib import Path

from rtfuel.errors import InputError

PathLike = str | os.PathLike[str]

MEGABYTE = 1_000_000
MAX_TEXT_BYTES = 16 * MEGABYTE

_BYTE_ORDER_MARKS = [  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF, not plain text",
    b"{\\rtf": "rich text; save it as plain text",
}


def printable(text: str, keep: str = "") -> str:
    """A user's text for a terminal or a drawing, with a space for each control character.

    `keep` lists those to leave, such as the line end.
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else " " for c in text)


def read_bytes(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> bytes:
    """A file's contents. No more than the limit is ever read."""
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path!r}: is not a valid file name") from None
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes / MEGABYTE:g} MB")
    return data


def read_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    return decode(read_bytes(path, max_bytes), path)


def decode(data: bytes, path: PathLike) -> str:
    """UTF-8, UTF-16, UTF-32 or else Windows-1252, with every kind of line end as "\\n"."""
    for signature, what in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"{path}: is {what}")
    try:
        encoding = _wide_encoding(data)
        text = data.decode(encoding) if encoding else _utf_8_or_windows_1252(data)
    except UnicodeDecodeError:
        raise InputError(
            f"{path}: is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
        ) from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")  # padding, and DOS's end-of-file mark
    if "\x00" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _utf_8_or_windows_1252(data: bytes) -> str:
    """Byte by byte, since a file that two programs have written to can hold both."""
    return _NOT_UTF_8.sub(
        lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252"),
        data.decode("utf-8", "surrogateescape"),
    )


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, others, encoding in [(1, 0, "utf-16-le"), (0, 1, "utf-16-be")]:
        if start[zeros::2].count(0) > len(start) / 4 > start[others::2].count(0):
            return encoding
    return ""
