"""How unevenly a shaft runs, from a recording of its speed, its angle or an encoder's pulses."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy.integrate import cumulative_trapezoid

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.quantity import Quantity, positive, product
from processing.lab.records.cycles import (
    SURE_CYCLES,
    Cycles,
    NoCycleError,
    cycles_in,
    marked_cycles,
    rpm_of,
)
from processing.lab.records.harmonics import (
    POINTS,
    MeanCycle,
    derived,
    estimated,
    mean_cycle,
    waveform,
)
from processing.lab.records.marks import edges, unwound
from processing.lab.records.pickups import crank_angle, marker_of
from processing.lab.records.traces import Choice, Record, Trace, record_of
from processing.signals import Complexes, Floats, Source
from processing.units import RAD_PER_S, factor_of

_TURNS_BACK = -0.05  # of the mean speed; noise may take a shaft that nearly stops a little under 0
_WEAK = 0.25  # u95 over the fluctuation, beyond which not even its first digit is sure
_NEGLIGIBLE = 4e-7  # a fluctuation under this is a rounding error of an even speed
# Pulses spend most of their time this far from their middle, in heights. A sine spends half.
_LEVEL_BAND, _AT_LEVELS = 0.35, 0.7
_AGAINST_TREND = 0.25  # of its steps: a count seldom goes back, and a wave does so half of the time
_OVER_A_TURN = 1.01  # turns; a count that spans more does not wrap round with each turn
_FASTEST_PULSES = 1.9  # samples from pulse to pulse: just under the 2 of a high and a low one
_GAP_JUMP = 0.55  # the log of a gap over the last one; a missing pulse gives ln 2 = 0.69
_GAP_SAMPLES = 4  # in a shorter gap, rounding to samples gives such jumps as well


@dataclass(frozen=True, eq=False)
class SpeedCurve:
    """A shaft's speed over its mean cycle.

    Attributes:
        time: In s.
        share: The speed over its mean.
    """

    time: Floats
    share: Floats


@dataclass(frozen=True, eq=False)
class Fluctuation:
    """How unevenly a shaft runs.

    The speeds are None if the channel is uncalibrated and no marker counts the turns.

    Attributes:
        delta: The mean cycle's highest speed less its lowest, over its mean.
        rpm: The mean speed, in rpm.
        highest_rpm: The mean cycle's highest speed, in rpm.
        lowest_rpm: Its lowest speed, in rpm.
        period: The length of a cycle, in s.
        cycles: How many cycles were averaged.
        harmonics: The highest harmonic of the cycle that was kept.
        channel: The name of the channel.
        curve: The mean cycle.
        warnings: Reasons to doubt the result.
    """

    delta: Quantity
    rpm: Quantity | None
    highest_rpm: Quantity | None
    lowest_rpm: Quantity | None
    period: Quantity
    cycles: int
    harmonics: int
    channel: str
    curve: SpeedCurve = field(repr=False)
    warnings: tuple[Caution, ...] = ()


@checked
def fluctuation(
    source: Source,
    channel: Choice = None,
    *,
    tach: Choice = None,
    counts_per_turn: float | None = None,
    turns: int = 1,
) -> Fluctuation:
    """Measure a shaft's speed fluctuation in a recording.

    Args:
        source: The recording.
        channel: The channel of a speed, an angle, or an encoder's counts or pulses. It is a name
            or a number from 1. By default it is found.
        tach: A channel that marks each turn, for a channel of speed; or ``"none"``.
        counts_per_turn: The encoder's counts or pulses in a turn.
        turns: The turns in one cycle of the machine: 2 for a four-stroke engine.

    Raises:
        InputError: If the channel is not clear, or shows no whole cycle of a turning shaft.
    """
    record, turns = record_of(source), int(positive(turns, "number of turns").value)
    index = _channel(record, record.chosen(channel), counts_per_turn)
    trace, marker = record.trace(index), marker_of(record, tach)
    angle = _counted(trace, counts_per_turn) if counts_per_turn else crank_angle(record, index)
    share: Callable[[Complexes], Floats]
    if angle:
        cycles = _marked(angle, angle, turns)
        phases = cycles.phases(angle.at)
        ahead = angle.values / turns - angle.values[0] / turns - 2 * np.pi * phases
        known = np.isfinite(phases)
        mean = mean_cycle(angle.name, phases[known], np.unwrap(ahead[known]))
        rpm: Quantity | None = rpm_of(cycles.period, turns)

        def share(series: Complexes) -> Floats:
            return 1 + waveform(derived(series, 1))
    else:
        cycles, mean, rpm = _of_speed(record, trace, None if marker == index else marker, turns)

        def share(series: Complexes) -> Floats:
            return np.asarray(waveform(series) / series[0].real)

    def speed(extreme: Callable[[Floats], float]) -> Quantity | None:
        found = estimated(lambda series: extreme(share(series)), "", mean)
        return product("rpm", found, rpm) if rpm else None

    if share(mean.series).min() < _TURNS_BACK:
        raise InputError(
            f"by {trace.name} the shaft turns back in each cycle",
            "Check that channel, and its zero",
        )
    delta = estimated(lambda series: float(np.ptp(share(series))), "", mean)
    warnings = [*record.warnings, *cycles.warnings]
    if delta.value > _NEGLIGIBLE and delta.u95 > _WEAK * delta.value:
        message = (
            "The fluctuation hardly stands out of what differs from cycle to cycle. Record more "
            "cycles, and check --turns."
        )
        warnings.append(Caution("weak-signal", message))
    return Fluctuation(
        delta,
        rpm,
        speed(np.max),
        speed(np.min),
        Quantity(cycles.period.value, cycles.period.u95, "s"),
        cycles.count,
        mean.orders,
        trace.name,
        SpeedCurve(np.arange(POINTS) * cycles.period.value / POINTS, share(mean.series)),
        tuple(warnings),
    )


def _channel(record: Record, chosen: int | None, counts_per_turn: float | None) -> int:
    """A speed goes before an angle, which would have to be differentiated."""
    if chosen is not None:
        return chosen
    names = r"enc|puls|count|angle" if counts_per_turn else r"speed|rpm|omega|drehzahl"
    in_unit = [] if counts_per_turn else record.in_unit("speed") or record.in_unit("angle")
    found = in_unit or record.named(names) or list(range(len(record.values)))
    if len(found) > 1:
        raise InputError(
            f"several channels could show the speed: {record.listing(found)}",
            "Choose one with --channel, or with the key channel",
        )
    return found[0]


def _levels_only(trace: Trace) -> bool:
    middle, height = (trace.values.min() + trace.values.max()) / 2, np.ptp(trace.values)
    return bool(
        height and np.mean(np.abs(trace.values - middle) > _LEVEL_BAND * height) > _AT_LEVELS
    )


def _counted(trace: Trace, per_turn: float) -> Trace:
    """An encoder's count, or its pulses, as an angle."""
    per_turn = positive(per_turn, "count in a turn").value
    steps = np.diff(trace.values)
    if not _levels_only(trace) and min(np.mean(steps > 0), np.mean(steps < 0)) < _AGAINST_TREND:
        span = float(np.ptp(trace.values))
        if span > _OVER_A_TURN * per_turn and np.abs(steps).max() > span / 2:  # it has run over
            values = np.unwrap(trace.values, period=2 ** round(math.log2(span)))
            trace = Trace(trace.name, trace.unit, trace.at, values)
        return unwound(trace, per_turn)
    places = edges(trace)
    if len(places) <= per_turn:
        raise _too_short(trace)
    gaps = np.diff(places)
    if np.percentile(gaps, 5) < _FASTEST_PULSES * trace.step:
        raise InputError(f"the pulses of {trace.name} are too fast to count", "Sample faster")
    jumps = np.abs(np.log(gaps[1:] / gaps[:-1])) > _GAP_JUMP
    if jumps.any() and np.median(gaps) > _GAP_SAMPLES * trace.step:
        raise InputError(f"{trace.name} has missing or false pulses", "Check the encoder's signal")
    return Trace(trace.name, "rad", places, np.arange(len(places)) * 2 * np.pi / per_turn)


def _too_short(trace: Trace) -> InputError:
    return InputError(
        f"{trace.name} shows less than one cycle",
        "Check that channel and its unit, or record longer",
    )


def _marked(marker: Trace, angle: Trace | None, turns: int) -> Cycles:
    if (cycles := marked_cycles(marker, angle, turns=turns)) is None:
        raise _too_short(marker)
    return cycles


def _of_speed(
    record: Record, trace: Trace, marker: int | None, turns: int
) -> tuple[Cycles, MeanCycle, Quantity | None]:
    factor = factor_of(trace.unit or trace.name, "speed")
    if not factor and _levels_only(trace) and np.ptp(trace.values) > np.abs(trace.values).mean():
        raise InputError(f"{trace.name} looks like pulses", "Give --counts-per-turn")
    if not factor and re.search("angle|theta|phi|position|count", trace.name.casefold()):
        raise InputError(
            f"{trace.name} looks like an angle, but names no unit",
            "Give --counts-per-turn: 360 for degrees",
        )
    rpm = None
    if marker is not None:
        cycles = _marked(record.trace(marker), crank_angle(record, marker), turns)
        rpm = rpm_of(cycles.period, turns)
    elif not factor:
        cycles = cycles_in(trace)
    else:
        travel = cumulative_trapezoid(np.abs(trace.values) * factor, trace.at, initial=0)
        cycles = _marked(trace, Trace(trace.name, "rad", trace.at, travel), turns)
        # A small error of scale would add up over the turns, and smear the mean cycle.
        with suppress(NoCycleError):
            if np.ptp(trace.values) and (own := cycles_in(trace)).count >= SURE_CYCLES:
                cycles = own
    mean = mean_cycle(trace.name, cycles.phases(trace.at), trace.values)
    if not abs(mean.series[0]) > 0:
        raise _too_short(trace)
    if rpm is None and factor:
        rpm = estimated(lambda series: math.fabs(series[0].real) * factor / RAD_PER_S, "rpm", mean)
    return cycles, mean, rpm
