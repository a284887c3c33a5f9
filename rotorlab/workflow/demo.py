"""A model operator who balances a simulated rotor, doing just what the workflow asks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from balancing.model.job import Run
from balancing.model.solution import Solution
from balancing.procedure.fitting import as_printed
from balancing.procedure.steps import Step
from rotorlab.workflow.worksheet import Workflow


@dataclass(frozen=True)
class DemoResult:
    """``reduction`` is the share of the true unbalance that ``first`` removed, worst plane."""

    first: Solution
    final: Solution
    reduction: float


def operate(
    workflow: Workflow,
    on_runs: Callable[[Step, list[Run]], None] = lambda *_: None,
    on_correction: Callable[[Solution], None] = lambda _: None,
) -> DemoResult:
    """Go through the whole job. The simulator's truth is used only to score it."""
    simulator = workflow.rig.practice_rotor
    assert simulator is not None
    before = np.abs(simulator.true_unbalance())
    first = None
    while step := workflow.next_step():
        if step.purpose == "check" and first is None:
            first = workflow.solve()
            on_correction(first)
        fitted = tuple(as_printed(workflow.job, weight) for weight in step.weights)
        on_runs(step, [workflow.spin(step, fitted) for _ in range(step.repeats)])
    assert first is not None
    reduction = 1 - float(np.max(np.abs(simulator.true_unbalance()) / before))
    return DemoResult(first, workflow.solve(), reduction)
