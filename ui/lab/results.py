"""Any result of the lab as JSON and as rows of words, from the fields of its dataclass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from processing.lab.quantity import Quantity
from processing.lab.structures.structure import roman
from ui.json.measurements import Json, warnings_json
from ui.text.quantities import with_unit

_WORDS = {
    "rpm": "speed",
    "highest_rpm": "highest speed",
    "lowest_rpm": "lowest speed",
    "delta": "fluctuation",
    "delta_without_flywheel": "fluctuation without flywheel",
    "free_period": "small, undamped period",
    "centre": "centre of mass from pivot",
    "scatter": "scatter of a reading",
    "largest_roller": "largest roller radius",
    "least_shift": "least shift without undercut",
    "constraints": "common constraints",
    "pair_counts": "pairs",
    "pair_class": "class",
    "group_class": "class",
    "mechanism_class": "class",
    "groups": "Assur groups",
    "steady_point": "steady point, beyond the centre",
}
_SHARES = ("misfit", "churning")


@dataclass(frozen=True)
class Section:
    """Without ``headings``, each row is a name and its value."""

    title: str
    rows: list[list[str]]
    headings: tuple[str, ...] = ()


def _items(result: Any, shown: bool = False) -> Iterator[tuple[str, Any]]:
    """What is too long for a result's ``repr`` is not ``shown`` as text, either."""
    names = (each.name for each in fields(result) if each.repr or not shown)
    return ((name, getattr(result, name)) for name in names)


def lab_json(result: Any) -> Json:
    """A quantity is a plain number, whose uncertainty stands under the same name in ``u95``."""
    found: Json = {}
    doubts = {name: each.u95 for name, each in _items(result) if isinstance(each, Quantity)}
    for name, value in _items(result):
        found[name] = warnings_json(value) if name == "warnings" else _plain(value)
    return found | ({"u95": doubts} if doubts else {})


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


def quantity_text(found: Quantity, sign: str = "+-") -> str:
    """To the second digit of its uncertainty, and to no more than six of its own.

    >>> quantity_text(Quantity(1.85883, 0.0123, "m/s")), quantity_text(Quantity(28.0))
    ('1.859 +- 0.012 m/s', '28')
    """
    if found.unit == "m" and abs(found.value) < 10:
        found = Quantity(1000 * found.value, 1000 * found.u95, "mm")
    if not found.u95 > 1e-12 * abs(found.value) or abs(found.value) + found.u95 < 1e-11:
        return with_unit(f"{round(found.value, 11) + 0.0:.5g}", found.unit)
    finest = math.floor(math.log10(max(abs(found.value), found.u95))) - 5
    last = max(math.floor(math.log10(found.u95)) - 1, finest)
    if last < -9:
        return with_unit(f"{found.value:.3g} {sign} {found.u95:.1g}", found.unit)
    numbers = found.value, max(found.u95, 10.0**last)
    value, doubt = (f"{round(each, -last) + 0.0:.{max(-last, 0)}f}" for each in numbers)
    return with_unit(f"{value} {sign} {doubt}", found.unit)


def _label(name: str) -> str:
    words = _WORDS.get(name, name.replace("_", " "))
    return words[0].upper() + words[1:]


def _text(name: str, value: Any) -> str | None:
    if isinstance(value, Quantity):
        return quantity_text(value)
    if name == "stable":
        return {True: "yes", False: "NO", None: "cannot tell"}[value]
    if isinstance(value, bool):
        return "YES" if value else "no"
    if name in ("group_class", "mechanism_class") and value:
        return roman(value)
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{100 * value:.2f} %" if name.endswith(_SHARES) else f"{value:.4g}"
    return str(value) if isinstance(value, str | int) else None


def _table(title: str, results: list[Any], names: list[str]) -> Section:
    """Few results stand side by side, and many one under another."""
    texts = [{n: _text(n, value) for n, value in _items(each, True)} for each in results]
    shown = [name for name in texts[0] if any(each[name] for each in texts)]
    if not names and (len(results) > 3 or len(shown) < 6):
        rows = [[each[name] or "" for name in shown] for each in texts]
        return Section(title, rows, tuple(map(_label, shown)))
    rows = [[_label(name), *(each[name] or "" for each in texts)] for name in shown]
    return (
        Section(title, rows, ("", *map(_label, names)))
        if names
        else Section(title, rows[1:], tuple(rows[0]))
    )


def sections_of(result: Any, title: str = "") -> list[Section]:
    shown = dict(_items(result, shown=True))
    rows = [[_label(name), text] for name, value in shown.items() if (text := _text(name, value))]
    sections = [Section(title, rows)] * bool(rows)
    for name, value in shown.items():
        if name == "warnings" or _text(name, value):
            continue
        if isinstance(value, dict | tuple) and value:
            named = isinstance(value, dict)
            parts = list(value.values()) if isinstance(value, dict) else list(value)
            sections.append(_table(_label(name), parts, list(value) if named else []))
        elif is_dataclass(value):
            sections += sections_of(value, _label(name))
    return sections
