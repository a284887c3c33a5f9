"""``rotorlab balance``: the terminal's view of the workflow."""

from contextlib import ExitStack
from pathlib import Path

from balancing.model.job import on_rotor
from processing.errors import InputError
from recordings.hdf5.store import NoReadingError, create_job, resume_job
from recordings.phase_zero import require_same_tach
from rotorlab.rigs.interrupts import signals_as_interrupts
from rotorlab.rigs.opening import Overrides, rig_text
from rotorlab.workflow.setup import job_to_resume, require_tach_choice, rig_to_resume
from rotorlab.workflow.state import JobState, Stage
from rotorlab.workflow.state_machine import Workflow
from ui.cli.rig.attending import attended_rig
from ui.cli.rig.live import ask
from ui.cli.rig.operator import Answer, Dialogue, answer_to
from ui.cli.rig.rotor_setup import starting_job
from ui.cli.solving.corrections import show_budget, show_corrections, show_trim, show_verdict
from ui.cli.terminal import say, show_error, show_warnings
from ui.text.budget import repeat_offer_text
from ui.text.weights import shortfall_text, unchecked_text, weights_text


def balance(
    given: str | None,
    overrides: Overrides,
    path: Path,
    rotor: Path | None,
    calibration: Path | None,
) -> None:
    """Begin the job at ``path``, or go on with it if it exists."""
    if path.exists() and (rotor or calibration or overrides.rpm):
        raise InputError(f"{path} has its rotor and speed already", "Choose a new name")
    stored = job_to_resume(path) if path.exists() else None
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
        if writer is None:
            job = starting_job(rig, rotor, calibration, overrides.rpm)
            writer = stack.enter_context(create_job(path, job, rig.description))
        workflow = Workflow(writer, rig)
        dialogue, job = Dialogue(workflow, rig), workflow.job
        say(f"{'Resuming' if stored else 'Starting'} {path} on {rig.name}.")
        if rig.machine.procedure == "cradle" and not (stored or rig.simulator):
            say("Each reading is the peak of a run-down. For steady runs, give --procedure steady.")
        show_warnings(workflow.state.recovery_warnings)
        if weights := on_rotor(job):
            say(f"Taken to be on the rotor now: {weights_text(job, weights, prose=True)}")
        say()
        try:
            if _trip_is_reset(workflow.state):
                _run_job(workflow, dialogue)
        except KeyboardInterrupt:
            dialogue.line.clear()
            if rig.controller.drive.manual:
                say("SWITCH THE MOTOR OFF.")
        workflow.note_weights()
        say(f"The job is saved. To go on with it, run: rotorlab balance {path}")


def _trip_is_reset(state: JobState) -> bool:
    if not state.unreset_trip:
        return True
    say(state.unreset_trip)
    return (ask("Put its cause right, then type reset:") or "").casefold() == "reset"


def _run_job(workflow: Workflow, dialogue: Dialogue) -> None:
    while dialogue.await_rest():
        try:
            answer = _ask(workflow, dialogue)
        except NoReadingError as error:
            show_error(error)
            answer = None
        last = workflow.state.last_run
        if answer == "quit":
            return
        if answer == "undo" and last:
            workflow.revise(last, excluded=True)
            say(f"Run {last} no longer counts.")
        elif answer == "repeat" and last:
            workflow.repeat(last)
        elif answer in ("accept", "correct"):
            workflow.skip()
            _show_step(workflow.state)
        else:
            if answer == "undo":
                say("There is no run to undo.")
            workflow.advance()


def _ask(workflow: Workflow, dialogue: Dialogue) -> Answer | None:
    """Show where the job stands. None means that a run was made."""
    state = workflow.state
    if state.stage is Stage.VERDICT:
        _show_result(state)
        choices: list[Answer] = ["trim"] if state.can_trim else []
        if (answer := _choose(*choices, "repeat", "undo", also=("trim",))) != "trim":
            return answer
        if not state.can_trim:
            say("No trim can be worked out, so this run only checks the same weights again.")
            return "repeat"
        workflow.trim()
    elif state.step and not state.chosen:
        _show_step(state)
    if problem := workflow.state.problem:
        show_error(problem)
        return _choose("repeat", "undo")
    return dialogue.carry_out()


def _show_step(state: JobState) -> None:
    """What the operator should know before the weights of the next run."""
    show_warnings(state.warnings)
    if state.needs_no_weights:
        say("Within tolerance: the bare rotor needs no correction. One check run finishes the job.")
    elif state.step and state.step.purpose == "check" and state.solution:
        if shortfall := shortfall_text(state.job, state.solution):
            say(f"Note: {shortfall}")
        show_corrections(state.job, "The correction, in all:", state.solution.corrections)
        show_budget(state.job, state.solution)
    elif state.step and state.step.purpose == "trial" and (offer := repeat_offer_text(state.job)):
        say(f"{offer} To repeat it, type r before you fit the trial.")
        say()


def _show_result(state: JobState) -> None:
    job, solution = state.job, state.solution
    assert solution is not None
    show_warnings(state.warnings)
    if not state.is_checked:
        say(unchecked_text(job))
    if state.verdict:
        show_verdict(job, state.verdict)
    if state.verdict and state.verdict.bare_passes:
        say("Within tolerance: the bare rotor needs no correction.")
    if state.verdict and state.verdict.remedy == "repeat-check":
        say("Type u to exclude that run and make it again.")
    elif solution.corrections:
        show_trim(job, "The trim:", solution)


def _choose(*choices: Answer, also: tuple[Answer, ...] = ()) -> Answer:
    """Enter, or the end of input, quits. The answers in ``also`` are taken, but not offered."""
    choices = (*choices, "quit")
    question = ", ".join(f"({each[0]}){each[1:]}" for each in choices) + " (Enter quits):"
    while typed := ask(question):
        if answer := answer_to(typed, (*choices, *also)):
            return answer
    return "quit"
