"""A follower's recorded motion, against the law for which its cam was made."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.cams.cam import Cam, SlidingFollower
from processing.lab.cams.law_fit import Fit, best_laws, fitted, speed_factor
from processing.lab.cams.rise_laws import Law, Programme
from processing.lab.quantity import Quantity, student
from processing.lab.records.cycles import FEW_CYCLES, rpm_of
from processing.lab.records.marks import unwound
from processing.lab.records.pickups import crank_angle, cycles_of, marker_of
from processing.lab.records.traces import Choice, Record, Trace, clipping, is_raw, record_of
from processing.signals import Floats, Source
from processing.units import Kind, factor_of

_BINS = 120  # of a turn, over which the noise of a long record is averaged
_POINTS_A_BIN = 4  # with fewer, the bins show too little scatter, and the points stand as they are
_FEWEST, _MOST_FITTED = 12, 20_000  # points: one in every 30 deg, and few enough to fit fast
_WIDEST_GAP = 0.51  # of a flank, so that a single point in its middle just passes
_MOST_UNEXPLAINED = 0.5  # of the trace's variance; any of the laws explains far more
_LARGEST_NOISE = 3.5  # standard errors, up to which the largest of a hundred noisy values lies
_NOISE_POINTS = 100  # fewer readings cannot tell their own noise from the cam's errors
# Another law must fit better by 4 standard errors, and by an rms share of the stroke that matters.
_BETTER_ERRORS, _BETTER_SHARE = 4, 0.002
_ALLOWED = 0.02  # of the stroke, for its own error and for the deviation from the law


@dataclass(frozen=True, eq=False)
class TraceCurves:
    """The mean turn of a follower's trace.

    Attributes:
        angle: The cam's angle from the start of the rise, in deg.
        lift: As measured, in m or deg, as the stroke is.
        deviation: From the fitted law, in the same unit.
    """

    angle: Floats
    lift: Floats
    deviation: Floats


@dataclass(frozen=True)
class LawFit:
    """How well one law fits a trace.

    Attributes:
        law: The law.
        rise_misfit: The mean turn's rms deviation over the stroke, with this law on the rise.
        return_misfit: The same, with this law on the return.
    """

    law: Law
    rise_misfit: float
    return_misfit: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FollowerTrace:
    """A follower's recorded motion, against its cam's law.

    Attributes:
        channel: The name of the follower's channel.
        cycles: How many turns were used.
        rpm: The cam's speed, in rpm. It is None if the trace goes by the cam's angle.
        stroke: In m or deg. It is None for an uncalibrated trace, which is scaled to the cam's.
        rise_begins: In deg from the angle's zero, the marker, or else the first cycle's start.
        largest_deviation: From the law, in m or deg.
        at_cam_angle: Where that is, in deg from the start of the rise.
        best_law: The law that fits the rise best.
        best_return_law: The law that fits the return best.
        laws: How well each law fits.
        curves: The mean turn.
        warnings: Reasons to doubt the result, or the cam.
    """

    channel: str
    cycles: int
    rpm: Quantity | None
    stroke: Quantity | None
    rise_begins: Quantity
    largest_deviation: Quantity
    at_cam_angle: Quantity
    best_law: Law
    best_return_law: Law
    laws: tuple[LawFit, ...]
    curves: TraceCurves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


def _turns(record: Record, index: int) -> bool:
    """Whether a channel in degrees goes right round, as a rocker's does not."""
    factor = factor_of(record.header.channels[index].unit, "angle") or 0.0
    return bool(np.ptp(unwound(record.trace(index), 2 * math.pi / factor).values) > math.pi)


def _channels(record: Record, channel: Choice, tach: Choice, kind: Kind) -> tuple[int, int | None]:
    """The follower's, and the cam's angle or marker."""
    chosen, marker = record.chosen(channel), marker_of(record, tach)
    if tach is None and (angles := record.in_unit("angle", [chosen])):
        if turning := [each for each in angles if _turns(record, each)]:
            marker = turning[0]
        elif marker in angles:
            marker = None
    if chosen is not None:
        return chosen, None if marker == chosen else marker
    free = [each for each in range(len(record.values)) if each != marker]
    candidates = record.in_unit(kind, [marker]) or free
    if len(candidates) != 1:
        raise InputError(
            f"nothing tells which channel shows the follower, among {record.listing()}",
            'Name it with the key "channel", and head the cam\'s angle like "angle (deg)"',
        )
    return candidates[0], marker


def _against_angle(
    record: Record, motion: Trace, marker: int | None
) -> tuple[Floats, int, Quantity | None, tuple[Caution, ...]]:
    """The cam's degrees at each point, NaN where unknown; the turns, and their speed."""
    if angle := crank_angle(record, marker):
        degrees = np.degrees(np.interp(motion.at, angle.at, angle.values, np.nan, np.nan))
        return degrees, max(round(float(np.ptp(angle.values)) / (2 * math.pi)), 1), None, ()
    edge = record.header.tach.edge if record.header.tach else "rising"
    cycles, _ = cycles_of(record, marker, edge, motion)
    return 360 * cycles.phases(motion.at), cycles.count, rpm_of(cycles.period), cycles.warnings


def _require_both_flanks(programme: Programme, angle: Floats) -> None:
    up, top, down, _ = programme.phases
    for name, start, length in (("rise", 0, up), ("return", up + top, down)):
        inside = angle[(angle > start) & (angle < start + length)]
        if np.diff(np.sort([start, *inside, start + length])).max() > _WIDEST_GAP * length:
            raise InputError(
                f"the trace has no point in half of the {name}", "Read it in finer steps there"
            )


def _mean_turn(angle: Floats, residuals: Floats) -> tuple[Floats, Floats, Floats]:
    """Angles, the mean residual at each, and its standard error. Few points stand as they are."""
    if len(angle) < _POINTS_A_BIN * _BINS:
        rising = np.argsort(angle)
        # A law's error is smooth and a reading's is not, so second differences show the latter.
        # 1.48 turns the median size of normal noise into its standard deviation.
        noise = 1.48 * float(np.median(np.abs(np.diff(residuals[rising], 2)))) / math.sqrt(6)
        return angle[rising], residuals[rising], np.full(len(angle), noise)
    _, bins, counts = np.unique(angle * _BINS // 360, return_inverse=True, return_counts=True)
    at, means = (np.bincount(bins, each) / counts for each in (angle, residuals))
    variance = np.sum((residuals - means[bins]) ** 2) / (len(angle) - len(counts))
    return at, means, np.sqrt(variance / counts)


@checked
def follower_trace(
    source: Source,
    cam: Cam,
    channel: Choice = None,
    *,
    tach: Choice = None,
    unit: str | None = None,
) -> FollowerTrace:
    """Fit a cam's law to its follower's displacement, with a free level, height and start.

    Args:
        source: The recording.
        cam: The cam as it was designed.
        channel: The follower's channel, by name or by number from 1. By default it is found.
        tach: The channel of the cam's angle or of a cycle marker; or ``"none"``.
        unit: The unit of the follower's channel, if it names none.

    Raises:
        InputError: If the trace has too few points, or does not move as this follower would.
    """
    programme = Programme(cam.motions["rise"].law, cam.motions["return"].law, cam.phases)
    stroke, record = cam.stroke, record_of(source)
    kind: Kind = "length" if isinstance(cam.follower, SlidingFollower) else "angle"
    index, marker = _channels(record, channel, tach, kind)
    motion = record.moving(index)
    factor = factor_of(unit or motion.unit, kind)
    if unit and not factor:
        raise InputError(f'"{unit}" is no unit of {kind}', "Leave it out if the trace is in volts")
    degrees, cycles, rpm, warnings = _against_angle(record, motion, marker)
    known = np.flatnonzero(np.isfinite(degrees))
    if len(known) > _MOST_FITTED:  # at random, since an even stride could fall in step with the cam
        known = np.sort(np.random.default_rng(0).choice(known, _MOST_FITTED, replace=False))
    degrees, values = degrees[known], motion.values[known]
    if len(known) < _FEWEST:
        raise InputError(f"the trace has {len(known)} points", f"Give {_FEWEST} or more")

    fit = fitted(programme, degrees, values)
    if rpm and marker is None and cycles < FEW_CYCLES:  # the law then tells the speed better
        for _ in range(2):
            stretch = speed_factor(best_laws(fit, degrees, values)[0], degrees, values)
            degrees, rpm = degrees * stretch, replace(rpm, value=rpm.value * stretch)
            fit = fitted(programme, degrees, values)
    if np.var(fit.residuals) > _MOST_UNEXPLAINED * np.var(values):
        raise InputError(
            f"{motion.name} does not move as this cam's follower would",
            "Check that channel and the phases. It must hold the displacement",
        )
    if factor:
        size = factor if kind == "length" else math.degrees(factor)
    else:
        size = stroke.value / fit.height
    scale = math.copysign(size, fit.height)
    angle = (degrees - fit.begins) % 360
    _require_both_flanks(programme, angle)
    at, deviation, errors = _mean_turn(angle, scale * fit.residuals)
    worst, height = int(np.abs(deviation).argmax()), scale * fit.height
    of_height, of_start = _fit_u95(programme, angle, deviation, errors)
    best, fits = best_laws(fit, degrees, values)
    found = FollowerTrace(
        channel=motion.name,
        cycles=cycles,
        rpm=rpm,
        stroke=Quantity(height, of_height, stroke.unit) if factor else None,
        rise_begins=Quantity(round(fit.begins, 6) % 360, of_start / height, "deg"),
        largest_deviation=Quantity(
            abs(float(deviation[worst])), _LARGEST_NOISE * float(errors[worst]), stroke.unit
        ),
        at_cam_angle=Quantity(round(float(at[worst]), 1), unit="deg"),
        best_law=best.programme.law,
        best_return_law=best.programme.return_law,
        laws=tuple(
            LawFit(law, *(_misfit(degrees, fit) for fit in each)) for law, each in fits.items()
        ),
        curves=TraceCurves(at, height * programme.lift(at)[0] + deviation, deviation),
    )
    # A follower dwells at its extremes, so only a cam without dwells can show clipping there.
    clipped = [] if any(programme.phases[1::2]) else clipping(motion)
    verdict = _verdict(found, stroke.value, fit, best)
    if not (factor or is_raw(motion.unit)):
        message = f'"{motion.unit}" is no unit of {kind}, so the stroke goes unchecked. Give unit.'
        verdict.append(Caution("ambiguous", message))
    return replace(found, warnings=(*record.warnings, *warnings, *clipped, *verdict))


def _misfit(degrees: Floats, fit: Fit) -> float:
    residuals = _mean_turn((degrees - fit.begins) % 360, fit.residuals)[1]
    return math.sqrt(np.mean(residuals**2)) / abs(fit.height)


def _fit_u95(
    programme: Programme, angle: Floats, deviation: Floats, errors: Floats
) -> tuple[float, float]:
    """The u95 of the height, and of the start in degrees times the height.

    The mean turn's points count as independent ones, so a cam's own errors widen these, too.
    """
    share, slope, _ = programme.lift(angle)
    columns = np.column_stack((share, np.radians(slope), np.ones(len(angle))))
    variance = max(float(deviation @ deviation) / (len(deviation) - 3), float(np.mean(errors**2)))
    spread = np.diag(np.linalg.pinv(columns.T @ columns / len(angle))) * variance / len(deviation)
    of_height, of_start, _ = student(len(deviation) - 3) * np.sqrt(spread)
    return float(of_height), float(of_start)


def _verdict(found: FollowerTrace, stroke: float, own: Fit, best: Fit) -> list[Caution]:
    messages, largest, name = [], found.largest_deviation, found.channel
    noise = best.squares / (len(best.residuals) - 3)
    gain = (own.squares - best.squares) / len(own.residuals) / own.height**2
    if own.squares - best.squares > _BETTER_ERRORS**2 * noise and gain > _BETTER_SHARE**2:
        laws = " and ".join(dict.fromkeys((found.best_law, found.best_return_law)))
        messages.append(f"{name} is nearer to the {laws} law. Check the law and the phases.")
    noise_u95 = largest.u95 if len(own.residuals) >= _NOISE_POINTS else 0.0
    if largest.value - noise_u95 > _ALLOWED * stroke:
        messages.append(
            f"{name} leaves its law by {largest.value / stroke:.1%} of the stroke, near "
            f"{found.at_cam_angle.value:.0f} deg. Check the phases, the profile, and that the "
            "follower keeps contact."
        )
    if found.stroke and abs(found.stroke.value - stroke) - found.stroke.u95 > _ALLOWED * stroke:
        messages.append(
            f"{name} travels {found.stroke.value / stroke:.1%} of the cam's stroke. Check its "
            "unit and calibration."
        )
    return [Caution("inconsistent", each) for each in messages]
