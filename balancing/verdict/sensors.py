"""Whether the sensors behave in every run as they did for the coefficients.

A sensor that is unplugged, loose or switched to another gain reads little 1x, just like a balanced
rotor. But balancing does not take away noise, hum and the other orders.
"""

import math
from collections.abc import Iterator

import numpy as np

from balancing.model.job import Job, Run, balancing_runs
from balancing.model.observations import LEAK
from balancing.model.purposes import with_purposes
from balancing.model.speeds import nearest_speed
from processing.errors import Caution

_CHANGED = 5  # times: a gain switch moves by 10, and a rotor that stops rattling by less than this
_GONE = 25  # times: more than balancing or another rotor of the type explains
_SHARES_OF_2X = (1.1, 0.7)  # of its power that may be in the background: averaging weakens it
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
            if number == first:
                change, since = (
                    _since_other_job(job, run, index),
                    "the job that gave the coefficients",
                )
            else:
                change = _background_change(run, earlier, index) or _lost_2x(run, earlier, index)
                since = f"run {first}"
            if change:
                yield number, reading.name or str(index + 1), f"{change} than in {since}"


def _since_other_job(job: Job, run: Run, index: int) -> str:
    """In words, if the background is far under that of the known coefficients; else empty."""
    now = run.readings[index].background
    then = job.influence[index][0].background if len(job.influence) == len(run.readings) else None
    if now is None or then is None or then <= _GONE * _bounds(run, index, with_2x=True)[1]:
        return ""
    return f"the signal beside 1x is {_times(then, now)} smaller"


def _background_change(run: Run, earlier: list[Run], index: int) -> str:
    """In words, if the background lies far outside all the earlier ones; else empty."""
    earlier = [each for each in earlier if each.readings[index].background is not None]
    now = run.readings[index].background
    if now is None or not earlier:
        return ""
    then = earlier[0].readings[index].background or 0.0
    # On a machine that is not linear, 2x does fall with the unbalance. So it needs a wider margin.
    for with_2x, times in ((False, _CHANGED), (True, _GONE)):
        least, most = _bounds(run, index, with_2x)
        before = [_bounds(each, index, with_2x) for each in earlier]
        if all(low > times * most for low, _ in before):
            return f"the signal beside 1x is {_times(then, now)} smaller"
        if all(least > times * high for _, high in before):
            return f"the signal beside 1x is {_times(now, then)} larger"
    return ""


def _bounds(run: Run, index: int, with_2x: bool) -> tuple[float, float]:
    """The least and the most that a sensor's background may be."""
    reading, second = run.readings[index], 0.0
    if run.higher_orders and not with_2x:
        second = run.higher_orders[0][index].amplitude ** 2 / 2
    square, leak = (reading.background or 0) ** 2, LEAK * reading.amplitude
    least, most = (math.sqrt(max(square - share * second, 0)) for share in _SHARES_OF_2X)
    return least - leak, math.hypot(most, leak)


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
