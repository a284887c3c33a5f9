"""Drawings of parts, with one scale both ways and y upward."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from processing.signals import Complexes
from ui.plots.canvas import BOTTOM, LEFT, Canvas

_LONGEST_BAR = 120  # pixels: easy to read, and it keeps to its corner


@dataclass(frozen=True)
class Scale:
    """From metres to pixels. ``origin`` is in pixels, and ``size`` is the pixels to a metre."""

    origin: complex
    size: float

    def at(self, place: complex) -> complex:
        return self.origin + self.size * complex(place).conjugate()

    def path(self, places: Complexes) -> list[complex]:
        return [self.at(each) for each in places.tolist()]


def framed(canvas: Canvas, area: QRectF, title: str, places: Complexes) -> Scale:
    """The scale at which these places fill an area, which gets its title and a scale bar."""
    inner = area.adjusted(24, 40, -24, -34)
    low, high = (complex(f(places.real), f(places.imag)) for f in (np.min, np.max))
    size = min(inner.width() / (high - low).real, inner.height() / (high - low).imag)
    middle = complex(inner.center().x(), inner.center().y())
    corner = complex(inner.left(), area.top() + 13)
    canvas.text(corner, title, 13, anchor=LEFT, bold=True, room=inner.width())
    decade = 10.0 ** math.floor(math.log10(_LONGEST_BAR / size))
    length = max(n * decade for n in (1, 2, 5) if n * decade * size <= _LONGEST_BAR + 0.001)
    start = complex(inner.left(), area.bottom() - 10)
    end = start + length * size
    canvas.line((start - 4j, start, end, end - 4j), canvas.theme.quiet)
    canvas.text(
        (start + end) / 2 - 2j, f"{1000 * length:g} mm", 11, canvas.theme.quiet, anchor=BOTTOM
    )
    return Scale(middle - size * ((low + high) / 2).conjugate(), size)
