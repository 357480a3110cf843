"""Finds out how a stream of text is encoded."""

import codecs
import io
import re
from typing import IO

from fairshelf._errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What Excel writes for CSV on Windows, on old Macs and for MS-DOS.
_LEGACY = ("cp1252", "mac_roman", "cp850")
_COMMON = set("àâçèéêëîïôùûüœÉÎ\xa0’")
_WESTERN = _COMMON | set("áãäåæìíñòóõöøúÿßÀÁÂÄÅÇÈÊËÍÏÑÓÔÖØÙÚÛÜŒ‘“”–—…«»°®©™€£¢½¼¾×·•µ²³")
_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
_CHUNK = 1 << 20


def _register(page: str) -> None:
    def decode(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        return error.object[error.start : error.end].decode(page, "replace"), error.end

    codecs.register_error(f"fairshelf-{page}", decode)


for _page in _LEGACY:
    _register(_page)


def decoded(stream: IO[bytes], where: str, most: int) -> tuple[IO[str], str]:
    """Return the stream as text, and the name of the encoding that its first `most` bytes show."""
    wide = wide_encoding(stream.read(4096))
    stream.seek(0)
    if wide:
        return io.TextIOWrapper(stream, wide, newline=""), wide
    page = legacy_page(stream, where, most)
    stream.seek(0)
    return as_text(stream, page), page or "utf-8"


def wide_encoding(start: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 that a file's first bytes show, if they show either."""
    wide = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not wide and start.count(0) > len(start) / 3:
        wide = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return wide


def as_text(stream: IO[bytes], page: str | None, may_have_a_mark: bool = True) -> IO[str]:
    """Bytes that are not UTF-8 fall back to the code page one by one, since a file may be edited on two systems."""
    errors = f"fairshelf-{page}" if page else "strict"
    return io.TextIOWrapper(stream, "utf-8-sig" if may_have_a_mark else "utf-8", errors, newline="")


def legacy_page(stream: IO[bytes], where: str, most: int) -> str | None:
    """Return the code page that explains the bytes that are not UTF-8, if there are any."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    runs: list[bytes] = []
    while len(runs) < 1000 and stream.tell() < most and (chunk := stream.read(_CHUNK)):
        text = "" if chunk.isascii() and not decoder.getstate()[0] else decoder.decode(chunk)
        runs += (match[0].encode("utf-8", "surrogateescape") for match in _NOT_UTF_8.finditer(text))
    if not runs:
        return None
    odd = b"".join(runs)

    def share(page: str, letters: set[str]) -> float:
        return sum(letter in letters for letter in odd.decode(page, "replace")) / len(odd)

    # Shift JIS comes out of the rarer pages as a string of capitals. French always has a small é or è.
    pages = [page for page in _LEGACY if page == "cp1252" or share(page, set("éè"))]
    page = max(pages, key=lambda page: share(page, _WESTERN) + share(page, _COMMON) / 2 + (page == "cp1252") / 4)
    # Western text has an accent here and there. Other scripts come in long runs.
    if share(page, _WESTERN) < 0.9 or sum(len(run) for run in runs if len(run) > 2) > len(odd) / 4:
        raise InputError(
            f"{where}, line {_first_odd_line(stream)}: the text is neither UTF-8 nor a Western code page, or this is "
            "not a table. Save it as CSV UTF-8 or xlsx."
        )
    return page


def _first_odd_line(stream: IO[bytes]) -> int:
    """Go through the stream again. To count the lines of every sound file would take longer than to check it."""
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    line = 1
    while chunk := stream.read(_CHUNK):
        text = decoder.decode(chunk)
        if match := _NOT_UTF_8.search(text):
            return line + text.count("\n", 0, match.start())
        line += text.count("\n")
    return line
