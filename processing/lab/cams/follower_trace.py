"""A follower's recorded motion, against the law for which its cam was made."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.cams.cam import Cam
from processing.lab.cams.law_fit import Fit, fitted, rivals, stretch_of
from processing.lab.cams.rise_laws import Law, Programme
from processing.lab.measures import Kind, factor_of
from processing.lab.quantity import Quantity, propagated, student
from processing.lab.records.marks import unwound
from processing.lab.records.pickups import crank_angle, cycles_of, marker_of
from processing.lab.records.traces import Record, Trace, clipping, is_raw, record_of
from processing.signals import Floats, Source

_BINS = 120  # of a turn, over which the noise of a long record is averaged
_FEWEST, _MOST_FITTED = 12, 20_000  # points
_FEW = 6  # turns
_ALLOWED = 0.02  # of the stroke, for its own error and for the deviation from the law


@dataclass(frozen=True, eq=False)
class TraceCurves:
    """The mean turn, at each ``angle`` from the start of the rise, in the stroke's unit."""

    angle: Floats
    lift: Floats
    deviation: Floats


@dataclass(frozen=True)
class LawFit:
    """The mean turn's RMS deviation over the stroke, with this law in that phase."""

    law: Law
    rise_misfit: float
    return_misfit: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FollowerTrace:
    """``stroke`` is None for an uncalibrated trace, which is scaled to the cam's.

    ``rise_begins`` counts from the zero of the angle, the marker, or else the first cycle's start.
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


def _channels(
    record: Record, channel: str | int | None, tach: str | int | None, kind: Kind
) -> tuple[int, int | None]:
    """The follower's, and the cam's angle or marker."""
    chosen, marker = record.chosen(channel), marker_of(record, tach)
    if tach is None and (angles := record.in_unit("angle", [chosen])):
        turning = [each for each in angles if _turns(record, each)]
        marker = turning[0] if turning else None if marker in angles else marker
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
    rpm = propagated(lambda period: 60 / period, "rpm", cycles.period)
    return 360 * cycles.phases(motion.at), cycles.count, rpm, cycles.warnings


def _require_both_flanks(programme: Programme, angle: Floats) -> None:
    up, top, down, _ = programme.phases
    for name, start, length in (("rise", 0, up), ("return", up + top, down)):
        inside = angle[(angle > start) & (angle < start + length)]
        if np.diff(np.sort([start, *inside, start + length])).max() > 0.51 * length:
            raise InputError(
                f"the trace has no point in half of the {name}", "Read it in finer steps there"
            )


def _mean_turn(angle: Floats, misses: Floats) -> tuple[Floats, Floats, Floats]:
    """Angles, the mean miss at each, and its standard error. Few points stand as they are."""
    if len(angle) < 4 * _BINS:
        order = np.argsort(angle)
        # A law's error is smooth and a reading's is not, so second differences show the latter.
        noise = 1.48 * float(np.median(np.abs(np.diff(misses[order], 2)))) / math.sqrt(6)
        return angle[order], misses[order], np.full(len(angle), noise)
    _, bins, counts = np.unique(angle * _BINS // 360, return_inverse=True, return_counts=True)
    at, means = (np.bincount(bins, each) / counts for each in (angle, misses))
    variance = np.sum((misses - means[bins]) ** 2) / (len(angle) - len(counts))
    return at, means, np.sqrt(variance / counts)


@checked
def follower_trace(
    source: Source,
    cam: Cam,
    channel: str | int | None = None,
    *,
    tach: str | int | None = None,
    unit: str | None = None,
) -> FollowerTrace:
    """The cam's law is fitted to the follower's displacement, with a free level, height and start.

    ``channel`` is in ``unit``, if it names none. ``tach`` is the cam's angle, or a cycle marker.
    """
    programme = Programme(cam.motions["rise"].law, cam.motions["return"].law, cam.phases)
    stroke = cam.stroke
    record = record_of(source)
    kind: Kind = "length" if stroke.unit == "m" else "angle"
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
    if rpm and marker is None and cycles < _FEW:  # the law tells the speed better than a few waves
        for _ in range(2):
            stretch = stretch_of(rivals(fit, degrees, values)[0], degrees, values)
            degrees, rpm = degrees * stretch, replace(rpm, value=rpm.value * stretch)
            fit = fitted(programme, degrees, values)
    if np.var(fit.misses) > 0.5 * np.var(values):
        raise InputError(
            f"{motion.name} does not move as this cam's follower would",
            "Check that channel and the phases. It must hold the displacement",
        )
    size = factor * (1 if kind == "length" else 180 / math.pi) if factor else None
    scale = math.copysign(size or stroke.value / fit.height, fit.height)
    angle = (degrees - fit.begins) % 360
    _require_both_flanks(programme, angle)
    at, deviation, errors = _mean_turn(angle, scale * fit.misses)
    worst, height = int(np.abs(deviation).argmax()), scale * fit.height
    of_height, of_start = _doubts(programme, angle, deviation, errors)
    best, fits = rivals(fit, degrees, values)
    found = FollowerTrace(
        channel=motion.name,
        cycles=cycles,
        rpm=rpm,
        stroke=Quantity(height, of_height, stroke.unit) if size else None,
        rise_begins=Quantity(round(fit.begins, 6) % 360, of_start / height, "deg"),
        # The largest of a hundred noisy values lies up to 3.5 standard errors out.
        largest_deviation=Quantity(
            abs(float(deviation[worst])), 3.5 * float(errors[worst]), stroke.unit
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
    misses = _mean_turn((degrees - fit.begins) % 360, fit.misses)[1]
    return math.sqrt(np.mean(misses**2)) / abs(fit.height)


def _doubts(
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
    noise = best.squares / (len(best.misses) - 3)
    gain = (own.squares - best.squares) / len(own.misses) / own.height**2
    if own.squares - best.squares > 16 * noise and gain > 0.002**2:
        laws = " and ".join(dict.fromkeys((found.best_law, found.best_return_law)))
        messages.append(f"{name} is nearer to the {laws} law. Check the law and the phases.")
    # A few readings cannot tell their own noise from the cam's errors, so none is allowed for.
    if largest.value - largest.u95 * (len(own.misses) >= 100) > _ALLOWED * stroke:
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
