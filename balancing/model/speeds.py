"""Runs at several speeds: a reading is a sensor at a speed."""

from dataclasses import replace

import numpy as np

from balancing.model.job import SAME_SPEED, Job, Run, balancing_runs, sum_per_plane
from processing.errors import Caution, InputError

_RATE_SPREAD = 0.04  # share: less would warn of coasts that are alike, more would miss an error
_NEAR_SPEED = 0.1  # share by which a run may miss its speed: more than a motor's slip
_WEIGHT_DIGITS = 12  # decimals of a kg: sums of the same weights differ only by rounding


def runs_by_speed(job: Job) -> dict[int, Run]:
    """The balancing runs; with ``speeds``, those with the same weights joined into one.

    A joined run has the number of its last part. A run without a speed of its own has the
    readings of all speeds already.
    """
    runs = balancing_runs(job)
    if not job.speeds:
        return runs
    joined = {number: run for number, run in runs.items() if run.rpm is None}
    setups: dict[tuple[complex, ...], list[list[int]]] = {}
    for number, run in runs.items():
        if run.rpm is not None:
            setup = (*np.round(sum_per_plane(job, run.weights), _WEIGHT_DIGITS).tolist(), run.index)
            setups.setdefault(setup, [[] for _ in job.speeds])[_nearest_speed(job, number)].append(
                number
            )
    for numbers in setups.values():
        if len(set(map(len, numbers))) > 1:
            missing = min(range(len(numbers)), key=lambda speed: len(numbers[speed]))
            raise InputError(
                f"run {max(numbers, key=len)[-1]} has no partner at {job.speeds[missing]:g} rpm",
                "Measure each set of weights equally often at every speed, or exclude that run",
            )
        for parts in zip(*numbers, strict=True):
            readings = tuple(
                replace(reading, name=f"{reading.name or index} at {speed:g} rpm")
                for part, speed in zip(parts, job.speeds, strict=True)
                for index, reading in enumerate(runs[part].readings, 1)
            )
            joined[max(parts)] = replace(runs[max(parts)], readings=readings, rpm=None)
    return dict(sorted(joined.items()))


def speed_warnings(job: Job) -> list[Caution]:
    """Warn of runs at different speeds, since the coefficients hold at one speed only."""
    groups: dict[int, list[tuple[float, str]]] = {}
    if job.influence_rpm and not job.speeds:
        groups[0] = [(job.influence_rpm, "the job that gave the coefficients")]
        if job.rotor.rpm and not any(run.rpm for run in job.runs):
            groups[0].append((job.rotor.rpm, "this job"))
    for number, run in balancing_runs(job).items():
        if run.rpm:
            group = _nearest_speed(job, number) if job.speeds else 0
            groups.setdefault(group, []).append((run.rpm, f"run {number}"))
    warnings = _rate_warnings(job)
    for speeds in groups.values():
        (slow, slowest), (fast, fastest) = min(speeds), max(speeds)
        if fast - slow > SAME_SPEED * slow:
            message = (
                f"The speed was {slow:.0f} rpm in {slowest} and {fast:.0f} rpm in {fastest}. Near "
                "a resonance that much turns the phase, and the correction with it, by more than "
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


def _nearest_speed(job: Job, number: int) -> int:
    rpm = job.runs[number - 1].rpm or 0.0
    apart = np.abs(rpm / np.array(job.speeds) - 1)
    if apart.min() > _NEAR_SPEED:
        raise InputError(
            f"run {number}, at {rpm:.0f} rpm, is at none of the job's speeds",
            "Add its speed to them, or exclude the run",
        )
    return int(apart.argmin())
