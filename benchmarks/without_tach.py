"""The 1x amplitude without a tach: its error, and how often its u95 holds the truth.

python -m benchmarks.without_tach [COUNT]

The signals are made here from closed forms. The stated speed is up to 5 % from the true one.
"""

import sys
from dataclasses import dataclass

import numpy as np

from processing import ArraySource, Channel, Header, Measurement, measure, with_tach
from processing.signals import Floats


@dataclass(frozen=True)
class Case:
    """A kind of recording. Sizes are in units of the 1x, and ``drift`` is a share of the speed."""

    drift: float = 0.01
    wander_seconds: float = 0.0  # 0 for a drift in one direction
    noise: float = 0.5
    blades: float = 5.0
    neighbour: float = 0.0
    hum: float = 0.0
    rpm: float = 1470.0
    rate: float = 2000.0
    seconds: float = 10.0
    coast: float = 0.0  # seconds at the end
    off: float = 0.05


CASES = {
    "Steady, blade passing 5 times the 1x": Case(drift=0.001),
    "Drift of 4 %": Case(drift=0.04),
    "Wander of 1.5 % every 3 s": Case(drift=0.015, wander_seconds=3),
    "A machine 6 to 12 % away, 5 times as strong": Case(neighbour=5, off=0.02),
    "2950 rpm beside hum, 5 times as strong": Case(rpm=2950, hum=5, drift=0.003, off=0.02),
    "A phone at 200 Hz": Case(rate=200, blades=0, noise=0.1),
    "Two seconds": Case(seconds=2, noise=0.2),
    "Ends in a coast": Case(coast=4),
    "Noise 10 times the 1x": Case(noise=10),
    "Noise 25 times the 1x": Case(noise=25),
}


def recording(case: Case, seed: int) -> tuple[ArraySource, float, float]:
    """One accelerometer whose 1x is 1 at the mean speed; that speed, and the one that is stated."""
    random = np.random.default_rng(seed)
    time = np.arange(round(case.rate * case.seconds)) / case.rate
    steady = time < case.seconds - case.coast

    def tone(hertz: Floats | float) -> Floats:
        return np.asarray(np.cos(2 * np.pi * (hertz * time + random.random())))

    change = time / case.seconds - 0.5
    if case.wander_seconds:
        change = tone(1 / case.wander_seconds)
    speed = 1 + case.drift * random.choice((-1, 1)) * change
    speed *= np.exp(-0.15 * np.maximum(time - time[steady][-1], 0)) / speed[steady].mean()
    angle = 2 * np.pi * (case.rpm / 60 * np.cumsum(speed) / case.rate + random.random())
    signal = speed**2 * (np.cos(angle) + 0.4 * np.cos(2 * angle + 1))
    signal += case.blades * np.cos(7 * angle) + case.noise * random.standard_normal(len(time))
    apart = random.choice((-1, 1)) * random.uniform(0.06, 0.12)
    signal += case.neighbour * tone(case.rpm / 60 * (1 + apart))
    signal += case.hum * tone(random.uniform(49.95, 50.05)) + 9.81
    source = ArraySource(Header(case.rate, (Channel("a", "m/s^2"),)), signal[None])
    return source, case.rpm, case.rpm * (1 + random.uniform(-case.off, case.off))


def measured(case: Case, seed: int) -> Measurement:
    source, _, stated = recording(case, seed)
    return measure(with_tach(source, rpm=stated))


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("case: median and worst error, median u95, u95 holds, warned")
    for name, case in CASES.items():
        found = [measured(case, seed) for seed in range(count)]
        errors = np.array([abs(each.readings[0].amplitude - 1) for each in found])
        u95 = np.array([each.readings[0].u95 for each in found])
        print(
            f"{name}: {np.median(errors):.2%}, {errors.max():.2%}, {np.median(u95):.2%}, "
            f"{np.mean(errors <= u95):.0%}, {np.mean([bool(each.warnings) for each in found]):.0%}"
        )


if __name__ == "__main__":
    main()
