"""Text files as lines, whichever program saved them."""

import codecs
import gzip
import re
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path

from ..._core.runtime.threads import report
from ..._input.memory import require_memory
from ..._input.messages import glimpse, warn
from .._files import FileError, head, reading

#: The most bytes in a file of text, or in a workbook once unpacked: about 50 million spikes.
LARGEST_FILE = 10**9
SPLIT_ADVICE = "Split it, by neuron or by session, or check that it is the right file."

_BYTES_PER_LINE = 100  # For a Python string, and what a reader makes of it.
_SAMPLE_SIZE = 2**16
_GZIP = b"\x1f\x8b\x08"
_PIECE = 2**19
# UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Windows turns a CRLF that is written in text mode into CR CR LF.
_LINE_END = re.compile(r"\r*\n|\r")
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20))]
# From the stand-in that "surrogateescape" leaves for a byte to its character.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# What other code pages look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[\x80-\x9fŠšŸŽžƒ†‡‰]")


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, with a line feed for every kind of line end."""
    require_memory(3 * unpacked_size(path), f"Reading {path}", SPLIT_ADVICE)
    if is_workbook(path):
        raise FileError("is a workbook or an archive, not text. Save it as CSV.", path)
    with _open(path) as file:
        text = _decode(file.read(), path, encoding)
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # Marks at either end, from Windows.
    if _is_binary(text):
        first = min(text.find(character) for character in _CONTROL if character in text)
        raise FileError(
            f"holds binary data, not text: the control character {text[first]!r}. Delete it, "
            "unless the file is damaged or of another format.",
            path,
            text.count("\n", 0, first) + 1,
        )
    if "\r\r\n" in text:
        return _LINE_END.sub("\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def first_text(path: Path) -> str:
    """The start of a file as text, which tells its layout. A folder and binary data have none."""
    if not path.is_file():
        return ""
    with reading(path, "text"), _open(path) as file:
        start = file.read(_SAMPLE_SIZE)
    text = start.decode(_evident_encoding(start) or "utf-8", "replace").replace("\ufeff", "")
    if _is_binary(text.removesuffix("\x1a")):
        return ""
    return (text.rpartition("\n")[0] or text) if len(start) == _SAMPLE_SIZE else text


def unpacked_size(path: Path) -> int:
    """The bytes of a file, once gzip is undone. Past the limit it is refused, with none kept."""
    check_size(size := path.stat().st_size, path)
    if head(path, len(_GZIP)) != _GZIP:
        return size
    size = 0
    # The size that gzip records is only that of its last member, and wraps round at 4 GB.
    with reading(path, "gzip"), _open(path) as file:
        while piece := file.read(2**22):
            if (size := size + len(piece)) > LARGEST_FILE:
                limit = f"the limit for text, {LARGEST_FILE / 1e9:g} GB"
                raise FileError(f"unpacks to more than {limit}. {SPLIT_ADVICE}", path)
    return size


def _open(path: Path) -> BufferedIOBase:
    return gzip.open(path) if head(path, len(_GZIP)) == _GZIP else path.open("rb")


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """The lines without their ends. The last is empty if the file ends with a line end."""
    text = read_text(path, encoding)
    require_room(text, _BYTES_PER_LINE, path)
    return text.split("\n")


def pieces(text: str, start: int = 0) -> Iterator[str]:
    """The text in runs of whole lines, so that millions of lines never exist at once.

    They move the progress bar.
    """
    while start < len(text):
        report(start / len(text))
        stop = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:stop]
        start = stop


def is_workbook(path: Path) -> bool:
    """Whether a file starts as those of spreadsheets do, whatever its name."""
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOK_SIGNATURES


def check_size(size: int, path: Path) -> None:
    """Refuse a file that is past the limit, before any of it is read."""
    if size > LARGEST_FILE:
        raise FileError(
            f"holds {size / 1e9:,.2f} GB, and the limit for text and workbooks is "
            f"{LARGEST_FILE / 1e9:g} GB. {SPLIT_ADVICE}",
            path,
        )


def require_room(text: str, bytes_per_line: int, path: Path) -> None:
    """Refuse text whose lines will not fit in memory once they are parsed."""
    n_lines = text.count("\n")
    what = f"The {n_lines:,} lines of {path}"
    require_memory(len(text) + bytes_per_line * n_lines, what, SPLIT_ADVICE)


def _is_binary(text: str) -> bool:
    return any(character in text for character in _CONTROL)  # Far quicker than a pattern.


def _decode(content: bytes, path: Path, encoding: str | None) -> str:
    encoding = encoding or _evident_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return _decode_code_page(content, path)
        raise FileError(
            f"is not valid {encoding} ({error.reason}). It is truncated or in another encoding.",
            path,
            content.count(b"\n", 0, error.start) + 1,
        ) from None


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of digits and separators is zero.
    even, odd = content[0:4096:2], content[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _decode_code_page(content: bytes, path: Path) -> str:
    """Read whatever is not UTF-8 as Windows-1252, since two programs may have written one file.

    A wrong code page garbles labels, but changes no number.
    """
    text = content.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
    if (doubtful := _NOT_WESTERN.search(text)) and not _is_binary(text):
        line = len(_LINE_END.findall(text, 0, doubtful.start()))
        warn(
            f"{path}, line {line + 1}: the file is not UTF-8, and as Western European text this "
            f"line reads {glimpse(_LINE_END.split(text)[line])}. If that is wrong, save the file "
            "as UTF-8."
        )
    return text
