"""``rotorlab balance``."""

from contextlib import ExitStack
from pathlib import Path

from balancing.model.job import on_rotor
from balancing.procedure.steps import Step, step_of
from processing.errors import InputError, located
from recordings.hdf5.store import NoReadingError, create_job, resume_job
from recordings.hdf5.stored_jobs import read_stored
from recordings.sourced_job import require_same_tach
from rotorlab.rigs.opening import Overrides, rig_text, rig_to_resume
from rotorlab.workflow.worksheet import Workflow, require_tach_choice
from ui.cli.rig.attending import attended_rig
from ui.cli.rig.live import StatusLine, ask, begun, signals_as_interrupts
from ui.cli.rig.operator import acknowledge_trip, await_rest, carry_out
from ui.cli.rig.rotor_setup import starting_job
from ui.cli.solving.corrections import show_corrections, show_trim, show_verdict
from ui.cli.terminal import say, show_error, show_warnings
from ui.text.weights import nothing_to_trim, shortfall_text, weights_text


def balance(
    given: str | None,
    overrides: Overrides,
    path: Path,
    rotor: Path | None,
    calibration: Path | None,
) -> None:
    stored = None
    if path.exists():
        if rotor or calibration or overrides.rpm:
            raise InputError(f"{path} has its rotor and speed already", "Choose a new name")
        with located(str(path)):
            stored = read_stored(path)
    text = stored.rig if stored and stored.rig and not given else rig_text(given or "sim:soft")
    if stored:
        text = rig_to_resume(stored, text)
    with ExitStack() as stack:
        stack.enter_context(signals_as_interrupts())
        # The file's lock comes first, so that a second operator leaves the first one's rig alone.
        writer = stack.enter_context(resume_job(path)) if stored else None
        rig = stack.enter_context(attended_rig(text, given or "the job's rig", overrides))
        require_tach_choice(rig)  # before a file is made
        if stored:
            require_same_tach(stored, rig.header)
        if writer and stored and rig.description != stored.rig:
            writer.set_rig(rig.description)
        if writer is None:
            job = starting_job(rig, rotor, calibration, overrides.rpm)
            writer = stack.enter_context(create_job(path, job, rig.description))
        line = StatusLine()
        workflow = Workflow(rig, writer, None if rig.simulator else line)
        say(f"{'Resuming' if stored else 'Starting'} {path} on {rig.name}.")
        show_warnings(
            w for run in writer.job.runs[-1:] for w in run.warnings if w.code == "recovered"
        )
        if weights := on_rotor(writer.job):
            say(f"Taken to be on the rotor now: {weights_text(writer.job, weights, prose=True)}")
        say()
        try:
            if acknowledge_trip(writer.job):
                _guide(workflow, line)
        except KeyboardInterrupt:
            line.clear()
            if rig.controller.drive.manual:
                say("SWITCH THE MOTOR OFF.")
        say(f"The job is saved. To go on with it, run: rotorlab balance {path}")


def _guide(workflow: Workflow, line: StatusLine) -> None:
    repeat: Step | None = None
    while await_rest(workflow, line):
        choice: str | None = None
        try:
            step = repeat or workflow.next_step()
            if step and step.purpose == "check" and not repeat:
                _show_answer(workflow)
            if step is None:
                choice = _after_check(workflow)
                step = workflow.trim_step() if choice == "trim" else None
        except InputError as error:  # the runs so far give no answer
            show_error(error)
            step, choice = None, _choose("repeat", "undo", "quit")
        try:
            choice = carry_out(workflow, line, step) if step else choice
        except NoReadingError as error:
            show_error(error)
        repeat = None
        if choice == "quit":
            return
        if choice == "undo":
            number = workflow.undo()
            say(f"Run {number} no longer counts." if number else "There is no run to undo.")
        if choice == "repeat":
            made = [run for run in workflow.job.runs if not run.excluded]
            repeat = step_of(made[-1]) if made else None


def _show_answer(workflow: Workflow) -> None:
    job, solution = workflow.job, workflow.solve()
    show_warnings(solution.warnings)
    if shortfall := shortfall_text(job, solution):
        say(f"Note: {shortfall}")
    show_corrections(job, "The correction, in all:", solution.corrections)


def _after_check(workflow: Workflow) -> str:
    job, solution = workflow.job, workflow.solve()
    show_warnings(solution.warnings)
    if solution.verdict:
        show_verdict(job, solution.verdict)
    show_trim(job, "What is left to trim:", solution)
    return _choose(*["trim"] * (not nothing_to_trim(solution)), "repeat", "undo", "quit")


def _choose(*choices: str) -> str:
    """Enter, or the end of input, takes the last."""
    while answer := ask(
        ", ".join(f"({each[0]}){each[1:]}" for each in choices) + " (Enter quits):"
    ):
        if choice := begun(answer, choices):
            return choice
    return choices[-1]
