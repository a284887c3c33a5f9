"""A machine's uneven running."""

import numpy as np

from recordings.lab.flywheel import Running
from ui.lab.pictures.labels import text_of
from ui.plots.panels import Axis, Chart, Figure, Line, Mark, Panel, Rule, Shade


def running_figure(found: Running) -> Figure:
    rows, torque = list[list[Panel]](), Axis("Torque", "N m")
    if speed := found.fluctuation:
        scale, axis = (
            (speed.rpm.value, Axis("Speed", "rpm")) if speed.rpm else (1, Axis("Speed / mean"))
        )
        line, title = (
            Line(speed.curve.time, scale * speed.curve.share),
            f"Fluctuation {text_of(speed.delta)}",
        )
        mean = Rule(scale, "mean", vertical=False)
        rows.append([Chart(Axis("Time in the mean cycle", "s"), axis, [line], [mean], title=title)])
    if sized := found.flywheel:
        curves, by_angle = sized.curves, sized.against == "angle"
        x, along = curves.along, Axis("Angle", "deg") if by_angle else Axis("Time", "s")
        between = Shade(
            np.append(x, x[::-1]), np.append(curves.driving, curves.load[::-1]), closed=True
        )
        lines = [Line(x, curves.driving, "driving"), Line(x, curves.load, "load", 1)]
        surplus = Axis("Surplus work" if by_angle else "Surplus impulse", sized.largest_swing.unit)
        rows.append(
            [
                Chart(
                    along,
                    torque,
                    lines,
                    shades=[between],
                    title=f"Inertia needed {text_of(sized.inertia)}",
                ),
                Chart(
                    along,
                    surplus,
                    [Line(x, curves.surplus)],
                    title=f"Largest swing {text_of(sized.largest_swing)}",
                ),
            ]
        )
    if given := found.characteristic:
        words = {True: "stable", False: "unstable", None: "cannot tell"}
        marks = [Mark(p.rpm.value, p.torque.value, words[p.stable]) for p in found.operating_points]
        lines = [Line(given.rpm, given.driving, "driving"), Line(given.rpm, given.load, "load", 1)]
        rows.append(
            [Chart(Axis("Speed", "rpm"), torque, lines, marks=marks, title="Operating points")]
        )
    return Figure(rows, [0.8] * len(rows))
