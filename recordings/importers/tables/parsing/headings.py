"""The names and units of a table's columns, from the lines just above it."""

import re
from collections.abc import Mapping

from processing.channels.time_columns import names_an_axis
from recordings.importers.tables.cells import cell_at, is_value, known_unit, name_and_unit, split

_NEAREST = 4  # lines above the table: names, units, and two of a scope's settings between them
_FURTHEST = 20  # the same, where each line describes the channels: date, rate, machine, ...
_SETTING = re.compile(r"(?i)[hv]unit|(horizontal|vertical) units?|waveform data|tracename")
_NO_UNIT = ("value", "sequence")  # what scopes write in a row of units, for none


def find_headings(
    above: Mapping[int, str], separator: str, positions: list[int], width: int
) -> tuple[dict[int, tuple[str, str]], list[int]]:
    """(name, unit) by position, and the numbers of the lines that give them.

    They are a row of names and perhaps one of units under it. ``positions`` are the columns of
    numbers, by which those rows are known.
    """
    whole = {n: _cells(above[n], separator, width) for n in list(above)[-_FURTHEST:]}
    rows = {
        number: [cell_at(cells, position) for position in positions]
        for number, cells in reversed(whole.items())
        if not (cells and _SETTING.fullmatch(cells[0]))
    }
    nearest = {number: rows[number] for number in rows if number in list(above)[-_NEAREST:]}
    names, units = _nearest_headings(nearest)
    if lines := [number for number in (names, units) if number is not None]:
        names, units = _above_descriptions(rows, min(lines), units) or (names, units)
    name_cells = whole[names] if names is not None else []
    unit_cells = whole[units] if units is not None else []
    headings = {}
    for position in range(max(len(name_cells), len(unit_cells))):
        name, unit = name_and_unit(cell_at(name_cells, position))
        if names is None and position not in positions:  # as in "channel,value"
            name = unit_cells[position]
        headings[position] = name, _unit(cell_at(unit_cells, position)) or unit
    return headings, [number for number in (names, units) if number is not None]


def _nearest_headings(rows: Mapping[int, list[str]]) -> tuple[int | None, int | None]:
    """The line of names and the line of units. ``rows`` go upwards from the table."""
    found: list[int] = []
    for number, cells in rows.items():
        if (_is_filled(cells) or (not found and _are_units(cells))) and not _is_setting(cells):
            found.append(number)
        elif len(found) == 1 and not _are_units(rows[found[0]]):
            break
        if len(found) == 2:
            break
    if not found:
        return None, None
    if len(found) == 2 and _are_units(rows[found[0]]):
        return found[1], found[0]
    cells = rows[found[0]]
    is_speed = "v" in cells  # with no names above it, as in "s,v"; volts are "V"
    if not is_speed and all(_are_units([cell]) or cell.casefold() in _NO_UNIT for cell in cells):
        return None, found[0]
    return found[0], None


def _above_descriptions(
    rows: Mapping[int, list[str]], nearest: int, units: int | None
) -> tuple[int, int | None] | None:
    """The true headings, if the ``nearest`` line only describes the channels.

    Such a line has a key, like "Machine", where the headings name the time. ``units`` is the line
    of units, if that has been found.
    """
    if _names_an_axis(rows[nearest]):
        return None
    described = rows[nearest][1:]
    repeats = len(described) > 1 and len(set(described)) == 1
    for number, cells in rows.items():
        if number >= nearest or _is_setting(cells):
            continue
        if not all(cells):
            break
        if _names_an_axis(cells) and not _are_units(cells[1:]):
            if repeats or units is not None:
                return number, units
            break
        if units is None and _are_units(cells):
            units = number
    return None


def _names_an_axis(cells: list[str]) -> bool:
    return names_an_axis(name_and_unit(cells[0])[0])


def _is_filled(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > len(cells) / 2 or (len(cells) == 2 and bool(cells[1]))


def _unit(cell: str) -> str:
    return "" if cell.casefold() in _NO_UNIT else known_unit(cell) or cell.strip("()[]- ")


def _is_setting(cells: list[str]) -> bool:
    """Whether a row is like ``Rate,2000``. Small numbers may be a scope's names of channels."""
    numbers = [cell for cell in cells if is_value(cell) and not re.fullmatch(r"\d\d?", cell)]
    dates = [cell for cell in cells if re.fullmatch(r"\d+([./-])\d+\1\d+", cell)]
    numbers += [cell for cell in cells if re.fullmatch(r"\d+([,;\s]+\d+)+", cell)]
    return bool(numbers or dates) or cells[0].endswith(":")


def _cells(line: str, separator: str, width: int) -> list[str]:
    if separator != " ":
        return split(line, separator)
    # Between blanks, only a heading that gives each column one name can be trusted.
    line = line.lstrip("#% \t")
    for cells in (
        split(line, " "),
        re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line),
        re.split(r"\s{2,}|\t|, ?", line.strip()),
    ):
        if len(cells) == width:
            return cells
    return []


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) > 1 and filled[0].casefold() in ("t", "time"):  # names, like "t,s,v"
        return False
    units = [c for c in filled if known_unit(c) or c[0] in "([-" or c.casefold() in _NO_UNIT]
    return 2 * len(units) > len(filled) and any(c.casefold() not in _NO_UNIT for c in units)
