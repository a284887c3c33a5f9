"""The dialogue with the operator before and after each run."""

from typing import Literal

from balancing.model.job import Job, Weight
from balancing.procedure.fitting import changes, to_fit, typed_weights
from balancing.procedure.steps import Step
from daq.cycle import State
from processing.errors import InputError, RigError
from rotorlab.workflow.worksheet import Workflow
from ui.cli.rig.live import StatusLine, ask, begun
from ui.cli.rig.steps import show_readings, step_title
from ui.cli.terminal import say, show_error, show_warnings
from ui.text.run_table import heeded_warnings
from ui.text.weights import instruction_text, weights_text

Choice = Literal["done", "repeat", "undo", "quit"]
_Answer = Literal["start", "weights", "repeat", "undo", "quit"]
_SHORTENED: tuple[_Answer, ...] = ("weights", "repeat", "undo", "quit")


def await_rest(workflow: Workflow, line: StatusLine) -> bool:
    """Whether the rotor is known to stand still. Nothing may be said of weights before that."""
    rig = workflow.rig
    followed = rig.seen_at_rest
    line.awaiting_rest = True
    try:
        workflow.await_standstill()
    finally:
        line.awaiting_rest = False
        line.clear()
    if followed or rig.simulator:
        return True
    return ask("Look at the rotor. Press Enter when it stands still:") is not None


def carry_out(workflow: Workflow, line: StatusLine, step: Step, asks: bool = True) -> Choice:
    """Say what to fit to the resting rotor, and on the operator's word make the step's runs."""
    job, rig = workflow.job, workflow.rig
    fitted = to_fit(job, step)
    say(step_title(step, len(job.runs) + 1))
    _show_changes(job, fitted)
    for _ in range(step.repeats):
        while asks and (answer := _prompt(workflow)) != "start":
            if answer != "weights":
                return answer
            fitted = _asked_weights(job, fitted)
        line.manual, line.rpm = rig.controller.drive.manual, workflow.rpm
        if step.purpose == "slow-roll":
            line.rpm = rig.machine.slow_roll_rpm
        try:
            run = workflow.spin(step, fitted)
        except (InputError, RigError):
            if line.manual and rig.controller.state is State.COAST:
                line.clear()
                say("SWITCH THE MOTOR OFF.")
            raise
        finally:
            line.clear()
        show_readings(workflow.job, run)
        show_warnings(heeded_warnings(run))
    say()
    return "done"


def _show_changes(job: Job, fitted: tuple[Weight, ...]) -> None:
    off, stay, new = changes(job, fitted)
    if off:
        say(f"Take off: {weights_text(job, off, prose=True)}", indent=2)
    if stay:
        say(f"Leave as it is: {weights_text(job, stay, prose=True)}", indent=2)
    for weight in new:
        say(
            instruction_text(job, weight.plane, weight.vector, weight.radius, weight.hole), indent=2
        )
    if not fitted:
        say("No weight is to be on the rotor.", indent=2)


def _prompt(workflow: Workflow) -> _Answer:
    """A real rotor starts only on the whole word, never on a stray Enter."""
    simulated = workflow.rig.simulator is not None
    go = "Enter to start" if simulated else "Guard closed, hands clear? Type start"
    while (answer := ask(f"{go}, or (w)eights as fitted, (r)epeat, (u)ndo, (q)uit:")) is not None:
        answer = answer.casefold()
        if answer == "start" or (simulated and answer in ("", "s", "y")):
            return "start"
        if choice := begun(answer, _SHORTENED):
            return choice
    return "quit"


def _asked_weights(job: Job, planned: tuple[Weight, ...]) -> tuple[Weight, ...]:
    unit, fitted = job.conventions.mass_unit, list[Weight]()
    say(f"Give ALL weights of a plane as {unit}@degrees, joined by +. A hole is negative.")
    for plane in job.planes:
        own = tuple(weight for weight in planned if weight.plane == plane.name)
        while answer := ask(
            f"Plane {plane.name} (Enter keeps {weights_text(job, own) or 'none'}; 0 for none):"
        ):
            try:
                own = typed_weights(job, plane.name, answer)
                break
            except InputError as error:
                show_error(error)
        fitted += own
    say(f"On the rotor: {weights_text(job, tuple(fitted), prose=True) or 'nothing'}")
    return tuple(fitted)


def acknowledge_trip(job: Job) -> bool:
    """A trip stays latched when the program is started again, until the operator resets it."""
    if not job.runs or not job.runs[-1].trip:
        return True
    say(f"Run {len(job.runs)} ended with: {job.runs[-1].trip}.")
    return (ask("Put its cause right, then type reset:") or "").casefold() == "reset"
