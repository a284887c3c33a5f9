"""A worm reducer's efficiency, and its gauges."""

import numpy as np

from processing.lab.worms.worm import Worm
from ui.lab.pictures.labels import shade_between, text_of, values_of
from ui.plots.panels import Axis, Chart, Figure, Line


def worm_figure(found: Worm) -> Figure:
    """The efficiency over load, and the calibration of both gauges."""
    loads = sorted(found.loads, key=lambda each: each.output_torque.value)
    x = values_of([each.output_torque for each in loads])
    middle = values_of([each.predicted for each in loads])
    u95 = np.array([each.predicted.u95 for each in loads])
    efficiency = Chart(
        Axis("Output torque", "N m"),
        Axis("Efficiency", span=(0, 1)),
        [
            Line(x, values_of([each.efficiency for each in loads]), "measured", dotted=True),
            Line(x, middle, "predicted, in its range", 1, dashed=True),
        ],
        shades=[shade_between(x, middle + u95, middle - u95)],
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
