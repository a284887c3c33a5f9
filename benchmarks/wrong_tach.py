"""How often a moved tach and a wrong ratio are found, and how often a sound job is blamed.

python -m benchmarks.wrong_tach [JOBS]

Each job has a bare run, a trial and a check run, with two sensors. The signals are closed forms.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from balancing import Job, Plane, Run, Weight, solve
from balancing.procedure.rules import last_run_warnings
from processing import ArraySource, Channel, Header, measure, polar
from processing.signals import Complexes, Floats

SECONDS, SAMPLES_A_TURN = 6, 200
CODES = {"reference-differs", "tach-ratio"}


@dataclass(frozen=True)
class Case:
    """``foreign`` is the most that a line which is no order may have, in units of the bare 1x."""

    moved: float = 0.0  # degrees, from the trial run on
    pulses_per_turn: float = 1.0
    foreign: float = 1.0


CASES = {
    "Sound": Case(),
    "Sound, other lines up to 5 times the 1x": Case(foreign=5),
    "Tach moved by 10 deg": Case(moved=10),
    "Tach moved by 20 deg": Case(moved=20),
    "Tach moved by 40 deg": Case(moved=40),
    "Tach moved by 150 deg": Case(moved=150),
    "3 pulses a turn": Case(pulses_per_turn=3),
    "30 pulses a turn": Case(pulses_per_turn=30),
    "A pulse in every second turn": Case(pulses_per_turn=0.5),
    "On the motor of a 1.37 : 1 belt drive": Case(pulses_per_turn=1.37),
}


class Machine:
    """A rotor whose bare 1x is about 1, among the other lines that real machines have."""

    def __init__(self, seed: int, case: Case) -> None:
        self.random = random = np.random.default_rng(seed)
        self.case, self.hertz = case, random.uniform(10, 60)
        self.gains = self.vectors(0.6, 1.4)
        self.orders = {2: self.vectors(0.05, 0.8), 3: self.vectors(0.02, 0.4)}
        self.orders[int(random.integers(4, 13))] = self.vectors(0.05, 3)  # blades
        self.scatter = random.uniform(0.02, 0.1)  # of 2x and 3x, from start to start
        self.warming = random.choice((0, 1)) * random.uniform(-8, 8)  # degrees of 2x a run
        self.distortion = random.choice((0, 0, 1)) * random.uniform(0.02, 0.15)
        self.noise = random.uniform(0.05, 1)
        # A rub, oil whirl and a belt follow the speed. A machine nearby and hum do not.
        ratios = (0.5, random.uniform(0.4, 0.48), random.uniform(0.15, 0.9))
        self.following = self.some_of(*ratios)
        self.fixed = self.some_of(self.hertz * random.uniform(0.3, 1.6), 50)

    def vectors(self, least: float, most: float) -> Complexes:
        sizes = np.exp(self.random.uniform(np.log(least), np.log(most), 2))
        return np.asarray(sizes * np.exp(2j * np.pi * self.random.random(2)))

    def some_of(self, *places: float) -> dict[float, Complexes]:
        """Each of these lines, on one machine in three."""
        there = [each for each in places if self.random.random() < 1 / 3]
        return {each: self.vectors(0.05, self.case.foreign) for each in there}

    def run(self, number: int, weight: complex) -> Run:
        """A run with a ``weight`` in units of the bare unbalance."""
        random, rate = self.random, SAMPLES_A_TURN * self.hertz
        time = np.arange(round(SECONDS * rate)) / rate
        speed = 1 + random.uniform(-0.004, 0.004) + 0.002 * np.sin(time + random.uniform(0, 7))
        turns = random.random() + self.hertz * np.cumsum(speed) / rate

        def wave(vectors: Complexes, cycles: Floats) -> Floats:
            return np.outer(vectors.conj(), np.exp(2j * np.pi * cycles)).real

        def scattered(share: float) -> Complexes:
            return np.asarray(1 + random.normal(0, share / np.sqrt(2), 4).view(complex))

        signals = wave(self.gains * (1 + weight) * scattered(0.02), turns)
        signals += self.distortion * (signals**2 + signals**3)
        for order, vectors in self.orders.items():
            warm = polar(1, number * self.warming) if order == 2 else 1
            signals += wave(warm * vectors * scattered(self.scatter), order * turns)
        for ratio, vectors in self.following.items():
            signals += wave(vectors, ratio * turns + random.random())
        for hertz, vectors in self.fixed.items():
            signals += wave(vectors, hertz * time + random.random())
        signals += random.normal(0, self.noise, signals.shape)
        pulses = self.case.pulses_per_turn * (turns - (number > 0) * self.case.moved / 360)
        tach = np.clip(2 * np.sin(2 * np.pi * pulses), -1, 1)
        header = Header(rate, (Channel("a"), Channel("b"), Channel("tach")))
        found = measure(ArraySource(header, np.vstack((signals, tach))), orders=3)
        return Run(
            found.readings,
            (Weight("1", weight / 100),) if weight else (),
            rpm=found.rpm,
            warnings=found.warnings,
            higher_orders=found.higher_orders,
        )


def is_warned(case: Case, seed: int) -> tuple[bool, bool]:
    """Whether one of the two warnings comes at any time, and whether it stands at the end."""
    machine = Machine(seed, case)
    trial = polar(machine.random.uniform(0.4, 1.2), machine.random.uniform(0, 360))
    check = -1 + polar(machine.random.uniform(0.02, 0.2), machine.random.uniform(0, 360))
    runs, seen = list[Run](), False
    for number, weight in enumerate((0, trial, check)):
        runs.append(machine.run(number, weight))
        job = Job((Plane("1"),), tuple(runs))
        seen |= any(each.code in CODES for each in last_run_warnings(job))
    stands = any(each.code in CODES for each in solve(job).warnings)
    return seen or stands, stands


def main() -> None:
    jobs = int(sys.argv[1]) if sys.argv[1:] else 1000
    with ProcessPoolExecutor() as pool:
        for name, case in CASES.items():
            warned = list(pool.map(partial(is_warned, case), range(jobs), chunksize=10))
            seen, stands = np.mean(warned, axis=0)
            print(f"{name}: {seen:.1%} are warned, and {stands:.1%} still are at the end")


if __name__ == "__main__":
    main()
