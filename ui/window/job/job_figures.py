"""The picture that goes with each moment of a job."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from balancing.model.job import Job, Run, Weight, on_rotor
from balancing.model.speeds import runs_by_speed
from balancing.procedure.fitting import changes
from processing.errors import InputError
from rotorlab.rigs.connection import Rest, RigStatus
from rotorlab.rigs.live_signals import LiveSignals
from rotorlab.workflow.state import JobState, Stage
from ui.plots.jobs.job_views import (
    MOST_PANELS,
    angles_caption,
    construction_figure,
    phase_caption,
    run_polars,
)
from ui.plots.jobs.plane import PlanePicture
from ui.plots.jobs.tolerance import VerdictPicture
from ui.plots.panels import Figure, Notice, Panel, grid, notice
from ui.plots.polar import Polar, Spot
from ui.plots.signals import signal_views, sweep_views
from ui.text.prompts import View
from ui.text.quantities import reading_name, reading_u95_text, vector_text

Placed = Mapping[int, Weight]


def job_figure(
    view: View, state: JobState, machine: RigStatus, live_signals: LiveSignals, placed: Placed
) -> Figure:
    """The picture for a view. ``placed`` has the new weights, by index, that were clicked on."""
    if view is View.WEIGHTS:
        return _weights(state, machine, placed)
    if view is View.CONSTRUCTION:
        return construction_figure(state.job, state.constructions)
    if state.stage is Stage.RUNNING and machine.cycling:
        return _live(state.job, machine, live_signals)
    figure = _runs(state, live_signals)
    if view is View.VERDICT and state.verdict:
        verdict = VerdictPicture(state.job, state.verdict)
        share = 0.2 + 0.05 * verdict.rows
        return Figure([[verdict], figure.panels[-4:]], (share, 1 - share), figure.caption)
    return figure


def _weights(state: JobState, machine: RigStatus, placed: Placed) -> Figure:
    job = state.job
    if state.stage is Stage.FIT and (machine.rest is not Rest.STILL or machine.trip):
        return notice("Keep clear", "The weights are shown once the rotor is known to stand still.")
    if state.stage is not Stage.FIT:
        fitted = state.fitted if state.stage in (Stage.READY, Stage.RUNNING) else on_rotor(job)
        pictures = [PlanePicture(job, plane, fitted, done=True) for plane in job.planes]
        return grid(pictures, 3, angles_caption(job))
    off, stay, new = changes(job, state.fitted)
    aims = {each.plane: each for each in state.aims}
    notes = {}
    if state.step and state.step.cradle_plane and len(job.planes) > 1:
        notes = {plane.name: "in the hinge" for plane in job.planes}
        notes[state.step.cradle_plane] = "free"
    pictures = [
        PlanePicture(
            job,
            plane,
            [placed.get(index, weight) for index, weight in enumerate(new)],
            stay,
            off,
            aims.get(plane.name) if any(each.plane == plane.name for each in new) else None,
            awaited=[w for n, w in enumerate(new) if machine.simulated and n not in placed],
            astray=any(placed.get(n, w) != w for n, w in enumerate(new) if w.plane == plane.name),
            note=notes.get(plane.name, ""),
        )
        for plane in job.planes
    ]
    return grid(pictures, 3, angles_caption(job))


def _shown_runs(job: Job) -> dict[int, Run]:
    """Those with one speed each, where the job has several, are shown once they are complete."""
    with suppress(InputError):
        return runs_by_speed(job)
    return {}


def _runs(state: JobState, live_signals: LiveSignals) -> Figure:
    job, runs = state.job, _shown_runs(state.job)
    if state.stage is Stage.REVIEW and len(job.runs) not in runs:
        runs = {len(job.runs): job.runs[-1]}
    if not runs:
        return notice("No reading yet", "Each run's vibration will be shown here.")
    last = runs[max(runs)]
    if polars := run_polars(job, runs, max(runs)):
        return grid(polars, 3, phase_caption(job))
    numbers: list[Panel] = []
    for index, each in enumerate(last.readings[:3]):
        where = f"{reading_name(each, index)} in run {max(runs)}"
        u95 = reading_u95_text(each, job.conventions)
        numbers.append(Notice((vector_text(each, job.conventions), f"{where}: {u95}"), 40))
    if live_signals.outline and state.just_measured:
        return Figure(
            [numbers, _outlines(live_signals)], (0.27, 0.73), "The peak of the run-down, 0-peak."
        )
    if state.constructions:
        drawn = construction_figure(job, state.constructions)
        whole = state.stage is Stage.VERDICT
        return drawn if whole else Figure([numbers, drawn.panels], (0.22, 0.78), drawn.caption)
    return Figure([numbers])


def _outlines(live_signals: LiveSignals) -> list[Panel]:
    assert live_signals.outline is not None
    return [
        signal_views.outline_chart(live_signals.outline, n)
        for n in live_signals.outline.header.sensors[:2]
    ]


def _live(job: Job, machine: RigStatus, live_signals: LiveSignals) -> Figure:
    rig, scope = machine.rig, live_signals.scope
    if rig is None or scope is None:
        return notice("Starting")
    if live_signals.outline:
        return Figure(
            [_outlines(live_signals)], (), "The reading will be the highest peak of the run-down."
        )
    channels = [scope.header.channels[index] for index in scope.header.sensors][:MOST_PANELS]
    if rig.machine.procedure == "rundown" and (turns := scope.turns()):
        return sweep_views.polar_of_sweeps(
            sweep_views.curves_of_turns(turns, channels), job.rotor.rotation
        )
    earlier = run_polars(job, _shown_runs(job), None)
    if len(earlier) != len(channels):
        earlier = [Polar(c.name, c.unit, (), job.conventions, job.rotor.rotation) for c in channels]
    passing, polars = None if machine.estimates else scope.measurement(), []
    for index, plot in enumerate(earlier):
        settling = [each.readings[index] for each in machine.estimates]
        spots = [Spot(each, "now", "main") for each in settling[-1:]]
        if passing:
            spots.append(Spot(passing.readings[index], "", "passing"))
        polars.append(replace(plot, spots=[*plot.spots, *spots], settling=settling, readout=True))
    return grid(polars, 3, phase_caption(job))
