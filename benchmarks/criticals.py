"""Whether a sweep's analysis finds every critical speed, and invents none.

python -m benchmarks.criticals [CASES] [FIRST_SEED]

The truth is the eigenvalues of a finite-element rotor, or the modes that a sweep was made from.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from processing import ArraySource, measure_rundown
from tests.coast_downs import (
    FLAWS,
    SENSORS,
    is_clear,
    mode_motion,
    natural_speeds,
    random_case,
    three_disc_sweep,
)
from tests.three_discs import criticals

_SAME_MODE = 0.05  # of the speed: under half of the distance between the rotor's closest criticals
_ABOVE_NOISE = 5  # a mode's steady height over the RMS noise of one turn's vector
_TOP = 3600  # rpm, of the sweeps through modes that are made to order

# A recording, and for each critical its speed and whether it is well above the noise.
Made = tuple[ArraySource, dict[float, bool]]


@dataclass(frozen=True)
class Critical:
    """What became of a true critical. ``error`` is a share of its speed; None if it was missed."""

    above_noise: bool
    called_clear: bool
    error: float | None
    held: bool


def three_discs(balanced: float, seed: int) -> Made:
    source, heights = three_disc_sweep(random_case(seed), list(SENSORS)[seed % 3], balanced)
    return source, dict(zip(criticals(), (heights > _ABOVE_NOISE).tolist(), strict=True))


def close_pair(seed: int) -> Made:
    """Two modes that are 2 to 5 damping ratios apart, in one sensor."""
    case, random = random_case(seed, _TOP), np.random.default_rng(seed)
    rpm, damping, apart, gain, lag = random.uniform((1000, 0.015, 2, 0.3, 0), (1800, 0.04, 5, 1, 6))
    second = rpm * (1 + apart * damping)
    motion = mode_motion(case, rpm, damping) + gain * mode_motion(case, second, damping, lag=lag)
    return case.recorded(motion[None]), {rpm: True, second: True}


def flawed_mode(weak: float, seed: int) -> Made:
    """One mode with a flaw. If ``weak`` is not 0, a mode of that relative height lies above it."""
    case, random = random_case(seed, _TOP), np.random.default_rng(seed)
    rpm, damping, size = random.uniform((1000, 0.015, 0.2), (1400, 0.06, 1))
    motion = mode_motion(case, rpm, damping, FLAWS[seed // 2 % len(FLAWS)], size)
    if not weak:
        return case.recorded(motion[None]), {rpm: True}
    second = mode_motion(case, 2.1 * rpm, 0.02, lag=seed)
    motion += weak * np.abs(motion).max() / np.abs(second).max() * second
    return replace(case, noise=0.005).recorded(motion[None]), {rpm: True, 2.1 * rpm: True}


def no_mode(seed: int) -> Made:
    """A rigid rotor in 1 to 4 sensors, whose 1x is weak against the noise."""
    case = random_case(seed, _TOP)
    speed, angle = case.shaft()
    motion = [speed**2 * np.cos(angle - sensor) for sensor in range(1 + seed // 2 % 4)]
    return replace(case, noise=10 * case.noise).recorded(np.array(motion)), {}


def judged(source: ArraySource, truth: dict[float, bool]) -> tuple[list[Critical], int, bool]:
    """Each critical's outcome, the number of invented modes, and whether a speed is advised."""
    result = measure_rundown(source)
    found, matched = natural_speeds(result), {}
    pairs = sorted((abs(rpm / true - 1), true, rpm) for true in truth for rpm in found)
    for error, true, rpm in pairs:
        if error < _SAME_MODE and true not in matched and rpm in found:
            matched[true] = error, abs(rpm - true) <= found.pop(rpm)
    outcomes = [
        Critical(above, is_clear(result, true), *matched.get(true, (None, False)))
        for true, above in truth.items()
    ]
    return outcomes, len(found), result.balancing_rpm is not None


def report(name: str, make: Callable[[int], Made], seeds: range) -> None:
    cases = [judged(*make(seed)) for seed in seeds]
    every = [each for outcomes, _, _ in cases for each in outcomes]
    invented = sum(count for _, count, _ in cases)
    advised = sum(has_speed for _, _, has_speed in cases)
    print(f"{name}: {invented} modes invented; a speed advised in {advised} of {len(cases)}")
    above = [each for each in every if each.above_noise]
    for label, group in (("all criticals", every), ("well above the noise", above)):
        if group and (group is every or len(above) < len(every)):
            found = sum(each.error is not None for each in group)
            clear = sum(each.called_clear for each in group)
            share = f"{found} of {len(group)} found ({found / len(group):.1%})"
            print(f"    {label}: {share}, {clear} called clear")
    if errors := [each.error for each in every if each.error is not None]:
        median, most = np.percentile(errors, (50, 95))
        held = sum(each.held for each in every) / len(errors)
        print(f"    error: median {median:.3%}, 95 % under {most:.2%}; u95 holds in {held:.0%}")


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 120
    first = int(sys.argv[2]) if sys.argv[2:] else 1000
    families: dict[str, Callable[[int], Made]] = {
        "Three discs, first mode 80 % balanced": partial(three_discs, 0.8),
        "Three discs, not balanced": partial(three_discs, 0),
        "A close pair": close_pair,
        "One flawed mode": partial(flawed_mode, 0),
        "A flawed mode, and one of 1.5 % of its height": partial(flawed_mode, 0.015),
        "No mode": no_mode,
    }
    for name, make in families.items():
        report(name, make, range(first, first + count))


if __name__ == "__main__":
    main()
