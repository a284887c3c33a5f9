"""Whole jobs on a mix of real-life machines: is u95 honest, and is the verdict right?

python -m benchmarks.workshop [JOBS]

The machines are closed forms, and share no code with the simulator. Each reading is measured from
samples. The trials and corrections are those that the procedure asks for.
"""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from balancing import Job, Plane, Rotor, Run, Tolerance, Weight, solve
from balancing.model.job import Purpose
from balancing.procedure.steps import next_step, trim_step
from processing import ArraySource, Channel, Header, measure, polar
from processing.signals import Complexes, Floats

RPM, MASS, GRADE, RADIUS, SPAN = 1480.0, 45.0, 6.3, 0.3, 0.6
PERMITTED = 1e-3 * GRADE * MASS / (RPM * math.pi / 30)  # kg m, for the whole rotor
PLANES = {"inboard": (0.12, 0.48), "narrow": (0.27, 0.33), "overhung": (0.84, 1.08)}  # m
MOST_TRIMS = 4
_SAMPLES_A_TURN, _TURNS = 40, 100


class Machine:
    """A rotor on its supports, with an operator who fits weights by hand.

    The errors are standard deviations. ``scatter`` is the RMS length of a reading's error.
    """

    def __init__(self, seed: int, layout: str = "inboard") -> None:
        self.random = random = np.random.default_rng(seed)
        self.scatter, self.angle_error = random.uniform(0.005, 0.04), random.uniform(0.5, 3)
        self.mass_error = 0.01
        self.nonlinearity = polar(random.uniform(0, 0.04), random.uniform(0, 360))
        self.exponent = random.uniform(1, 3)  # of the speed: from soft supports to hard ones
        self.places = PLANES[layout]
        second = np.array(self.places) / SPAN
        self.levers = np.stack((1 - second, second))
        weight_shares = np.abs(self.levers.mean(axis=1))
        self.limits = PERMITTED * np.clip(weight_shares, 0.3, 1.3 if layout == "overhung" else 0.7)
        # Each sensor feels its own bearing, and some of the other. Per kg m:
        self.sensing = (
            1e3 * self.around(2, 2) * (np.eye(2) + random.uniform(0, 0.4) * np.eye(2)[::-1])
        )
        self.unbalance = PERMITTED / 2 * random.uniform(3, 12) * self.around(2)
        self._as_fitted: dict[Weight, complex] = {}

    def around(self, *shape: int) -> Complexes:
        """Vectors of about unit length, at any angle."""
        sizes = self.random.uniform(0.7, 1.4, shape)
        return np.asarray(sizes * np.exp(2j * np.pi * self.random.random(shape)))

    def job(self) -> Job:
        planes = tuple(Plane(str(n), radius=RADIUS, z=z) for n, z in enumerate(self.places))
        centre = float(np.mean(self.places))
        rotor = Rotor(mass=MASS, rpm=RPM, bearings=(0, SPAN), centre=centre)
        return Job(planes, rotor=rotor, tolerance=Tolerance(grade=GRADE))

    def stated(self, job: Job) -> Job:
        """The job with this machine's errors, each as a u95."""
        repeatability = math.sqrt(math.log(20)) * self.scatter
        mass, angle = 1.96 * self.mass_error, 1.96 * self.angle_error
        return replace(job, repeatability=repeatability, mass_error=mass, angle_error=angle)

    def hand(self) -> complex:
        """The factor by which a fitted weight is off."""
        return polar(
            self.random.normal(1, self.mass_error), self.random.normal(0, self.angle_error)
        )

    def unbalance_with(self, weights: tuple[Weight, ...]) -> Complexes:
        """In each plane, in kg m. A weight that stays on keeps its error."""
        unbalance = self.unbalance.copy()
        for weight in weights:
            if weight not in self._as_fitted:
                self._as_fitted[weight] = weight.vector * self.hand()
            unbalance[int(weight.plane)] += RADIUS * self._as_fitted[weight]
        return unbalance

    def over_limit(self, weights: tuple[Weight, ...]) -> float:
        """The true unbalance over its limit, at the worse bearing."""
        return float(np.max(np.abs(self.levers @ self.unbalance_with(weights)) / self.limits))

    def weights_that_leave(self, times_limit: float) -> tuple[Weight, ...]:
        """Weights that, as really fitted, leave so many times the limit at the worse bearing."""
        left = self.around(2)
        left *= times_limit / np.max(np.abs(self.levers @ left) / self.limits)
        weights = []
        for plane, vector in enumerate((left - self.unbalance) / RADIUS):
            weights.append(Weight(str(plane), vector / self.hand()))
            self._as_fitted[weights[-1]] = vector
        return tuple(weights)

    def motion(self, unbalance: Complexes, rpm: float, speed: float) -> Complexes:
        """``X`` in each sensor's ``Re(X exp(i shaft angle))``, at ``speed`` times ``rpm``."""
        return np.asarray(np.conj(self.sensing @ self.levers @ unbalance) * speed**self.exponent)

    def run(self, job: Job, weights: tuple[Weight, ...], purpose: Purpose = "check") -> Job:
        """The job with one more run at each of its speeds, measured from samples."""
        for nominal in job.speeds or [job.rotor.rpm or RPM]:
            speed = 1 + self.random.uniform(-0.004, 0.004)
            turns = speed * np.arange(_SAMPLES_A_TURN * _TURNS) / _SAMPLES_A_TURN
            turning = np.exp(2j * np.pi * (turns + self.random.random()))
            typical = np.abs(self.motion(self.unbalance, nominal, 1.0)).max()
            exact = self.motion(self.unbalance_with(weights), nominal, speed)
            scatter = self.random.normal(0, math.sqrt(0.5), 2 * len(exact)).view(complex)
            gain = (1 + self.nonlinearity * abs(exact) / typical) * (1 + self.scatter * scatter)
            signals = ((gain * exact)[:, None] * turning + 0.1 * typical * turning**2).real
            signals += self.random.normal(0, 0.05 * typical, signals.shape)
            channels = (*(Channel(f"S{n}") for n in range(len(exact))), Channel("tach"))
            header = Header(_SAMPLES_A_TURN * nominal / 60, channels)
            found = measure(ArraySource(header, np.vstack((signals, turning.imag))))
            run = Run(found.readings, weights, rpm=found.rpm, purpose=purpose)
            job = replace(job, runs=(*job.runs, run))
        return job


@dataclass(frozen=True)
class Outcome:
    """One job. Arrays have an entry per plane.

    Attributes:
        errors: The first correction's error, over its true size.
        u95: Its u95, over the same.
        surprises: Whether it is out by over 5 deg and twice its stated angle, with no warning.
        trials: The most trials that a plane needed.
        verdicts: At a third of the limit, and at three times it.
        checks: For each check run of the procedure, its verdict and the true share of the limit.
        runs: How many runs it took to pass; infinite if it never did.
        trim_held: Whether the first trim's u95 held the truth.
    """

    errors: Floats
    u95: Floats
    surprises: list[bool]
    trials: int
    verdicts: tuple[str, ...]
    checks: list[tuple[str, float]]
    runs: float
    trim_held: list[bool]


def one_job(
    seed: int, layout: str = "inboard", stated: bool = False, repeat: bool = False
) -> Outcome:
    """Balance one random machine. With ``repeat``, the bare run is made twice."""
    return balance(Machine(seed, layout), stated, repeat)


def balance(machine: Machine, stated: bool = False, repeat: bool = False) -> Outcome:
    """Follow the procedure on a machine with two planes, and score what it says."""
    job = machine.stated(machine.job()) if stated else machine.job()
    if repeat:
        job = machine.run(job, (), "initial")
        job = machine.run(job, (), "initial")
    while (step := next_step(job)) and step.purpose != "check":
        job = machine.run(job, step.weights, step.purpose)
    assert step is not None
    first, truth = solve(job), -machine.unbalance / RADIUS
    found = np.array([each.vector for each in first.corrections])
    u95 = np.array([each.u95 for each in first.corrections])
    stated_angle = np.arcsin(np.minimum(u95 / np.maximum(np.abs(found), 1e-12), 1))
    out = np.abs(np.angle(found / truth)) > np.maximum(math.radians(5), 2 * stated_angle)
    singles = [run.weights[0].plane for run in job.runs if len(run.weights) == 1]

    def outcome_of(job: Job) -> str:
        verdict = solve(job).verdict
        assert verdict is not None
        return verdict.outcome

    verdicts = tuple(
        outcome_of(machine.run(job, machine.weights_that_leave(x))) for x in (1 / 3, 3)
    )
    checks, trim_held, runs = list[tuple[str, float]](), [], math.inf
    while len(checks) <= MOST_TRIMS and math.isinf(runs):
        step = trim_step(job) if checks else step
        job = machine.run(job, step.weights, step.purpose)
        if step.purpose == "trial":  # of the couple, and then the same check again
            job = machine.run(job, job.runs[-2].weights)
        checks.append((outcome_of(job), machine.over_limit(job.runs[-1].weights)))
        if len(checks) == 1:
            left = machine.unbalance_with(step.weights) / RADIUS
            trims = zip(solve(job).add, left, strict=True)
            trim_held = [abs(each.vector + true) <= each.u95 for each, true in trims]
        if checks[-1][0] == "pass":
            runs = len(job.runs)
    size = np.abs(truth)
    surprises = (out & (not first.warnings)).tolist()
    trials = max(map(singles.count, singles))
    return Outcome(
        np.abs(found - truth) / size,
        u95 / size,
        surprises,
        trials,
        verdicts,
        checks,
        runs,
        trim_held,
    )


def figures(outcomes: list[Outcome]) -> dict[str, float]:
    """The figures of many jobs, by name."""
    errors, u95 = np.array([(each.errors, each.u95) for each in outcomes]).transpose(1, 0, 2)
    passes = [share for each in outcomes for word, share in each.checks if word == "pass"]
    runs = np.array([each.runs for each in outcomes])
    shares = {
        "u95 holds the truth": errors <= u95,
        "the first trim's u95 holds": [each.trim_held for each in outcomes],
        "angle out, unwarned": [any(each.surprises) for each in outcomes],
        "pass at a third of the limit": [each.verdicts[0] == "pass" for each in outcomes],
        "fail at three times it": [each.verdicts[1] == "fail" for each in outcomes],
        "passes that are wrong": np.array(passes) > 1,
        "a second trial in a plane": [each.trials > 1 for each in outcomes],
        "a third": [each.trials > 2 for each in outcomes],
        "pass at the first check run": [each.checks[0][0] == "pass" for each in outcomes],
        "pass after one trim or none": [each.checks[:2][-1][0] == "pass" for each in outcomes],
        "no pass after four trims": np.isinf(runs),
    }
    found = {f"{name}, %": 100 * float(np.mean(each)) for name, each in shares.items()}
    return found | {
        "median error, % of the correction": 100 * float(np.median(errors)),
        "u95, in median errors": float(np.median(u95) / np.median(errors)),
        "runs to a pass, median": float(np.median(runs)),
        "runs to a pass, 95 % of jobs": float(np.percentile(runs, 95, method="higher")),
    }


CASES: dict[str, Callable[[int], Outcome]] = {
    "nothing stated": one_job,
    "errors stated": partial(one_job, stated=True),
    "bare run twice": partial(one_job, repeat=True),
    "narrow": partial(one_job, layout="narrow"),
    "overhung": partial(one_job, layout="overhung"),
}


def show(cases: dict[str, dict[str, float]]) -> None:
    """Print a column of figures for each case."""
    print(" " * 36 + "".join(f"{name:>16}" for name in cases))
    for name in next(iter(cases.values())):
        print(f"{name:36}" + "".join(f"{each[name]:16.1f}" for each in cases.values()))


def main() -> None:
    jobs = int(sys.argv[1]) if sys.argv[1:] else 1000
    with ProcessPoolExecutor() as pool:
        found = [
            figures(list(pool.map(case, range(jobs), chunksize=10))) for case in CASES.values()
        ]
    show(dict(zip(CASES, found, strict=True)))


if __name__ == "__main__":
    main()
