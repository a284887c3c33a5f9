"""What to do next in a balancing job. It follows from the runs alone, so a job can be resumed."""

from dataclasses import dataclass, replace

from balancing.cradle import cradle_job
from balancing.job import BaseJob, Job, Purpose, Run, Weight, on_rotor
from balancing.methods import solve
from balancing.rotor import Plane
from balancing.solution import Correction, Piece
from balancing.trial_mass import safe_trial
from processing.errors import InputError

_MOST_TRIALS = 3  # per plane, however weak the last one was
RUN_DOWNS = 3  # per reading on a cradle


@dataclass(frozen=True)
class Step:
    """A run to make, ``repeats`` times, with ``weights`` and nothing else on the rotor."""

    purpose: Purpose
    weights: tuple[Weight, ...] = ()
    cradle_plane: str | None = None
    repeats: int = 1


def step_of(run: Run) -> Step:
    """The step that makes this run again."""
    return Step(run.purpose, run.weights, run.cradle_plane)


def _first_trial(job: Job, plane: Plane) -> Step:
    trial = safe_trial(job, plane)
    if trial is None:
        raise InputError(
            f"a safe trial mass for plane {plane.name} cannot be worked out",
            "Give the rotor's mass and speed, and the plane's radius",
        )
    return Step("trial", (trial,))


def with_purposes(job: Job) -> Job:
    """The runs of a job file name no purpose: tell each one's from its weights."""
    runs, tried = list(job.runs), {plane.name: set[complex]() for plane in job.planes}
    for number, run in job.balancing_runs().items():
        purpose = run.purpose
        own = [w for w in run.weights if run.cradle_plane in (None, w.plane)]
        if purpose == "measurement":
            needed = 0 if job.influence else 1 if all(r.phased for r in run.readings) else 3
            lacking = any(len(places) < needed for places in tried.values())
            if run.cradle_plane:
                lacking = len(tried[run.cradle_plane]) < needed
            again = all(weight.vector in tried[weight.plane] for weight in own)
            purpose = "initial" if not own else "trial" if lacking or again else "check"
        for weight in own if purpose in ("trial", "decide") else ():
            tried[weight.plane].add(weight.vector)
        runs[number - 1] = replace(run, purpose=purpose)
    return replace(job, runs=tuple(runs))


def next_step(
    job: Job, *, cradle: bool = False, slow_roll: bool = False, run_downs: int = RUN_DOWNS
) -> Step | None:
    """The next run, or None once the correction has been checked.

    ``cradle`` takes the planes one after the other, without phase, in so many ``run_downs`` a
    reading. ``slow_roll`` starts by measuring the runout that displacement probes see.
    """
    job = with_purposes(job)
    if cradle:
        return _next_on_cradle(job, run_downs)
    made = [run.purpose for run in job.runs if not run.excluded]
    if slow_roll and "slow-roll" not in made:
        return Step("slow-roll")
    if "initial" not in made:
        return Step("initial")
    if "check" in made:
        return None
    holes = tuple(weight for weight in on_rotor(job) if weight.hole)
    for plane in job.planes:
        if not job.influence and not _trials(job, plane.name):
            return Step("trial", holes + _first_trial(job, plane).weights)
    solution = solve(job)
    for weight in solution.trials:
        if len(_trials(job, weight.plane)) < _MOST_TRIALS:
            return Step("trial", (*holes, replace(weight, hole=job.plane(weight.plane).remove)))
    if holes:  # they cannot be taken off
        return trim_step(job)
    return Step("check", made_as(job, solution.corrections, solution.pieces))


def trim_step(job: Job) -> Step:
    """A check run with the last run's weights left on, and what is still lacking added."""
    runs, solution = job.balancing_runs(), solve(job)
    last = runs[max(runs)]
    added = made_as(job, solution.add, solution.add_pieces)
    return Step("check", last.weights + added, last.cradle_plane)


def _trials(job: Job, plane: str) -> list[Weight]:
    return [
        weight
        for run in job.balancing_runs().values()
        for weight in run.weights
        if run.purpose == "trial" and weight.plane == plane
    ]


def made_as(
    job: BaseJob, corrections: tuple[Correction, ...], pieces: tuple[Piece, ...] = ()
) -> tuple[Weight, ...]:
    """Corrections as they are really made."""
    weights = []
    for each in corrections:
        plane = job.plane(each.plane)
        vectors = [piece.vector for piece in pieces if piece.plane == plane.name]
        radius = each.radius if plane.mass else None
        weights += [
            Weight(plane.name, vector, radius, plane.remove)
            for vector in (vectors if plane.in_pieces and pieces else [each.vector])
            if vector
        ]
    return tuple(weights)


def _next_on_cradle(job: Job, run_downs: int) -> Step | None:
    made = [step_of(run) for run in job.balancing_runs().values()]
    if made and made[-1].purpose != "check" and made.count(made[-1]) < run_downs:
        return replace(made[-1], repeats=run_downs - made.count(made[-1]))
    for plane in job.planes:
        if step := _next_in_mounting(cradle_job(job, plane.name), run_downs):
            return replace(step, cradle_plane=plane.name, repeats=run_downs)
    checks = [run for run in job.balancing_runs().values() if run.purpose == "check"]
    checks = [run for run in checks if run.weights == checks[-1].weights]
    # The rotor still lies as it did for the last plane, so that one is checked first.
    for plane in reversed(job.planes):
        if all(run.cradle_plane != plane.name for run in checks):
            weights = checks[0].weights if checks else made_as(job, solve(job).corrections)
            return Step("check", weights, plane.name)
    return None


def _next_in_mounting(job: Job, run_downs: int) -> Step | None:
    (plane,) = job.planes
    made = [run.purpose for run in job.balancing_runs().values()]
    if "check" in made:
        return None
    if "initial" not in made:
        return Step("initial")
    places = list(dict.fromkeys(weight.vector for weight in _trials(job, plane.name)))
    if not places:
        return _first_trial(job, plane)
    if len(places) % 2:
        return Step("trial", (Weight(plane.name, -places[-1]),))
    solution = solve(job)
    if solution.trials and len(places) < 2 * _MOST_TRIALS and "decide" not in made:
        return Step("trial", solution.trials)
    # Trying one answer decides well only where the two lie clearly apart. Near the trial line
    # the angle is poorly known even if there is a single answer, and a trial across it helps.
    first = solution.corrections[0].vector
    apart = any(abs(other[0].vector - first) > 0.7 * abs(first) for other in solution.alternatives)
    deciding = made.count("decide") // run_downs
    if deciding == 0 and apart:
        return Step("decide", made_as(job, solution.corrections))
    if deciding == 0 or (deciding == 1 and solution.alternatives):
        return Step("decide", (Weight(plane.name, 1j * (-1) ** deciding * places[-2]),))
    return None
