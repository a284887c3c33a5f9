"""A text file in pieces of whole lines, so that its size costs no memory."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from processing.channels.time_columns import TIME_WORD
from recordings.files import ENCODING_BYTES, encoding_of, first_bytes
from recordings.limits import LONGEST_LINE, long_line

_PIECE = 1 << 21  # bytes; enough for Arrow to parse at full speed
_LONGEST_LINE_BYTES = 4 * LONGEST_LINE  # UTF-8 takes up to four a character
_CODE_PAGES = ("cp1251", "gbk", "cp932", "cp949", "cp950", "cp1250", "cp1253", "koi8-r", "cp866")
_HEADING_BYTES = 8192  # at the start of a file, in which its headings are looked for


def pieces_of(path: Path) -> tuple[Iterator[bytes], str]:
    """The pieces, with plain line ends, and their encoding, in which ASCII stands for itself."""
    pieces, encoding = _raw_pieces(path)
    return _lines(pieces), encoding


def few_lines(path: Path, most: int) -> list[str]:
    """All lines of a file, however long, if there are at most so many; else none."""
    pieces, encoding = _raw_pieces(path)
    kept, count = list[bytes](), 0
    for piece in pieces:
        count += piece.count(b"\n") or piece.count(b"\r")
        if count > most:
            return []
        kept.append(piece)
    text = _plain(b"".join(kept).removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a"))
    return text.decode(encoding, "replace").split("\n")


def _raw_pieces(path: Path) -> tuple[Iterator[bytes], str]:
    head = first_bytes(path, ENCODING_BYTES)
    encoding = encoding_of(head)
    is_wide = encoding.startswith(("utf-16", "utf-32", "utf_16", "utf_32"))
    if is_wide and b"\0" not in head:  # a detector's slip: in those, each digit has a zero byte
        is_wide, encoding = False, "cp1252"
    if is_wide:
        decoded = codecs.iterdecode(_read(path), encoding, "replace")
        return (each.encode() for each in decoded), "utf-8"
    if not encoding.startswith("utf"):
        encoding = _code_page(head[:_HEADING_BYTES], encoding)
    return _read(path), encoding.removesuffix("-sig")


def _code_page(head: bytes, guessed: str) -> str:
    """The code page in which a heading says "time". A few letters are too few for a detector."""
    for page in (guessed, *_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            text = codecs.getincrementaldecoder(page)().decode(head)
            if not all(word.isascii() for word in TIME_WORD.findall(text.casefold())):
                return page
    return guessed


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(_PIECE):
            yield piece


def _lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for index, piece in enumerate(pieces):
        if index == 0:
            piece = piece.removeprefix(codecs.BOM_UTF8)
        piece = rest + piece.rstrip(b"\0")
        # A return at the very end may have its line feed in the next piece.
        end = (piece.rfind(b"\n") + 1) or (piece.rfind(b"\r", 0, -1) + 1)
        piece, rest = piece[:end], piece[end:]
        if len(rest) > _LONGEST_LINE_BYTES:
            raise long_line()
        if piece:
            yield _plain(piece)
    if rest := rest.rstrip(b"\x1a"):
        yield _plain(rest)


def _plain(piece: bytes) -> bytes:
    if b"\r" not in piece:
        return piece
    return piece.replace(b"\r", b"" if b"\n" in piece else b"\n")
