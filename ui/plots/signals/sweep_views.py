"""Views of 1x against speed: Bode and polar plots, with the resonances marked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from balancing.model.rotor import Rotation
from processing.orders.turns import Turns
from processing.signals import Floats, Header, gives_phase
from processing.sweeps.rundown import Curve, Resonance, Rundown
from ui.plots.panels import Axis, Chart, Figure, Line, Mark, Rule, grid, notice
from ui.plots.polar import Polar, Spot
from ui.text.quantities import DEGREE, mode_texts

_MOST_POINTS = 2000
_MOST_SWEEPS = 4
_KEY = "1x, 0-peak; phase is lag from the tach edge."

# For each channel its curves, each with the name of its sweep.
Curves = Sequence[Sequence[tuple[str, Curve]]]


def curves_of_rundown(found: Rundown) -> Curves:
    """The curves of the last few sweeps."""
    sweeps = found.sweeps[-_MOST_SWEEPS:]
    names = ["run-up" if sweep.direction == "up" else "run-down" for sweep in sweeps]
    if len(set(names)) < len(names):
        names = [f"{name} at {s.start:.0f} s" for name, s in zip(names, sweeps, strict=True)]
    columns = zip(*(sweep.channels for sweep in sweeps), strict=True)
    return [list(zip(names, column, strict=True)) for column in columns]


def curves_of_turns(turns: Turns, header: Header) -> Curves:
    """The vectors as they come, before any sweep has been fitted."""
    turns = turns[:: 1 + len(turns.marks) // _MOST_POINTS]
    channels, phased = [header.channels[n] for n in header.sensors], gives_phase(header.tach)
    return [
        [("", Curve(channel.name, channel.unit, turns.rpm, vectors, 0.0, (), phased=phased))]
        for channel, vectors in zip(channels, turns.vectors.T, strict=False)
    ]


def resonance_text(found: Resonance) -> str:
    """A resonance in a few words."""
    if mode := mode_texts(found):
        return "natural {} rpm, damping {} %".format(*mode)
    return f"peak at {found.rpm:.0f} a minute"


def _lag(curve: Curve) -> tuple[Floats, Floats]:
    """Broken where it passes 360 degrees, and left out where noise alone sets it."""
    lag = np.degrees(np.angle(curve.vectors)) % 360
    lag[(np.abs(curve.vectors) < curve.u95) | (not curve.phased)] = np.nan
    wraps = np.flatnonzero(np.abs(np.diff(lag)) > 180) + 1
    return np.insert(curve.rpm, wraps, curve.rpm[wraps]), np.insert(lag, wraps, np.nan)


def bode(curves: Curves) -> Figure:
    """Lag and amplitude against speed, a column for each channel."""
    speed, phases, amplitudes = Axis("Speed", "rpm"), [], []
    for own in curves:
        last = own[-1][1]
        found = last.resonances or own[0][1].resonances
        modes = [(r.natural_rpm, text) for r in found if r.natural_rpm and (text := mode_texts(r))]
        phases.append(
            Chart(
                speed,
                Axis("Lag", DEGREE, (0, 360), step=90, inverted=True),
                [Line(*_lag(curve), name, n) for n, (name, curve) in enumerate(own)],
                [Rule(rpm) for rpm, _ in modes],
                title=last.name,
            )
        )
        amplitudes.append(
            Chart(
                speed,
                Axis("Amplitude", last.unit or "no unit", from_zero=True),
                [Line(c.rpm, np.abs(c.vectors), series=n) for n, (_, c) in enumerate(own)],
                [Rule(rpm, "{} rpm, {} %".format(*texts)) for rpm, texts in modes],
                marks=[Mark(each.rpm, each.peak.amplitude, f"{each.rpm:.0f}") for each in found],
            )
        )
    marked = any(curve.resonances for own in curves for _, curve in own)
    marks = " Diamonds: peaks as seen. Rules: natural speed and damping (95 %)." if marked else ""
    return Figure([phases, amplitudes], (2, 3), _KEY + marks)


def polar_of_sweeps(curves: Curves, rotation: Rotation = "clockwise") -> Figure:
    """Each channel's last sweep."""
    if not curves[0][0][1].phased:
        return notice("No phase", "This view needs a tach with one pulse a turn.")
    panels = []
    for *earlier, (name, curve) in curves:
        spots = [Spot(each.peak, f"{each.rpm:.0f} rpm", "resonance") for each in curve.resonances]
        title = f"{curve.name}, {name}" if name else curve.name
        plot = Polar(title, curve.unit, spots, rotation=rotation, series=len(earlier))
        panels.append(replace(plot, path=curve.vectors, speeds=curve.rpm.tolist()))
    marked = any(panel.spots for panel in panels)
    return grid(panels, 3, f"{_KEY} Diamonds are the resonances." if marked else _KEY)
