"""What to tell the operator now, and the one obvious thing to do next."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal

from balancing.measured.prediction import remaining_correction
from balancing.model.job import Job, balancing_runs
from balancing.procedure.fitting import changes
from balancing.procedure.steps import Step
from balancing.verdict.comparison import changed_since_check, check_run, standing_verdict
from daq.cycle import State
from processing.errors import Caution
from rotorlab.rigs.connection import Rest, RigStatus
from rotorlab.workflow.guide import JobState, Stage
from ui.text.quantities import OUTCOMES, PLUS_MINUS, length_text, mass_text, quality_text
from ui.text.run_table import heeded_warnings
from ui.text.weights import correction_doubt, piece_text, shortfall_text, weight_text

View = Literal["Weights", "Vibration", "Construction", "Verdict", "Runs"]

PHASES = ("Bare run", "Trial runs", "Correction", "Check run", "Verdict")


class Move(Enum):
    """Each has its words on a button."""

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
    REPORT = "Report\N{HORIZONTAL ELLIPSIS}"
    NEXT_ROTOR = "Next rotor"

    @property
    def key(self) -> str:
        """As the main move. No stray Enter may start a rotor or reset a trip."""
        return {Move.START: "F5", Move.RESET: ""}.get(self, "Enter")


@dataclass(frozen=True)
class Prompt:
    """An ``urgent`` title is a matter of safety. ``phase`` is an index into ``PHASES``."""

    title: str
    lines: tuple[str, ...] = ()
    main: Move | None = None
    others: tuple[Move, ...] = ()
    view: View = "Vibration"
    warnings: tuple[Caution, ...] = ()
    urgent: bool = False
    phase: int = -1
    run: str = ""


def prompt_for(now: JobState | None, machine: RigStatus) -> Prompt:
    if now is None:
        return Prompt("No job is open", ("Choose the rig and describe the rotor.",), Move.SET_UP)
    number = len(now.job.runs) + (now.stage is not Stage.REVIEW)
    run = f"Run {number}" if now.step else ""
    return replace(
        _machine_first(now, machine) or _STAGES[now.stage](now, machine), phase=_phase(now), run=run
    )


def _phase(now: JobState) -> int:
    if now.step is None:
        return 4 if now.stage is Stage.VERDICT else 1
    if now.step.purpose == "check":
        return 2 if now.stage is Stage.FIT else 3
    return int(now.step.purpose in ("trial", "decide"))


def _machine_first(now: JobState, machine: RigStatus) -> Prompt | None:
    if machine.trip:
        lines = (machine.trip, "Put the cause right before you reset it.")
        return Prompt("The rig has tripped", lines, Move.RESET, urgent=True)
    if now.stage not in (Stage.FIT, Stage.READY):
        return None
    if machine.wanted and machine.rig is None:
        if not machine.lost:
            return Prompt("Connecting to the rig")
        saved = ("Every run so far is saved. The job goes on where it was.",)
        return Prompt("The rig is not connected", saved, Move.RECONNECT, urgent=True)
    if machine.rest is Rest.TURNING and not (machine.manual and now.stage is Stage.READY):
        title = "Switch the motor off" if machine.manual else "Wait for standstill"
        return Prompt(title, ("The rotor is turning. Keep clear.",), urgent=True)
    if machine.rest is Rest.UNPROVEN and now.stage is Stage.FIT:
        why = "A dead tach is as silent as one at rest"
        why = why if machine.rig and machine.rig.has_tach else "This rig has no tach"
        return Prompt(
            "Look at the rotor",
            (f"{why}, so only you can tell that it stands still.",),
            Move.AT_REST,
        )
    return None


def _mounting(job: Job, step: Step) -> list[str]:
    if not step.cradle_plane or len(job.planes) < 2:
        return []
    turned = job.runs and job.runs[-1].cradle_plane != step.cradle_plane
    lie = f"with plane {step.cradle_plane} free, and the other in the hinge."
    return [f"Turn the rotor end for end: {lie}" if turned else f"The rotor lies {lie}"]


def _fit(now: JobState, machine: RigStatus) -> Prompt:
    job, step = now.job, now.step
    assert step is not None
    off, stay, new = changes(job, now.fitted)
    titles = {"trial": "Fit the trial weight", "decide": "Fit the deciding weight"}
    title = titles.get(
        step.purpose, "Fit the trim" if check_run(job) and now.aims else "Fit the correction"
    )
    if new and all(weight.hole for weight in new):
        title = "Remove material"
    elif not new:
        title = "Take the weights off" if off else "Mount the rotor"
    lines = ["Stop the rotor, and wait until it stands still."] * bool(job.runs and not machine.rig)
    lines += _mounting(job, step)
    lines += [f"Plane {w.plane}: take off {weight_text(job, w)}." for w in off]
    lines += [f"Plane {w.plane}: leave {weight_text(job, w)}." for w in stay if not w.hole]
    drilled = [piece for piece in step.pieces if piece.depth is not None]
    lines += [f"Plane {piece.plane}: {piece_text(job, piece)}." for piece in drilled]
    lines += [
        f"Plane {w.plane}: {'remove' if w.hole else 'add'} {weight_text(job, w)}."
        for w in new
        if all(piece.plane != w.plane for piece in drilled)
    ]
    if not now.fitted:
        lines.append("No weight is to be on the rotor.")
    if step.purpose == "decide":
        lines.append("Amplitudes alone leave the side open. This run settles it.")
    if step.purpose == "check" and now.solution:
        lines += filter(None, [shortfall_text(job, now.solution)])
    if machine.simulated and new:
        lines.append("On the simulator, click where each weight is to go.")
    warnings = now.solution.warnings if now.solution and step.purpose != "decide" else ()
    if step.purpose == "check" and any(each.code == "ambiguous" for each in warnings):
        title = "Undecided: try this answer"
    others = (Move.OTHER_WEIGHTS, *[Move.BACK] * now.chosen)
    return Prompt(title, tuple(lines), Move.FITTED, others, "Weights", warnings)


def _ready(now: JobState, machine: RigStatus) -> Prompt:
    job, step = now.job, now.step
    assert step is not None
    on = [
        f"Plane {weight.plane}: {'a hole of ' * weight.hole}{weight_text(job, weight)}."
        for weight in now.fitted
    ]
    lines = ["On the rotor:", *on] if on else ["No weight is on the rotor."]
    if step.cradle_plane and len(job.planes) > 1:
        lines.insert(0, f"Plane {step.cradle_plane} is free, and the other in the hinge.")
    lines = ["That run ended early, and does not count."] * now.stopped + lines
    back = (Move.BACK,) * now.chosen
    recovered = tuple(w for run in job.runs[-1:] for w in run.warnings if w.code == "recovered")
    again = job.runs and job.runs[-1].weights == now.fitted and not job.runs[-1].excluded
    view: View = "Vibration" if again or machine.rest is not Rest.STILL else "Weights"
    if machine.rig is None:
        lines.append("Run the rotor, and read your instrument.")
        return Prompt(
            "Take the readings", tuple(lines), Move.TYPE, (Move.OTHER_WEIGHTS, *back), view
        )
    if step.purpose == "slow-roll":
        lines.append("This run is slow, and measures the probes' runout.")
    if step.cradle_plane and step.purpose != "check" and not now.chosen:
        lines.append(f"Run-downs still to make like this: {step.repeats}.")
    lines.append("Close the guard, and keep hands clear.")
    return Prompt(
        "Ready to start",
        tuple(lines),
        Move.START,
        (Move.TYPE, Move.OTHER_WEIGHTS, *back),
        view,
        recovered,
    )


def _running(now: JobState, machine: RigStatus) -> Prompt:
    state = machine.status.state if machine.status else State.IDLE
    rig, latest = machine.rig, machine.estimates[-1] if machine.estimates else None
    if rig is None or not machine.cycling:
        return Prompt("Saving the run")
    if trip := rig.controller.trip:  # its stop is being verified
        return Prompt("The rig has tripped", (str(trip), "Keep clear."), urgent=True)
    rpm = now.job.rotor.rpm or rig.machine.rpm
    if now.step and now.step.purpose == "slow-roll":
        rpm = rig.machine.slow_roll_rpm
    speed = f"{rpm:.0f} rpm" if rpm else "a steady speed"
    if state is State.MEASURE:
        if latest is None:
            return Prompt("Measuring")
        turns = (f"{latest.revolutions} turns so far. The run ends by itself once it is precise.",)
        warnings = tuple(w for w in latest.warnings if w.code != "weak-signal")
        # A very short record makes its own uncertainty look too small.
        enough = machine.status and machine.status.seconds >= 2 and latest.revolutions >= 20
        return Prompt("Measuring", turns, Move.ENOUGH if enough else None, warnings=warnings)
    if state in (State.COAST, State.BRAKE):
        read = rig.machine.procedure != "steady"
        lines = (
            "The coast to rest is being measured." if read else "The reading is taken.",
            "Keep clear.",
        )
        if machine.manual:
            return Prompt("Switch the motor off", lines, urgent=True)
        return Prompt("Coasting" if state is State.COAST else "Braking", lines)
    if machine.manual and state is State.SPIN_UP:
        return Prompt("Start the motor", (f"Bring it to {speed}.",), urgent=True)
    if state is State.SETTLE:
        return Prompt("Hold the speed" if machine.manual else "Settling", (f"At {speed}.",))
    return (
        Prompt("Spinning up", (f"To {speed}.",)) if state is State.SPIN_UP else Prompt("Keep clear")
    )


def _review(now: JobState, machine: RigStatus) -> Prompt:
    run = now.job.runs[-1]
    warnings = heeded_warnings(run)
    lines = [f"At {run.rpm:.0f} rpm."] if run.rpm else []
    lines.append(
        "It is saved. Repeat keeps it, and adds a run alike. Exclude replaces it with a new run."
    )
    title = "Measured, with warnings" if warnings else "Measured"
    return Prompt(title, tuple(lines), Move.ACCEPT, (Move.REPEAT, Move.EXCLUDE), warnings=warnings)


def _stuck(now: JobState, _: RigStatus) -> Prompt:
    moves = (Move.REPEAT, Move.EXCLUDE) if balancing_runs(now.job) else ()
    lines = (now.problem, "Any run can be repeated, excluded or corrected in the table.")
    return Prompt("These runs give no answer", lines, None if moves else Move.SET_UP, moves, "Runs")


def _verdict(now: JobState, machine: RigStatus) -> Prompt:
    job, solution = now.job, now.solution
    assert solution is not None
    verdict, lines = standing_verdict(job, solution), list[str]()
    if verdict:
        lines += filter(None, (quality_text(verdict, PLUS_MINUS), *verdict.notes))
    else:
        lines.append("No grade was given, so there is no verdict.")
    last = max(balancing_runs(job))
    left = (
        remaining_correction(job, solution, job.runs[last - 1].weights)
        if solution.corrections
        else ()
    )
    # What a plane at its limit lacks is no more than it can take.
    held = [each.plane for each in left if each.limited]
    lines += [f"Plane {name} is held at the most mass that it may take." for name in held]
    open_ = [each for each in left if abs(each.vector) > each.u95 and not each.limited]
    for each in open_:
        radius = f" at {length_text(each.radius, job.conventions)}" if each.radius else ""
        mass = mass_text(each.vector, job.conventions)
        lines.append(
            f"Plane {each.plane} is still out by {mass}{radius} ({correction_doubt(job, each)})."
        )
    done = not open_
    if done and not held:
        lines.append("What is left to trim is smaller than its uncertainty.")
    passed = verdict is not None and verdict.outcome == "pass"
    title = OUTCOMES[verdict.outcome].capitalize() if verdict else "Checked"
    if changed_since_check(job) or not check_run(job):
        title, passed, done = "Not checked as it stands", False, False
        lines.insert(0, f"These are the results of run {last}. Check the weights that are to stay.")
    if machine.rest is not Rest.STILL:
        lines.append("Look at the rotor before you touch it.")
    main = Move.REPORT if passed or done else Move.TRIM
    others = [Move.TRIM] * (not done) + [Move.REPORT, Move.WHAT_IF, Move.NEXT_ROTOR]
    return Prompt(
        title,
        tuple(lines),
        main,
        tuple(m for m in others if m is not main),
        "Verdict",
        solution.warnings,
    )


_STAGES = {
    Stage.FIT: _fit,
    Stage.READY: _ready,
    Stage.RUNNING: _running,
    Stage.REVIEW: _review,
    Stage.STUCK: _stuck,
    Stage.VERDICT: _verdict,
}
