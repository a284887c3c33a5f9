"""The pictures of the lab's results."""

from functools import singledispatch

import numpy as np

from processing.lab.inertia import Inertia
from processing.lab.oscillogram import Oscillogram
from processing.lab.quantity import Quantity
from processing.lab.swing import Swing
from processing.lab.worm import Worm
from processing.signals import Floats
from recordings.lab.flywheel import Running
from ui.lab_results import quantity_text
from ui.plots.panels import Axis, Chart, Figure, Line, Mark, Panel, Rule, Shade
from ui.wording import PLUS_MINUS


def _text(found: Quantity) -> str:
    return quantity_text(found, PLUS_MINUS)


def _values(found: list[Quantity]) -> Floats:
    return np.array([each.value for each in found])


@singledispatch
def lab_figure(result: object) -> Figure:
    raise TypeError(result)


def traces_figure(found: Oscillogram) -> Figure:
    """The shaded areas are those that give the scales."""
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
        source = scale.channel if scale.channel else scale.method
        named = f": {source}" * (source.casefold() != scale.trace)
        lines = [
            Line(angle, own, "measured" if scale.channel else "derived"),
            Line(angle, ideal, f"ideal {found.theory.mechanism}", 1, dashed=True),
        ]
        charts.append(
            Chart(
                axis,
                Axis(unit),
                lines,
                [Rule(float(angle[turn]), "dead centre" * (span is None))],
                shades=[Shade(angle[span], own[span], f"area = {area}")] if span else [],
                title=scale.trace.capitalize() + named,
                y_unit=unit,
            )
        )
    count = f"Mean of {found.cycles} cycles" if found.cycles > 1 else "One cycle"
    peaks = f"Peaks {_text(found.peak_velocity)} and {_text(found.peak_acceleration)}."
    return Figure(
        [[each] for each in charts], [0.55] * 3, f"{count} at {_text(found.rpm)}. {peaks}"
    )


def loads_figure(found: Oscillogram) -> Figure:
    curves, charts = found.curves, list[Panel]()
    for work in found.work:
        title = f"{work.channel}: {_text(work.work)} a cycle"
        if work.of == "force" and curves.force is not None:
            x, y = (np.append(each, each[0]) for each in (1000 * curves.displacement, curves.force))
            axes, shade = (Axis("Displacement", "mm"), Axis("Force", "N")), Shade(x, y, closed=True)
        elif curves.torque is not None:
            x, y = curves.angle, curves.torque
            axes, shade = (Axis("Cycle", "deg", (0, 360), 90), Axis("Torque", "N m")), Shade(x, y)
        charts.append(Chart(*axes, [Line(x, y)], shades=[shade], title=title))
    return Figure([charts] * bool(charts), [0.8] * bool(charts))


@lab_figure.register
def _oscillogram(found: Oscillogram) -> Figure:
    traces, loads = traces_figure(found), loads_figure(found)
    return Figure([*traces.rows, *loads.rows], [*traces.heights, *loads.heights], traces.caption)


def _swing_charts(name: str, swing: Swing) -> list[Panel]:
    title = f"{name}small, undamped period {_text(swing.free_period)}"
    title = title[0].upper() + title[1:]
    rule = Rule(swing.free_period.value, vertical=False)
    if (decay := swing.decay) is None:
        periods = np.array(swing.timings) * len(swing.timings) / swing.swings
        x = np.arange(1.0, len(periods) + 1)
        axis = Axis("Timing", "", (0.5, len(periods) + 0.5), 1)
        return [
            Chart(axis, Axis("Period", "s"), [Line(x, periods, dotted=True)], [rule], title=title)
        ]
    time, ratio = Axis("Time", "s"), swing.damping_ratio
    return [
        Chart(
            time,
            Axis("Period", "s"),
            [Line(decay.time, decay.period, dotted=True)],
            [rule],
            title=title,
        ),
        Chart(
            time,
            Axis("Amplitude", decay.unit, from_zero=True),
            [Line(decay.time, decay.amplitude, dotted=True)],
            title=f"Damping ratio {_text(ratio)}" if ratio else "",
        ),
    ]


@lab_figure.register
def _swing(swing: Swing) -> Figure:
    return Figure([[chart] for chart in _swing_charts("", swing)], [0.7] * 2)


@lab_figure.register
def _inertia(found: Inertia) -> Figure:
    caption = f"Inertia {_text(found.inertia)}"
    rows = [
        _swing_charts(f"{name}: ".replace("_", " "), swing) for name, swing in found.swings.items()
    ]
    if found.falls:
        lines = []
        for series, drum in enumerate(dict.fromkeys(fall.drum for fall in found.falls)):
            own = sorted((f for f in found.falls if f.drum == drum), key=lambda f: f.torque.value)
            x, y = _values([f.angular_acceleration for f in own]), _values([f.torque for f in own])
            lines.append(Line(x, y, drum, series, dotted=True))
        axes = (
            Axis("Angular acceleration", "rad/s²"),
            Axis("The cord's torque", "N m", from_zero=True),
        )
        rows.append([Chart(*axes, lines, title="The slope is the inertia")])
    return Figure(rows, [0.7] * len(rows), caption)


@lab_figure.register
def _worm(found: Worm) -> Figure:
    loads = sorted(found.loads, key=lambda each: each.output_torque.value)
    x = _values([each.output_torque for each in loads])
    middle, half = _values([e.predicted for e in loads]), np.array([e.predicted.u95 for e in loads])
    band = Shade(
        np.append(x, x[::-1]), np.append(middle + half, (middle - half)[::-1]), "", closed=True
    )
    efficiency = Chart(
        Axis("Output torque", "N m"),
        Axis("Efficiency", span=(0, 1)),
        [
            Line(x, _values([each.efficiency for each in loads]), "measured", dotted=True),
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
            title=f"{name}: {_text(gauge.scale)}",
        )
        for name, gauge in (("Input", found.input_gauge), ("Output", found.output_gauge))
    ]
    return Figure([[efficiency], gauges], [1, 0.7])


@lab_figure.register
def _running(found: Running) -> Figure:
    rows, torque = list[list[Panel]](), Axis("Torque", "N m")
    if speed := found.fluctuation:
        scale, axis = (
            (speed.rpm.value, Axis("Speed", "rpm")) if speed.rpm else (1, Axis("Speed / mean"))
        )
        line, title = (
            Line(speed.curve.time, scale * speed.curve.share),
            f"Fluctuation {_text(speed.delta)}",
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
                    title=f"Inertia needed {_text(sized.inertia)}",
                ),
                Chart(
                    along,
                    surplus,
                    [Line(x, curves.surplus)],
                    title=f"Largest swing {_text(sized.largest_swing)}",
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
