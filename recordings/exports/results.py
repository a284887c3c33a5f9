"""Readings, Bode tables and corrections as rows. The headings state the conventions."""

from collections.abc import Iterable, Iterator

from balancing.model.job import BaseJob, Job, balancing_runs, sum_per_plane
from balancing.model.purposes import with_purposes
from balancing.model.solution import Correction, Piece, Solution
from balancing.procedure.rules import is_undecided
from processing.errors import Caution
from processing.rounding import significant
from processing.sweeps.rundown import Rundown
from processing.vectors import angle_of
from recordings.exports.spreadsheet import Cell

Rows = Iterator[list[Cell]]


def _codes(warnings: Iterable[Caution]) -> str:
    return " ".join(dict.fromkeys(each.code for each in warnings))


def _short(value: float | None) -> float | None:
    """A value without the noise that converting units leaves in its last digits."""
    return None if value is None else significant(value, 12)


def reading_rows(job: Job) -> Rows:
    """A row per run and sensor, which a job file's ``runs_from`` reads again."""
    conventions = job.conventions
    sense = conventions.weight_angles.replace("-", " ")
    headings: list[Cell] = ["run", "purpose", "excluded", "rpm", "free plane", "index (deg)"]
    for plane in job.planes:
        headings.append(f"plane {plane.name} mass ({conventions.mass_unit})")
        headings.append(f"plane {plane.name} angle {sense} (deg)")
    headings += ["sensor", "unit", f"amplitude ({conventions.amplitude})"]
    yield [*headings, f"phase {conventions.phase} (deg)", "u95", "warnings"]
    for number, run in enumerate(with_purposes(job).runs, 1):
        state: list[Cell] = [number, run.purpose, "yes" if run.excluded else "", _short(run.rpm)]
        state += [run.cradle_plane, conventions.angle(run.index) % 360]
        for total in sum_per_plane(job, run.weights).tolist():
            state += [_short(conventions.mass_of(total)), _short(conventions.angle_of(total))]
        for index, each in enumerate(run.readings, 1):
            phase = conventions.phase_of(each.vector) if each.phased else None
            u95 = None if each.u95 is None else conventions.amplitude_of(each.u95)
            numbers = map(_short, (conventions.amplitude_of(each.vector), phase, u95))
            yield [*state, each.name or str(index), each.unit, *numbers, _codes(run.warnings)]


def bode_rows(found: Rundown) -> Rows:
    """A row per turn of each sweep."""
    headings: list[Cell] = ["sweep", "direction", "rpm"]
    for curve in found.sweeps[0].channels:
        unit = f"{curve.unit} 0-peak".strip()
        headings += [
            f"{curve.name} amplitude ({unit})",
            f"{curve.name} phase lag (deg)",
            f"{curve.name} u95 ({unit})",
        ]
    yield headings
    for number, sweep in enumerate(found.sweeps, 1):
        for row, rpm in enumerate(sweep.channels[0].rpm.tolist()):
            cells: list[Cell] = [number, sweep.direction, rpm]
            for curve in sweep.channels:
                vector = complex(curve.vectors[row])
                cells += [abs(vector), angle_of(vector) if curve.phased else "", curve.u95]
            yield cells


def correction_rows(job: BaseJob, solution: Solution) -> Rows:
    """A row per plane and per piece, for each answer of a solution."""
    conventions = job.conventions
    mass, length = conventions.mass_unit, conventions.length_unit
    sense = conventions.weight_angles.replace("-", " ")
    headings: list[Cell] = ["answer", "part", "plane", "action"]
    headings += [f"mass ({mass})", f"angle {sense} (deg)", f"u95 ({mass})"]
    yield [*headings, f"radius ({length})", "position", f"depth ({length})", "warnings"]
    undecided = is_undecided(solution)
    first = "undecided 1" if undecided else "bare rotor"
    answers = [(first, solution.corrections, solution.pieces)]
    runs = balancing_runs(job) if isinstance(job, Job) else {}
    if runs and runs[max(runs)].weights and not undecided:
        answers.append((f"rotor as in run {max(runs)}", solution.add, solution.add_pieces))
    other = "undecided" if undecided else "alternative"
    answers += [(f"{other} {n}", each, ()) for n, each in enumerate(solution.alternatives, 2)]

    def in_unit(metres: float | None) -> float | None:
        return None if metres is None else _short(metres / conventions.metres)

    def row(answer: str, whole: Correction, piece: Piece | None) -> list[Cell]:
        action, vector = "add", (piece or whole).vector
        if job.plane(whole.plane).remove:
            action, vector = "remove", vector * -1
        part, u95, position, depth = "whole", _short(conventions.mass_of(whole.u95)), None, None
        if piece:
            part, u95, position, depth = "piece", None, piece.position, in_unit(piece.depth)
        sizes = _short(conventions.mass_of(vector)), _short(conventions.angle_of(vector)), u95
        place = in_unit(whole.radius), position, depth
        return [answer, part, whole.plane, action, *sizes, *place, _codes(solution.warnings)]

    for answer, corrections, pieces in answers:
        for whole in corrections:
            yield row(answer, whole, None)
            yield from (row(answer, whole, each) for each in pieces if each.plane == whole.plane)
