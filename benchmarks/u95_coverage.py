"""How often a correction's u95 holds the truth, over simulated jobs of each kind.

python -m benchmarks.u95_coverage [JOBS]

The machines and the fitted weights are as far off as a job assumes by default. ``workshop.py``
has a mix of better and worse ones.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from balancing import Job, Plane, Run, Weight, solve
from balancing.measured.optimum import best_weights
from balancing.model.job import Objective
from balancing.uncertainty.sizes import ANGLE_ERROR, MASS_ERROR
from processing import ArraySource, Channel, Header, InputError, Reading, measure
from processing.orders.scatter import NORMAL_95, radius95
from processing.signals import Complexes

Read = Callable[[np.random.Generator, Complexes], tuple[Reading, ...]]


def normal(random: np.random.Generator, *shape: int) -> Complexes:
    return random.normal(0, 0.5**0.5, (*shape, 2)).view(complex)[..., 0]


def typed(random: np.random.Generator, true: Complexes, error: float = 0.05) -> tuple[Reading, ...]:
    return tuple(map(Reading, true * (1 + error / radius95(1) * normal(random, len(true)))))


def amplitudes(random: np.random.Generator, true: Complexes) -> tuple[Reading, ...]:
    sizes = np.abs(true) * random.normal(1, 0.05 / NORMAL_95, len(true))
    return tuple(Reading(size, phased=False) for size in sizes)


def recorded(random: np.random.Generator, true: Complexes) -> tuple[Reading, ...]:
    angle = 2 * np.pi * 24.7 * np.arange(3000) / 1000 + 6 * random.random()
    true = np.array([each.vector for each in typed(random, true)])
    signals = (true.conj()[:, None] * np.exp(1j * angle)).real
    samples = np.vstack((signals + random.normal(0, 1, signals.shape), np.sin(angle)))
    channels = (*(Channel(str(n)) for n in range(len(true))), Channel("tach"))
    return measure(ArraySource(Header(1000, channels), samples)).readings


def held(
    seed: int,
    read: Read,
    planes: int = 2,
    sensors: int = 2,
    repeats: int = 1,
    objective: Objective = "least-squares",
    max_mass: float | None = None,
    reuse: bool = False,
) -> float:
    """The share of one random job's planes whose u95 holds the true correction."""
    random = np.random.default_rng(seed)

    def around(size: float, *shape: int) -> Complexes:
        sizes = size * random.uniform(0.7, 1.4, shape)
        return np.asarray(sizes * np.exp(2j * np.pi * random.random(shape)), dtype=complex)

    def runs(setups: Complexes, initial: Complexes) -> tuple[Run, ...]:
        masses, angles = random.normal(0, 1 / NORMAL_95, (2, *setups.shape))
        fitted = setups * (1 + MASS_ERROR * masses) * np.exp(1j * np.radians(ANGLE_ERROR * angles))
        return tuple(
            Run(read(random, initial + influence @ real), tuple(map(Weight, names, told)))
            for told, real in zip(setups, fitted, strict=True)
            for _ in range(repeats)
        )

    names = [str(plane + 1) for plane in range(planes)]
    influence = around(1000, sensors, planes) * (0.3 + 0.7 * np.eye(sensors, planes))
    initial = influence @ around(0.003, planes) + around(0.5, sensors) * (sensors > planes)
    setups: Complexes = np.vstack((np.zeros(planes, dtype=complex), np.diag(around(0.003, planes))))
    if read is amplitudes:
        setups = np.append(0, setups[1] * np.exp(2j * np.pi * np.arange(3) / 3))[:, None]
    job = Job(
        tuple(Plane(n, max_mass=max_mass) for n in names),
        runs(setups, initial),
        objective=objective,
    )
    if reuse:
        initial = influence @ around(0.003, planes)
        job = replace(job, influence=solve(job).influence, runs=runs(setups[:1], initial))
    truth = best_weights(influence, initial, objective, np.full(planes, max_mass or np.inf))[0]
    try:
        pairs = zip(solve(job).corrections, truth, strict=True)
    except InputError:
        return 0.0
    return float(np.mean([abs(each.vector - true) <= each.u95 for each, true in pairs]))


KINDS: dict[str, Callable[[int], float]] = {
    "typed, 1 plane": partial(held, read=typed, planes=1, sensors=1),
    "typed, 2 planes": partial(held, read=typed),
    "typed, 2 planes, 5 readings": partial(held, read=typed, sensors=5),
    "repeat runs, 2 % scatter": partial(held, read=partial(typed, error=0.02), repeats=3),
    "recorded, 2 planes": partial(held, read=recorded),
    "reused coefficients": partial(held, read=typed, reuse=True),
    "amplitudes, four runs": partial(held, read=amplitudes, planes=1, sensors=1),
    "min-max, 5 readings": partial(held, read=typed, sensors=5, objective="min-max"),
    "mass limit": partial(held, read=typed, max_mass=0.003),
}


def main() -> None:
    jobs = int(sys.argv[1]) if sys.argv[1:] else 1000
    with ProcessPoolExecutor() as pool:
        for name, kind in KINDS.items():
            print(f"{name:30}{np.mean(list(pool.map(kind, range(jobs), chunksize=25))):7.1%}")


if __name__ == "__main__":
    main()
