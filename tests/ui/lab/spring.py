"""A toy experiment, the stiffness of a spring: its mathematics, its sheet and its picture."""

from dataclasses import dataclass

import numpy as np

from processing.lab.quantity import Quantity, propagated
from recordings.lab.sheets import Length, Mass, Sheet, measure_file


@dataclass(frozen=True)
class Spring:
    k: Quantity
    strain: float
    warnings: tuple = ()


class SpringSheet(Sheet):
    mass: Mass
    stretch: Length

    def evaluate(self, folder):
        return Spring(propagated(lambda m, x: 10 * m / x, "N/m", self.mass, self.stretch), 0.125)


def spring_of_file(path, options, gain):
    return measure_file(
        path, options, lambda source: Spring(Quantity(gain * source.header.rate), 0)
    )


def spring_figure(found):
    from ui.plots.panels import Axis, Chart, Figure, Line

    x = np.array([0.0, 0.1])
    return Figure([[Chart(Axis("Stretch", "m"), Axis("Force", "N"), [Line(x, found.k.value * x)])]])
