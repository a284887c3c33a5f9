"""A figure as a PNG file, with or without a display."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, Qt

from processing.errors import Caution
from recordings.files import replacing
from ui.plots.figure_view import FigureView
from ui.plots.panels import Figure, Remarks
from ui.plots.theme import LIGHT

_WIDTH, _ROW = 1280, 420  # pixels


@cache
def _figure_view() -> FigureView:
    figure_view = FigureView(LIGHT)
    figure_view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    return figure_view


def save_png(figure: Figure, path: Path, title: str, warnings: Sequence[Caution] = ()) -> None:
    """The warnings go into the picture, since it will travel without the text beside it."""
    heights = [_ROW * each for each in figure.heights or [1.0] * len(figure.rows)]
    heights = [each * max(640 / sum(heights), 1) for each in heights]
    head = Remarks(title, tuple(f"Warning ({w.code}): {w.message}" for w in warnings))
    heights = [head.height(_WIDTH - 40), *heights]
    figure_view = _figure_view()
    figure_view.resize(_WIDTH, round(sum(heights)) + 32)
    figure_view.show()
    figure_view.present(Figure([[head], *figure.rows], heights, figure.caption))
    image = QBuffer()
    image.open(QIODevice.OpenModeFlag.WriteOnly)
    figure_view.grab().save(image, "PNG")
    figure_view.hide()
    with replacing(path) as scratch:
        scratch.write_bytes(image.data().data())
