"""The vibration before balancing, beside that in the check run."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from balancing.model.job import BaseJob, Job, Run, balancing_runs, on_rotor
from balancing.model.observations import FLOOR, untrusted_checks
from balancing.model.purposes import with_purposes
from balancing.model.solution import Solution, Verdict
from balancing.model.speeds import runs_by_speed
from balancing.uncertainty.sizes import repeatability_before_runs
from processing.vectors import Reading


@dataclass(frozen=True)
class Change:
    """One reading before and after balancing.

    ``index`` counts the readings from 0. On a cradle, ``plane`` is the one that was free.
    ``repeatability`` is the u95 of a reading from start to start, as a share.
    """

    index: int
    plane: str | None
    before: Reading
    after: Reading
    repeatability: float

    @property
    def reduction(self) -> tuple[float, float] | None:
        """The share of the amplitude that is gone, and its u95."""
        before, after = self.before, self.after
        if not before.amplitude > (before.u95 or 0):
            return None
        left = after.amplitude / before.amplitude
        noise = math.hypot(after.u95 or 0, left * (before.u95 or 0)) / before.amplitude
        scatter = self.repeatability * math.hypot(max(left, FLOOR), left)
        return 1 - left, math.hypot(noise, scatter)


def check_run(job: Job) -> int | None:
    """The number of the last run that counts, if it checked a correction."""
    runs = balancing_runs(with_purposes(job))
    return max(runs) if runs and runs[max(runs)].purpose == "check" else None


def changed_since_check(job: Job) -> bool:
    """Whether the weights on the rotor are not those of the last run that counts."""
    runs = balancing_runs(job)
    return bool(runs) and Counter(on_rotor(job)) != Counter(runs[max(runs)].weights)


def standing_verdict(job: BaseJob, solution: Solution) -> Verdict | None:
    """The verdict on the rotor as it stands, which a change of weights takes away."""
    verdict = solution.verdict
    if verdict and verdict.run and isinstance(job, Job) and changed_since_check(job):
        limits = tuple(replace(each, residual=None, u95=None) for each in verdict.allowances)
        return Verdict("unchecked", verdict.rpm, limits)
    return verdict


def changes_of(job: Job) -> list[Change]:
    """Each reading in the first bare run and in the last check run; on a cradle, for each plane."""
    if (number := check_run(job)) is None or number in untrusted_checks(job):
        return []
    bare, checks = dict[str | None, Run](), dict[str | None, Run]()
    for run in runs_by_speed(with_purposes(job)).values():
        if run.purpose == "initial" and not run.weights:
            bare.setdefault(run.cradle_plane, run)
        elif run.purpose == "check" and run.weights == job.runs[number - 1].weights:
            checks[run.cradle_plane] = run
    return [
        Change(index, plane, *pair, repeatability_before_runs(job).u95)
        for plane, run in bare.items()
        if plane in checks
        for index, pair in enumerate(zip(run.readings, checks[plane].readings, strict=True))
    ]
