"""Serial logs: lines with a terminal's time stamp before them, in brackets, or with labels."""

import re
from collections import Counter
from dataclasses import dataclass

from recordings.tables.cells import is_value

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
    """How a log's lines are dressed. ``labels`` are the names in them, each with its unit."""

    stamped: bool
    labels: dict[str, str]

    @property
    def headings(self) -> list[str]:
        named = [f"{name} ({unit})" if unit else name for name, unit in self.labels.items()]
        return [_STAMP_NAME] * self.stamped + named if named else []

    def plain(self, line: str) -> str:
        """The line's cells, between tabs."""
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
    stamped = usual(sum(bool(stamp) for stamp, _ in parts))
    wrapped = usual(sum(bool(_WRAPPED.fullmatch(line.strip())) for line in later))
    return Log(stamped, labels) if labels or stamped or wrapped else None
