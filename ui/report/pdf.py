"""A report's blocks, flowed onto one or two pages of a PDF by Qt's rich text layout."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, QUrl
from PySide6.QtGui import (
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextLayout,
    QTextOption,
)

from balancing.methods import solve
from processing.errors import InputError, located
from recordings.files import replacing
from recordings.jobs import load_sourced
from recordings.sourced_job import SourcedJob, is_simulated
from recordings.toml_file import parse_toml
from recordings.version import __version__
from ui.plots.canvas import LEFT, RIGHT, Canvas
from ui.plots.theme import LIGHT, font
from ui.report.blocks import STYLE, Block, Markup, Pictures
from ui.report.content import Particulars, report_blocks
from ui.text.printable import printable

Paper = Literal["a4", "letter"]

_PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
_DOTS = 10  # to a pixel of 1/96 inch
_MARGIN, _FOOT = 46, 12  # pixels
_SHORT_TABLE = 7  # rows; a table that has no more is not split between pages
# What is given up, step by step, to stay on two pages: size of print, then rows of long tables.
_SHRINK_STEPS = ((1, 60), (0.9, 60), (0.85, 60), (0.85, 30), (0.8, 16), (0.72, 8))
_ONE_PAGE_STEPS = 3  # so many of them are worth taking to save the second page
_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore


class _Pages(QTextDocument):
    """The blocks on pages of one size. Pictures stay vectors, drawn over a space left for them."""

    def __init__(self, blocks: list[Block], size: QSizeF) -> None:
        super().__init__()
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WordWrap)
        self.setDefaultTextOption(option)
        self.setDefaultFont(font(11))
        self.setDefaultStyleSheet(STYLE)
        self.setDocumentMargin(0)
        self.setUseDesignMetrics(True)
        self.setHtml("".join(_html(block) for block in blocks))
        blank = QImage(1, 1, QImage.Format.Format_RGB32)
        blank.fill("white")
        self.addResource(self.ResourceType.ImageResource, QUrl("space"), blank)
        self.setPageSize(size)
        texts = [self.findBlockByNumber(number) for number in range(self.blockCount())]
        spaces = [each for each in texts if QTextCursor(each).charFormat().isImageFormat()]
        pictures = [block for block in blocks if isinstance(block, Pictures)]
        self._pictures = list(zip(pictures, spaces, strict=True))
        closing = [each for each in texts if each.blockFormat().headingLevel()][-1]
        for text in texts:  # the last heading holds on to the signatures, which never stand alone
            self._keep_together(text, self.lastBlock().previous() if text == closing else None)

    def draw_page(self, painter: QPainter, number: int) -> None:
        """Draw the page of this number from 0, with its corner at the painter's origin."""
        width, height = self.pageSize().width(), self.pageSize().height()
        painter.save()
        painter.translate(0, -number * height)
        self.drawContents(painter, QRectF(0, number * height, width, height))
        for pictures, space in self._pictures:
            if self._page_of(space) == number:
                each_width, zoom = width / len(pictures.drawings), pictures.zoom
                painter.scale(zoom, zoom)
                canvas = Canvas(painter, LIGHT)
                for n, drawing in enumerate(pictures.drawings):
                    sides = (n * each_width, self._top_of(space), each_width, pictures.height)
                    drawing.draw(canvas, QRectF(*(side / zoom for side in sides)))
                painter.scale(1 / zoom, 1 / zoom)
        painter.restore()

    def _top_of(self, text: QTextBlock) -> float:
        return self.documentLayout().blockBoundingRect(text).top() + text.layout().lineAt(0).y()

    def _page_of(self, text: QTextBlock) -> int:
        return int((self._top_of(text) + 1) // self.pageSize().height())

    def _keep_together(self, text: QTextBlock, last: QTextBlock | None) -> None:
        """Qt has no rule that keeps a heading with what follows, or a short table in one piece."""
        is_heading = text.blockFormat().headingLevel() > 0
        first = text.next() if is_heading else text
        table = QTextCursor(first).currentTable()
        if table and first.position() == table.firstPosition():
            row = table.rows() - 1 if table.rows() <= _SHORT_TABLE else 1
            first = table.cellAt(row, 0).firstCursorPosition().block()
        if self._page_of(last or first) == self._page_of(text):
            return
        if is_heading:
            form = text.blockFormat()
            form.setPageBreakPolicy(_NEW_PAGE)
            QTextCursor(text).setBlockFormat(form)
        else:
            frame = table.format()
            frame.setPageBreakPolicy(_NEW_PAGE)
            table.setFormat(frame)


def _html(block: Block) -> str:
    if isinstance(block, Markup):
        return block.html
    return f'<p><img src="space" width="1" height="{block.height:.0f}"></p>'


def _machine(rig: str) -> str:
    source = str(parse_toml(rig).get("source", ""))
    return f"SIMULATED ({source})" if is_simulated(rig) else source


def _unprintable(texts: list[str]) -> str:
    """The characters for which no installed font has a shape."""
    missing = []
    for character in dict.fromkeys(printable("".join(texts))):
        layout = QTextLayout(character, font(12))
        layout.beginLayout()
        layout.createLine()
        layout.endLayout()
        if any(0 in run.glyphIndexes() for run in layout.glyphRuns()):
            missing.append(character)
    return "".join(missing)


def write_report(job_file: Path, output: Path, about: Particulars, paper: Paper = "a4") -> None:
    """Solve a job afresh from its file, and write its report."""
    sourced = load_sourced(job_file)
    if output.exists() and output.samefile(job_file):
        raise InputError(f"{output} is the job file itself", "Name a .pdf file to write")
    solved = sourced.solutions[-1].created[:10] if sourced.solutions else ""
    about = replace(about, file=job_file.name, machine=_machine(sourced.rig), solved=solved)
    with located(str(job_file)):
        pdf = _rendered(sourced, about, paper)
    with replacing(output) as scratch:
        scratch.write_bytes(pdf)


def _rendered(sourced: SourcedJob, about: Particulars, paper: Paper) -> bytes:
    job = sourced.job
    names = [job.rotor.name, about.workshop, about.customer, about.note]
    if missing := _unprintable([*names, *(plane.name for plane in job.planes)]):
        raise InputError(
            f'no installed font can print "{missing}"', "Install one that can, such as Noto Sans"
        )
    solution, size = solve(job), QPageSize(_PAPERS[paper])
    body = size.size(QPageSize.Unit.Inch) * 96 - QSizeF(2 * _MARGIN, 2 * _MARGIN + _FOOT)
    blocks = cache(lambda most_rows: list(report_blocks(job, solution, about, most_rows)))
    laid_out = cache(lambda scale, most_rows: _Pages(blocks(most_rows), body / scale))
    tries = [(1, step) for step in _SHRINK_STEPS[:_ONE_PAGE_STEPS]]
    for most_pages, (scale, most_rows) in tries + [(2, step) for step in _SHRINK_STEPS]:
        pages = laid_out(scale, most_rows)
        if pages.pageCount() <= most_pages and pages.size().width() < body.width() / scale + 1:
            break

    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96 * _DOTS)
    writer.setTitle(printable(f"Balancing report {job.rotor.name}".strip()))
    writer.setCreator(f"rotorlab {__version__}")
    with QPainter(writer) as painter:
        painter.translate(_DOTS * _MARGIN, _DOTS * _MARGIN)
        painter.scale(_DOTS * scale, _DOTS * scale)
        width, foot = body.width() / scale, 1j * (body.height() / scale + 18)
        for number in range(pages.pageCount()):
            if number:
                writer.newPage()
            pages.draw_page(painter, number)
            canvas = Canvas(painter, LIGHT)
            made = f"rotorlab {__version__}, page {number + 1} of {pages.pageCount()}"
            canvas.text(foot, job.rotor.name, 9, LIGHT.quiet, anchor=LEFT, room=0.7 * width)
            canvas.text(width + foot, made, 9, LIGHT.quiet, anchor=RIGHT)
    return bytes(buffer.data().data())
