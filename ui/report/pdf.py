"""A report's blocks, flowed onto one or two pages of a PDF."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter, QTextLayout

from balancing.methods import solve
from processing.errors import InputError, located
from recordings.files import replacing
from recordings.jobs import load_sourced
from recordings.sourced_job import SourcedJob, is_simulated
from recordings.toml_file import parse_toml
from recordings.version import __version__
from ui.plots.canvas import LEFT, RIGHT, Canvas
from ui.plots.theme import LIGHT, font
from ui.report.blocks import Block
from ui.report.content import Particulars, report_blocks
from ui.text.printable import printable

Paper = Literal["a4", "letter"]

_PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
_DOTS = 10  # to a pixel of 1/96 inch
_MARGIN = 46
_SHORT_TABLE = 8  # parts, of a table that is not split between pages
# What is given up, step by step, to stay on two pages: size of print, then rows of long tables.
_ECONOMIES = ((1, 60), (0.9, 60), (0.85, 60), (0.85, 30), (0.8, 16), (0.72, 8))


def _paged(blocks: list[Block], width: float, height: float) -> list[list[Block]]:
    pages, used, held = [list[Block]()], 0.0, list[Block]()
    heading = None  # of the table in hand, to repeat on a new page
    for block in blocks:
        for index, part in enumerate(parts := block.parts()):
            whole = len(parts) <= _SHORT_TABLE
            heading = parts[0] if 1 < index < len(parts) - 1 and not whole else None
            held.append(part)
            if part.leads or (whole and index < len(parts) - 1):
                continue
            if used and used + sum(each.height(width) for each in held) > height:
                pages.append([])
                used, held = 0.0, [*filter(None, [heading]), *held]
            used += sum(each.height(width) for each in held)
            pages[-1] += held
            held = []
    return pages


def _machine(rig: str) -> str:
    source = str(parse_toml(rig).get("source", ""))
    return f"SIMULATED ({source})" if is_simulated(rig) else source


def _unprintable(texts: list[str]) -> str:
    """The characters for which no installed font has a shape."""
    lacking = []
    for character in dict.fromkeys(printable("".join(texts))):
        layout = QTextLayout(character, font(12))
        layout.beginLayout()
        layout.createLine()
        layout.endLayout()
        if any(0 in run.glyphIndexes() for run in layout.glyphRuns()):
            lacking.append(character)
    return "".join(lacking)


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
    if lacking := _unprintable([*names, *(plane.name for plane in job.planes)]):
        raise InputError(
            f'no installed font can print "{lacking}"', "Install one that can, such as Noto Sans"
        )
    solution, size = solve(job), QPageSize(_PAPERS[paper])
    inches = size.size(QPageSize.Unit.Inch)
    layouts = []
    for scale, most_rows in _ECONOMIES:
        page = QRectF(0, 0, 96 * inches.width() / scale, 96 * inches.height() / scale)
        body = page.adjusted(*(n * _MARGIN / scale for n in (1, 1, -1, -1.25)))
        blocks = [*report_blocks(job, solution, about, most_rows)]
        layouts.append((scale, body, _paged(blocks, body.width(), body.height())))
    single = [each for each in layouts[:2] if len(each[2]) == 1]
    scale, body, pages = [*single, *(each for each in layouts if len(each[2]) <= 2), layouts[-1]][0]

    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96 * _DOTS)
    writer.setTitle(printable(f"Balancing report {job.rotor.name}".strip()))
    writer.setCreator(f"rotorlab {__version__}")
    with QPainter(writer) as painter:
        painter.scale(_DOTS * scale, _DOTS * scale)
        for number, blocks in enumerate(pages, 1):
            canvas, top = Canvas(painter, LIGHT), body.top()
            for block in blocks:
                area = QRectF(body.left(), top, body.width(), block.height(body.width()))
                block.draw(canvas, area)
                top = area.bottom()
            foot, room = 1j * (body.bottom() + 18), 0.7 * body.width()
            made = f"rotorlab {__version__}, page {number} of {len(pages)}"
            canvas.text(body.left() + foot, job.rotor.name, 9, LIGHT.quiet, anchor=LEFT, room=room)
            canvas.text(body.right() + foot, made, 9, LIGHT.quiet, anchor=RIGHT)
            if number < len(pages):
                writer.newPage()
    return bytes(buffer.data().data())
