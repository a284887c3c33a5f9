"""The parts of a page. Each knows its height at a width, in pixels of 1/96 inch."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from ui.plots.canvas import LEFT, RIGHT, TOP, Canvas, width_of, wrapped
from ui.plots.panels import Drawing
from ui.plots.theme import tint

_TEXT, _LINE = 11, 15


class Block(Drawing):
    """A block that ``leads`` stays on one page with the next."""

    leads = False

    def height(self, width: float) -> float:
        raise NotImplementedError

    def parts(self) -> Sequence["Block"]:
        """The pieces between which a page may end."""
        return [self]


def _write(canvas: Canvas, lines: list[str], at: complex, colour: str, bold: bool = False) -> None:
    for number, line in enumerate(lines):
        canvas.text(at + 1j * _LINE * number, line, _TEXT, colour, anchor=LEFT + TOP, bold=bold)


@dataclass(frozen=True)
class Masthead(Block):
    title: str
    issuer: str

    def height(self, width: float) -> float:
        return 30 + _LINE * max(len(wrapped(self.issuer, _TEXT, width / 2, True)), 1)

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        canvas.text(complex(area.left(), area.top()), self.title, 24, anchor=LEFT + TOP, bold=True)
        for number, line in enumerate(wrapped(self.issuer, _TEXT, area.width() / 2, True)):
            at = complex(area.right(), area.top() + 13 + _LINE * number)
            canvas.text(at, line, _TEXT, anchor=RIGHT + TOP, bold=True)
        canvas.box(QRectF(area.left(), area.bottom() - 10, area.width(), 2), canvas.theme.accent)


@dataclass(frozen=True)
class Heading(Block):
    text: str
    leads = True

    def height(self, width: float) -> float:
        return 33

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        at = complex(area.left(), area.top() + 11)
        canvas.text(at, self.text, 13, canvas.theme.accent, anchor=LEFT + TOP, bold=True)


@dataclass(frozen=True)
class Paragraph(Block):
    text: str
    warning: bool = False

    def height(self, width: float) -> float:
        return (
            3 + 8 * self.warning + _LINE * len(wrapped(self.text, _TEXT, width - 16 * self.warning))
        )

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        theme = canvas.theme
        if self.warning:
            canvas.box(area.adjusted(0, 1, 0, -2), tint(theme.caution, 0.1), theme.caution, 3)
        lines = wrapped(self.text, _TEXT, area.width() - 16 * self.warning)
        _write(
            canvas, lines, complex(area.left(), area.top() + 2) + (8 + 3j) * self.warning, theme.ink
        )


@dataclass(frozen=True)
class Facts(Block):
    """Names and values, in two columns."""

    pairs: Sequence[tuple[str, str]]

    def _rows(self, width: float) -> list[list[tuple[str, list[str]]]]:
        cells = [(name, wrapped(value, _TEXT, width / 2 - 115, True)) for name, value in self.pairs]
        return [cells[n : n + 2] for n in range(0, len(cells), 2)]

    def height(self, width: float) -> float:
        return sum(2 + _LINE * max(len(lines) for _, lines in row) for row in self._rows(width))

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        y = area.top()
        for row in self._rows(area.width()):
            for column, (name, lines) in enumerate(row):
                at = complex(area.left() + column * area.width() / 2, y)
                _write(canvas, [name], at, canvas.theme.quiet)
                _write(canvas, lines, at + 105, canvas.theme.ink, True)
            y += 2 + _LINE * max(len(lines) for _, lines in row)


def _items(cell: str) -> list[str]:
    return re.split(r"(?<=;) ", cell)


def _shared(width: float, wishes: Sequence[float]) -> list[float]:
    """Small wishes are met, and large ones share the rest."""
    shares = list(wishes)
    for done, index in enumerate(sorted(range(len(shares)), key=shares.__getitem__)):
        shares[index] = min(shares[index], width / (len(shares) - done))
        width -= shares[index]
    return shares


@dataclass(frozen=True)
class _Row(Block):
    """A column would like the width ``wanted``, and needs ``least`` to keep each item whole."""

    cells: Sequence[str]
    least: Sequence[float]
    wanted: Sequence[float]
    leads: bool = False  # as the headings do

    def _columns(self, width: float) -> list[tuple[float, list[str]]]:
        needed = _shared(width, self.least)
        more = _shared(
            width - sum(needed), [a - b for a, b in zip(self.wanted, needed, strict=True)]
        )
        spare = (width - sum(needed) - sum(more)) / len(needed)
        widths = [a + b + spare for a, b in zip(needed, more, strict=True)]
        return [(w, self._lines(cell, w - 10)) for cell, w in zip(self.cells, widths, strict=True)]

    def _lines(self, cell: str, width: float) -> list[str]:
        lines = list[str]()
        for item in _items(cell):
            if lines and width_of(f"{lines[-1]} {item}", _TEXT, self.leads) <= width:
                lines[-1] += f" {item}"
            else:
                lines += wrapped(item, _TEXT, width, self.leads)
        return lines

    def height(self, width: float) -> float:
        return 5 + _LINE * max(len(lines) for _, lines in self._columns(width))

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        theme, x = canvas.theme, area.left() + 5
        if self.leads:
            canvas.box(area, theme.raised)
        canvas.box(QRectF(area.left(), area.bottom() - 0.6, area.width(), 0.6), theme.grid)
        for width, lines in self._columns(area.width()):
            _write(canvas, lines, complex(x, area.top() + 3), theme.ink, self.leads)
            x += width


@dataclass(frozen=True)
class Table(Block):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def parts(self) -> Sequence[Block]:
        least, wanted = list[float](), list[float]()
        for heading, *cells in zip(self.headings, *self.rows, strict=True):
            items = [item for cell in cells for item in _items(cell)]
            for widths, texts in ((least, items), (wanted, cells)):
                own = max((width_of(each, _TEXT) for each in texts), default=0)
                widths.append(13 + max(own, width_of(heading, _TEXT, True)))
        rows = [_Row(row, least, wanted) for row in self.rows]
        return [_Row(self.headings, least, wanted, True), *rows, Gap(5)]


@dataclass(frozen=True)
class Gap(Block):
    size: float

    def height(self, width: float) -> float:
        return self.size

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        pass


@dataclass(frozen=True)
class Pictures(Block):
    """Drawings are lettered for a screen, so on paper they are made smaller by ``zoom``."""

    drawings: Sequence[Drawing]
    size: float
    zoom: float = 0.72

    def height(self, width: float) -> float:
        return self.size

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        painter, width = canvas.painter, area.width() / len(self.drawings) / self.zoom
        painter.save()
        painter.translate(area.topLeft())
        painter.scale(self.zoom, self.zoom)
        own = canvas.apart()
        for n, drawing in enumerate(self.drawings):
            drawing.draw(own, QRectF(n * width, 0, width, self.size / self.zoom))
        painter.restore()


@dataclass(frozen=True)
class Signatures(Block):
    names: Sequence[str]

    def height(self, width: float) -> float:
        return 58

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        width = area.width() / len(self.names)
        for n, name in enumerate(self.names):
            start = complex(area.left() + n * width, area.top() + 42)
            canvas.line((start, start + width - 24), canvas.theme.edge, 0.8)
            _write(canvas, [name], start + 2j, canvas.theme.quiet)
