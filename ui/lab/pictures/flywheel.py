"""A machine's uneven running."""

from recordings.lab.flywheel import Running
from ui.lab.pictures.labels import shade_between, text_of
from ui.plots.panels import Axis, Chart, Figure, Line, Mark, Panel, Rule


def running_figure(found: Running) -> Figure:
    """A row of charts for each question that was asked."""
    rows, torque = list[list[Panel]](), Axis("Torque", "N m")
    if speed := found.fluctuation:
        if speed.rpm:
            scale, axis = speed.rpm.value, Axis("Speed", "rpm")
        else:
            scale, axis = 1, Axis("Speed / mean")
        line = Line(speed.curve.time, scale * speed.curve.share)
        mean, title = Rule(scale, "mean", vertical=False), f"Fluctuation {text_of(speed.delta)}"
        rows.append([Chart(Axis("Time in the mean cycle", "s"), axis, [line], [mean], title=title)])
    if sized := found.flywheel:
        curves, by_angle = sized.curves, sized.against == "angle"
        x, along = curves.along, Axis("Angle", "deg") if by_angle else Axis("Time", "s")
        between = shade_between(x, curves.driving, curves.load)
        lines = [Line(x, curves.driving, "driving"), Line(x, curves.load, "load", 1)]
        surplus = Axis("Surplus work" if by_angle else "Surplus impulse", sized.largest_swing.unit)
        title = f"Inertia needed {text_of(sized.inertia)}"
        torques = Chart(along, torque, lines, shades=[between], title=title)
        title = f"Largest swing {text_of(sized.largest_swing)}"
        rows.append([torques, Chart(along, surplus, [Line(x, curves.surplus)], title=title)])
    if given := found.characteristic:
        words = {True: "stable", False: "unstable", None: "cannot tell"}
        marks = [Mark(p.rpm.value, p.torque.value, words[p.stable]) for p in found.operating_points]
        lines = [Line(given.rpm, given.driving, "driving"), Line(given.rpm, given.load, "load", 1)]
        rows.append(
            [Chart(Axis("Speed", "rpm"), torque, lines, marks=marks, title="Operating points")]
        )
    return Figure(rows, [0.8] * len(rows))
