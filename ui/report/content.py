"""What a report says. It claims nothing of the rotor that a check run has not shown."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

from balancing.advice.digits import as_told, piece_as_told
from balancing.computed.linkage import LinkageJob
from balancing.measured.prediction import predict
from balancing.model.job import (
    SAME_SPEED,
    BaseJob,
    Job,
    balancing_runs,
    on_rotor,
    side_of,
    top_rpm,
)
from balancing.model.observations import untrusted_checks
from balancing.model.purposes import with_purposes
from balancing.model.solution import Correction, Solution
from balancing.model.speeds import runs_by_speed
from balancing.procedure.rules import is_undecided, setup_warnings
from balancing.procedure.steps import made_as
from balancing.trims import remaining_after_last_run
from balancing.verdict.comparison import (
    changed_since_check,
    changes_of,
    check_run,
    standing_verdict,
)
from processing.vectors import Reading
from ui.plots.jobs.job_views import angles_caption, correction_pictures, working_panels
from ui.plots.jobs.plane import PlanePicture
from ui.plots.jobs.tolerance import VerdictPicture
from ui.plots.panels import Drawing, grid
from ui.report import blocks
from ui.report.blocks import Block, Pictures, heading, paragraph, warning
from ui.text.budget import assumptions_text, budget_table, largest_term_text
from ui.text.quantities import (
    DEGREE,
    PLUS_MINUS,
    degrees,
    judged_state,
    length_text,
    mass_text,
    phase_sense,
    quality_text,
    reading_cell,
    reading_name,
    rotor_mass_text,
    tolerance_text,
    unbalance_unit,
    with_u95,
)
from ui.text.run_table import run_table, shaking_table
from ui.text.weights import (
    action_text,
    correction_u95_text,
    piece_text,
    shortfall_text,
    weight_sense,
    weight_text,
    weights_text,
)

_MOST_PICTURES = 4  # of one kind


@dataclass(frozen=True)
class Table:
    """A table that may still be shortened."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Particulars:
    """What the job does not know of itself."""

    file: str = ""
    machine: str = ""
    solved: str = ""
    workshop: str = ""
    customer: str = ""
    note: str = ""


def report_blocks(
    job: BaseJob, solution: Solution, about: Particulars, most_rows: int
) -> Iterator[Block]:
    """The report from top to bottom. Long tables keep ``most_rows`` first and last rows."""
    checked = check_run(job) if isinstance(job, Job) else None
    yield blocks.masthead("Balancing report", about.workshop)
    yield blocks.facts([(name, value) for name, value in _facts(job, about) if value])
    if about.note:
        yield paragraph(about.note)
    yield from _verdict(job, solution, checked)
    for block in (
        *_weights(job, solution, checked),
        *_budget(job, solution, checked),
        *_before_and_after(job, solution, checked is not None),
        *(_runs(job) if isinstance(job, Job) else ()),
    ):
        yield from _shortened(block, most_rows) if isinstance(block, Table) else [block]
    yield heading("Conventions")
    yield paragraph(" ".join(_conventions(job)))
    yield blocks.signatures(("Balanced by", "Date", "Signature"))


def _shortened(table: Table, most: int) -> list[Block]:
    if len(table.rows) <= most:
        return [blocks.table(table.headings, table.rows)]
    gap = ["\N{HORIZONTAL ELLIPSIS}"] * len(table.headings)
    rows = [*table.rows[: most // 2], gap, *table.rows[-(most // 2) :]]
    left_out = paragraph(f"{len(table.rows) - len(rows) + 1} more rows are in the job file.")
    return [blocks.table(table.headings, rows), left_out]


def _facts(job: BaseJob, about: Particulars) -> list[tuple[str, str]]:
    rotor, conventions = job.rotor, job.conventions
    speeds = [rotor.rpm or top_rpm(job)]
    if isinstance(job, Job):
        measured = [run.rpm for run in balancing_runs(job).values() if run.rpm]
        other = [each for each in measured[-1:] if abs(each - (rotor.rpm or 0)) > SAME_SPEED * each]
        speeds = [*(job.speeds or other or speeds)]
        if any(run.cradle_plane for run in job.runs):
            speeds = []  # it is read at its resonance
    bearings = " and ".join(length_text(z, conventions) for z in rotor.bearings)
    return [
        ("Rotor", rotor.name),
        ("Customer", about.customer),
        ("Mass", rotor_mass_text(job) if rotor.mass else ""),
        ("Balancing speed", ", ".join(f"{each:.0f} rpm" for each in speeds if each)),
        ("Bearings at", bearings),
        ("Method", _method(job)),
        ("Machine", about.machine),
        ("Job file", about.file),
        ("Last solved", about.solved),
        ("Report made", date.today().isoformat()),
    ]


def _method(job: BaseJob) -> str:
    if not isinstance(job, Job):
        return f"computed: {job.method.replace('-', ' ')}"
    if job.influence:
        return "known influence coefficients"
    phased = all(reading.phased for run in job.runs for reading in run.readings)
    return "trial runs" + ("" if phased else ", amplitudes alone")


def _verdict(job: BaseJob, solution: Solution, checked: int | None) -> Iterator[Block]:
    yield heading("Verdict")
    if verdict := standing_verdict(job, solution):
        picture = VerdictPicture(job, verdict)
        yield Pictures([picture], 16 + 36 * picture.rows, 1)
        judged = f"The rotor {judged_state(verdict)} is judged against"
        start = "The tolerance is" if verdict.outcome == "unchecked" else judged
        rule = "A pass needs the whole 95 % uncertainty to lie within the limit."
        notes = filter(None, (rule, quality_text(verdict), *verdict.notes))
        yield paragraph(f"{start} {tolerance_text(job, verdict)}. {' '.join(notes)}")
    else:
        yield paragraph("No tolerance was given for this rotor, so there is no verdict.")
    if isinstance(job, Job) and checked and changed_since_check(job):
        yield warning(
            f"The weights were changed after run {checked}, and no run that counts has checked "
            f"that. They are now: {weights_text(job, on_rotor(job), prose=True) or 'none'}."
        )
    if isinstance(job, Job) and job.keys:
        yield paragraph(
            "The weights, the verdict and any prediction are for the rotor with its key: "
            f"{weights_text(job, job.keys, prose=True)}. The runs were made without it."
        )
    for each in dict.fromkeys(setup_warnings(job) + solution.warnings):
        yield warning(f"Warning ({each.code}): {each.message}")


def _pictures(drawings: list[Drawing], size: float) -> Iterator[Block]:
    if drawings:
        yield Pictures(drawings[:_MOST_PICTURES], size if len(drawings) < 4 else 0.9 * size)


def _checked_weights(job: Job, solution: Solution, checked: int) -> Iterator[Block | Table]:
    run, rows = job.runs[checked - 1], []
    measured = {change.plane for change in changes_of(job)}
    yield heading(f"Weights on the rotor in the check run (run {checked})")
    yield from _pictures([PlanePicture(job, p, run.weights, done=True) for p in job.planes], 250)
    needed = remaining_after_last_run(job, solution) if solution.corrections else ()
    for plane, total, left in zip(job.planes, solution.corrections, needed, strict=False):
        own = (weight for weight in run.weights if weight.plane == plane.name)
        fitted = "; ".join(("removed " if w.hole else "") + weight_text(job, w) for w in own)
        remaining = _unbalance(job, left)
        if checked in untrusted_checks(job) or (run.cradle_plane and plane.name not in measured):
            remaining += " (predicted)"
        rows.append([plane.name, fitted or "nothing", _unbalance(job, total), remaining])
    yield Table(["Plane", "Fitted", "Needed by the bare rotor", "Left to correct"], rows)


def _weights(job: BaseJob, solution: Solution, checked: int | None) -> Iterator[Block | Table]:
    if isinstance(job, Job) and checked:
        yield from _checked_weights(job, solution, checked)
        return
    if not solution.corrections:
        yield heading("Weights")
        needless = solution.verdict and solution.verdict.bare_passes
        why = "The bare rotor is within tolerance" if needless else "The job lacks trial runs"
        yield paragraph(f"{why}, so there is no correction.")
        return
    conventions, undecided, rows = job.conventions, is_undecided(solution), []
    to_fit = "Weights to fit to the bare rotor"
    if solution.verdict and solution.verdict.bare_passes:
        to_fit = "No weights are needed. These would balance the bare rotor further"
    yield heading("UNDECIDED: one of these answers" if undecided else to_fit)
    yield from _pictures([*correction_pictures(job, solution)], 260)
    answers = (
        (solution.corrections, *solution.alternatives) if undecided else [solution.corrections]
    )
    for each in chain(*answers):
        weight = as_told(job, each)
        pieces = [piece_as_told(job, p, each.u95) for p in solution.pieces if not undecided]
        radius = weight.radius or each.radius
        rows.append(
            [
                each.plane,
                f"{'remove' if weight.hole else 'add'} {mass_text(weight.vector, conventions)}",
                f"{degrees(conventions.angle_of(side_of(weight)))}{DEGREE}",
                length_text(radius, conventions) if radius else "the trial's",
                correction_u95_text(job, each) if each.vector else "",
                "; ".join(piece_text(job, piece) for piece in pieces if piece.plane == each.plane),
            ]
        )
    columns = 6 if any(row[5] for row in rows) else 5
    headings = ["Plane", "Weight", "Angle", "Radius", "Uncertainty", "Made as"]
    yield Table(headings[:columns], [row[:columns] for row in rows])


def _budget(job: BaseJob, solution: Solution, checked: int | None) -> Iterator[Block | Table]:
    """Only for weights that are still to be fitted. A check run has measured what they left."""
    if isinstance(job, Job) and solution.budget and not checked:
        if len(job.planes) <= _MOST_PICTURES:
            yield Table(*budget_table(job, solution))
        yield paragraph(largest_term_text(solution))


def _unbalance(job: BaseJob, each: Correction) -> str:
    conventions, size = job.conventions, abs(each.vector)
    text = with_u95(conventions.mass_of(size), conventions.mass_of(each.u95), conventions.mass_unit)
    if each.radius:
        unit, name = unbalance_unit(conventions)
        text = with_u95(size * each.radius / unit, each.u95 * each.radius / unit, name)
        text += f" ({mass_text(size, conventions, each.u95)})"
    if size > each.u95:
        text += f" {action_text(job, each)}"
    return f"{text}, held at the plane's limit" if each.limited else text


def _before_and_after(job: BaseJob, solution: Solution, checked: bool) -> Iterator[Block | Table]:
    tables = _measured(job, solution) if isinstance(job, Job) else [_computed(job, solution)]
    parts = [each for each in tables if not isinstance(each, Table) or each.rows]
    drawings = [each for each in working_panels(job, solution) if isinstance(each, Drawing)]
    if parts or drawings:
        predicted = "Before, and predicted after (not measured)"
        yield heading("Before and after" if checked else predicted)
    yield from parts
    if shortfall := shortfall_text(job, solution):
        yield paragraph(shortfall)
    for row in grid(drawings[:_MOST_PICTURES], 2).rows if drawings else ():
        yield Pictures([each for each in row if isinstance(each, Drawing)], 250)


def _measured(job: Job, solution: Solution) -> Iterator[Block | Table]:
    def cell(reading: Reading) -> str:
        return reading_cell(reading, job.conventions)

    rows = []
    for change in changes_of(job):
        name = reading_name(change.before, change.index)
        if change.plane:
            name += f", plane {change.plane} free"
        gone = ""
        if reduction := change.reduction:
            gone = with_u95(100 * reduction[0], 100 * reduction[1], "%")
        rows.append([name, cell(change.before), cell(change.after), gone])
    if rows:
        yield Table(["1x vibration", "Before", "After", "Reduction"], rows)
    elif not check_run(job):
        bare = [r for r in runs_by_speed(with_purposes(job)).values() if r.purpose == "initial"]
        firsts = {run.cradle_plane: run for run in reversed(bare)}
        mountings = [None, *(plane.name for plane in job.planes)]
        before = [reading for key in mountings if key in firsts for reading in firsts[key].readings]
        made = made_as(job, solution.corrections, solution.pieces)
        after = predict(job, solution, made).readings if solution.corrections else ()
        pairs = enumerate(zip(before, after or solution.residuals, strict=False))
        rows = [[reading_name(first, n), cell(first), cell(left)] for n, (first, left) in pairs]
        yield Table(["1x vibration", "Before", "Predicted after"], rows)
    if job.runout or any(run.runout or run.purpose == "slow-roll" for run in job.runs):
        yield paragraph("Readings include the probes' runout. The weights are computed without it.")


def _computed(job: BaseJob, solution: Solution) -> Table:
    if isinstance(job, LinkageJob):
        return Table(*shaking_table(solution))
    rows = []
    for load in solution.bearing_loads:
        forces = (with_u95(abs(force), load.u95, "N") for force in (load.before, load.after))
        rows.append([length_text(load.z, job.conventions), *forces])
    return Table(["Bearing at", "Rotating force before", "Predicted after"], rows)


def _runs(job: Job) -> Iterator[Block | Table]:
    if job.runs:
        yield heading("Runs")
        yield Table(*run_table(job, most_readings=4))


def _conventions(job: BaseJob) -> Iterator[str]:
    if isinstance(job, LinkageJob):
        yield f"Angles count from each shaft's zero mark, {weight_sense(job.conventions)}."
    else:
        yield angles_caption(job)
    if isinstance(job, Job):
        readings = [reading for run in balancing_runs(job).values() for reading in run.readings]
        sense = f"; {phase_sense(job.conventions)}" if any(r.phased for r in readings) else ""
        yield f"Vibration is the once-per-revolution (1x) part, {job.conventions.amplitude}{sense}."
    yield f"Each {PLUS_MINUS} is the radius of a circle that holds the truth 95 % of the time."
    if isinstance(job, Job):
        yield f"Beside a reading, it covers only the noise within that run. {assumptions_text(job)}"
