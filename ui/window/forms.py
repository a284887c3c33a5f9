"""Fields that edit the tables of a rig file or job file. Keys without a field pass through."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from balancing.model.conventions import Conventions
from processing.errors import InputError, located
from processing.vectors import AmbiguousNumberError, parse_polar
from recordings.job_files.schema import Tables, Unit
from ui.window.widgets import Choice, Label, button, column, framed


def number(text: str) -> float:
    """A typed number, with a decimal point or comma."""
    try:
        value, angle = parse_polar(text)
    except AmbiguousNumberError:
        raise
    except InputError:
        angle = 0.0
    if angle is not None:
        raise InputError(f'"{text}" is not a number', "Type the number alone")
    return int(value) if value == int(value) else value


def numbers(text: str) -> list[float]:
    """Typed numbers, with semicolons or blanks between them."""
    return [number(each) for each in re.split(r"\s*;\s*|,\s+|\s+", text.strip(" ;,"))]


def shown(value: Any) -> str:
    """A key's value as a field shows it."""
    if isinstance(value, list):
        return "; ".join(map(shown, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Field:
    """A field of a form. If it is empty, its key is left out.

    ``key`` may lead through tables, like ``rotor.mass``. With ``choices`` the field is a list of
    values, each with its words; the first is the file's default.
    """

    key: str
    label: str
    parse: Callable[[str], Any] = number
    show: Callable[[Any], str] = shown
    choices: Mapping[Any, str] = field(default_factory=dict)
    hint: str = ""
    unit: Unit | None = None

    def label_in(self, conventions: Conventions) -> str:
        return f"{self.label}, {self.unit.name(conventions)}" if self.unit else self.label


class Editor:
    """The widget of a field. A value that the user has not touched stays exactly as it was."""

    def __init__(self, spec: Field, on_change: Callable[[], object]) -> None:
        self.spec, self._loaded = spec, ""
        self.widget: QLineEdit | Choice[Any]
        if spec.choices:
            self.widget = Choice(spec.choices, on_change)
            self.widget.setMinimumWidth(min(self.widget.sizeHint().width(), 140))
        else:
            self.widget = QLineEdit(placeholderText=spec.hint)
            self.widget.textEdited.connect(lambda _: on_change())
            self.widget.setMinimumWidth(44)
        self.widget.setAccessibleName(spec.label)

    @property
    def text(self) -> str:
        widget = self.widget
        return widget.currentText() if isinstance(widget, QComboBox) else widget.text().strip()

    @property
    def value(self) -> Any:
        """What the field says, or None if it is empty."""
        if isinstance(self.widget, Choice):
            return self.widget.chosen
        with located(self.spec.label.partition(",")[0]):
            return self.spec.parse(self.text) if self.text else None

    def load(self, tables: Tables) -> None:
        value: Any = tables
        for step in self.spec.key.split("."):
            value = value.get(step) if isinstance(value, dict) else None
        self.enter(value)
        self._loaded = self.text

    def enter(self, value: Any) -> None:
        """Put a value into the field, as if the user had typed it."""
        if isinstance(self.widget, QComboBox):
            words = [_plain(each) for each in self.spec.choices]
            self.widget.setCurrentIndex(words.index(_plain(value)) if _plain(value) in words else 0)
        else:
            self.widget.setText("" if value is None else self.spec.show(value))
            self.widget.setCursorPosition(0)

    def store(self, tables: Tables) -> None:
        if self.text == self._loaded:
            return
        *steps, key = self.spec.key.split(".")
        table = tables.setdefault(steps[0], {}) if steps else tables
        table.pop(key, None)
        if (value := self.value) is not None:
            table[key] = value
        if steps and not table:
            del tables[steps[0]]


def _plain(value: object) -> str:
    return re.sub(r"[\s_-]+", "", str(value).casefold())


def _stored(editors: Sequence[Editor], base: Tables) -> Tables:
    tables = copy.deepcopy(base)
    for editor in editors:
        editor.store(tables)
    return tables


class Form(QWidget):
    """Fields one under another."""

    changed = Signal()

    def __init__(self, fields: Sequence[Field]) -> None:
        super().__init__()
        self.editors = {each.key: Editor(each, self.changed.emit) for each in fields}
        self.labels = {each.key: Label(each.label, "quiet") for each in fields}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(0, 128)
        grid.setColumnStretch(1, 1)
        for line, (key, editor) in enumerate(self.editors.items()):
            grid.addWidget(self.labels[key], line, 0)
            grid.addWidget(editor.widget, line, 1)

    def load(self, tables: Tables) -> None:
        for editor in self.editors.values():
            editor.load(tables)

    def stored(self, base: Tables) -> Tables:
        """A copy of the tables that were loaded, with what the user has changed."""
        return _stored(list(self.editors.values()), base)

    def show_only(self, keys: Sequence[str]) -> None:
        for key, editor in self.editors.items():
            editor.widget.setVisible(key in keys)
            self.labels[key].setVisible(key in keys)


class Rows(QWidget):
    """A list of like tables, such as planes, a row each. ``noun`` names one in a message."""

    changed = Signal()

    def __init__(self, noun: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._noun, self._fields = noun, fields
        self.rows: list[dict[str, Editor]] = []
        self.headings = {each.key: Label(each.label, "kicker") for each in fields}
        self._bases: list[Tables] = []
        self.removers: list[QWidget] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for place, heading in enumerate(self.headings.values()):
            self._grid.addWidget(heading, 0, place)
            self._grid.setColumnStretch(place, 1)
        self.setLayout(column(framed(self._grid), None))

    def load(self, entries: Sequence[Tables]) -> None:
        self._bases = list(entries)
        while len(self.rows) < len(entries):
            self._add_row(len(self.rows))
        for index, editors in enumerate(self.rows):
            self.removers[index].setVisible(index < len(entries))
            for editor in editors.values():
                editor.widget.setVisible(index < len(entries))
                editor.load(entries[index] if index < len(entries) else {})

    def stored(self, but: int | None = None) -> list[Tables]:
        entries = []
        for index, (editors, base) in enumerate(zip(self.rows, self._bases, strict=False)):
            if index != but:
                with located(f"{self._noun} {index + 1}"):
                    entries.append(_stored(list(editors.values()), base))
        return entries

    def append(self, entry: Tables) -> None:
        self._rearrange(None, [entry])

    def focused_row(self) -> int | None:
        focused = (any(e.widget.hasFocus() for e in row.values()) for row in self.rows)
        return next((index for index, has_focus in enumerate(focused) if has_focus), None)

    def _rearrange(self, but: int | None, more: list[Tables]) -> None:
        with suppress(InputError):  # which is on show already
            self.load([*self.stored(but), *more])
        self.changed.emit()

    def _add_row(self, index: int) -> None:
        self.rows.append({each.key: Editor(each, self.changed.emit) for each in self._fields})
        self.removers.append(button("\N{MULTIPLICATION SIGN}", lambda: self._rearrange(index, [])))
        self.removers[-1].setToolTip(f"Take this {self._noun} out")
        self.removers[-1].setStyleSheet("padding: 3px 8px")
        widgets = [*(editor.widget for editor in self.rows[-1].values()), self.removers[-1]]
        for place, widget in enumerate(widgets):
            self._grid.addWidget(widget, index + 1, place)
