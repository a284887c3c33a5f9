"""``rotorlab prove``."""

import contextlib
import sys
from pathlib import Path

from balancing.measured.trial_mass import safe_trial
from balancing.model.job import Job
from balancing.procedure.proving import POSITIONS, SPREAD, PlaneProof, judge_proof, proving_steps
from balancing.procedure.steps import Step
from processing.errors import InputError
from recordings.hdf5.store import create_job, free_name
from rotorlab.rigs.opening import Overrides, rig_text
from rotorlab.workflow.worksheet import Workflow
from ui.cli.rig.attending import attended_rig
from ui.cli.rig.live import StatusLine, signals_as_interrupts
from ui.cli.rig.operator import await_rest, carry_out
from ui.cli.rig.rotor_setup import starting_job
from ui.cli.terminal import say, show_json, show_table, show_warnings
from ui.json.measurements import warnings_json
from ui.text.quantities import number_text, unbalance_text


def prove(
    given: str,
    overrides: Overrides,
    *,
    output: Path | None,
    rotor: Path | None,
    smallest: float | None,
    reduction: float,
    force: bool,
    as_json: bool,
) -> None:
    path = output or free_name("prove")
    with signals_as_interrupts(), attended_rig(rig_text(given), given, overrides) as rig:
        if rig.machine.procedure == "cradle" or rig.header.tach is None:
            raise InputError("the proving tests need a rig with a tach", "Name it with --tach")
        job = starting_job(rig, rotor, None, overrides.rpm)
        unit = job.conventions.kilograms * job.conventions.metres
        claim = smallest * unit if smallest else _modest_claim(job)
        with create_job(path, job, rig.description, force) as writer:
            line = StatusLine()
            workflow = Workflow(rig, writer, None if rig.simulator else line)

            def make(step: Step) -> None:
                choice = ""
                while choice != "quit" and await_rest(workflow, line):
                    choice = carry_out(workflow, line, step, asks=not rig.simulator)
                    if choice == "done":
                        return
                    if choice != "quit":
                        say("The proving tests go straight through.")
                raise InputError("the tests were not finished", f"The runs so far are in {path}")

            with contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout):
                while step := workflow.next_step():
                    make(step)
                make(workflow.trim_step())
                warnings = workflow.solve().warnings
                for step in proving_steps(workflow.job, claim):
                    make(step)
    proofs = judge_proof(writer.job)
    even = all(proof.spread <= SPREAD for proof in proofs)
    ratio = min(min(proof.reductions) for proof in proofs)
    if as_json:
        kilograms = job.conventions.kilograms
        show_json(
            {
                "job": str(path),
                "smallest_residual": claim / unit,
                "positions_passed": even,
                "reduction_ratio": ratio,
                "reduction_passed": ratio >= reduction / 100,
                "planes": [
                    vars(p) | {"indicated": [m / kilograms for m in p.indicated]} for p in proofs
                ],
                "warnings": warnings_json(warnings),
            }
        )
        return
    _show_table(job, proofs)
    show_warnings(warnings)
    worst = max(proof.spread for proof in proofs)
    say(
        f"{POSITIONS} positions: {'PASS' if even else 'FAIL'} for a smallest residual of "
        f"{unbalance_text(claim, job.conventions, 3)} a plane. The readings are within "
        f"{100 * worst:.1f} % of their mean; {100 * SPREAD:g} % is allowed."
    )
    outcome = "PASS" if ratio >= reduction / 100 else "FAIL"
    say(f"Reduction ratio: {outcome}. At worst {100 * ratio:.1f} %; {reduction:g} % was claimed.")
    say(f"The runs are saved as {path}")


def _modest_claim(job: Job) -> float:
    """The claim whose heaviest test weight is a safe trial weight."""
    trials = [(safe_trial(job, plane), plane.radius or 0) for plane in job.planes]
    claim = min(abs(trial.vector) * radius / 30 if trial else 0 for trial, radius in trials)
    if not claim:
        raise InputError(
            "a safe test weight cannot be worked out", "Give the rotor's mass, or --smallest"
        )
    return claim


def _show_table(job: Job, proofs: tuple[PlaneProof, ...]) -> None:
    conventions = job.conventions
    show_table(
        ["Position", *(f"Plane {proof.plane} reads, {conventions.mass_unit}" for proof in proofs)],
        (
            [str(n + 1), *(number_text(p.indicated[n] / conventions.kilograms) for p in proofs)]
            for n in range(POSITIONS)
        ),
    )
    say()
