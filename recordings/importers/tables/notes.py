"""The wording of the notes that name what a reader has passed over."""

from collections.abc import Sequence
from dataclasses import dataclass

_MOST_NAMED = 6  # more names would hide the sentence
_LONGEST_QUOTE = 40  # characters; enough to find the place in the file


def counted(count: int, noun: str) -> str:
    """A number of things.

    >>> counted(1, "line"), counted(3, "line")
    ('1 line', '3 lines')
    """
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"


def quoted(text: str) -> str:
    """A file's own text in quotes, shortened if it is long."""
    text = " ".join(text.split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"'


def left_out(why: str, names: Sequence[str]) -> list[str]:
    """One note for all things of a kind; no note if there are none.

    >>> left_out("as text", ["column 2", "column 5"])
    ['Left out as text: column 2, column 5.']
    """
    if not names:
        return []
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += f" and {len(names) - _MOST_NAMED} more"
    return [f"Left out {why}: {listed}."]


@dataclass
class LineCount:
    """Counts the lines of one kind, and keeps the number and any text of the first."""

    count: int = 0
    first: int = 0
    text: str = ""

    def add(self, line: int, text: str = "", count: int = 1) -> None:
        if not self.count or line < self.first:
            self.first, self.text = line, text
        self.count += count

    def notes(self, what: str, noun: str = "line") -> list[str]:
        """One note that begins with ``what``; no note if there are no such lines."""
        if not self.count:
            return []
        first = f"{noun} {self.first}"
        if self.text:
            first += f" ({quoted(self.text)})"
        if self.count == 1:
            return [f"{what}: {first}."]
        return [f"{what}: {counted(self.count, noun)}. The first is {first}."]
