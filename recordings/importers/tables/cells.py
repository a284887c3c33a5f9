"""The text of one cell as a number, and a heading as a name and a unit."""

import csv
import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal

from processing.channels.time_columns import TIME_UNIT_WORDS
from processing.errors import InputError

DecimalMark = Literal[".", ","]

SEPARATORS = (";", "\t", ",", "|", " ")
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
_SIGNS |= str.maketrans({"\N{FULLWIDTH FULL STOP}": ".", "\N{FULLWIDTH HYPHEN-MINUS}": "-"})
_SYMBOLS = "g mg V mV N mm um mil deg rad rpm Hz counts mm/s m/s in/s m/s2 m/s^2 uV"
_UNIT_NAMES = {
    **{unit.casefold(): unit for unit in _SYMBOLS.split()},
    **TIME_UNIT_WORDS,
    **dict.fromkeys(("volt", "volts"), "V"),
    "hertz": "Hz",
    **dict.fromkeys(("newton", "newtons"), "N"),
}
WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # of East Asian keyboards
_LONGEST_NAME = 300  # characters; on longer text, the search for a unit would take too long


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


def tidy(cell: str) -> str:
    """A cell with plain signs, and without blanks round it."""
    return cell.translate(_SIGNS).strip()


def shape_of(cell: str) -> str:
    """What the cells of one format have in common.

    >>> shape_of("1.25e+03"), shape_of("12:00:01.5")
    ('0.0e-0', '0:0:0.0')
    """
    return re.sub(r"\d+", "0", cell).replace("+", "-")


def is_end_of_row(cells: list[str], example: list[str], positions: list[int]) -> bool:
    """Whether a line is like a row that has lost its first characters.

    ``example`` has the shapes of a whole row's cells, and ``positions`` are those of its numbers.
    """
    if not 1 < len(cells) <= len(example) or not any(map(is_value, cells)):
        return False
    lost = len(example) - len(cells)
    if not (lost and is_value(cells[0])) and not example[lost].endswith(shape_of(cells[0])):
        return False
    return all(
        is_value(cell) or is_missing(cell) or position not in positions
        for position, cell in enumerate(cells[1:], lost + 1)
    )


def cell_at(cells: list[str], position: int) -> str:
    """The cell at a position; "" beyond the end of the row."""
    return cells[position] if position < len(cells) else ""


def is_comment(line: str) -> bool:
    """Whether a line is a comment. A spreadsheet's error value, like #REF!, is not one."""
    return bool(re.match(r" *(#(?!N/A|[A-Z/0]+[!?]|#####(?:[,;\t]))|%|//)", line))


def is_missing(cell: str) -> bool:
    """Whether a cell stands for a number that is not there."""
    return cell.casefold() in _MISSING


def is_value(cell: str) -> bool:
    """Whether a tidy cell is a number, with either decimal mark, or a time of day."""
    if _NUMERIC.fullmatch(cell):
        return number(cell, ".") is not None or number(cell, ",") is not None
    return cell.casefold() in _TRUTHS or clock_seconds(cell) is not None


def decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark, from the cells that can be read in only one way; None if there are none."""
    examples: dict[DecimalMark, str] = {}
    ambiguous = ""
    for cell in cells:
        marks: list[DecimalMark] = [m for m in (".", ",") if number(cell, m) is not None]
        if len(marks) == 1:
            examples.setdefault(marks[0], cell)
        elif marks and "," in cell:
            ambiguous = cell
    remedy = "Save the table with a point as its decimal mark and no thousands separator"
    if len(examples) == 2:
        cause = f"its numbers mix decimal marks: {examples['.']} and {examples[',']}"
        raise InputError(cause, remedy)
    if ambiguous and not examples:
        raise InputError(f"the comma in {ambiguous} may mark decimals or thousands", remedy)
    return next(iter(examples), None)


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
        hour = int(hours or 0)
        if half:
            hour = hour % 12 + (12 if half in "Pp" else 0)
        return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{decimals or millis}0")
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def known_unit(text: str) -> str | None:
    """The usual symbol of a unit that is commonly found in headings."""
    text = text.translate(WIDE_BRACKETS).strip("()[] ")
    if text == "\N{CYRILLIC CAPITAL LETTER ES}":  # Celsius, or a third phase; seconds are small
        return None
    return _UNIT_NAMES.get(text.casefold())


def unguarded(text: str) -> str:
    """The text without the apostrophes that stop a spreadsheet from taking it for a formula."""
    return re.sub(r"(^|;)'(?= *[-=+@])", r"\1", text)


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading. A unit after an underscore stays part of the name.

    >>> name_and_unit("Time (sec)"), name_and_unit("accel1_g"), name_and_unit("left_bearing")
    (('Time', 's'), ('accel1_g', 'g'), ('left_bearing', ''))
    """
    heading = unguarded(" ".join(heading.lstrip("#% ").split())).translate(WIDE_BRACKETS)
    if match := re.fullmatch(r"(CH\d)(m?V)", heading):
        return match[1], match[2]
    if match := re.fullmatch(r"(?:[tT]ime(?:stamp)?|t)([MUN]s)", heading):
        return heading, match[1].casefold()
    if match := re.fullmatch(rf"(.{{1,{_LONGEST_NAME}}}?) ?[(\[]([^()\[\]]*)[)\]]", heading):
        if match[2] == "c" and match[1].casefold() == "время":  # typed for the Cyrillic letter
            return match[1], "s"
        return match[1], known_unit(match[2]) or match[2].strip()
    if len(heading) < _LONGEST_NAME and (
        match := re.fullmatch(r".+?[_ ](mm?[_/]s)|.+?(?:[_ /]| in )([^_ /]+)", heading)
    ):
        unit = known_unit((match[1] or match[2]).replace("_", "/"))
        if unit and (unit not in ("N", "min") or match[2] == "N"):  # x_n and x_min have no unit
            return heading, unit
    return heading, ""
