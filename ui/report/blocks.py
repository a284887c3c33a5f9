"""The parts of a page. Each knows its height at a width, in pixels of 1/96 inch."""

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


@dataclass(frozen=True)
class _Row(Block):
    cells: Sequence[str]
    wanted: Sequence[float]
    leads: bool = False  # as the headings do

    def _columns(self, width: float) -> list[tuple[float, list[str]]]:
        """Narrow columns get what they want, and wide ones share the rest."""
        spare, widths = width, list(self.wanted)
        for done, index in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
            widths[index] = min(widths[index], spare / (len(widths) - done))
            spare -= widths[index]
        widths = [each + spare / len(widths) for each in widths]
        pairs = zip(self.cells, widths, strict=True)
        return [(each, wrapped(cell, _TEXT, each - 10, self.leads)) for cell, each in pairs]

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
        columns = zip(self.headings, *self.rows, strict=True)
        wanted = [12 + max(width_of(cell, _TEXT, True) for cell in column) for column in columns]
        return [_Row(self.headings, wanted, True), *(_Row(r, wanted) for r in self.rows), Gap(5)]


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
