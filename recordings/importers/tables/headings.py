"""The names and units of a table's columns, from the lines just above it."""

import re

from recordings.importers.tables.cells import cell_at, is_value, known_unit, name_and_unit, split

_NEAREST = 4  # lines above the table: names, units, and two of a scope's settings between them
_SETTING = re.compile(r"(?i)[hv]unit|(horizontal|vertical) units?|waveform data|tracename")
_NO_UNIT = ("value", "sequence")  # what scopes write in a row of units, for none


def find_headings(
    above: list[str], separator: str, positions: list[int], width: int
) -> list[tuple[str, str]]:
    """(name, unit) of each column, from a row of names and perhaps one of units under it."""
    rows: list[list[str]] = []
    for line in reversed(above[-_NEAREST:]):
        cells = _cells(line, separator, width)
        if cells and _SETTING.fullmatch(cells[0]):
            continue
        cells = [cell_at(cells, position) for position in positions]
        filled = sum(map(bool, cells)) > len(positions) / 2 or (len(cells) == 2 and cells[1])
        if (filled or (rows == [] and _are_units(cells))) and not _is_setting(cells):
            rows.append(cells)
        elif len(rows) == 1 and not _are_units(rows[0]):
            break
        if len(rows) == 2:
            break
    if len(rows) == 2 and _are_units(rows[0]):
        names = [name_and_unit(cell) for cell in rows[1]]
        return [
            (name, _unit(cell) or unit) for (name, unit), cell in zip(names, rows[0], strict=True)
        ]
    if rows and all(_are_units([cell]) or cell.casefold() in _NO_UNIT for cell in rows[0]):
        return [("", _unit(cell)) for cell in rows[0]]
    return [name_and_unit(cell) for cell in rows[0]] if rows else [("", "")] * len(positions)


def _unit(cell: str) -> str:
    return "" if cell.casefold() in _NO_UNIT else known_unit(cell) or cell.strip("()[]- ")


def _is_setting(cells: list[str]) -> bool:
    """Whether a row is like ``Rate,2000``. Small numbers may be a scope's names of channels."""
    numbers = [cell for cell in cells if is_value(cell) and not re.fullmatch(r"\d\d?", cell)]
    dates = [cell for cell in cells if re.fullmatch(r"\d+([./-])\d+\1\d+", cell)]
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
    units = [c for c in filled if known_unit(c) or c[0] in "([-" or c.casefold() in _NO_UNIT]
    return 2 * len(units) > len(filled) and any(c.casefold() not in _NO_UNIT for c in units)
