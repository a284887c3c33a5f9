"""A text file in pieces of whole lines, so that its size costs no memory."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from recordings.files import encoding_of, first_bytes
from recordings.limits import LONGEST_LINE, long_line

_PIECE = 1 << 21  # bytes


def pieces_of(path: Path) -> tuple[Iterator[bytes], str]:
    """The pieces, with plain line ends, and their encoding, in which ASCII stands for itself."""
    encoding = encoding_of(first_bytes(path, 1 << 20))
    if encoding.startswith(("utf-16", "utf-32", "utf_16", "utf_32")):
        return _lines(
            each.encode() for each in codecs.iterdecode(_read(path), encoding, "replace")
        ), "utf-8"
    return _lines(_read(path)), encoding.removesuffix("-sig")


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(_PIECE):
            yield piece


def _lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    rest, first = b"", True
    for piece in pieces:
        if first:
            piece, first = piece.removeprefix(codecs.BOM_UTF8), False
        piece = rest + piece.rstrip(b"\0") if piece.endswith(b"\0") else rest + piece
        # A return at the very end may have its line feed in the next piece.
        end = (piece.rfind(b"\n") + 1) or (piece.rfind(b"\r", 0, -1) + 1)
        piece, rest = piece[:end], piece[end:]
        if len(rest) > 4 * LONGEST_LINE:
            raise long_line()
        if piece:
            yield _plain(piece)
    if rest := rest.rstrip(b"\x1a"):
        yield _plain(rest)


def _plain(piece: bytes) -> bytes:
    if b"\r" not in piece:
        return piece
    return piece.replace(b"\r", b"" if b"\n" in piece else b"\n")
