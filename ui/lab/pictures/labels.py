"""Quantities as a picture shows them."""

from collections.abc import Iterable

import numpy as np

from processing.lab.quantity import Quantity
from processing.signals import Floats
from ui.lab.results import quantity_text
from ui.text.quantities import PLUS_MINUS


def text_of(found: Quantity) -> str:
    return quantity_text(found, PLUS_MINUS).replace("^2", "²")


def values_of(found: Iterable[Quantity]) -> Floats:
    return np.array([each.value for each in found])
