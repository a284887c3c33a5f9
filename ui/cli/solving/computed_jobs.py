"""The working of a computed job: polygons, bearing loads, and a linkage's shaking."""

from balancing.computed.linkage import COMPONENTS, LinkageJob
from balancing.model.job import BaseJob
from balancing.model.solution import Solution
from ui.cli.terminal import say, show_table
from ui.text.quantities import (
    degrees,
    direction_text,
    length_text,
    number_text,
    unbalance_unit,
    value_text,
)
from ui.text.run_table import shaking_table
from ui.text.weights import weight_sense

_MARKS = {"x": "+y", "y": "+z", "z": "+x"}


def show_loads(job: BaseJob, solution: Solution) -> None:
    """Print the polygons and bearing loads, or a linkage's shaking."""
    if isinstance(job, LinkageJob):
        _show_shaking(job, solution)
        return
    conventions = job.conventions
    size, unit = unbalance_unit(conventions)

    def vector(value: complex, scale: float = 1) -> str:
        angle = f" @ {degrees(conventions.angle_of(value))}" if value else ""
        return number_text(abs(value) / scale) + angle

    def force(value: complex, u95: float) -> str:
        angle = f" @ {direction_text(conventions, value, u95)}" if abs(value) > u95 else ""
        return value_text(abs(value), u95) + angle

    moment = f"Moment about plane {job.planes[0].name}, {unit}^2"
    rows = [
        [side.label, vector(side.unbalance, size), vector(side.moment, size * conventions.metres)]
        for side in solution.polygon
    ]
    show_table(["Polygon side", f"Unbalance, {unit}", moment], rows)
    say(f"Angles count from the zero mark, {weight_sense(conventions)}.")
    say()
    if solution.bearing_loads:
        say(f"Rotating forces on the bearings at {job.rotor.rpm or 0:g} rpm, in N:")
        rows = []
        for load in solution.bearing_loads:
            forces = [
                force(load.before, load.u95),
                number_text(load.u95, 2),
                force(load.after, load.u95),
            ]
            steady = [] if load.weight is None else [number_text(load.weight)]
            rows.append([length_text(load.z, conventions), *forces, *steady])
        headings = ["Bearing at", "Before", "u95", "After", "Steady, from weight"]
        show_table(headings[: len(rows[0])], rows)
        say()


def _show_shaking(job: LinkageJob, solution: Solution) -> None:
    conventions = job.conventions
    point = ", ".join(length_text(value, conventions) for value in job.moment_point)
    say(f"The largest shaking over a turn at {job.rotor.rpm:g} rpm, with moments about ({point}):")
    show_table(*shaking_table(solution))
    if job.loads:
        given = [name for n, name in enumerate(COMPONENTS, 1) if any(row[n] for row in job.loads)]
        say(f"The table gives {', '.join(given) or 'no load'}; any other load is taken as zero.")
    say(f"A moment counts as much as a force at {length_text(job.reference_length, conventions)}.")
    say()
    for shaft in job.shafts:
        speed = "crank speed" if abs(shaft.order) == 1 else f"{abs(shaft.order)} times crank speed"
        say(
            f"The shaft of plane {' and '.join(shaft.planes)} turns right-handed about "
            f"{'+' if shaft.order > 0 else '-'}{shaft.axis} at {speed}. At crank angle 0 its zero "
            f"mark points along {_MARKS[shaft.axis]}."
        )
    say()
