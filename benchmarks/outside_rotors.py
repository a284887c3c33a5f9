"""Rotors that are not ours: two finite-element models from ROSS, and a real rotor kit.

python -m benchmarks.outside_rotors [JOBS]

ROSS is installed in an environment of its own. It gives the motion of the bearings. The errors
of ``workshop.py`` are added, and rotorlab gets only the signals and a tach.
"""

import json
import math
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from balancing import Conventions, Job, Plane, Rotor, Run, Tolerance, Weight, solve
from benchmarks.peers import peer_python
from benchmarks.workshop import GRADE, RADIUS, Machine, Outcome, balance, figures, show
from processing import Reading
from processing.signals import Complexes

FAN_RPM = 980.0
DISC_SPEEDS = (1200.0, 3700.0, 4800.0)  # rpm: each near a critical (1381, 1578, 4014, 5318)
_AROUND = np.array([0.996, 1, 1.004])  # shares of a speed, between which the motion is interpolated


@dataclass(frozen=True)
class Model:
    """A rotor as ROSS computed it. ``motion`` is (speed, around, sensor, disc), in m per kg m."""

    mass: float
    centre: float
    speeds: tuple[float, ...]
    motion: Complexes


def from_ross(name: str, speeds: tuple[float, ...]) -> Model:
    python = peer_python("ross", ["ross-rotordynamics~=2.3.0", "plotly<6"])
    asked = map(str, np.outer(speeds, _AROUND).ravel())
    command = [str(python), "-m", "benchmarks.ross_side", name, *asked]
    printed = subprocess.check_output(
        command, cwd=Path(__file__).parents[1], stderr=subprocess.PIPE
    )
    found = json.loads(printed.splitlines()[-1])
    real, imaginary = np.array(found["motion"])
    motion = (real + 1j * imaginary).reshape(len(speeds), len(_AROUND), *real.shape[1:])
    return Model(found["mass"], found["centre"], speeds, motion)


class RossMachine(Machine):
    """A workshop's machine whose rotor is one of ROSS's, with a plane at each disc."""

    def __init__(self, seed: int, model: Model, discs: list[float], bearings: list[float]) -> None:
        super().__init__(seed)
        self._model, self._discs, self._bearings = model, discs, bearings
        permitted = 1e-3 * GRADE * model.mass / (max(model.speeds) * math.pi / 30)
        second = (np.array([*discs, model.centre]) - bearings[0]) / (bearings[1] - bearings[0])
        shares = np.stack((1 - second, second))
        self.levers, self.limits = shares[:, :-1], permitted * np.clip(abs(shares[:, -1]), 0.3, 1.3)
        size = permitted / len(discs) * self.random.uniform(3, 12)
        self.unbalance = size * self.around(len(discs))

    def job(self) -> Job:
        model = self._model
        planes = tuple(Plane(str(n), radius=RADIUS, z=z) for n, z in enumerate(self._discs))
        rpm, bearings = max(model.speeds), tuple(self._bearings)
        rotor = Rotor(mass=model.mass, rpm=rpm, bearings=bearings, centre=model.centre)
        speeds = model.speeds if len(model.speeds) > 1 else ()
        return Job(planes, rotor=rotor, tolerance=Tolerance(grade=GRADE), speeds=speeds)

    def motion(self, unbalance: Complexes, rpm: float, speed: float) -> Complexes:
        # Our angles count against rotation, and those of ROSS with it.
        near = self._model.motion[self._model.speeds.index(rpm)] @ unbalance.conj()
        return np.array([np.interp(speed, _AROUND, each) for each in near.T])


def fan(model: Model, seed: int) -> Outcome:
    return balance(RossMachine(seed, model, [0.9, 1.0], [0.1, 0.6]))


def three_discs(model: Model, seed: int) -> tuple[float, ...]:
    """The share of planes whose u95 held, and of the vibration left at first and after a trim."""
    machine = RossMachine(seed, model, [0.3, 0.6, 0.9], [0, 1.2])
    job = machine.run(machine.job(), (), "initial")
    for _ in range(2):  # a trial in each plane, and then those that were too weak
        for trial in solve(job).trials:
            job = machine.run(job, (trial,), "trial")

    def vibration(weights: tuple[Weight, ...]) -> float:
        unbalance = machine.unbalance_with(weights)
        return float(np.linalg.norm([machine.motion(unbalance, rpm, 1) for rpm in model.speeds]))

    first = solve(job).corrections
    pairs = zip(first, machine.unbalance / RADIUS, strict=True)
    held = float(np.mean([abs(each.vector + true) <= each.u95 for each, true in pairs]))
    weights = tuple(Weight(each.plane, each.vector) for each in first)
    trim = tuple(Weight(each.plane, each.vector) for each in solve(machine.run(job, weights)).add)
    return held, vibration(weights) / vibration(()), vibration(weights + trim) / vibration(())


# A Bently Nevada RK4 kit at 1205 rpm, over three days, from the data of M. Nouioua
# (github.com/M-Nouioua/rk4-rotor-unbalance-estimation, MIT licence). The bare run is derived from
# its response columns. Each row: grams at 30 mm in two planes, and four readings in mil.
_KIT = """
0@0     0@0      0.2490@71.6 0.3677@92.3 0.7741@22.0  0.6568@108.4
1.6@0   0@0      0.2966@19.7 0.5728@42.1 1.0163@334.6 0.8821@56.6
0.8@90  0.8@90   0.6281@68.2 0.7581@89.5 1.5544@17.8  1.3320@99.9
0.4@0   0.4@180  0.3187@69.9 0.3658@86.9 0.7298@20.6  0.6241@102.6
1.0@0   0@0      0.2115@30.4 0.4843@56.1 0.8811@349.7 0.7651@72.2
0.4@0   0.4@0    0.2142@40.9 0.4416@63.3 0.8454@355.0 0.7278@77.4
"""


def kit_runs() -> list[Run]:
    theirs, runs = Conventions(phase="lead", weight_angles="with-rotation"), []
    for line in _KIT.strip().splitlines():
        cells = [(float(a), float(b)) for a, _, b in (each.partition("@") for each in line.split())]
        weights = (Weight(str(n), theirs.weight(*each)) for n, each in enumerate(cells[:2], 1))
        readings = tuple(Reading(theirs.reading(*each)) for each in cells[2:])
        runs.append(Run(readings, tuple(each for each in weights if each.vector)))
    return runs


def kit_estimates() -> list[tuple[str, complex, complex, float, set[str]]]:
    """The last three loadings as the first three runs' coefficients see them.

    Each is solved as another rotor of the same type. Its loading is then the bare rotor's
    correction less its own, and is set against the u95 of its own.

    Returns:
        For each plane and static part: its name, the true and the found mass in kg, the u95,
        and the codes of the warnings.
    """
    runs, planes, found = kit_runs(), (Plane("1"), Plane("2")), []
    bare = solve(Job(planes, tuple(runs[:3])))
    for number, run in enumerate(runs[3:], 4):
        loaded = solve(Job(planes, (replace(run, weights=()),), influence=bare.influence))
        true = {each.plane: each.vector for each in run.weights}
        codes = {str(each.code) for each in (*bare.warnings, *loaded.warnings)}
        for old, new in zip(bare.corrections, loaded.corrections, strict=True):
            name = f"run {number}, plane {new.plane}"
            found.append((name, true.get(new.plane, 0j), old.vector - new.vector, new.u95, codes))
        assert bare.static_couple is not None
        assert loaded.static_couple is not None
        static, u95 = (
            bare.static_couple.static - loaded.static_couple.static,
            loaded.static_couple.static_u95,
        )
        found.append((f"run {number}, static", sum(true.values()), static, u95, codes))
    return found


def main() -> None:
    jobs = int(sys.argv[1]) if sys.argv[1:] else 300
    models = from_ross("fan", (FAN_RPM,)), from_ross("three discs", DISC_SPEEDS)
    with ProcessPoolExecutor() as pool:
        show({"overhung fan": figures(list(pool.map(partial(fan, models[0]), range(jobs))))})
        held, *left = np.array(list(pool.map(partial(three_discs, models[1]), range(jobs)))).T
    print(f"\nThree discs at {DISC_SPEEDS} rpm: u95 holds the truth in {held.mean():.1%}")
    for name, shares in zip(("the first correction", "one trim"), left, strict=True):
        median, most = np.percentile(shares, (50, 95))
        print(f"Vibration left after {name}: median {median:.1%}, 95 % of jobs under {most:.1%}")
    print("\nThe rotor kit, in g:")
    for name, true, estimate, u95, codes in kit_estimates():
        error = abs(estimate - true)
        sizes = f"true {1e3 * abs(true):.2f}, error {1e3 * error:.2f}, u95 {1e3 * u95:.2f}"
        print(f"{name:16}{sizes}  {'held' if error <= u95 else 'MISSED':8}{', '.join(codes)}")
    as_check = solve(Job((Plane("1"), Plane("2")), tuple(kit_runs()[:4])))
    print("Run 4 as a check run, with its weights:", *(each.code for each in as_check.warnings))


if __name__ == "__main__":
    main()
