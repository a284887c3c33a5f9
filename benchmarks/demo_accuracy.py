"""How much of the simulator's unbalance the demo's first correction removes, over many seeds.

python -m benchmarks.demo_accuracy [SEEDS] [RIG ...]

A rig like sim:soft/none is used without its tach.
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from recordings.hdf5.store import create_job
from rotorlab.rigs.opening import Overrides, connect_rig, rig_text
from rotorlab.workflow.demo import operate
from rotorlab.workflow.setup import practice_job
from rotorlab.workflow.state_machine import Workflow

RIGS = ("sim:soft", "sim:hard", "sim:flexible", "sim:cradle", "sim:fan")
WITHOUT_TACH = ("sim:soft/none", "sim:hard/none", "sim:fan/none")


def one_job(rig_name: str, seed: int) -> tuple[float, ...]:
    """The reduction, the share of planes whose u95 held the truth, the runs, and the seconds.

    The runs are infinite unless the job ended in a pass.
    """
    started = time.perf_counter()
    rig_name, _, tach = rig_name.partition("/")
    with (
        connect_rig(rig_text(rig_name), rig_name, Overrides(seed, tach=tach or None)) as rig,
        tempfile.TemporaryDirectory() as folder,
    ):
        assert rig.practice_rotor is not None
        specimen = rig.practice_rotor.specimen
        truth = -rig.practice_rotor.true_unbalance() / specimen.radius
        job = practice_job(rig, "")
        assert job is not None
        with create_job(Path(folder) / "job.h5", job) as writer:
            result = operate(Workflow(writer, rig, remembers=False), rig)
    pairs = zip(result.first.corrections, truth, strict=True)
    held = float(np.mean([abs(each.vector - true) <= each.u95 for each, true in pairs]))
    passed = result.final.verdict and result.final.verdict.outcome == "pass"
    runs = len(writer.job.runs) if passed else np.inf
    return result.reduction, held, runs, time.perf_counter() - started


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 50
    print(
        f"{'rig':14}{'worst':>8}{'median':>8}{'u95 held':>10}{'runs':>8}{'most':>6}{'s a job':>9}"
    )
    with ProcessPoolExecutor() as pool:
        for name in sys.argv[2:] or RIGS + WITHOUT_TACH:
            reduction, held, runs, seconds = np.array(
                list(pool.map(partial(one_job, name), range(seeds)))
            ).T
            print(
                f"{name:14}{reduction.min():8.1%}{np.median(reduction):8.1%}"
                f"{held.mean():10.0%}{np.median(runs):8.0f}{runs.max():6.0f}{np.median(seconds):9.1f}"
            )


if __name__ == "__main__":
    main()
