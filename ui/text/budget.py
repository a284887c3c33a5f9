"""What a correction's uncertainty is made of, and what would shrink it."""

from dataclasses import replace

from balancing.advice.digits import u95_of_radius
from balancing.model.job import BaseJob, Job, balancing_runs
from balancing.model.observations import TYPED_ERROR
from balancing.model.solution import BudgetTerm, Solution, Source
from balancing.uncertainty.repeats import gain_from_repeat
from balancing.uncertainty.sizes import fitting_errors, repeatability_before_runs
from ui.text.quantities import u95_text

# Each source's name, and what makes it smaller.
_SOURCES: dict[Source, tuple[str, str]] = {
    "noise": ("noise within a run", "measure for longer, or use heavier trial weights"),
    "repeatability": ("scatter from start to start", "repeat the bare run and the trial runs"),
    "trial-weights": (
        "the weights' masses and angles",
        "weigh and place them with care, or trim after the check run",
    ),
    "speed": ("differing speeds", "make all runs at one speed"),
    "nonlinearity": ("nonlinearity", "use lighter trial weights, or trim after the check run"),
    "coefficients": ("the known coefficients", "make a check run, or trial runs on this rotor"),
    "tooling": ("the seat on the tooling", "clean the seat, and index the rotor once more"),
    "runout": ("runout", "measure the runout for longer"),
    "inputs": ("the given masses and sizes", "measure them better, and state their error"),
}


def budget_table(
    job: BaseJob, solution: Solution, plain: bool = False
) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each source with its part of each plane's u95."""
    conventions, rows = job.conventions, []
    totals = [each for each in solution.corrections if each.u95]
    for source, terms in _by_source(solution).items():
        cells, parts = [], {term.plane: term.u95 for term in terms}
        for total in totals:
            part = replace(total, u95=parts.get(total.plane, 0.0))
            u95, unit = conventions.mass_of(part.u95), str(conventions.mass_unit)
            if (of_radius := u95_of_radius(job, part)) is not None:
                u95, unit = of_radius / conventions.metres, conventions.length_unit
            cells.append(u95_text(u95, unit, plain=plain) if u95 else "")
        rows.append([_name(source, terms).capitalize(), *cells])
    return ["Uncertainty (95 %) from", *(f"Plane {each.plane}" for each in totals)], rows


def largest_term_text(solution: Solution) -> str:
    """The largest source and what would shrink it; empty if there is no budget."""
    for source, terms in _by_source(solution).items():
        name, remedy = _name(source, terms), _SOURCES[source][1]
        return f"The largest uncertainty is from {name}. To shrink it, {remedy}."
    return ""


def _name(source: Source, terms: list[BudgetTerm]) -> str:
    return _SOURCES[source][0] + (" (assumed)" if any(term.assumed for term in terms) else "")


def _by_source(solution: Solution) -> dict[Source, list[BudgetTerm]]:
    """The terms of each source; the source with most of the planes' variance first."""
    u95 = {each.plane: each.u95 for each in solution.corrections}
    found: dict[Source, list[BudgetTerm]] = {}
    for term in solution.budget:
        found.setdefault(term.source, []).append(term)
    shares = {name: sum((t.u95 / u95[t.plane]) ** 2 for t in own) for name, own in found.items()}
    return {name: found[name] for name in sorted(found, key=lambda name: -shares[name])}


def assumptions_text(job: Job) -> str:
    """The sizes of error that the uncertainty starts from, and where each comes from."""

    def origin(*values: float | None) -> str:
        return "assumed" if None in values else "stated"

    mass, angle = fitting_errors(job)
    from_where = "this rig's earlier jobs" if job.repeatability_dof else origin(job.repeatability)
    parts = [
        f"readings repeat to {100 * repeatability_before_runs(job).u95:.2g} % ({from_where})",
        f"weights are within {100 * mass:.3g} % and {angle:.3g} deg "
        f"({origin(job.mass_error, job.angle_error)})",
    ]
    typed = any(r.u95 is None for run in balancing_runs(job).values() for r in run.readings)
    if typed or job.reading_error:
        error = 100 * (job.reading_error or TYPED_ERROR)
        parts.append(f"the instrument reads to {error:.3g} % ({origin(job.reading_error)})")
    text = f"The uncertainty starts from these 95 % limits: {'; '.join(parts)}."
    if from_where != "stated" or job.angle_error is None:
        text += " Repeat runs and check runs refine what is not stated."
    return text


def repeat_offer_text(job: Job) -> str:
    """What a repeat of the bare run would gain; empty if that is not the moment for it."""
    if (gain := gain_from_repeat(job)) is None:
        return ""
    now, after = (f"{100 * each:.1g} %" for each in gain)
    return (
        f"This reading is assumed to repeat to {now}. A repeat of the bare run measures that. On a "
        f"good machine, the reading is then known to {after}."
    )
