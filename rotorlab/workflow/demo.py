"""A model operator who balances a simulated rotor, doing just what the workflow asks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from balancing.model.job import Run
from balancing.model.solution import Solution
from balancing.procedure.steps import Step
from rotorlab.rigs.opening import Rig
from rotorlab.workflow.state import JobState, Stage
from rotorlab.workflow.state_machine import Workflow

_MOST_TRIMS = 3  # a rotor that needs more has a fault that trimming does not mend


@dataclass(frozen=True)
class DemoResult:
    """The first solution and the final one.

    ``reduction`` is the share of the true unbalance that the first correction removed.
    """

    first: Solution
    final: Solution
    reduction: float


def operate(
    workflow: Workflow,
    rig: Rig,
    on_runs: Callable[[Step, list[Run]], None] = lambda *_: None,
    on_correction: Callable[[Solution], None] = lambda _: None,
) -> DemoResult:
    """Go through the whole job, trims included. The simulator's truth only scores it."""
    simulator = rig.practice_rotor
    assert simulator is not None
    before = np.abs(simulator.true_unbalance())
    first, reduction, trims = None, None, 0
    while step := workflow.state.step:
        if workflow.state.needs_no_weights:  # there would be nothing to show
            workflow.skip()
            continue
        if step.purpose == "check" and first is None and (first := workflow.state.solution):
            on_correction(first)
        for _ in range(step.repeats):
            workflow.fit(workflow.state.fitted)
            workflow.spin(rig)
            workflow.accept()
        on_runs(step, list(workflow.job.runs[-step.repeats :]))
        if step.purpose == "check" and reduction is None:
            reduction = 1 - float(np.max(np.abs(simulator.true_unbalance()) / before))
        if trims < _MOST_TRIMS and _calls_for_trim(workflow.state):
            trims += 1
            workflow.trim()
    if workflow.state.problem:
        raise workflow.state.problem
    assert first is not None
    assert reduction is not None
    assert workflow.state.solution is not None
    return DemoResult(first, workflow.state.solution, reduction)


def _calls_for_trim(state: JobState) -> bool:
    verdict = state.verdict
    if state.stage is not Stage.VERDICT or verdict is None or not state.can_trim:
        return False
    return verdict.outcome == "fail" or verdict.remedy in ("trim", "couple-trial")
