"""An oscillogram's traces, and its work."""

import numpy as np

from processing.lab.oscillograms.oscillogram import Oscillogram
from ui.lab.pictures.labels import text_of
from ui.plots.panels import Axis, Chart, Figure, Line, Panel, Rule, Shade


def traces_figure(found: Oscillogram) -> Figure:
    """The three motions beside the ideal ones. The shaded areas are those that give the scales."""
    curves, angle = found.curves, found.curves.angle
    axis = Axis("Cycle, from the dead centre", "deg", (0, 360), 45)
    turn, fastest = int(curves.displacement.argmax()), int(np.abs(curves.velocity).argmax())
    rising = slice(0, fastest + 1) if fastest <= turn else slice(turn, fastest + 1)
    rows = (
        ("mm", 1000 * curves.displacement, 1000 * curves.ideal_displacement, None, ""),
        ("m/s", curves.velocity, curves.ideal_velocity, slice(0, turn + 1), "the stroke"),
        ("m/s²", curves.acceleration, curves.ideal_acceleration, rising, "the peak velocity"),
    )
    charts = []
    for (unit, own, ideal, span, area), scale in zip(rows, found.traces, strict=True):
        title, source = scale.trace.capitalize(), scale.channel or scale.method
        if source.casefold() != title.casefold():  # not "Velocity: velocity"
            title += f": {source}"
        lines = [
            Line(angle, own, "measured" if scale.channel else "derived"),
            Line(angle, ideal, f"ideal {found.theory.mechanism}", 1, dashed=True),
        ]
        rules = [Rule(float(angle[turn]), "" if span else "dead centre")]
        shades = [Shade(angle[span], own[span], f"area = {area}")] if span else []
        charts.append(
            Chart(axis, Axis(unit), lines, rules, shades=shades, title=title, y_unit=unit)
        )
    count = f"Mean of {found.cycles} cycles" if found.cycles > 1 else "One cycle"
    peaks = f"Peaks {text_of(found.peak_velocity)} and {text_of(found.peak_acceleration)}."
    return Figure(
        [[each] for each in charts], [0.55] * 3, f"{count} at {text_of(found.rpm)}. {peaks}"
    )


def loads_figure(found: Oscillogram) -> Figure:
    """The force and the torque, with their work shaded. It is empty if there is neither."""
    curves, charts = found.curves, list[Panel]()
    for work in found.work:
        title = f"{work.channel}: {text_of(work.work)} a cycle"
        if work.of == "force" and curves.force is not None:
            x, y = (np.append(each, each[0]) for each in (1000 * curves.displacement, curves.force))
            axes, shade = (Axis("Displacement", "mm"), Axis("Force", "N")), Shade(x, y, closed=True)
        elif curves.torque is not None:
            x, y = curves.angle, curves.torque
            axes, shade = (Axis("Cycle", "deg", (0, 360), 90), Axis("Torque", "N m")), Shade(x, y)
        charts.append(Chart(*axes, [Line(x, y)], shades=[shade], title=title))
    return Figure([charts], [0.8]) if charts else Figure([])


def oscillogram_figure(found: Oscillogram) -> Figure:
    """The motions, and under them the loads."""
    traces, loads = traces_figure(found), loads_figure(found)
    return Figure([*traces.rows, *loads.rows], [*traces.heights, *loads.heights], traces.caption)
