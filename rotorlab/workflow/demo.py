"""A model operator who balances a simulated rotor, doing just what the workflow asks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from balancing.model.job import Run
from balancing.model.solution import Solution
from balancing.procedure.steps import Step
from rotorlab.rigs.opening import Rig
from rotorlab.workflow.state_machine import Workflow


@dataclass(frozen=True)
class DemoResult:
    """The first solution, the final one, and the share of the true unbalance that is gone."""

    first: Solution
    final: Solution
    reduction: float


def operate(
    workflow: Workflow,
    rig: Rig,
    on_runs: Callable[[Step, list[Run]], None] = lambda *_: None,
    on_correction: Callable[[Solution], None] = lambda _: None,
) -> DemoResult:
    """Go through the whole job. The simulator's truth is used only to score it."""
    simulator = rig.practice_rotor
    assert simulator is not None
    before = np.abs(simulator.true_unbalance())
    first = None
    while step := workflow.state.step:
        if step.purpose == "check" and first is None and (first := workflow.state.solution):
            on_correction(first)
        for _ in range(step.repeats):
            workflow.fit(workflow.state.fitted)
            workflow.spin(rig)
            workflow.accept()
        on_runs(step, list(workflow.job.runs[-step.repeats :]))
    if workflow.state.problem:
        raise workflow.state.problem
    assert first is not None
    assert workflow.state.solution is not None
    reduction = 1 - float(np.max(np.abs(simulator.true_unbalance()) / before))
    return DemoResult(first, workflow.state.solution, reduction)
