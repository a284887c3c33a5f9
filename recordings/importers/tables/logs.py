"""Serial logs: lines with a terminal's time stamp before them, in brackets, or with labels."""

import re
from collections import Counter
from dataclasses import dataclass

from recordings.importers.tables.cells import is_value
from recordings.limits import LONGEST_LINE

_MOMENT = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
_STAMP = re.compile(rf"\s*(?:\[({_MOMENT})\]:?|({_MOMENT}) ?-?>)\s*")
_WRAPPED = re.compile(r"[<(\[{](.*)[>)\]}][,;]?")
_LABELLED = re.compile(
    r"""["']?([^\W\d][\w./()\[\]]*(?: \([^)]*\))?)["']? ?[:=] *"""
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan|inf|ovf)(?![\d:.])"
    r"(?: ?([^\s,;:=\d][^\s,;:=]{0,5})(?=[\s,;]|$)(?! ?[:=]| \())?"
)
_STAMP_NAME = "received"


@dataclass(frozen=True)
class Log:
    """How a log's lines are dressed. ``labels`` are the names in them, each with its unit.

    With ``one_a_line``, each label has a line of its own, and they come in this order.
    """

    stamped: bool
    labels: dict[str, str]
    one_a_line: bool = False

    @property
    def headings(self) -> list[str]:
        named = [f"{name} ({unit})" if unit else name for name, unit in self.labels.items()]
        return [_STAMP_NAME] * self.stamped + named if named else []

    def plain_lines(self, lines: list[str], held: list[str]) -> list[str]:
        """As many lines, with tabs between the cells. ``held`` carries a row that is unfinished."""
        plain, order = [], list(self.labels)
        for line in lines:
            if (
                self.one_a_line
                and (own := _LABELLED.search(_undressed(line)[1]))
                and own[1] in order
            ):
                before = [name for each in held for name, _, _ in _LABELLED.findall(each)]
                if before and order.index(own[1]) <= order.index(before[-1]):
                    # The last line of the row before was lost.
                    line, held[:] = " ".join(f"{name}:nan" for name in order), [line]
                else:
                    held.append(_undressed(line)[1] if held else line)
                    whole = own[1] == order[-1]
                    line, held[:] = (" ".join(held), []) if whole else ("", held)
            plain.append(self._plain(line) if len(line) <= LONGEST_LINE else line)
        return plain

    def _plain(self, line: str) -> str:
        stamp, body = _undressed(line)
        if self.labels:
            found = {name: value for name, value, _ in _LABELLED.findall(body)}
            cells = [found.get(name, "") for name in self.labels]
            cells = cells if any(cells) else [body.replace("\t", " ")]
        else:
            cells = re.split(r" *[,;\t] *", body) if re.search("[,;\t]", body) else body.split()
        has_numbers = any(map(is_value, cells))
        return "\t".join(
            [stamp if has_numbers else _STAMP_NAME * bool(body)] * self.stamped + cells
        )


def _undressed(line: str) -> tuple[str, str]:
    stamp = _STAMP.match(line)
    body = line[stamp.end() if stamp else 0 :].strip()
    wrapped = _WRAPPED.fullmatch(body)
    return (stamp[1] or stamp[2]) if stamp else "", wrapped[1].strip() if wrapped else body


def log_of(lines: list[str]) -> Log | None:
    """None for the lines of a plain table."""
    later = [line for line in lines if line.strip()]
    later = later[len(later) // 2 :][-100:]
    parts = [_undressed(line) for line in later]

    def usual(count: int) -> bool:
        return count > 0.6 * len(later)

    labels: dict[str, str] = {}
    counts = Counter[str]()
    # A label is no mere comment beside a table: nothing else on its line is a number.
    found = [
        _LABELLED.findall(body)
        for _, body in parts
        if not re.search(r"\d", _LABELLED.sub("", body))
    ]
    if usual(sum(map(bool, found))):
        counts = Counter(name for each in found for name, _, _ in each)
        labels = {
            name: unit
            for each in found
            for name, _, unit in each
            if counts[name] > 0.2 * len(later)
        }
    one_a_line = (
        usual(sum(len(each) == 1 for each in found)) and sum(n > 2 for n in counts.values()) > 1
    )
    if one_a_line:
        first = (each for line in lines for each in _LABELLED.findall(_undressed(line)[1]))
        labels = {name: unit for name, _, unit in first if counts[name] > 2}
    stamped = usual(sum(bool(stamp) for stamp, _ in parts))
    wrapped = usual(sum(bool(_WRAPPED.fullmatch(line.strip())) for line in later))
    return Log(stamped, labels, one_a_line) if labels or stamped or wrapped else None
