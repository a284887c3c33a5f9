"""``rotorlab solve``."""

from pathlib import Path

from balancing.methods import solve
from balancing.model.job import BaseJob, Job, balancing_runs
from balancing.model.observations import untrusted_checks
from balancing.model.solution import Solution
from balancing.procedure.rules import is_undecided
from processing.errors import InputError, located
from recordings.files import first_bytes, is_hdf5, require_free
from recordings.hdf5.stored_jobs import save_solved
from recordings.jobs import load_sourced
from ui.cli.pictures import Pictures
from ui.cli.solving.computed_jobs import show_loads
from ui.cli.solving.corrections import (
    show_budget,
    show_corrections,
    show_static_couple,
    show_trim,
    show_verdict,
)
from ui.cli.solving.measured_jobs import show_model, show_runs
from ui.cli.terminal import say, show_json, show_notes, show_warnings
from ui.json.solutions import solution_json
from ui.text.weights import instruction_text, shortfall_text


def solve_file(
    path: Path, output: Path | None, force: bool, as_json: bool, pictures: Pictures | None
) -> None:
    """Solve a job file, and print, save and draw the solution."""
    if output:
        require_free(output, force)
    sourced = load_sourced(path)
    with located(str(path)):
        solution = solve(sourced.job)
    if output:
        if output.exists() and output.samefile(path) and not is_hdf5(first_bytes(path)):
            raise InputError(f"{output} is the job file itself", "Name an .h5 file to save to")
        save_solved(output, sourced, solution, force)
    if as_json:
        show_json({"file": str(path)} | solution_json(sourced.job, solution))
    else:
        for number, recording in enumerate(sourced.recordings, 1):
            show_notes(f"Run {number}: {note}" for note in (recording.notes if recording else ()))
        _show(sourced.job, solution)
        if output:
            say(f"Saved as {output}")
    if pictures:
        from ui.plots.jobs.job_views import solution_figure

        title = sourced.job.rotor.name or path.name
        pictures.save(path, solution_figure(sourced.job, solution), title, solution.warnings)


def _show(job: BaseJob, solution: Solution) -> None:
    """The warnings stand just above the weights, where nobody can miss them."""
    if isinstance(job, Job):
        show_runs(job)
        show_model(job, solution)
        show_budget(job, solution)
    else:
        show_loads(job, solution)
    decided = not is_undecided(solution)
    if solution.static_couple and decided:
        show_static_couple(job, solution.static_couple)
    if solution.warnings:
        show_warnings(solution.warnings)
        say()
    if shortfall := shortfall_text(job, solution):
        say(f"Note: {shortfall}")
        say()
    bare_passes = solution.verdict and solution.verdict.bare_passes
    if bare_passes:
        say("WITHIN TOLERANCE without any weight. The rotor needs no correction.")
        say()
    if solution.corrections:
        _show_answers(job, solution, decided)
    elif solution.trials and not bare_passes:
        has_runs = isinstance(job, Job) and balancing_runs(job)
        runs = "a run" if has_runs else "a run of the bare rotor, and one"
        say(f"No correction yet. Make {runs} with each of these trials:")
        for trial in solution.trials:
            say(instruction_text(job, trial), indent=2)
        say("Each pulls with at most half the rotor's weight.")
        say()
    if solution.verdict:
        show_verdict(job, solution.verdict)


def _show_answers(job: BaseJob, solution: Solution, decided: bool) -> None:
    runs = balancing_runs(job) if isinstance(job, Job) else {}
    loaded = bool(runs and runs[max(runs)].weights)
    bare = ", with all other weights taken off" if loaded else ""
    drilled = loaded and any(each.hole for each in runs[max(runs)].weights)
    if drilled:
        bare = ", for the rotor as it was before any trial"
    if not decided:
        answers = (solution.corrections, *solution.alternatives)
        for index, answer in enumerate(answers, 1):
            show_corrections(job, f"UNDECIDED, answer {index} of {len(answers)}{bare}:", answer)
        return
    if drilled:  # a hole cannot be taken off again, so the total is only for the record
        show_corrections(job, f"For the record, the total{bare}:", solution.corrections)
    else:
        show_corrections(job, f"Correction{bare}:", solution.corrections, solution.pieces)
    if loaded and isinstance(job, Job) and max(runs) not in untrusted_checks(job):
        title = f"{'NEXT' if drilled else 'Or'}, with the rotor left as in run {max(runs)}:"
        show_trim(job, title, solution)
    for answer in solution.alternatives:
        show_corrections(job, f"Alternative with fewer planes{bare}:", answer)
