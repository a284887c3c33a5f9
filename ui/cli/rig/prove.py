"""``rotorlab prove``."""

import contextlib
import sys
from pathlib import Path

from balancing.model.job import Job
from balancing.procedure.proving import (
    POSITIONS,
    SPREAD,
    PlaneProof,
    judge_proof,
    modest_claim,
    proving_steps,
)
from processing.errors import Caution, InputError
from processing.signals import gives_phase
from recordings.hdf5.store import create_job, free_name
from rotorlab.rigs.interrupts import signals_as_interrupts
from rotorlab.rigs.opening import Overrides, Rig, rig_text
from rotorlab.workflow.state import Stage
from rotorlab.workflow.state_machine import Workflow
from ui.cli.rig.attending import attended_rig
from ui.cli.rig.operator import Dialogue
from ui.cli.rig.rotor_setup import starting_job
from ui.cli.terminal import say, show_json, show_table, show_warnings
from ui.json.measurements import warnings_json
from ui.text.quantities import number_text, unbalance_text, unbalance_unit


def prove(
    given: str,
    overrides: Overrides,
    output: Path | None,
    rotor: Path | None,
    smallest: float | None,
    reduction: float,
    *,
    force: bool,
    as_json: bool,
) -> None:
    """Test a claimed ``smallest`` residual, in the job's units, and ``reduction``, in per cent."""
    path = output or free_name("prove")
    with signals_as_interrupts(), attended_rig(rig_text(given), given, overrides) as rig:
        if rig.machine.procedure == "cradle" or not gives_phase(rig.header.tach):
            raise InputError("the proving tests need a rig with a tach", "Name it with --tach")
        job = starting_job(rig, rotor, None, overrides.rpm)
        unit, _ = unbalance_unit(job.conventions)
        claim = smallest * unit if smallest else modest_claim(job)
        with create_job(path, job, rig.description, force) as writer:
            workflow = Workflow(writer, rig)
            with contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout):
                warnings = _make_runs(workflow, rig, claim)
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


def _make_runs(workflow: Workflow, rig: Rig, claim: float) -> tuple[Caution, ...]:
    """Balance the rotor, trim it, and make the test runs. Return the balancing's warnings."""
    dialogue = Dialogue(workflow, rig)

    def make_step() -> None:
        if workflow.state.problem:
            raise workflow.state.problem
        while dialogue.await_rest():
            answer = dialogue.carry_out(asks=not rig.simulator)
            if answer is None:
                return
            if answer == "quit":
                break
            say("The proving tests go straight through.")
        path = workflow.state.path
        raise InputError("the tests were not finished", f"The runs so far are in {path}")

    while workflow.state.stage is not Stage.VERDICT:
        make_step()
        workflow.accept()
    workflow.trim()
    make_step()
    workflow.accept()
    warnings = workflow.state.warnings
    for step in proving_steps(workflow.job, claim):
        workflow.choose(step)
        make_step()
    return warnings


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
