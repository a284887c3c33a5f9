"""A worm reducer's efficiency, and its gauges."""

import numpy as np

from processing.lab.worms.worm import Worm
from ui.lab.pictures.labels import text_of, values_of
from ui.plots.panels import Axis, Chart, Figure, Line, Shade


def worm_figure(found: Worm) -> Figure:
    loads = sorted(found.loads, key=lambda each: each.output_torque.value)
    x = values_of([each.output_torque for each in loads])
    middle, half = (
        values_of([e.predicted for e in loads]),
        np.array([e.predicted.u95 for e in loads]),
    )
    band = Shade(
        np.append(x, x[::-1]), np.append(middle + half, (middle - half)[::-1]), "", closed=True
    )
    efficiency = Chart(
        Axis("Output torque", "N m"),
        Axis("Efficiency", span=(0, 1)),
        [
            Line(x, values_of([each.efficiency for each in loads]), "measured", dotted=True),
            Line(x, middle, "predicted, in its range", 1, dashed=True),
        ],
        shades=[band],
        title="Efficiency over load",
    )
    gauges = [
        Chart(
            Axis("Torque", "N m"),
            Axis("Reading"),
            [Line(gauge.torques, gauge.readings, dotted=True)],
            title=f"{name}: {text_of(gauge.scale)}",
        )
        for name, gauge in (("Input", found.input_gauge), ("Output", found.output_gauge))
    ]
    return Figure([[efficiency], gauges], [1, 0.7])
