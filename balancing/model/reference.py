"""Whether the tach gives the same zero in every run, and turns with the rotor.

Weights do not change 2x and 3x. If the zero moves by an angle, order k turns by k times that
angle. One order alone proves little, since a coupling or a loose part can turn it too.
"""

import math
from dataclasses import dataclass

import numpy as np

from balancing.model.job import SAME_SPEED, Job, Run, balancing_runs
from processing.errors import Caution
from processing.vectors import Reading, angle_of

_CLEAR = 4  # times its u95: an order's angle is then known to 15 degrees
_LEAST_ORDER = 0.003  # of the 1x; a smaller one may be 1x that leaks
_SAME_SIZE = 1.35  # an order that has changed its size by more has changed for another reason
_SCATTER = math.radians(8)  # by which an order's angle may differ from start to start
_LEAST_TURN = 6.0  # degrees; a smaller one is within the error of a fitted weight
_BETTER = 2.5  # times its allowance, by which the orders together must miss their old angles
_NEAR_SPEED = 5 * SAME_SPEED  # further off, a resonance turns the orders too
_FOLLOWS_1X = 15.0  # degrees: orders that turn with 1x are the machine's own distortion of it
_ANGLES = np.radians(np.arange(-180, 180, 0.25))
_LOWERED = 0.6  # of the first run's 1x: more than a machine changes by itself
_FELT, _FELT_U95 = 0.15, 3  # a trial's effect: share of the reading, and times the u95 of both


@dataclass(frozen=True)
class _Turned:
    """By how much an order at one sensor has turned, and the error allowed, in radians."""

    order: int
    angle: float
    allowed: float


def reference_warnings(job: Job) -> dict[int, Caution]:
    """By run number: a warning for each run whose zero differs from that of the first like it."""
    runs = {n: run for n, run in balancing_runs(job).items() if len(run.higher_orders) > 1}
    warnings = {}
    for number, run in runs.items():
        first = next(n for n, other in runs.items() if _are_alike(run, other))
        if first < number and (degrees := _zero_moved(runs[first], run)):
            message = (
                f"Run {number}: 2x and 3x have turned as if the zero of phase had moved by "
                f"{abs(degrees):.0f} deg since run {first}. Weights do not cause that, and the "
                "correction would be at a wrong angle. Put the tach and its mark back as they "
                f"were, and repeat run {number}. If you cannot, begin a new job."
            )
            warnings[number] = Caution("reference-differs", message)
    return warnings


def _are_alike(run: Run, other: Run) -> bool:
    """Whether two runs should have the same higher orders."""
    if run.index % 360 != other.index % 360 or len(run.readings) != len(other.readings):
        return False
    return not (run.rpm and other.rpm) or abs(run.rpm / other.rpm - 1) < _NEAR_SPEED


def _zero_moved(before: Run, now: Run) -> float | None:
    """The angle in degrees that explains how all clear orders have turned; None if none does."""
    turned = _turned_orders(before, now)
    if len({each.order for each in turned}) < 2:
        return None
    orders, angles, allowed = np.array([(t.order, t.angle, t.allowed) for t in turned]).T
    misses = np.abs(np.angle(np.exp(1j * (angles - np.outer(_ANGLES, orders))))) / allowed
    best = int(np.sum(misses**2, axis=1).argmin())
    degrees = math.degrees(_ANGLES[best])
    if misses[best].max() > 1 or abs(degrees) < _LEAST_TURN:
        return None
    if np.sqrt(np.sum((angles / allowed) ** 2)) < _BETTER:
        return None
    if before.weights != now.weights and _turns_with_1x(before, now, degrees):
        return None
    return degrees


def _turned_orders(before: Run, now: Run) -> list[_Turned]:
    found = []
    for order, pair in enumerate(zip(before.higher_orders, now.higher_orders, strict=False), 2):
        for one_x, old, new in zip(before.readings, *pair, strict=True):
            if _is_clear(old, one_x) and _is_clear(new, one_x):
                small, large = sorted((old.amplitude, new.amplitude))
                noise = math.hypot(old.u95 or 0, new.u95 or 0) / small
                if large < (_SAME_SIZE + noise) * small:
                    angle = float(np.angle(new.vector / old.vector))
                    found.append(_Turned(order, angle, math.hypot(_SCATTER, noise)))
    return found


def _is_clear(order: Reading, one_x: Reading) -> bool:
    least = max(_CLEAR * (order.u95 or 0), _LEAST_ORDER * one_x.amplitude)
    return order.phased and order.amplitude > least


def _turns_with_1x(before: Run, now: Run, degrees: float) -> bool:
    """Whether 1x has only turned by that angle too. The weights would then have done nothing."""
    return all(
        abs((angle_of(new.vector) - angle_of(old.vector) - degrees + 180) % 360 - 180) < _FOLLOWS_1X
        and max(old.amplitude, new.amplitude) < _SAME_SIZE * min(old.amplitude, new.amplitude)
        for old, new in zip(before.readings, now.readings, strict=True)
    )


def _tach_is_proven(job: Job) -> bool:
    """Whether weights are known to act at the tach's rate, which then is the rotor's."""
    if job.influence:
        return True
    runs = list(balancing_runs(job).values())
    return any(
        _has_felt_a_weight(old, new)
        for run in runs[1:]
        if run.weights != runs[0].weights
        for old, new in zip(runs[0].readings, run.readings, strict=False)
    )


def _has_felt_a_weight(old: Reading, new: Reading) -> bool:
    """Whether a reading has changed clearly, and by more than the vibration beside it.

    Blade passing also differs from start to start. But then the true 1x is in the background, and
    the weight changes that.
    """
    before, after = (math.sqrt(2) * (each.background or 0) for each in (old, new))
    noise = _FELT_U95 * math.hypot(old.u95 or 0, new.u95 or 0)
    least = max(_FELT * old.amplitude, _FELT * before, noise, abs(after - before))
    return abs(new.vector - old.vector) > least


def is_ratio_in_doubt(job: Job, run: Run) -> bool:
    """Whether a run's ``tach-ratio`` warning counts, in the light of the job's other runs."""
    first = next(iter(balancing_runs(job).values()), run)
    if not any(each.code == "tach-ratio" for each in first.warnings):
        # Then another line may stand out now only because weights have lowered the 1x.
        then, now = (max(each.amplitude for each in one.readings) for one in (first, run))
        if now < _LOWERED * then:
            return False
    return not _tach_is_proven(job)


def ratio_warning(job: Job) -> Caution | None:
    """The first warning that the tach may not turn with the rotor, if one counts."""
    for number, run in balancing_runs(job).items():
        for warning in run.warnings:
            if warning.code == "tach-ratio" and is_ratio_in_doubt(job, run):
                return Caution(warning.code, f"Run {number}: {warning.message}")
    return None
