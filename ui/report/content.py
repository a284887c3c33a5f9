"""What a report says. It claims nothing of the rotor that a check run has not shown."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import date

from balancing.computed.linkage import LinkageJob
from balancing.measured.prediction import predict
from balancing.model.job import (
    READING_ERROR,
    SAME_SPEED,
    BaseJob,
    Job,
    balancing_runs,
    on_rotor,
    top_rpm,
)
from balancing.model.purposes import with_purposes
from balancing.model.solution import Correction, Solution
from balancing.model.speeds import runs_by_speed
from balancing.procedure.steps import made_as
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
from ui.report.blocks import (
    Block,
    Facts,
    Heading,
    Masthead,
    Paragraph,
    Pictures,
    Signatures,
    Table,
)
from ui.text.quantities import (
    DEGREE,
    PLUS_MINUS,
    degrees,
    length_text,
    mass_text,
    number_text,
    phase_sense,
    quality_text,
    reading_name,
    rotor_mass_text,
    standard_text,
    unbalance_text,
)
from ui.text.run_table import reading_cell, run_table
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
    """Long tables keep their first and last rows, ``most_rows`` in all."""
    checked = check_run(job) if isinstance(job, Job) else None
    yield Masthead("Balancing report", about.workshop)
    yield Facts([(name, value) for name, value in _facts(job, about) if value])
    if about.note:
        yield Paragraph(about.note)
    yield from _verdict(job, solution, checked)
    for block in (
        *_weights(job, solution, checked),
        *_before_and_after(job, solution, checked),
        *(_runs(job) if isinstance(job, Job) else ()),
    ):
        yield from _shortened(block, most_rows) if isinstance(block, Table) else [block]
    yield Heading("Conventions")
    yield Paragraph(" ".join(_conventions(job)))
    yield Signatures(("Balanced by", "Date", "Signature"))


def _shortened(table: Table, most: int) -> list[Block]:
    if len(table.rows) <= most:
        return [table]
    gap = ["\N{HORIZONTAL ELLIPSIS}"] * len(table.headings)
    rows = [*table.rows[: most // 2], gap, *table.rows[-(most // 2) :]]
    left_out = len(table.rows) - len(rows) + 1
    return [Table(table.headings, rows), Paragraph(f"{left_out} more rows are in the job file.")]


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
    yield Heading("Verdict")
    if verdict := standing_verdict(job, solution):
        yield Pictures([VerdictPicture(job, verdict)], 16 + 36 * max(len(verdict.allowances), 2), 1)
        state = f"as in run {verdict.run}" if verdict.run else "before correction"
        judged = f"The rotor {state} is judged against"
        yield Paragraph(
            f"{'The tolerance is' if verdict.outcome == 'unchecked' else judged} "
            f"{standard_text(job)} for {rotor_mass_text(job)} at {verdict.rpm:.0f} rpm. "
            "A pass needs the whole 95 % uncertainty to lie within the limit. "
            + " ".join((quality_text(verdict, PLUS_MINUS), *verdict.notes)).strip()
        )
    else:
        yield Paragraph("No tolerance was given for this rotor, so there is no verdict.")
    if isinstance(job, Job) and checked and changed_since_check(job):
        yield Paragraph(
            f"The weights were changed after run {checked}, and no run that counts has checked "
            f"that. They are now: {weights_text(job, on_rotor(job), prose=True) or 'none'}.",
            warning=True,
        )
    if isinstance(job, Job) and job.keys:
        yield Paragraph(
            "The weights, the verdict and any prediction are for the rotor with its key: "
            f"{weights_text(job, job.keys, prose=True)}. The runs were made without it."
        )
    for each in dict.fromkeys(solution.warnings):
        yield Paragraph(f"Warning ({each.code}): {each.message}", warning=True)


def _pictures(drawings: list[Drawing], size: float) -> Iterator[Block]:
    if drawings:
        yield Pictures(drawings[:_MOST_PICTURES], size if len(drawings) < 4 else 0.9 * size)


def _weights(job: BaseJob, solution: Solution, checked: int | None) -> Iterator[Block]:
    conventions = job.conventions
    if isinstance(job, Job) and checked:
        fitted = job.runs[checked - 1].weights
        seen = {change.plane for change in changes_of(job)}
        unchecked = [
            p.name for p in job.planes if job.runs[checked - 1].cradle_plane and p.name not in seen
        ]
        yield Heading(f"Weights on the rotor in the check run (run {checked})")
        yield from _pictures([PlanePicture(job, p, fitted, done=True) for p in job.planes], 250)
        rows = [
            [
                plane.name,
                "; ".join(
                    f"{'removed ' * w.hole}{weight_text(job, w)}"
                    for w in fitted
                    if w.plane == plane.name
                )
                or "nothing",
                _unbalance(job, total),
                _unbalance(job, left) + " (predicted)" * (plane.name in unchecked),
            ]
            for plane, total, left in zip(
                job.planes, solution.corrections, solution.add, strict=False
            )
        ]
        yield Table(["Plane", "Fitted", "Needed by the bare rotor", "Left to correct"], rows)
        return
    if not solution.corrections:
        yield Heading("Weights")
        yield Paragraph("The job lacks trial runs, so there is no correction yet.")
        return
    undecided = any(warning.code == "ambiguous" for warning in solution.warnings)
    yield Heading(
        "UNDECIDED: one of these answers" if undecided else "Weights to fit to the bare rotor"
    )
    yield from _pictures([*correction_pictures(job, solution)], 260)
    rows = []
    for answer in (solution.corrections, *(solution.alternatives if undecided else ())):
        for each in answer:
            plane = job.plane(each.plane)
            side = -each.vector if plane.remove else each.vector
            pieces = [piece_text(job, p) for p in solution.pieces if p.plane == plane.name]
            rows.append(
                [
                    plane.name,
                    f"{'remove' if plane.remove else 'add'} {mass_text(side, conventions)}",
                    f"{degrees(conventions.angle_of(side))}{DEGREE}",
                    length_text(each.radius, conventions) if each.radius else "the trial's",
                    correction_u95_text(job, each) if side else "",
                    "; ".join(pieces) * (not undecided),
                ]
            )
    columns = 6 if any(row[5] for row in rows) else 5
    headings = ["Plane", "Weight", "Angle", "Radius", "Uncertainty", "Made as"]
    yield Table(headings[:columns], [row[:columns] for row in rows])


def _unbalance(job: BaseJob, each: Correction) -> str:
    conventions, size = job.conventions, abs(each.vector)
    if each.radius:
        amount = unbalance_text(size * each.radius, conventions, 3)
        doubt = number_text(each.u95 * each.radius / conventions.kilograms / conventions.metres, 2)
        amount += f" ({mass_text(size, conventions)})"
    else:
        amount, doubt = mass_text(size, conventions), number_text(conventions.mass_of(each.u95), 2)
    angle = f" {action_text(job, each)}" * (size > each.u95)
    return (
        f"{amount.replace(' ', f' {PLUS_MINUS}{doubt} ', 1)}{angle}"
        + ", held at the plane's limit" * each.limited
    )


def _before_and_after(job: BaseJob, solution: Solution, checked: int | None) -> Iterator[Block]:
    tables = _measured(job, solution) if isinstance(job, Job) else _computed(job, solution)
    blocks = [block for block in tables if not isinstance(block, Table) or block.rows]
    drawings = [each for each in working_panels(job, solution) if isinstance(each, Drawing)]
    if blocks or drawings:
        yield Heading(
            "Before and after" if checked else "Before, and predicted after (not measured)"
        )
    yield from blocks
    if shortfall := shortfall_text(job, solution):
        yield Paragraph(shortfall)
    for row in grid(drawings[:_MOST_PICTURES], 2).rows if drawings else ():
        yield Pictures([each for each in row if isinstance(each, Drawing)], 250)


def _measured(job: Job, solution: Solution) -> Iterator[Block]:
    def cell(reading: Reading) -> str:
        return reading_cell(reading, job.conventions)

    rows = []
    for change in changes_of(job):
        name = reading_name(change.before, change.index)
        share, doubt = change.reduction or (None, None)
        gone = f" {PLUS_MINUS}{number_text(100 * doubt, 1)}" if doubt else ""
        gone = "" if share is None else f"{100 * share:.1f}{gone} %"
        where = f", plane {change.plane} free" * bool(change.plane)
        rows.append([name + where, cell(change.before), cell(change.after), gone])
    if rows:
        yield Table(["1x vibration", "Before", "After", "Reduction"], rows)
    elif not check_run(job):
        bare = [r for r in runs_by_speed(with_purposes(job)).values() if r.purpose == "initial"]
        firsts = {run.cradle_plane: run for run in reversed(bare)}
        order = [None, *(plane.name for plane in job.planes)]
        before = [reading for key in order if key in firsts for reading in firsts[key].readings]
        made = made_as(job, solution.corrections, solution.pieces)
        after = predict(job, solution, made).readings if solution.corrections else ()
        pairs = enumerate(zip(before, after or solution.residuals, strict=False))
        rows = [[reading_name(first, n), cell(first), cell(left)] for n, (first, left) in pairs]
        yield Table(["1x vibration", "Before", "Predicted after"], rows)
    if job.runout or any(run.runout or run.purpose == "slow-roll" for run in job.runs):
        yield Paragraph("Readings include the probes' runout. The weights are computed without it.")


def _computed(job: BaseJob, solution: Solution) -> Iterator[Block]:
    if isinstance(job, LinkageJob):
        yield Table(
            ["Order", "Force before, N", "after", "Moment before, N m", "after"],
            [
                [str(each.order or "all"), *map(number_text, astuple(each)[1:])]
                for each in solution.shaking
            ],
        )
        return
    yield Table(
        ["Bearing at", "Rotating force before", "Predicted after"],
        [
            [
                length_text(load.z, job.conventions),
                f"{number_text(abs(load.before))} {PLUS_MINUS}{number_text(load.u95, 2)} N",
                f"{number_text(abs(load.after))} {PLUS_MINUS}{number_text(load.u95, 2)} N",
            ]
            for load in solution.bearing_loads
        ],
    )


def _runs(job: Job) -> Iterator[Block]:
    if job.runs:
        yield Heading("Runs")
        yield Table(*run_table(job, most_readings=4))


def _conventions(job: BaseJob) -> Iterator[str]:
    if isinstance(job, LinkageJob):
        yield f"Angles count from each shaft's zero mark, {weight_sense(job.conventions)}."
    else:
        yield angles_caption(job)
    if isinstance(job, Job):
        readings = [reading for run in balancing_runs(job).values() for reading in run.readings]
        sense = f"; {phase_sense(job.conventions)}" * any(each.phased for each in readings)
        yield f"Vibration is the once-per-revolution (1x) part, {job.conventions.amplitude}{sense}."
        if any(each.u95 is None for each in readings):
            error = 100 * (job.reading_error or READING_ERROR)
            yield f"Readings that were typed in are taken as good to {error:g} %."
    yield (
        f"Each {PLUS_MINUS} is the radius of a circle that holds the truth 95 % of the time. "
        "It does not cover a sensor's calibration, or a weight of the wrong mass or angle."
    )
