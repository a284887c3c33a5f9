"""Swings and falls."""

import numpy as np

from processing.lab.inertia.result import Inertia
from processing.lab.inertia.swing import Swing
from ui.lab.pictures.labels import text_of, values_of
from ui.plots.panels import Axis, Chart, Figure, Line, Panel, Rule


def _swing_charts(name: str, swing: Swing) -> list[Panel]:
    title = f"{name}small, undamped period {text_of(swing.free_period)}"
    title = title[0].upper() + title[1:]
    rule = Rule(swing.free_period.value, "small, undamped", vertical=False)
    period_axis = Axis("Period", "s")
    if (decay := swing.decay) is None:
        periods = np.array(swing.timings) * len(swing.timings) / swing.swings
        x = np.arange(1.0, len(periods) + 1)
        axis = Axis("Timing", "", (0.5, len(periods) + 0.5), 1)
        return [Chart(axis, period_axis, [Line(x, periods, dotted=True)], [rule], title=title)]
    time, size_axis = Axis("Time", "s"), Axis("Amplitude", decay.unit, from_zero=True)
    damping = f"Damping ratio {text_of(swing.damping_ratio)}" if swing.damping_ratio else ""
    return [
        Chart(
            time, period_axis, [Line(decay.time, decay.period, dotted=True)], [rule], title=title
        ),
        Chart(time, size_axis, [Line(decay.time, decay.amplitude, dotted=True)], title=damping),
    ]


def inertia_figure(found: Inertia | Swing) -> Figure:
    """The swings and falls that gave an inertia, or one recorded swing."""
    if isinstance(found, Swing):
        return Figure([[chart] for chart in _swing_charts("", found)], [0.7] * 2)
    caption = f"Inertia {text_of(found.inertia)}"
    rows = [
        _swing_charts(f"{name}: ".replace("_", " "), swing) for name, swing in found.swings.items()
    ]
    if found.falls:
        lines = []
        for series, drum in enumerate(dict.fromkeys(fall.drum for fall in found.falls)):
            own = sorted((f for f in found.falls if f.drum == drum), key=lambda f: f.torque.value)
            x = values_of([fall.angular_acceleration for fall in own])
            y = values_of([fall.torque for fall in own])
            lines.append(Line(x, y, drum, series, dotted=True))
        x_axis = Axis("Angular acceleration", "rad/s²")
        y_axis = Axis("The cord's torque", "N m", from_zero=True)
        rows.append([Chart(x_axis, y_axis, lines, title="The slope is the inertia")])
    return Figure(rows, [0.7] * len(rows), caption)
