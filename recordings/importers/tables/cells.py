"""The text of one cell as a number, and a heading as a name and a unit."""

import csv
import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal

from processing.errors import InputError
from processing.units import SECONDS

DecimalMark = Literal[".", ","]

SECONDS_IN: dict[str, float] = dict([*SECONDS.items(), ("ns", 1e-9), ("min", 60.0)])

_BEYOND = ("nan", "inf", "infinity", "\N{INFINITY}", "ovf")
_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "null", "none"}
_MISSING |= {sign + word for word in _BEYOND for sign in ("", "+", "-")}
_TRUTHS = {"true": 1.0, "false": 0.0}
_NUMERIC = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
# A date in any local order is passed over: only its time of day is read.
_CLOCK = re.compile(
    r"(?:(?:\d\d?[./-]\d\d?[./-]\d{2,4}|\d{4}[./]\d\d?[./]\d\d?),? )?"
    r"(?:(\d{1,3}):)?(\d\d?):(\d\d)(?:[.,](\d+)|(?<=:\d\d:\d\d):(\d{3}))?(?: ?([AaPp])[Mm])?"
)
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'"})
_SYMBOLS = "s ms us ns g mg V mV N mm um mil deg rad rpm Hz counts mm/s m/s in/s m/s2 m/s^2 uV"
_UNIT_NAMES = {
    **{unit.casefold(): unit for unit in _SYMBOLS.split()},
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("\N{GREEK SMALL LETTER MU}s", "usec", "micros", "microseconds"), "us"),
    **dict.fromkeys(("volt", "volts"), "V"),
    **dict.fromkeys(("newton", "newtons"), "N"),
    "min": "min",
}


def tidy(cell: str) -> str:
    return cell.translate(_SIGNS).strip()


def split(line: str, separator: str) -> list[str]:
    """A line's cells, tidied, without the empty ones at its end. A space stands for any blanks."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split() if separator == " " else line.split(separator)
    cells = [tidy(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(line: str) -> bool:
    """A spreadsheet's error value begins like one, but stands for a number."""
    return bool(re.match(r" *(#(?!N/A|[A-Z/0]+[!?]|#####(?:[,;\t]))|%|//)", line))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_value(cell: str) -> bool:
    """Whether a tidy cell is a number, with either decimal mark, or a time of day."""
    if _NUMERIC.fullmatch(cell):
        return number(cell, ".") is not None or number(cell, ",") is not None
    return cell.casefold() in _TRUTHS or clock_seconds(cell) is not None


def decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark, from the cells that can be read in only one way; None if there are none."""
    seen: dict[DecimalMark, str] = {}
    doubtful = ""
    for cell in cells:
        marks: list[DecimalMark] = [m for m in (".", ",") if number(cell, m) is not None]
        if len(marks) == 1:
            seen.setdefault(marks[0], cell)
        elif marks and "," in cell:
            doubtful = cell
    remedy = "Save the table with a point as its decimal mark and no thousands separator"
    if len(seen) == 2:
        raise InputError(f"its numbers mix decimal marks: {seen['.']} and {seen[',']}", remedy)
    if doubtful and not seen:
        raise InputError(f"the comma in {doubtful} may mark decimals or thousands", remedy)
    return next(iter(seen), None)


def number(cell: str, mark: DecimalMark) -> float | None:
    """A tidy cell's value: NaN if it is missing, None if it is text."""
    if not _NUMERIC.fullmatch(cell):
        return math.nan if is_missing(cell) else _TRUTHS.get(cell.casefold(), clock_seconds(cell))
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"[{other}' ]", "", cell)
    try:
        return None if other in cell else float(cell.replace(",", "."))
    except ValueError:
        return None


def clock_seconds(cell: str) -> float | None:
    """The seconds of a time of day, or of an ISO date and time."""
    if ":" not in cell:
        return None
    if match := _CLOCK.fullmatch(cell):
        hours, minutes, seconds, decimals, millis, half = match.groups("")
        hour = int(hours or 0) % 12 + 12 * (half in "Pp") if half else int(hours or 0)
        return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{decimals or millis}0")
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def known_unit(text: str) -> str | None:
    """The usual symbol of a unit that is commonly found in headings."""
    return _UNIT_NAMES.get(text.strip("()[] ").casefold())


def unguarded(text: str) -> str:
    """Without the apostrophes that keep it text in a spreadsheet."""
    return re.sub(r"(^|;)'(?= *[-=+@])", r"\1", text)


_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # of East Asian keyboards


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading. A unit after an underscore stays part of the name.

    >>> name_and_unit("Time (sec)"), name_and_unit("accel1_g"), name_and_unit("left_bearing")
    (('Time', 's'), ('accel1_g', 'g'), ('left_bearing', ''))
    """
    heading = unguarded(" ".join(heading.lstrip("#% ").split())).translate(_WIDE_BRACKETS)
    if match := re.fullmatch(r"(CH\d)(m?V)", heading):
        return match[1], match[2]
    if match := re.fullmatch(r"(?:[tT]ime(?:stamp)?|t)([MUN]s)", heading):
        return heading, match[1].casefold()
    if match := re.fullmatch(r"(.{1,300}?) ?[(\[]([^()\[\]]*)[)\]]", heading):
        return match[1], known_unit(match[2]) or match[2].strip()
    if len(heading) < 300 and (
        match := re.fullmatch(r".+?[_ ](mm?[_/]s)|.+?(?:[_ /]| in )([^_ /]+)", heading)
    ):
        unit = known_unit((match[1] or match[2]).replace("_", "/"))
        plain = unit not in ("N", "min") or match[2] == "N"  # x_n and x_min are no such thing
        return heading, unit if unit and plain else ""
    return heading, ""
