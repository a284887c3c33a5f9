"""A follower's recorded motion, against the law for which its cam was made."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import minimize_scalar

from processing.errors import Caution, InputError
from processing.lab.cam import Cam
from processing.lab.marks import unwound
from processing.lab.measures import Kind, factor_of
from processing.lab.pickups import crank_angle, cycles_of, marker_of
from processing.lab.quantity import Quantity, propagated, student
from processing.lab.rise_laws import LAWS, Law, Programme
from processing.lab.traces import Record, Trace, clipping, record_of
from processing.signals import Floats, Source

_BINS = 120  # of a turn, over which the noise of a long record is averaged
_MOST_FITTED = 20_000
_ALLOWED = 0.02  # of the stroke, for its own error and for the deviation from the law


@dataclass(frozen=True, eq=False)
class TraceCurves:
    """The mean turn, at each ``angle`` from the start of the rise, in the stroke's unit."""

    angle: Floats
    lift: Floats
    deviation: Floats


@dataclass(frozen=True)
class LawFit:
    """``misfit`` is the RMS deviation of the mean turn, as a share of the stroke."""

    law: Law
    misfit: float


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
    laws: tuple[LawFit, ...]
    curves: TraceCurves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True, eq=False)
class _Fit:
    """The trace is ``height`` times the law from ``begins`` on, plus a level, plus ``misses``."""

    begins: float
    height: float
    misses: Floats

    @property
    def squares(self) -> float:
        return float(self.misses @ self.misses)


def _fit_at(programme: Programme, degrees: Floats, values: Floats, begins: float) -> _Fit:
    shape = programme.lift(degrees - begins)[0]
    shape, values = shape - shape.mean(), values - values.mean()
    height = float(shape @ values / (shape @ shape + 1e-300))
    return _Fit(begins, height, values - height * shape)


def _fitted(programme: Programme, degrees: Floats, values: Floats) -> _Fit:
    """A pickup counts as reversed only if that fits far better: a symmetric cam cannot tell."""
    some = slice(None, None, len(values) // 1000 + 1)
    tried = [_fit_at(programme, degrees[some], values[some], each) for each in range(0, 360, 3)]

    def best(sign: int) -> _Fit:
        rough = min(tried, key=lambda fit: (fit.height * sign <= 0, fit.squares)).begins
        found = minimize_scalar(
            lambda begins: _fit_at(programme, degrees, values, begins).squares,
            bounds=(rough - 4, rough + 4),
            options={"xatol": 1e-6},
        )
        return _fit_at(programme, degrees, values, float(found.x))

    upright, reversed_ = best(1), best(-1)
    return (
        reversed_ if reversed_.squares < 0.5 * upright.squares - 1e-9 * _spread(values) else upright
    )


def _spread(values: Floats) -> float:
    return float(np.var(values)) * len(values)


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


def _require_a_turn(degrees: Floats) -> None:
    placed = np.sort(degrees % 360)
    gap = float(np.diff(placed, append=placed[:1] + 360).max(initial=0)) if len(placed) else 360.0
    if len(placed) < 12 or gap > 45:
        raise InputError(
            f"the trace has {len(placed)} points, with a gap of {gap:.0f} deg",
            "Give 12 points or more, round the whole turn",
        )


def _mean_turn(angle: Floats, misses: Floats) -> tuple[Floats, Floats, Floats]:
    """Angles, the mean miss at each, and its standard error. Few points stand as they are."""
    if len(angle) < 4 * _BINS:
        order = np.argsort(angle)
        # A law's error is smooth and a reading's is not, so second differences show the latter.
        noise = math.sqrt(np.mean(np.diff(misses[order], 2) ** 2) / 6)
        return angle[order], misses[order], np.full(len(angle), noise)
    _, bins, counts = np.unique(angle * _BINS // 360, return_inverse=True, return_counts=True)
    at, means = (np.bincount(bins, each) / counts for each in (angle, misses))
    variance = np.sum((misses - means[bins]) ** 2) / (len(angle) - len(counts))
    return at, means, np.sqrt(variance / counts)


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
    _require_a_turn(degrees)

    fit = _fitted(programme, degrees, values)
    if fit.squares > 0.5 * _spread(values):
        raise InputError(
            f"{motion.name} does not move as this cam's follower would",
            "Check that channel and the phases. It must hold the displacement",
        )
    size = factor * (1 if kind == "length" else 180 / math.pi) if factor else None
    scale = math.copysign(size or stroke.value / fit.height, fit.height)
    angle = (degrees - fit.begins) % 360
    at, deviation, errors = _mean_turn(angle, scale * fit.misses)
    worst, height = int(np.abs(deviation).argmax()), scale * fit.height
    of_height, of_start = _doubts(programme, angle, deviation, errors)
    fits = {
        law: _fitted(replace(programme, law=law, return_law=law), degrees, values) for law in LAWS
    }
    best = min(fits, key=lambda law: fits[law].squares)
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
        best_law=best,
        laws=tuple(LawFit(law, _misfit(degrees, each)) for law, each in fits.items()),
        curves=TraceCurves(at, height * programme.lift(at)[0] + deviation, deviation),
    )
    # A follower dwells at its extremes, so only a cam without dwells can show clipping there.
    clipped = [] if any(programme.phases[1::2]) else clipping(motion)
    verdict = _verdict(found, stroke.value, fit, fits[best])
    return replace(found, warnings=(*record.warnings, *warnings, *clipped, *verdict))


def _misfit(degrees: Floats, fit: _Fit) -> float:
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
    variance = max(deviation @ deviation / (len(deviation) - 3), float(np.mean(errors**2)))
    spread = np.diag(np.linalg.pinv(columns.T @ columns / len(angle))) * variance / len(deviation)
    of_height, of_start, _ = student(len(deviation) - 3) * np.sqrt(spread)
    return float(of_height), float(of_start)


def _verdict(found: FollowerTrace, stroke: float, own: _Fit, best: _Fit) -> list[Caution]:
    messages, largest, name = [], found.largest_deviation, found.channel
    noise = best.squares / (len(best.misses) - 3)
    gain = (own.squares - best.squares) / len(own.misses) / own.height**2
    if own.squares - best.squares > 16 * noise and gain > 0.002**2:
        messages.append(f"{name} is nearer to the {found.best_law} law. Check the law and phases.")
    if largest.value - largest.u95 > _ALLOWED * stroke:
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
