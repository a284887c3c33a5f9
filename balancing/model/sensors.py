"""Whether the sensors behave in every run as they did for the coefficients.

A sensor that is unplugged, loose or switched to another gain reads little 1x, just like a balanced
rotor. But balancing does not take away noise, hum and the other orders.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from balancing.model.job import Job, Run, balancing_runs
from balancing.model.purposes import with_purposes
from balancing.model.speeds import nearest_speed
from processing.errors import Caution
from processing.rounding import significant
from processing.vectors import Reading

_CHANGED = 5  # times: a gain switch moves by 10, and a rotor that stops rattling by less than this
_GONE = 25  # times: more than balancing or another rotor of the type explains
_SAME_NOISE = 1.5  # times: two estimates of one noise floor differ by less
# Shares of the 1x that can pass for background, and for noise, as the tach jitters.
_LEAK, _NOISE_LEAK = 0.02, 0.0004
_FLUTTER = 0.003  # of the 1x: a real rotor's own changes from turn to turn, which look like noise
_SHARES_OF_2X = (1.1, 0.7)  # of its power that may be in the background: averaging weakens it
_LEAST_2X, _CLEAR_2X = 0.005, 3  # of the 1x, and times its u95: less may be 1x that leaks, or noise
_STEADY_2X = 0.25  # of its size: a 2x that the unbalance causes changes more under a trial
_MOST_TIMES = 1000  # a larger factor tells no more, and may be infinite


@dataclass(frozen=True)
class _Level:
    """A level beside 1x as it was measured, and the least and the most that it may really be."""

    value: float
    least: float
    most: float


@dataclass(frozen=True)
class _Change:
    """What differs at a sensor, and its size before and now."""

    what: str
    then: float
    now: float

    def __str__(self) -> str:
        small, large = sorted((self.then, self.now))
        times = f"over {_MOST_TIMES}"
        if large <= _MOST_TIMES * small:
            times = f"{significant(large / small, 2):g}"
        return f"{self.what} is {times} times {'smaller' if self.now < self.then else 'larger'}"


def with_least_levels(reading: Reading) -> Reading:
    """The reading with the least levels that its sensor surely had, for a later job to compare."""
    background, floor = _background(reading, None), _noise(reading, None)
    return replace(
        reading,
        background=max(background.least, 0.0) if background else None,
        noise_floor=max(floor.least, 0.0) if floor else None,
    )


def _noise(reading: Reading, _: Reading | None, share: float = _NOISE_LEAK) -> _Level | None:
    if (floor := reading.noise_floor) is None:
        return None
    leak = share * reading.amplitude
    return _Level(floor, floor - leak, math.hypot(floor, leak))


def _background(reading: Reading, _: Reading | None) -> _Level | None:
    return _beside_2x(reading, None)


def _beside_2x(reading: Reading, second: Reading | None) -> _Level | None:
    if reading.background is None:
        return None
    power, leak = second.amplitude**2 / 2 if second else 0.0, _LEAK * reading.amplitude
    least, most = (math.sqrt(max(reading.background**2 - s * power, 0)) for s in _SHARES_OF_2X)
    return _Level(reading.background, least - leak, math.hypot(most, leak))


# Each level, from the 1x and 2x readings, with the factor by which it may change. Flutter falls
# with the unbalance, and so does the 2x of a machine that is not linear. A level that may hold
# those needs the wider margin.
_LEVELS: tuple[tuple[str, Callable[[Reading, Reading | None], _Level | None], float], ...] = (
    ("the noise", partial(_noise, share=_FLUTTER), _CHANGED),
    ("the noise", _noise, _GONE),
    ("the signal beside 1x", _beside_2x, _CHANGED),
    ("the signal beside 1x", _background, _GONE),
)


def sensor_warnings(job: Job) -> dict[int, Caution]:
    """By run number: a warning for each run in which a sensor differs from the other runs."""
    groups: dict[tuple[int, str | None], dict[int, Run]] = {}
    for number, run in balancing_runs(with_purposes(job)).items():
        speed = nearest_speed(job, number) if run.rpm else -1
        groups.setdefault((speed if job.speeds else 0, run.cradle_plane), {})[number] = run
    warnings: dict[int, Caution] = {}
    for runs in groups.values():
        for number, index, change, since in _changes(job, runs):
            message = (
                f"Run {number}, sensor {runs[number].readings[index].name or index + 1}: {change} "
                f"than in {since}. Balancing does not cause that. Check the sensor, its cable and "
                "its gain. Then exclude the faulty run, and repeat it."
            )
            warnings.setdefault(number, Caution("sensor-changed", message))
    return dict(sorted(warnings.items()))


def _changes(job: Job, runs: dict[int, Run]) -> Iterator[tuple[int, int, _Change, str]]:
    """The number of each suspect run, its reading's index, what differs, and from what."""
    first = min(runs)
    for index in range(len(runs[first].readings)):
        if change := _since_other_job(job, runs[first], index):
            yield first, index, change, "the job that gave the coefficients"
    reference = [number for number, run in runs.items() if run.purpose != "check"] or [first]
    for number, run in runs.items():
        earlier = [runs[each] for each in reference if each < number]
        if not earlier or any(len(each.readings) != len(run.readings) for each in earlier):
            continue
        for index, reading in enumerate(run.readings):
            change = _level_change(run, earlier, index) or _lost_2x(run, earlier, index)
            if change is None:
                continue
            # If the sensor has come to life since the earlier runs, the fault is in those.
            if change.now > change.then and all(
                _CHANGED * each.readings[index].amplitude < reading.amplitude for each in earlier
            ):
                backwards = _Change(change.what, change.now, change.then)
                yield from ((n, index, backwards, f"run {number}") for n in reference if n < number)
            else:
                yield number, index, change, f"run {min(reference)}"


def _second(run: Run, index: int) -> Reading | None:
    return run.higher_orders[0][index] if run.higher_orders else None


def _since_other_job(job: Job, run: Run, index: int) -> _Change | None:
    """A level that is far under that of the known coefficients, which keep the least they had."""
    if len(job.influence) != len(run.readings):
        return None
    known, reading = job.influence[index][0], run.readings[index]
    for what, then, now in (
        ("the noise", known.noise_floor, _noise(reading, None)),
        ("the signal beside 1x", known.background, _background(reading, None)),
    ):
        if then and now and then > _GONE * now.most:
            return _Change(what, then, now.value)
    return None


def _level_change(run: Run, earlier: list[Run], index: int) -> _Change | None:
    """A level that lies far outside all the earlier ones."""
    for what, level_of, times in _LEVELS:
        now, *others = (
            level_of(each.readings[index], _second(each, index)) for each in (run, *earlier)
        )
        before = [each for each in others if each]
        if now is None or not before:
            continue
        fell = all(each.least > times * now.most for each in before)
        if fell or all(now.least > times * each.most for each in before):
            return _Change(what, before[0].value, now.value)
    return None


def _lost_2x(run: Run, earlier: list[Run], index: int) -> _Change | None:
    """A 2x that no trial changed, and that has gone."""
    now, before = _second(run, index), [*filter(None, (_second(each, index) for each in earlier))]
    if now is None or len(before) < 2:
        return None
    mean = complex(np.mean([each.vector for each in before]))
    least = _LEAST_2X * max(each.readings[index].amplitude for each in earlier)
    steady = all(
        abs(each.vector - mean) < _STEADY_2X * abs(mean)
        and each.amplitude > max(_CLEAR_2X * (each.u95 or 0), least)
        for each in before
    )
    if not steady or abs(mean) < max(_CHANGED * now.amplitude, now.amplitude + 2 * (now.u95 or 0)):
        return None
    # A sensor that has its old noise and still shows some 2x is alive.
    floors = [each.readings[index].noise_floor or 0.0 for each in (run, earlier[0])]
    if max(floors) < _SAME_NOISE * min(floors) and now.amplitude > 2 * (now.u95 or 0):
        return None
    return _Change("the 2x vibration", abs(mean), now.amplitude)
