"""The errors a user can cause, and the warnings that travel with a result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

WarningCode = Literal[
    "tach-repaired",
    "speed-varies",
    "unstable",
    "weak-signal",
    "clipped",
    "gap",
    "recovered",
    "weak-trial",
    "speed-differs",
    "dependent-planes",
    "ambiguous",
    "inconsistent",
    "shortened",
    "undercut",
    "pointed",
    "pressure-angle",
    "sensor-changed",
    "heavy-weight",
    "reference-differs",
    "tach-ratio",
]
_ALIKE = 0.65  # difflib's ratio: one wrong letter in three still passes


class RotorlabError(Exception):
    """An error that the user can put right.

    Attributes:
        cause: What went wrong.
        remedy: What to do about it.
    """

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}" + ("" if self.remedy.endswith("?") else ".")


class InputError(RotorlabError):
    """A file, option or job that cannot be used as it stands.

    Attributes:
        cause: What is wrong with it.
        remedy: What to do about it.
    """


class RigError(RotorlabError):
    """A fault of the machine or of its connection.

    Attributes:
        cause: What went wrong.
        remedy: What to do about it.
    """


@dataclass(frozen=True)
class Caution:
    """A warning that comes with a result.

    Attributes:
        code: The kind of warning, for programs to test.
        message: The cause and what to do, for people to read.
    """

    code: WarningCode
    message: str


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where an error raised inside the block happened: a file, a run, a key."""
    try:
        yield
    except RotorlabError as error:
        error.cause = f"{place}: {error.cause}"
        error.args = (error.cause, error.remedy)
        raise


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a word that is none of the choices.

    >>> suggest("raduis", ["name", "radius"])
    'Did you mean "radius"?'
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=_ALIKE)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    return "Use one of: " + ", ".join(by_folded.values())
