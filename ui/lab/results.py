"""Any result of the lab as JSON and as rows of words, from the fields of its dataclass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from processing.lab.quantity import Quantity
from processing.lab.structures.structure import roman
from ui.json.measurements import Json, warnings_json
from ui.lab.experiments import Experiment
from ui.text.quantities import plus_minus, with_unit

_COMMON_LABELS = {"rpm": "speed"}
# Results with many fields stand side by side, unless there are too many for a terminal's width.
_MOST_SIDE_BY_SIDE, _MANY_FIELDS = 3, 6

_IN_MILLIMETRES = 10  # m; the lab's shorter lengths are read in mm
_MOST_DIGITS, _MOST_DECIMALS = 6, 9  # beyond those decimals, an exponent is easier to read


@dataclass(frozen=True)
class Section:
    """One table of a result's text. Without ``headings``, each row is a name and its value."""

    title: str
    rows: list[list[str]]
    headings: tuple[str, ...] = ()


def _items(result: Any, shown: bool = False) -> Iterator[tuple[str, Any]]:
    """A result's fields. Those that are too long for its ``repr`` are not ``shown`` as text."""
    names = (each.name for each in fields(result) if each.repr or not shown)
    return ((name, getattr(result, name)) for name in names)


def lab_json(result: Any) -> Json:
    """A result as JSON. A quantity is a number, with its uncertainty under its name in ``u95``."""
    found: Json = {}
    u95s = {name: each.u95 for name, each in _items(result) if isinstance(each, Quantity)}
    for name, value in _items(result):
        found[name] = warnings_json(value) if name == "warnings" else _plain(value)
    return found | ({"u95": u95s} if u95s else {})


def _plain(value: Any) -> Any:
    if isinstance(value, Quantity):
        return value.value
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    return lab_json(value) if is_dataclass(value) else value


def _is_exact(found: Quantity) -> bool:
    """Whether its u95, or the whole quantity, is only a rounding error."""
    return not found.u95 > 1e-12 * abs(found.value) or abs(found.value) + found.u95 < 1e-11


def has_u95(value: Any) -> bool:
    """Whether the text of a result, or of a part of it, shows an uncertainty."""
    if isinstance(value, Quantity):
        return not _is_exact(value)
    if is_dataclass(value):
        value = dict(_items(value, shown=True))
    if isinstance(value, dict):
        value = tuple(value.values())
    return isinstance(value, tuple) and any(map(has_u95, value))


def quantity_text(found: Quantity, plain: bool = True) -> str:
    """A quantity as text: to the second digit of its u95, and to no more than six of its own.

    >>> quantity_text(Quantity(1.85883, 0.0123, "m/s")), quantity_text(Quantity(28.0))
    ('1.859 +- 0.012 m/s', '28')
    """
    sign = plus_minus(plain)
    if found.unit == "m" and abs(found.value) < _IN_MILLIMETRES:
        found = Quantity(1000 * found.value, 1000 * found.u95, "mm")
    if _is_exact(found):
        return with_unit(f"{round(found.value, 11) + 0.0:.5g}", found.unit)
    finest = math.floor(math.log10(max(abs(found.value), found.u95))) + 1 - _MOST_DIGITS
    last = max(math.floor(math.log10(found.u95)) - 1, finest)
    if last < -_MOST_DECIMALS:
        return with_unit(f"{found.value:.3g} {sign} {found.u95:.1g}", found.unit)
    numbers = found.value, max(found.u95, 10.0**last)
    value, u95 = (f"{round(each, -last) + 0.0:.{max(-last, 0)}f}" for each in numbers)
    return with_unit(f"{value} {sign} {u95}", found.unit)


def _label(name: str, experiment: Experiment) -> str:
    words = {**_COMMON_LABELS, **experiment.labels}.get(name, name.replace("_", " "))
    return words[0].upper() + words[1:]


def _text(value: Any, style: str | None) -> str:
    """A value as the cell of a table. It is empty if the value is missing or fits in no cell."""
    if isinstance(value, Quantity):
        return quantity_text(value)
    if style == "verdict":
        return {True: "yes", False: "NO", None: "cannot tell"}[value]
    if style == "roman" and value:
        return roman(value)
    if isinstance(value, bool):
        return "YES" if value else "no"
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{100 * value:.2f} %" if style == "percent" else f"{value:.4g}"
    return str(value) if isinstance(value, str | int) else ""


def _cells(result: Any, experiment: Experiment) -> dict[str, str]:
    shown = _items(result, shown=True)
    return {name: _text(value, experiment.styles.get(name)) for name, value in shown}


def _table(
    title: str, results: dict[str, Any] | tuple[Any, ...], experiment: Experiment
) -> Section:
    """Several results of one kind. Those that have names always stand side by side."""
    parts = results.values() if isinstance(results, dict) else results
    cells = [_cells(each, experiment) for each in parts]
    names = [name for name in cells[0] if any(each[name] for each in cells)]
    rows = [[_label(name, experiment), *(each[name] for each in cells)] for name in names]
    if isinstance(results, dict):
        return Section(title, rows, ("", *(_label(name, experiment) for name in results)))
    if len(results) > _MOST_SIDE_BY_SIDE or len(names) < _MANY_FIELDS:
        rows = [list(column) for column in zip(*rows, strict=True)]
    return Section(title, rows[1:], tuple(rows[0]))


def sections_of(result: Any, experiment: Experiment, title: str = "") -> list[Section]:
    """A result as tables: first its single values, and then each of its parts."""
    cells = _cells(result, experiment)
    rows = [[_label(name, experiment), text] for name, text in cells.items() if text]
    sections = [Section(title, rows)] if rows else []
    for name, value in _items(result, shown=True):
        if name == "warnings" or cells[name]:
            continue
        if isinstance(value, dict | tuple) and value:
            sections.append(_table(_label(name, experiment), value, experiment))
        elif is_dataclass(value):
            sections += sections_of(value, experiment, _label(name, experiment))
    return sections
