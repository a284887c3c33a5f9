"""What the window tells the operator now, and the one obvious thing to do next."""

from dataclasses import dataclass, replace
from enum import Enum

from balancing.model.job import Job, balancing_runs
from balancing.model.solution import Solution
from balancing.procedure.fitting import changes
from balancing.procedure.rules import is_undecided, last_run_warnings
from balancing.procedure.steps import Step
from balancing.trims import planes_to_trim, remaining_after_last_run
from balancing.verdict.comparison import check_run
from daq.cycle import SLOWING, State
from processing.errors import Caution
from rotorlab.rigs.connection import Rest, RigStatus
from rotorlab.workflow.setup import run_rpm
from rotorlab.workflow.state import JobState, Stage
from ui.text.budget import largest_term_text, repeat_offer_text
from ui.text.quantities import OUTCOMES, length_text, mass_text, quality_text
from ui.text.weights import (
    correction_u95_text,
    piece_text,
    shortfall_text,
    unchecked_text,
    weight_text,
)

PHASES = ("Bare run", "Trial runs", "Correction", "Check run", "Verdict")


class View(Enum):
    """The pictures of a job. Each value is the words on its button."""

    WEIGHTS = "Weights"
    VIBRATION = "Vibration"
    CONSTRUCTION = "Construction"
    VERDICT = "Verdict"
    RUNS = "Runs"


class Move(Enum):
    """What the operator can do. Each value is the words on its button."""

    SET_UP = "Set up a job"
    RESET = "Reset the trip"
    RECONNECT = "Reconnect"
    AT_REST = "It stands still"
    FITTED = "Done, as shown"
    OTHER_WEIGHTS = "Other weights\N{HORIZONTAL ELLIPSIS}"
    WHAT_IF = "What if\N{HORIZONTAL ELLIPSIS}"
    BACK = "Back"
    START = "Start"
    TYPE = "Type readings\N{HORIZONTAL ELLIPSIS}"
    ENOUGH = "Accept now"
    ACCEPT = "Accept"
    REPEAT = "Repeat"
    EXCLUDE = "Exclude"
    TRIM = "Trim"
    KEEP_TRIAL = "Accept the weak trial"
    CORRECT = "Correct it anyway"
    REPORT = "Report\N{HORIZONTAL ELLIPSIS}"
    NEXT_ROTOR = "Next rotor"

    @property
    def key(self) -> str:
        """Its key as the main move. No stray Enter may start a rotor or reset a trip."""
        return {Move.START: "F5", Move.RESET: ""}.get(self, "Enter")


@dataclass(frozen=True)
class Prompt:
    """The words and buttons for one moment of a job.

    An ``urgent`` title is a matter of safety. ``phase`` is an index into ``PHASES``.
    """

    title: str
    lines: tuple[str, ...] = ()
    main: Move | None = None
    others: tuple[Move, ...] = ()
    view: View = View.VIBRATION
    warnings: tuple[Caution, ...] = ()
    urgent: bool = False
    phase: int = -1
    run: str = ""


def prompt_for(state: JobState | None, machine: RigStatus) -> Prompt:
    """The prompt for a job's state. What the machine needs comes before what the job needs."""
    if state is None:
        return Prompt("No job is open", ("Choose the rig and describe the rotor.",), Move.SET_UP)
    prompt = _machine_first(state, machine) or _STAGES[state.stage](state, machine)
    made = len(state.job.runs)
    run = f"Run {made if state.stage is Stage.REVIEW else made + 1}" if state.step else ""
    return replace(prompt, phase=_phase(state), run=run)


def _phase(state: JobState) -> int:
    bare, trials, correction, check, verdict = range(len(PHASES))
    if state.step is None:
        return verdict if state.stage is Stage.VERDICT else trials
    if state.step.purpose == "check":
        return correction if state.stage is Stage.FIT else check
    return trials if state.step.purpose in ("trial", "decide") else bare


def _machine_first(state: JobState, machine: RigStatus) -> Prompt | None:
    if machine.trip:
        lines = (machine.trip, "Put the cause right before you reset it.")
        return Prompt("The rig has tripped", lines, Move.RESET, urgent=True)
    if state.stage not in (Stage.FIT, Stage.READY):
        return None
    if machine.wanted and machine.rig is None:
        if not machine.lost:
            return Prompt("Connecting to the rig")
        saved = ("Every run so far is saved. The job goes on where it was.",)
        return Prompt("The rig is not connected", saved, Move.RECONNECT, urgent=True)
    if machine.rest is Rest.TURNING and not (machine.manual and state.stage is Stage.READY):
        title = "Switch the motor off" if machine.manual else "Wait for standstill"
        return Prompt(title, ("The rotor is turning. Keep clear.",), urgent=True)
    if machine.rest is Rest.UNPROVEN and state.stage is Stage.FIT:
        has_tach = machine.rig and machine.rig.has_tach
        why = "The tach gives no pulses" if has_tach else "This rig has no tach"
        line = f"{why}. Check that the rotor has stopped."
        return Prompt("Look at the rotor", (line,), Move.AT_REST)
    return None


def _fit_title(state: JobState, step: Step) -> str:
    off, _, new = changes(state.job, state.fitted)
    if state.needs_no_weights:
        return "Within tolerance"
    if step.purpose == "check" and state.solution and is_undecided(state.solution):
        return "Undecided: try this answer"
    if not new:
        return "Take the weights off" if off else "Mount the rotor"
    if all(weight.hole for weight in new):
        return "Remove material"
    titles = {"trial": "Fit the trial weight", "decide": "Fit the deciding weight"}
    trimming = check_run(state.job) and state.aims
    return titles.get(step.purpose, "Fit the trim" if trimming else "Fit the correction")


def _fit(state: JobState, machine: RigStatus) -> Prompt:
    job, step, lines = state.job, state.step, []
    assert step is not None
    if state.needs_no_weights:
        lines.append("The bare rotor needs no correction. One check run finishes the job.")
    if job.runs and not machine.rig:
        lines.append("Stop the rotor, and wait until it stands still.")
    if step.cradle_plane and len(job.planes) > 1:
        turned = job.runs and job.runs[-1].cradle_plane != step.cradle_plane
        how = "Turn the rotor end for end:" if turned else "The rotor lies"
        lines.append(f"{how} with plane {step.cradle_plane} free, and the other in the hinge.")
    off, stay, new = changes(job, state.fitted)
    lines += [f"Plane {w.plane}: take off {weight_text(job, w)}." for w in off]
    lines += [f"Plane {w.plane}: leave {weight_text(job, w)}." for w in stay if not w.hole]
    drilled = [piece for piece in step.pieces if piece.depth is not None]
    lines += [f"Plane {piece.plane}: {piece_text(job, piece)}." for piece in drilled]
    for weight in new:
        if all(piece.plane != weight.plane for piece in drilled):
            verb = "remove" if weight.hole else "add"
            lines.append(f"Plane {weight.plane}: {verb} {weight_text(job, weight)}.")
    if not state.fitted:
        lines.append("No weight is to be on the rotor.")
    if step.purpose == "decide":
        lines.append("Amplitudes alone leave the side open. This run settles it.")
    if step.aims and state.solution:
        lines += filter(None, [shortfall_text(job, state.solution)])
        if not check_run(job):  # a trim does not have the errors of the first correction
            lines += filter(None, [largest_term_text(state.solution)])
    if machine.simulated and new:
        lines.append("On the simulator, click where each weight is to go.")
    title, others = _fit_title(state, step), _other_moves(state)
    return Prompt(title, tuple(lines), Move.FITTED, others, View.WEIGHTS, state.warnings)


def _other_moves(state: JobState) -> tuple[Move, ...]:
    if state.chosen:
        return Move.OTHER_WEIGHTS, Move.BACK
    if state.step and state.step.optional:
        return Move.OTHER_WEIGHTS, Move.CORRECT if state.needs_no_weights else Move.KEEP_TRIAL
    return (Move.OTHER_WEIGHTS,)


def _ready(state: JobState, machine: RigStatus) -> Prompt:
    job, step, others = state.job, state.step, _other_moves(state)
    assert step is not None
    lines = ["That run ended early, and does not count."] if state.stopped else []
    if step.cradle_plane and len(job.planes) > 1:
        lines.append(f"Plane {step.cradle_plane} is free, and the other in the hinge.")
    lines.append("On the rotor:" if state.fitted else "No weight is on the rotor.")
    for weight in state.fitted:
        kind = "a hole of " if weight.hole else ""
        lines.append(f"Plane {weight.plane}: {kind}{weight_text(job, weight)}.")
    again = job.runs and job.runs[-1].weights == state.fitted and not job.runs[-1].excluded
    view = View.VIBRATION if again or machine.rest is not Rest.STILL else View.WEIGHTS
    if machine.rig is None:
        lines.append("Run the rotor, and read your instrument.")
        return Prompt(
            "Take the readings", tuple(lines), Move.TYPE, others, view, state.weight_warnings
        )
    if step.purpose == "slow-roll":
        lines.append("This run is slow, and measures the probes' runout.")
    if step.cradle_plane and step.purpose != "check" and not state.chosen:
        lines.append(f"Run-downs still to make like this: {step.repeats}.")
    lines.append("Close the guard, and keep hands clear.")
    warnings = state.weight_warnings + state.recovery_warnings
    return Prompt("Ready to start", tuple(lines), Move.START, (Move.TYPE, *others), view, warnings)


def _running(state: JobState, machine: RigStatus) -> Prompt:
    rig, cycle_state = machine.rig, machine.status.state if machine.status else State.IDLE
    if rig is None or state.step is None or not machine.cycling:
        return Prompt("Saving the run")
    if trip := rig.controller.trip:  # its stop is being verified
        return Prompt("The rig has tripped", (str(trip), "Keep clear."), urgent=True)
    rpm = run_rpm(state.job, rig.machine, state.step.purpose)
    speed = f"{rpm:.0f} rpm" if rpm else "a steady speed"
    if cycle_state is State.MEASURE:
        if not machine.estimates:
            return Prompt("Measuring")
        latest = machine.estimates[-1]
        turns = (f"{latest.revolutions} turns so far. The run ends by itself once it is precise.",)
        warnings = tuple(each for each in latest.warnings if each.code != "weak-signal")
        main = Move.ENOUGH if machine.may_end_early else None
        return Prompt("Measuring", turns, main, warnings=warnings)
    if cycle_state in SLOWING:
        steady = rig.machine.procedure == "steady"
        line = "The reading is taken." if steady else "The coast to rest is being measured."
        if machine.manual:
            return Prompt("Switch the motor off", (line, "Keep clear."), urgent=True)
        return Prompt(
            "Coasting" if cycle_state is State.COAST else "Braking", (line, "Keep clear.")
        )
    if cycle_state is State.SPIN_UP and machine.manual:
        return Prompt("Start the motor", (f"Bring it to {speed}.",), urgent=True)
    if cycle_state is State.SPIN_UP:
        return Prompt("Spinning up", (f"To {speed}.",))
    if cycle_state is State.SETTLE:
        return Prompt("Hold the speed" if machine.manual else "Settling", (f"At {speed}.",))
    return Prompt("Keep clear")


def _review(state: JobState, machine: RigStatus) -> Prompt:
    run, warnings = state.job.runs[-1], last_run_warnings(state.job)
    lines = [f"At {run.rpm:.0f} rpm."] if run.rpm else []
    lines.append(
        "It is saved. Repeat keeps it, and adds a run alike. Exclude replaces it with a new run."
    )
    lines += filter(None, [repeat_offer_text(state.job)])
    title = "Measured, with warnings" if warnings else "Measured"
    return Prompt(title, tuple(lines), Move.ACCEPT, (Move.REPEAT, Move.EXCLUDE), warnings=warnings)


def _stuck(state: JobState, _: RigStatus) -> Prompt:
    moves = (Move.REPEAT, Move.EXCLUDE) if balancing_runs(state.job) else ()
    lines = (str(state.problem), "Any run can be repeated, excluded or corrected in the table.")
    main = None if moves else Move.SET_UP
    return Prompt("These runs give no answer", lines, main, moves, View.RUNS)


def _remaining_lines(job: Job, solution: Solution) -> list[str]:
    remaining, lines = remaining_after_last_run(job, solution), []
    to_trim = planes_to_trim(job, solution)
    for each in remaining:
        if each.limited:
            lines.append(f"Plane {each.plane} is held at the most mass that it may take.")
        if each.plane in to_trim:
            size = mass_text(each.vector, job.conventions, each.u95)
            if each.radius:
                size += f" at {length_text(each.radius, job.conventions)}"
            u95 = correction_u95_text(job, each)
            lines.append(f"Plane {each.plane} is still out by {size} ({u95}).")
    return lines or ["What is left to trim is smaller than its uncertainty, or too fine to fit."]


def _verdict(state: JobState, machine: RigStatus) -> Prompt:
    job, solution, verdict = state.job, state.solution, state.verdict
    assert solution is not None
    title, lines = "Checked", ["No tolerance was given, so there is no verdict."]
    if verdict:
        title = OUTCOMES[verdict.outcome].capitalize()
        lines = [*filter(None, (*verdict.notes[:1], quality_text(verdict), *verdict.notes[1:]))]
        if verdict.bare_passes:
            lines.insert(0, "The bare rotor is within tolerance. It needs no correction.")
    remedy = verdict.remedy if verdict else None
    if solution.corrections and remedy != "repeat-check":
        lines += _remaining_lines(job, solution)
    if not state.is_checked:
        title = "Not checked as it stands"
        lines.insert(0, unchecked_text(job))
    if machine.rest is not Rest.STILL:
        lines.append("Look at the rotor before you touch it.")
    moves = [Move.REPORT, Move.WHAT_IF, Move.NEXT_ROTOR]
    if state.can_trim:
        passed = state.is_checked and verdict is not None and verdict.outcome == "pass"
        moves.insert(1 if passed or remedy == "other" else 0, Move.TRIM)
    if remedy == "repeat-check":
        moves.insert(0, Move.EXCLUDE)
    return Prompt(title, tuple(lines), moves[0], tuple(moves[1:]), View.VERDICT, state.warnings)


_STAGES = {
    Stage.FIT: _fit,
    Stage.READY: _ready,
    Stage.RUNNING: _running,
    Stage.REVIEW: _review,
    Stage.STUCK: _stuck,
    Stage.VERDICT: _verdict,
}
