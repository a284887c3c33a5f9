"""A step of the procedure and its runs, as the terminal shows them."""

from balancing.model.job import Job, Run
from balancing.procedure.steps import Step
from ui.cli.terminal import say
from ui.text.quantities import number_text, reading_text, with_unit

_TITLES = {
    "slow-roll": "slow roll, to measure the probes' runout",
    "initial": "the bare rotor",
    "trial": "trial",
    "decide": "to settle the side on which the unbalance lies",
    "check": "check",
    "proving": "proving",
    "measurement": "measurement",
}


def step_title(step: Step, first: int) -> str:
    numbers = f"Run {first}" if step.repeats == 1 else f"Runs {first}-{first + step.repeats - 1}"
    mounting = f" (plane {step.cradle_plane} free, the other in the hinge)" * bool(
        step.cradle_plane
    )
    return f"{numbers}: {_TITLES[step.purpose]}{mounting}"


def show_readings(job: Job, run: Run) -> None:
    texts = [
        f"{each.name}: {reading_text(each, job.conventions)} "
        f"(+-{with_unit(number_text(job.conventions.amplitude_of(each.u95 or 0), 2), each.unit)})"
        for each in run.readings
    ]
    kind = f"{run.rpm:.0f} rpm" if run.rpm else "Run-down" if run.sweep else "Run-down peak"
    across = len(texts) // len(job.speeds) if run.sweep else len(texts)
    for first in range(0, len(texts), across):
        say("   ".join([kind, *texts[first : first + across]]), indent=2)
