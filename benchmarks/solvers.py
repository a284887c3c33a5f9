"""The solvers beside hsbalance's, and the time that `rotorlab solve` takes from start to end.

python -m benchmarks.solvers

hsbalance is installed without xpress, whose licence refuses these sizes. Its choice of stock
weights needs xpress, so that is compared with the misses of its gas turbine example instead.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from balancing import Job, Plane, Run, solve
from balancing.measured.optimum import best_weights
from benchmarks.peers import median_seconds, peer_python
from benchmarks.u95_coverage import normal
from processing import Reading

ROOT = Path(__file__).parents[1]


def compare(python: Path, count: int, planes: int) -> None:
    random = np.random.default_rng(count)
    influence, readings = 30 * normal(random, count, planes), 90 * normal(random, count)
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.npz"
        np.savez(problem, influence=influence, readings=readings)
        command = [python, "-m", "benchmarks.hsbalance_side", problem]
        theirs = json.loads(subprocess.check_output(list(map(str, command)), cwd=ROOT))
    for objective in ("least-squares", "min-max"):
        work = partial(best_weights, influence, readings, objective, np.full(planes, np.inf))
        left = readings + influence @ work()[0]
        job = Job(
            tuple(Plane(str(number)) for number in range(planes)),
            (Run(tuple(map(Reading, readings))),),
            influence=tuple(tuple(map(Reading, row)) for row in influence),
            objective=objective,
        )
        ours, whole = median_seconds(work), median_seconds(partial(solve, job))
        seconds, peak, norm = theirs[objective]
        ratio = np.abs(left).max() / peak if objective == "min-max" else np.linalg.norm(left) / norm
        print(
            f"{objective:14}{count:4}x{planes:<3}{1e3 * ours:8.3f} ms, {seconds / ours:5.1f} times "
            f"hsbalance's speed, {ratio:.7f} of its residual; with u95 {1e3 * whole:.1f} ms"
        )


def main() -> None:
    python = peer_python("hsbalance", ["cvxpy", "cvxopt", "pandas"], ["--no-deps", "hsbalance"])
    compare(python, 11, 4)
    compare(python, 100, 20)
    command = [str(Path(sys.executable).with_name("rotorlab")), "solve"]
    for name in ("two-plane", "stock-weights"):
        work = partial(subprocess.check_output, [*command, f"examples/{name}.toml"], cwd=ROOT)
        print(f"rotorlab solve examples/{name}.toml: {median_seconds(work, 5):.2f} s")
    result = subprocess.check_output([*command, "examples/stock-weights.toml", "--json"], cwd=ROOT)
    for ours, theirs in zip(json.loads(result)["corrections"], (2.10, 1.63), strict=True):
        print(
            f"{len(ours['pieces'])} plugs miss by {ours['miss']:.2f} g; hsbalance's by {theirs} g"
        )


if __name__ == "__main__":
    main()
