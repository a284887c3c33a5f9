"""Reading and writing files so that a failure has a plain cause and destroys nothing."""

import codecs
import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from processing.errors import InputError, suggest
from recordings.limits import LARGEST_TYPED

PathLike = str | os.PathLike[str]

ENCODING_BYTES = 1 << 20  # that are searched for letters outside ASCII; more only cost time
# Western text in UTF-16 has zeros in most of its high bytes, but in hardly more than half of all.
_MIN_HIGH_ZEROS, _MAX_ZEROS = 0.7, 0.51
_LETTERS_PER_STRAY = 4  # a code page seldom forms valid UTF-8, so mostly valid text is UTF-8
_LONGEST_SUMMARY = 120  # characters; HDF5's messages can fill a screen

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_FOREIGN = {
    b"\x80": "probably a Python pickle",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8": "a picture",
    b"ID3": "an MP3 file",
    b"OggS": "an Ogg file",
}


def first_bytes(path: Path, count: int = 1 << 16) -> bytes:
    """The start of a file that exists, can be read and is not empty."""
    try:
        if path.is_dir():
            raise InputError("this is a folder", "Name a file in it")
        with path.open("rb") as file:
            head = file.read(count)
    except FileNotFoundError:
        near = [each.name for each in path.parent.glob("*")] if path.parent.is_dir() else []
        remedy = suggest(path.name, near)
        raise InputError(
            "there is no such file", remedy if remedy.endswith("?") else "Check the name and folder"
        ) from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})", "Check its permissions") from None
    if not head:
        raise InputError("the file is empty", "Save or export it again")
    return head


def is_hdf5(head: bytes) -> bool:
    """Whether a file's first bytes are those of an HDF5 file."""
    return head.startswith(b"\x89HDF\r\n\x1a\n")


def encoding_of(data: bytes, guess: bool = True) -> str:
    """The encoding of text as Windows, a spreadsheet or an instrument may have saved it.

    Without ``guess``, a code page that only a detector could name is given as ASCII.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > _MIN_HIGH_ZEROS * len(zeros) and head.count(0) < _MAX_ZEROS * len(head):
            return encoding
    if re.search(rb"[\x00-\x08]", head.rstrip(b"\0")):
        kind = next((name for start, name in _FOREIGN.items() if head.startswith(start)), "")
        raise InputError(
            f"it is {kind}, which rotorlab does not read"
            if kind
            else "it is neither text nor a format that rotorlab knows",
            "Give a text table, spreadsheet, WAV, FLAC, TDMS, UFF, MATLAB, NumPy or job file",
        )
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(data)
        return "utf-8"
    patched = data[:ENCODING_BYTES].decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f]", patched)) > _LETTERS_PER_STRAY * patched.count("\ufffd"):
        return "utf-8"  # with a stray byte
    # Western text has its few accents and signs one by one, too little for a detector to go on.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    if not guess:
        return "ascii"
    from charset_normalizer import from_bytes

    lines = [line for line in data[:ENCODING_BYTES].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines)).best()
    return best.encoding if best else "cp1252"


def summary_of(error: BaseException) -> str:
    """The start of a library's message, to show to the user."""
    lines = str(error).strip("'\"").splitlines()
    return lines[0][:_LONGEST_SUMMARY] if lines else type(error).__name__


def read_typed(path: Path) -> str:
    """A small text file's content, with plain line ends, and U+FFFD for what cannot be decoded."""
    encoding_of(first_bytes(path), guess=False)
    if (size := path.stat().st_size) > LARGEST_TYPED:
        raise InputError(
            f"it has {size / 1e6:.0f} MB, and a job or rig file may have {LARGEST_TYPED / 1e6:.0f}",
            "If it is a recording, name it in a job file, or give it to rotorlab analyze",
        )
    data = path.read_bytes()
    text = data.decode(encoding_of(data, guess=False), errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def require_free(path: Path, force: bool) -> None:
    """Refuse a name that cannot be written, or that is taken and may not be overwritten."""
    if path.is_dir() or not path.parent.is_dir():
        cause = "is a folder" if path.is_dir() else "is in a folder that does not exist"
        raise InputError(f"{path} {cause}", "Name a file in an existing folder")
    if path.exists() and not force:
        raise InputError(f"{path} exists already", "Choose another name, or overwrite with --force")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Give a failure to write a plain cause."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        number = getattr(error, "errno", None)
        # When a flush fails, h5py raises a RuntimeError that has the number only in its text.
        if number is None and (quoted := re.search(r"errno = (\d+)", str(error))):
            number = int(quoted[1])
        reason = os.strerror(number) if number else summary_of(error)
        remedy = "Choose a place where you may write"
        if number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Free some space; whatever was recorded is kept"
        raise InputError(f"{path} could not be written ({reason})", remedy) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch name whose content takes the place of ``path`` in one step, or not at all."""
    scratch = path.with_name(f".{path.name}.new")
    try:
        with writing(path):
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
            if os.name == "posix":  # the new name, too, must reach the disk
                folder = os.open(path.parent, os.O_RDONLY)
                with suppress(OSError):
                    os.fsync(folder)
                os.close(folder)
    finally:
        with suppress(OSError):
            scratch.unlink()
