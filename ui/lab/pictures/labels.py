"""Quantities as a picture shows them."""

from collections.abc import Iterable

import numpy as np

from processing.lab.quantity import Quantity
from processing.signals import Floats
from ui.lab.results import quantity_text
from ui.plots.panels import Shade


def text_of(found: Quantity) -> str:
    """A quantity as text, with the signs that a picture can show."""
    return quantity_text(found, plain=False).replace("^2", "²")


def values_of(found: Iterable[Quantity]) -> Floats:
    """The quantities without their uncertainties."""
    return np.array([each.value for each in found])


def shade_between(x: Floats, one: Floats, other: Floats) -> Shade:
    """The area between two curves."""
    return Shade(np.append(x, x[::-1]), np.append(one, other[::-1]), closed=True)
