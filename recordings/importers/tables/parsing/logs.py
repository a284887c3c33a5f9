"""Serial logs: lines with a terminal's time stamp before them, in brackets, or with labels."""

import re
from collections import Counter
from dataclasses import dataclass, field

from recordings.importers.tables.cells import is_value
from recordings.limits import LONGEST_LINE, MOST_CHANNELS

_MOMENT = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
_STAMP = re.compile(rf"\s*(?:\[({_MOMENT})\]:?|({_MOMENT}) ?-?>)\s*")
_CUT_STAMP = re.compile(r"\s*[\d:.T -]*(?:>|\]:?)\s*")
_WRAPPED = re.compile(r"[<(\[{](.*)[>)\]}][,;]?")
_CUT_WRAPPED = re.compile(r"[\d.,;eE+\s-]*[>)\]}][,;]?")
_LABELLED = re.compile(
    r"""["']?([^\W\d][\w./()\[\]]*(?: \([^)]*\))?)["']? ?[:=] *"""
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan|inf|ovf)(?![\d:.])"
    r"(?: ?([^\s,;:=\d][^\s,;:=]{0,5})(?=[\s,;]|$)(?! ?[:=]| \())?"
)
_STAMP_NAME = "received"
_JUDGED_LINES = 100  # enough to show the format; more only cost time
_USUAL = 0.6  # share of the lines that must have a form; the rest may be messages
_MIN_LABEL_SHARE = 0.2  # of the lines; a rarer label belongs to a message, not to a channel
_MIN_LABEL_COUNT = 3  # the same where each label has its own line, and so a small share


@dataclass(frozen=True)
class Log:
    """The format of a log's lines. ``labels`` are the names in them, each with its unit.

    With ``one_a_line``, each label has a line of its own, and they come in this order.
    ``later_labels`` are those that turn up as the lines are read.
    """

    stamped: bool
    labels: dict[str, str]
    one_a_line: bool = False
    wrapped: bool = False
    later_labels: dict[str, str] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        labels = self.labels | self.later_labels
        named = [f"{name} ({unit})" if unit else name for name, unit in labels.items()]
        return [_STAMP_NAME, *named] if named and self.stamped else named

    def plain_lines(self, lines: list[str], held: list[str]) -> list[str]:
        """As many lines, with tabs between the cells. ``held`` carries a row that is unfinished."""
        if self.one_a_line:
            lines = [self._gathered(line, held) for line in lines]
        return [self._plain(line) if len(line) <= LONGEST_LINE else line for line in lines]

    def _gathered(self, line: str, held: list[str]) -> str:
        """Add a line to the ``held`` ones. Gives the row that it ends, or else an empty line."""
        names, body = list(self.labels), _stamp_and_body(line)[1]
        label = _LABELLED.search(body)
        if not label or label[1] not in names:
            return line
        before = [name for each in held for name, _, _ in _LABELLED.findall(each)]
        if before and names.index(label[1]) <= names.index(before[-1]):
            held[:] = [line]  # the last line of the row before was lost
            return " ".join(f"{name}:nan" for name in names)
        held.append(body if held else line)
        if label[1] != names[-1]:
            return ""
        row = " ".join(held)
        held.clear()
        return row

    def _plain(self, line: str) -> str:
        stamp, body = _stamp_and_body(line)
        if self.stamped and not stamp and (cut := _CUT_STAMP.match(line)):
            body = _stamp_and_body(line[cut.end() :])[1]
        if self.labels:
            cells = self._labelled_cells(body)
        elif self.wrapped and _CUT_WRAPPED.fullmatch(body):
            return "nan"
        else:
            cells = re.split(r" *[,;\t] *", body) if re.search("[,;\t]", body) else body.split()
        if not self.stamped:
            return "\t".join(cells)
        if not any(map(is_value, cells)):  # it may be a heading
            stamp = _STAMP_NAME if body else ""
        return "\t".join([stamp, *cells])

    def _labelled_cells(self, body: str) -> list[str]:
        found = _LABELLED.findall(body)
        values = {name: value for name, value, _ in found}
        if values.keys().isdisjoint(self.labels):
            return [body.replace("\t", " ")]
        for name, _, unit in found:
            if name not in self.labels and len(self.later_labels) < MOST_CHANNELS:
                self.later_labels.setdefault(name, unit)
        return [values.get(name, "") for name in (*self.labels, *self.later_labels)]


def _stamp_and_body(line: str) -> tuple[str, str]:
    """A line's time stamp or "", and the rest without any brackets round it."""
    stamp = ""
    if match := _STAMP.match(line):
        stamp, line = match[1] or match[2], line[match.end() :]
    wrapped = _WRAPPED.fullmatch(line.strip())
    return stamp, (wrapped[1] if wrapped else line).strip()


def log_of(lines: list[str]) -> Log | None:
    """The format of a log; None for the lines of a plain table."""
    later = [line for line in lines if line.strip()]
    later = later[len(later) // 2 :][-_JUDGED_LINES:]
    parts = [_stamp_and_body(line) for line in later]
    usual = _USUAL * len(later)
    # A label is no mere comment beside a table: nothing else on its line is a number.
    bodies = [body for _, body in parts if not re.search(r"\d", _LABELLED.sub("", body))]
    found = [labelled for body in bodies if (labelled := _LABELLED.findall(body))]
    counts = Counter(name for each in found for name, _, _ in each)
    frequent = {name for name, count in counts.items() if count >= _MIN_LABEL_COUNT}
    one_a_line = sum(len(each) == 1 for each in found) > usual and len(frequent) > 1
    if one_a_line:  # the first lines show which label begins a row
        found = [_LABELLED.findall(_stamp_and_body(line)[1]) for line in lines]
    elif len(found) > usual:
        frequent = {name for name, n in counts.items() if n > _MIN_LABEL_SHARE * len(later)}
    else:
        found = []
    labels = {name: unit for each in found for name, _, unit in each if name in frequent}
    stamped = sum(bool(stamp) for stamp, _ in parts) > usual
    wrapped = sum(bool(_WRAPPED.fullmatch(line.strip())) for line in later) > usual
    return Log(stamped, labels, one_a_line, wrapped) if labels or stamped or wrapped else None
