"""Marks on a record: pulses, a time mark, and the turns of an angle."""

import numpy as np
from scipy.interpolate import make_lsq_spline

from processing.errors import InputError
from processing.lab.records.traces import Trace
from processing.signals import Edge, Floats
from processing.tach.levels import HYSTERESIS, find_edges

_MARKS_A_KNOT = 40  # more average out more jitter, but follow the paper's speed less closely
_SAMPLES_A_SPIKE = 20_000  # a value that is rarer than one in so many is no level
_LEAST_MARKS = 6  # fewer cannot show that they are regular
_REGULAR = 0.9  # of the steps, that must be of one mark; with fewer, the numbering is a guess
_LEAST_SAMPLES_A_MARK = 2.2  # at 2 and under, marks are lost between samples


def crossings(at: Floats, values: Floats, level: float, band: float) -> Floats:
    """Where values rise through a level, on their way from ``band`` under it to as far above."""
    rises = find_edges(values, level, band)[0]
    return np.asarray(np.interp(rises, np.arange(len(at)), at).mean(axis=0))


def edges(trace: Trace, edge: Edge = "rising") -> Floats:
    """Where the edges of a trace's pulses pass half height."""
    values = trace.values if edge == "rising" else -trace.values
    ranked, spare = np.sort(values), len(values) // _SAMPLES_A_SPIKE
    low, high = ranked[spare], ranked[-1 - spare]
    return crossings(trace.at, values, (low + high) / 2, HYSTERESIS * (high - low))


def numbered(places: Floats) -> Floats:
    """The number of each of some evenly timed marks, of which a few may be missing."""
    steps = np.diff(places)
    counts = np.round(steps / np.median(steps))
    counts = np.round(steps / np.mean(steps[counts == 1])) if np.any(counts == 1) else counts
    return np.append(0.0, np.cumsum(counts))


def seconds_by_mark(mark: Trace, hertz: float, at: Floats) -> tuple[Floats, int]:
    """The time of each place on a record, even if the paper ran unevenly; and the marks' count."""
    places = edges(mark)
    numbers = numbered(places) if len(places) >= _LEAST_MARKS else np.zeros(2)
    irregular = np.mean(np.diff(numbers) == 1) < _REGULAR
    if irregular or np.ptp(places) < _LEAST_SAMPLES_A_MARK * mark.step * numbers[-1]:
        raise InputError(
            f"{mark.name} shows no regular time marks",
            "Check that channel, and that each mark has three samples or more",
        )
    inner = places[_MARKS_A_KNOT:-_MARKS_A_KNOT:_MARKS_A_KNOT]
    knots = np.concatenate((places[[0, 0]], inner, places[[-1, -1]]))
    return make_lsq_spline(places, numbers / hertz, knots, k=1)(at), len(places)


def unwound(trace: Trace, per_turn: float) -> Trace:
    """An angle that may wrap round and count down, in radians that rise."""
    angle = np.unwrap(trace.values * 2 * np.pi / per_turn)
    return Trace(trace.name, "rad", trace.at, angle if angle[-1] >= angle[0] else -angle)


def whole_turns(angle: Trace, turns: int = 1) -> Floats:
    """When an unwound angle has gone so many further turns."""
    rising = np.maximum.accumulate(angle.values)
    wanted: Floats = np.arange(rising[0], rising[-1] + 1e-6, 2 * np.pi * turns)
    return np.interp(wanted, rising, angle.at)
