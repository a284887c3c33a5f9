"""Whether the sensors behave in every run as they did for the coefficients.

A sensor that is unplugged, loose or switched to another gain reads little 1x, just like a balanced
rotor. But balancing does not take away noise, hum and the other orders.
"""

from collections.abc import Iterator

import numpy as np

from balancing.model.job import Job, Run, balancing_runs
from balancing.model.purposes import with_purposes
from balancing.model.speeds import nearest_speed
from processing.errors import Caution
from processing.vectors import Reading

_CHANGED = 5  # times: a gain switch moves by 10, and a rotor that stops rattling by less than this
_CHANGED_SINCE_JOB = 20  # times, since the job that gave the coefficients: it had another rotor
_LEAK = 0.02  # of the 1x: so much of it can pass for background, as a tach jitters
_LEAST_2X, _CLEAR_2X = 0.005, 3  # of the 1x, and times its u95: less may be 1x that leaks, or noise
_STEADY_2X = 0.25  # of its size: a 2x that the unbalance causes changes more under a trial
_MOST_TIMES = 1000  # a larger factor tells no more, and may be infinite


def sensor_warnings(job: Job) -> dict[int, Caution]:
    """By run number: a warning for each run in which a sensor differs from the earlier runs."""
    groups: dict[tuple[int, str | None], dict[int, Run]] = {}
    for number, run in balancing_runs(with_purposes(job)).items():
        speed = nearest_speed(job, number) if run.rpm else -1
        groups.setdefault((speed if job.speeds else 0, run.cradle_plane), {})[number] = run
    warnings: dict[int, Caution] = {}
    for runs in groups.values():
        for number, name, change in _changes(job, runs):
            message = (
                f"Run {number}, sensor {name}: {change}. Balancing does not cause that. Check the "
                "sensor, its cable and its gain. Then exclude the faulty run, and repeat it."
            )
            warnings.setdefault(number, Caution("sensor-changed", message))
    return dict(sorted(warnings.items()))


def _changes(job: Job, runs: dict[int, Run]) -> Iterator[tuple[int, str, str]]:
    """Each run's number, with a sensor's name and what has changed at it."""
    first = min(runs)
    reference = [number for number, run in runs.items() if run.purpose != "check"] or [first]
    for number, run in runs.items():
        # The first run has nothing before it, so a fault in it shows in all the others.
        earlier = [runs[each] for each in reference if each < number]
        earlier = [each for each in earlier if len(each.readings) == len(run.readings)]
        for index, reading in enumerate(run.readings):
            before, since, times = (
                [each.readings[index] for each in earlier],
                f"run {first}",
                _CHANGED,
            )
            if number == first and len(job.influence) == len(run.readings):
                # A coefficient's size is per kg, so it tells nothing of what leaked.
                before = [Reading(0, background=job.influence[index][0].background)]
                since, times = "the job that gave the coefficients", _CHANGED_SINCE_JOB
            change = _background_change(reading, before, times) or _lost_2x(run, earlier, index)
            if change:
                yield number, reading.name or str(index + 1), f"{change} than in {since}"


def _background_change(reading: Reading, before: list[Reading], times: float) -> str:
    """In words, if the background lies far outside all the earlier ones; else empty."""
    known = [(each.background, each.amplitude) for each in before if each.background is not None]
    if reading.background is None or not known:
        return ""
    now, what = reading.background, "the signal beside 1x is"
    if all(level - _LEAK * amplitude > times * now for level, amplitude in known):
        return f"{what} {_times(known[0][0], now)} smaller"
    if all(now - _LEAK * reading.amplitude > times * level for level, _ in known):
        return f"{what} {_times(now, known[0][0])} larger"
    return ""


def _lost_2x(run: Run, earlier: list[Run], index: int) -> str:
    """In words, if a 2x that no trial changed has gone; else empty."""
    if len(earlier) < 2 or not all(each.higher_orders for each in (run, *earlier)):
        return ""
    before = [each.higher_orders[0][index] for each in earlier]
    mean = complex(np.mean([each.vector for each in before]))
    least = _LEAST_2X * max(each.readings[index].amplitude for each in earlier)
    steady = all(
        abs(each.vector - mean) < _STEADY_2X * abs(mean)
        and each.amplitude > max(_CLEAR_2X * (each.u95 or 0), least)
        for each in before
    )
    now = run.higher_orders[0][index]
    if steady and abs(mean) > max(_CHANGED * now.amplitude, now.amplitude + 2 * (now.u95 or 0)):
        return f"the 2x vibration is {_times(abs(mean), now.amplitude)} smaller"
    return ""


def _times(large: float, small: float) -> str:
    if large > _MOST_TIMES * small:
        return f"over {_MOST_TIMES} times"
    return f"{float(f'{large / small:.2g}'):g} times"
