"""A text file in pieces of whole lines, so that its size costs no memory."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from recordings.files import ENCODING_BYTES, encoding_of, first_bytes
from recordings.limits import LONGEST_LINE, long_line

_PIECE = 1 << 21  # bytes; enough for Arrow to parse at full speed
_LONGEST_LINE_BYTES = 4 * LONGEST_LINE  # UTF-8 takes up to four a character


def pieces_of(path: Path) -> tuple[Iterator[bytes], str]:
    """The pieces, with plain line ends, and their encoding, in which ASCII stands for itself."""
    encoding = encoding_of(first_bytes(path, ENCODING_BYTES))
    if encoding.startswith(("utf-16", "utf-32", "utf_16", "utf_32")):
        decoded = codecs.iterdecode(_read(path), encoding, "replace")
        return _lines(each.encode() for each in decoded), "utf-8"
    return _lines(_read(path)), encoding.removesuffix("-sig")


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
