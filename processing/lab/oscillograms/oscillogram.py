"""The motion of a slider from its oscillogram, whose traces may be uncalibrated."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.oscillograms.mechanism import Mechanism
from processing.lab.oscillograms.scales import Check, Measured, Motion, Scale, Theory
from processing.lab.quantity import Given, Quantity, positive, product, propagated, quantity
from processing.lab.records.cycles import Cycles, rpm_of
from processing.lab.records.harmonics import POINTS, estimated, mean_cycle, turned, waveform
from processing.lab.records.pickups import (
    KINDS,
    MOTIONS,
    ROWS,
    OptionError,
    Pickups,
    Timed,
    by_paper_speed,
    by_time_mark,
    crank_angle,
    cycles_of,
    marker_of,
    misnamed,
    motions_of,
    period_of,
)
from processing.lab.records.traces import Choice, Record, Trace, clipping, record_of
from processing.signals import Complexes, Floats, Source
from processing.units import Kind, factor_of

# In a slider's trace, most of the variance repeats, and 1x is not far under the largest harmonic.
_MOST_UNEXPLAINED, _LEAST_1X = 0.5, 0.5
_FLAT_BAND = 0.015  # of the height; a sine spends 8 % of its cycle this near to each extreme
_FLAT_SHARE, _FLAT_SHARE_OF_VELOCITY = 0.13, 0.17  # of the cycle: well over that 8 %


@dataclass(frozen=True, eq=False)
class Curves:
    """The mean cycle of an oscillogram.

    Attributes:
        angle: The time from the dead centre of least displacement, in deg of the cycle.
        displacement: From that dead centre, in m.
        velocity: In m/s.
        acceleration: In m/s^2.
        ideal_displacement: The ideal mechanism's, in m.
        ideal_velocity: The ideal mechanism's, in m/s.
        ideal_acceleration: The ideal mechanism's, in m/s^2.
        force: On the slider, in N, if it was recorded.
        torque: On the crank, in N m, if it was recorded.
    """

    angle: Floats
    displacement: Floats
    velocity: Floats
    acceleration: Floats
    ideal_displacement: Floats
    ideal_velocity: Floats
    ideal_acceleration: Floats
    force: Floats | None = None
    torque: Floats | None = None


@dataclass(frozen=True)
class Work:
    """The work of a force along the displacement, or of a torque in the sense of rotation.

    Attributes:
        of: ``"force"`` or ``"torque"``.
        channel: The name of its channel.
        work: In one cycle, in J.
        power: The mean, in W.
    """

    of: str
    channel: str
    work: Quantity
    power: Quantity


@dataclass(frozen=True, eq=False)
class Oscillogram:
    """A slider's motion, scaled and compared with theory.

    Attributes:
        rpm: The crank's mean speed, in rpm.
        period: The length of a cycle, in s.
        cycles: How many cycles were averaged.
        cycles_from: The name of the channel that gave the cycles.
        time_scale: The seconds in one unit of the record's axis, if that had to be found.
        stroke: In m.
        peak_velocity: In m/s.
        peak_acceleration: In m/s^2.
        traces: How displacement, velocity and acceleration were scaled.
        checks: Each measured trace against the one that is its integral.
        theory: The nearest ideal mechanism.
        work: The work of the force and of the torque, where they were recorded.
        curves: The mean cycle.
        warnings: Reasons to doubt the result.
    """

    rpm: Quantity
    period: Quantity
    cycles: int
    cycles_from: str
    time_scale: Quantity | None
    stroke: Quantity
    peak_velocity: Quantity
    peak_acceleration: Quantity
    traces: tuple[Scale, ...]
    checks: tuple[Check, ...]
    theory: Theory
    work: tuple[Work, ...]
    curves: Curves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


@checked
def oscillogram(
    source: Source,
    pickups: Pickups | None = None,
    *,
    stroke: Given | None = None,
    mechanism: Mechanism | None = None,
    paper: str | None = None,
    paper_speed: Given | None = None,
    rpm: Given | None = None,
) -> Oscillogram:
    """Average a slider's cycles, scale its traces, and compare them with the ideal mechanism.

    Args:
        source: The recording.
        pickups: Which channel is which. By default they are found by unit or by name.
        stroke: In m. With it, every trace is scaled by the area method. Without it, the traces
            that name their unit keep it.
        mechanism: The ideal mechanism. By default, the nearer one.
        paper: The unit of the source's times, if they are places on paper and not seconds. Time
            then comes from a time mark, from ``paper_speed`` or from ``rpm``.
        paper_speed: In the unit ``paper``, a second.
        rpm: The crank's speed, in rpm.

    Raises:
        InputError: If the channels, a whole cycle, the time or the motion's size cannot be found.
    """
    pickups, record, on_paper = pickups or Pickups(), record_of(source), paper is not None
    motions = motions_of(record, pickups, on_paper)
    marker = marker_of(record, pickups.tach, on_paper)
    if paper == ROWS and paper_speed is not None:
        raise InputError("no column gives the place along the paper", "Add one that only rises")
    timed = _timed(record, pickups, on_paper, paper_speed, rpm)
    record = timed.record
    traces = {deriv: record.moving(index) for deriv, index in sorted(motions.items())}
    cycles, cycles_from = cycles_of(record, marker, pickups.edge, next(iter(traces.values())))
    period, time_scale = period_of(cycles, timed), timed.scale
    if rpm is not None:
        period = propagated(lambda rpm: 60 / rpm, "s", positive(rpm, "speed"))
        time_scale = propagated(lambda time, length: time / length, "", period, cycles.period)
    measured = {deriv: _measured(trace, deriv, cycles, on_paper) for deriv, trace in traces.items()}
    if stroke is not None:
        stroke = positive(stroke, "stroke", "m")
    motion = Motion(measured, period, cycles.count, stroke)
    crank = _crank(crank_angle(record, marker), cycles, motion.start)
    theory, ideal = motion.theory(crank, mechanism)
    loads, work = _loads(record, pickups, cycles, motion, crank, on_paper)
    checks, warnings = motion.checks()
    for deriv, trace in traces.items():
        warnings += (clipping(trace) or _flat(measured[deriv], deriv)) + misnamed(trace.name, deriv)
    if time_scale:
        axis_unit = (paper or "unit") if on_paper else "s"
        time_scale = replace(time_scale, unit=f"s/{axis_unit}")
    angle = np.arange(POINTS) * 360 / POINTS
    return Oscillogram(
        rpm_of(period),
        period,
        cycles.count,
        cycles_from,
        time_scale,
        motion.stroke,
        motion.peak(1),
        motion.peak(2),
        motion.scales(),
        checks,
        theory,
        work,
        Curves(angle, motion.curve(0), motion.curve(1), motion.curve(2), *ideal, **loads),
        (*record.warnings, *timed.warnings, *cycles.warnings, *warnings),
    )


def _timed(
    record: Record, pickups: Pickups, paper: bool, speed: Given | None, rpm: Given | None
) -> Timed:
    if sum(each is not None for each in (pickups.time_mark, speed, rpm)) > 1:
        raise InputError(
            "the time scale is given twice", "Give one of --time-mark, --paper-speed, --rpm"
        )
    if (speed is not None or rpm is not None) and not paper:
        raise InputError("this record has its own time", "Leave --paper-speed and --rpm out")
    if speed is not None:
        return by_paper_speed(record, speed)
    if rpm is None and (timed := by_time_mark(record, pickups, paper)):
        return timed
    if paper and rpm is None:
        raise InputError(
            "nothing gives the record's time scale",
            "Give --time-mark, --paper-speed or --rpm; or --time-unit or --rate for samples",
        )
    return Timed(record)


def _factor(trace: Trace, deriv: int, paper: bool) -> float | None:
    """What turns a trace into SI, if it is calibrated. On paper, a length is no calibration."""
    if paper and factor_of(trace.unit, "length"):
        return None
    for other, kind in enumerate(KINDS):
        # A length may be ink too, where the time was scaled by whoever digitised it.
        if other not in (0, deriv) and factor_of(trace.unit, kind):
            raise OptionError(
                f"{trace.name} is in {trace.unit}, which is no {MOTIONS[deriv]}",
                f"Give it as --{MOTIONS[other]}",
            )
    return factor_of(trace.unit, KINDS[deriv])


def _measured(trace: Trace, deriv: int, cycles: Cycles, paper: bool) -> Measured:
    mean = mean_cycle(trace.name, cycles.phases(trace.at), trace.values, level=True)
    sizes = np.abs(mean.raw[1:])
    if mean.unexplained > _MOST_UNEXPLAINED or sizes[0] < _LEAST_1X * sizes.max():
        raise OptionError(
            f"{trace.name} does not go there and back once in each cycle",
            "Check that channel, and that the marker comes once a turn; --tach none leaves it out",
        )
    return Measured(trace.name, trace.unit, mean, _factor(trace, deriv, paper))


def _flat(trace: Measured, deriv: int) -> list[Caution]:
    """A warning if the mean cycle has flat tops, which noise may hide in the trace itself.

    A slider-crank flattens only the end that is nearer to the mean.
    """
    curve = waveform(trace.mean.outline())
    band = _FLAT_BAND * np.ptp(curve)
    low, high = (np.mean(np.abs(curve - end) < band) for end in (curve.min(), curve.max()))
    further = high if curve.max() - curve.mean() > curve.mean() - curve.min() else low
    if further < _FLAT_SHARE and (deriv != 1 or max(low, high) < _FLAT_SHARE_OF_VELOCITY):
        return []
    message = (
        f"{trace.name} has flat tops. Unless the slider dwells, lower its gain and record again."
    )
    return [Caution("clipped", message)]


def _crank(angle: Trace | None, cycles: Cycles, start: float) -> Floats | None:
    """The measured crank angle at each point of the drawn cycle."""
    if angle is None:
        return None
    phases = cycles.phases(angle.at)
    ahead = np.unwrap((angle.values - 2 * np.pi * np.nan_to_num(phases))[np.isfinite(phases)])
    mean = mean_cycle(angle.name, phases[np.isfinite(phases)], ahead)
    return np.arange(POINTS) * 2 * np.pi / POINTS + waveform(turned(mean.series, start))


def _loads(
    record: Record,
    pickups: Pickups,
    cycles: Cycles,
    motion: Motion,
    crank: Floats | None,
    paper: bool,
) -> tuple[dict[str, Floats], tuple[Work, ...]]:
    """The mean cycles of force and torque, and their work."""
    spin = np.ones(POINTS) if crank is None else np.diff(crank, append=crank[0] + 2 * np.pi)
    kinds: list[tuple[Kind, Choice, Given | None, Floats]] = [
        ("force", pickups.piston_force, pickups.force_scale, motion.curve(1) * motion.period.value),
        ("torque", pickups.torque, pickups.torque_scale, 2 * np.pi * spin / spin.mean()),
    ]
    curves, works = dict[str, Floats](), list[Work]()
    for kind, wanted, given, travel in kinds:
        found = record.in_unit(kind) or (record.named(kind, (), paper) if given else [])
        index = record.chosen(wanted) if wanted is not None or len(found) != 1 else found[0]
        option = "--piston-force" if kind == "force" else "--torque"
        if index is None and given is not None:
            raise OptionError(f"the {kind} has a scale, but no channel", f"Give {option}")
        if index is None:
            continue
        trace = record.trace(index)
        scale = factor_of(trace.unit, kind) if given is None else given
        if scale is None:
            raise OptionError(
                f"{trace.name} is in {trace.unit or 'no unit'}, which is no {kind}",
                f"Give --{kind}-scale, the {kind} for one unit of it",
            )
        mean = mean_cycle(trace.name, cycles.phases(trace.at), trace.values)
        curves[kind] = quantity(scale).value * waveform(turned(mean.outline(), motion.start))
        raw = estimated(_along(travel, motion.start), "", mean)
        stroke = motion.stroke if kind == "force" else Quantity(1.0)
        share = Quantity(1.0, stroke.u95 / stroke.value)
        work = product("J", raw, scale, share)
        power = propagated(lambda work, period: work / period, "W", work, motion.period)
        works.append(Work(kind, trace.name, work, power))
    return curves, tuple(works)


def _along(travel: Floats, start: float) -> Callable[[Complexes], float]:
    return lambda series: float(np.mean(waveform(turned(series, start)) * travel))
