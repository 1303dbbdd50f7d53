"""Text files in the encodings that editors and spreadsheets save."""

import codecs
import itertools
import os
from collections.abc import Generator, Iterator
from pathlib import Path

from rtfuel.errors import InputError
from rtfuel.files.code_pages import LegacyDecoder

PathLike = str | os.PathLike[str]

MEGABYTE = 1_000_000
MAX_TEXT_BYTES = 16 * MEGABYTE

_BYTE_ORDER_MARKS = [  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BLOCK_BYTES = MEGABYTE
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
    """A file's contents. One that is too large is refused before it is read."""
    return b"".join(_blocks(path, max_bytes))


def read_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    return "".join(text_blocks(path, max_bytes))


def text_blocks(path: PathLike, max_bytes: int) -> Generator[str, None, None]:
    """A file's text in runs of whole lines, so that a large one is never all in memory."""
    return _decoded(_blocks(path, max_bytes), path)


def decode(data: bytes, path: PathLike) -> str:
    return "".join(_decoded(iter([data]), path))


def _blocks(path: PathLike, max_bytes: int) -> Iterator[bytes]:
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        with Path(path).open("rb") as file:
            stated_bytes, bytes_read = os.fstat(file.fileno()).st_size, 0
            while stated_bytes <= max_bytes >= bytes_read:  # a pipe states no size
                if not (block := file.read(_BLOCK_BYTES)):
                    return
                if (bytes_read := bytes_read + len(block)) <= max_bytes:
                    yield block
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path!r}: is not a valid file name") from None
    raise InputError(f"{path}: is larger than the limit of {max_bytes / MEGABYTE:g} MB")


def _decoded(blocks: Iterator[bytes], path: PathLike) -> Generator[str, None, None]:
    """UTF-8, UTF-16, UTF-32 or else a code page, with every kind of line end as "\\n"."""
    first = next(blocks, b"")
    for signature, what in _NOT_TEXT.items():
        if first.startswith(signature):
            raise InputError(f"{path}: is {what}")
    wide = _wide_encoding(first)
    decoder = codecs.getincrementaldecoder(wide or "utf-8")("strict" if wide else "surrogateescape")
    legacy, rest = LegacyDecoder(), ""
    for block in itertools.chain([first], blocks, [b""]):
        try:
            text = rest + decoder.decode(block, final=not block)
        except UnicodeError:
            raise InputError(f"{path}: is not text in UTF-8 or UTF-16; save it as UTF-8") from None
        if block:
            end = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
            text, rest = text[:end], text[end:]
        else:
            text = text.rstrip("\x00\x1a")  # padding, and DOS's end-of-file mark
        if "\x00" in text:
            raise InputError(f"{path}: is not a text file")
        if len(rest) > MAX_TEXT_BYTES:
            raise InputError(f"{path}: has a line longer than {MAX_TEXT_BYTES // MEGABYTE} MB")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        yield legacy.mended(text.replace("\ufeff", ""))


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, others, encoding in [(1, 0, "utf-16-le"), (0, 1, "utf-16-be")]:
        if start[zeros::2].count(0) > len(start) / 4 > start[others::2].count(0):
            return encoding
    return ""
