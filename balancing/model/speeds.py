"""The speeds of a job's runs: several on purpose, or slightly different by chance."""

import statistics
from dataclasses import replace
from operator import itemgetter

import numpy as np

from balancing.model.job import SAME_SPEED, Job, Run, balancing_runs, sum_per_plane
from balancing.model.purposes import with_purposes
from processing.errors import Caution, InputError
from processing.motion import derivatives, quantity_of

# A share of the coefficients' speed. A motor's slip changes less, and u95 can still carry it.
MOST_OFFSET = 0.03
_RATE_SPREAD = 0.04  # share: less would warn of coasts that are alike, more would miss an error
NEAR_SPEED = 0.1  # share by which a run may miss its speed: more than a motor's slip
_WEIGHT_DIGITS = 12  # decimals of a kg: sums of the same weights differ only by rounding


def runs_by_speed(job: Job) -> dict[int, Run]:
    """The balancing runs; with ``speeds``, those with the same weights joined into one.

    A joined run has the number of its last part. A run without a speed of its own has the
    readings of all speeds already.
    """
    runs, joined = balancing_runs(job), {}
    for number, parts in parts_of_runs(job).items():
        joined[number] = runs[number]
        if job.speeds and runs[number].rpm is not None:
            readings = tuple(
                replace(reading, name=f"{reading.name or index} at {speed:g} rpm")
                for part, speed in zip(parts, job.speeds, strict=True)
                for index, reading in enumerate(runs[part].readings, 1)
            )
            joined[number] = replace(runs[number], readings=readings, rpm=None)
    return joined


def parts_of_runs(job: Job) -> dict[int, tuple[int, ...]]:
    """For each joined run, the numbers of the runs that make it up, in the order of the speeds."""
    joined: dict[int, tuple[int, ...]] = {}
    setups: dict[tuple[complex, ...], list[list[int]]] = {}
    for number, run in balancing_runs(job).items():
        if not job.speeds or run.rpm is None:
            joined[number] = (number,)
            continue
        setup = (*np.round(sum_per_plane(job, run.weights), _WEIGHT_DIGITS).tolist(), run.index)
        by_speed = setups.setdefault(setup, [[] for _ in job.speeds])
        by_speed[nearest_speed(job, number)].append(number)
    for numbers in setups.values():
        if len(set(map(len, numbers))) > 1:
            missing = min(range(len(numbers)), key=lambda speed: len(numbers[speed]))
            raise InputError(
                f"run {max(numbers, key=len)[-1]} has no partner at {job.speeds[missing]:g} rpm",
                "Measure each set of weights equally often at every speed, or exclude that run",
            )
        joined |= {max(parts): parts for parts in zip(*numbers, strict=True)}
    return dict(sorted(joined.items()))


def coefficient_speeds(job: Job) -> list[float | None]:
    """The speed at which the coefficients hold, in rpm; with ``speeds``, one for each of them."""
    measured: list[list[float]] = [[] for _ in job.speeds or [None]]
    for number, run in balancing_runs(with_purposes(job)).items():
        if run.rpm and run.purpose != "check":
            measured[nearest_speed(job, number)].append(run.rpm)
    found: list[float | None] = []
    for speeds, named in zip(measured, job.speeds or [job.rotor.rpm], strict=True):
        of_runs = _middle(speeds, named) if speeds else None
        if job.influence and not job.speeds:
            found.append(job.influence_rpm or named or of_runs)
        else:
            found.append(of_runs or named)
    return found


def _middle(speeds: list[float], named: float | None) -> float:
    """The median. Of two middle speeds, it is the one nearer to the named or else the first."""
    middle = statistics.median_low(speeds), statistics.median_high(speeds)
    return min(middle, key=lambda speed: abs(speed - (named or speeds[0])))


def speed_offsets(job: Job) -> dict[int, float]:
    """The share by which each balancing run is faster than the coefficients' speed."""
    runs, references, offsets = balancing_runs(job), coefficient_speeds(job), {}
    unstated = None  # if no run states its speed, they are all at the job's
    if not job.speeds and not any(run.rpm or run.cradle_plane for run in runs.values()):
        unstated = job.rotor.rpm
    for number, run in runs.items():
        rpm, offsets[number] = run.rpm or unstated, 0.0
        if rpm and (reference := references[nearest_speed(job, number)]):
            offsets[number] = rpm / reference - 1
    return offsets


def speed_exponent(job: Job, unit: str) -> int | None:
    """The power of the speed with which a sensor's reading grows; None if that is not known.

    Far under its resonances, a machine moves with the force, which is as the speed squared. Far
    over them it moves by the same distance at any speed. Only hard bearings have force sensors.
    """
    quantity = quantity_of(unit)
    supports = job.supports or ("hard" if quantity == "force" else None)
    if quantity is None or supports is None:
        return None
    return derivatives(unit) + (2 if supports == "hard" else 0)


def speed_warnings(job: Job) -> list[Caution]:
    """Warn of runs at different speeds, since the coefficients hold at one speed only."""
    runs, offsets, warnings = balancing_runs(job), speed_offsets(job), _rate_warnings(job)
    units = {reading.unit for run in runs.values() for reading in run.readings}
    corrected = all(speed_exponent(job, unit) is not None for unit in units)
    for group, reference in enumerate(coefficient_speeds(job)):
        own = [n for n, run in runs.items() if run.rpm and nearest_speed(job, n) == group]
        speeds = [(runs[number].rpm or 0.0, f"run {number}") for number in own]
        if not speeds and job.rotor.rpm and any(offsets.values()) and not job.speeds:
            speeds = [(job.rotor.rpm, "this job")]
        if job.influence_rpm and not job.speeds:
            speeds.append((job.influence_rpm, "the job that gave the coefficients"))
        elif reference and any(abs(offsets[number]) > MOST_OFFSET for number in own):
            speeds.append((reference, "the description of the job"))
        if not speeds:
            continue
        (slow, slowest), (fast, fastest) = (f(speeds, key=itemgetter(0)) for f in (min, max))
        if fast - slow > (MOST_OFFSET if corrected else SAME_SPEED) * slow:
            message = (
                f"The speed was {slow:.0f} rpm in {slowest} and {fast:.0f} rpm in {fastest}. Near "
                "a resonance that turns the phase, and the correction with it, by more than "
                "u95 shows. Repeat the runs at one speed."
            )
            warnings.append(Caution("speed-differs", message))
    return warnings


def _rate_warnings(job: Job) -> list[Caution]:
    """Warn of sweeps at different rates, since near a resonance the reading depends on that."""
    sweeps = {n: run.sweep_rates for n, run in balancing_runs(job).items() if run.sweep_rates}
    for speed, column in zip(job.speeds, zip(*sweeps.values(), strict=True), strict=False):
        rates = sorted(zip(column, sweeps, strict=True))
        (low, one), (high, other) = rates[0], rates[-1]
        if high - low > _RATE_SPREAD * max(abs(low), abs(high)):
            message = (
                f"At {speed:g} rpm, run {one} swept at {low:.3g} rpm/s and run {other} at "
                f"{high:.3g}. Near a resonance that changes the reading by more than u95 shows. "
                "Let the rotor coast alike in every run."
            )
            return [Caution("speed-differs", message)]
    return []


def nearest_speed(job: Job, number: int) -> int:
    """The index into the job's ``speeds`` of a run that has its own; 0 in a job of one speed."""
    if not job.speeds:
        return 0
    rpm = job.runs[number - 1].rpm or 0.0
    apart = np.abs(rpm / np.array(job.speeds) - 1)
    if apart.min() > NEAR_SPEED:
        raise InputError(
            f"run {number}, at {rpm:.0f} rpm, is at none of the job's speeds",
            "Add its speed to them, or exclude the run",
        )
    return int(apart.argmin())
