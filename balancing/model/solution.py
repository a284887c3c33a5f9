"""What solving a job gives: in kg, m and N, with phase as lag and angles against rotation."""

from dataclasses import dataclass
from typing import Literal

from balancing.model.job import Weight
from processing.errors import Caution
from processing.vectors import Reading

_SMALL_U95 = 0.2  # of the largest correction: a wider u95 could hide a trim that matters


@dataclass(frozen=True)
class Correction:
    """A mass to add at ``radius``, and the radius of its 95 % circle.

    In a plane that removes material, take away as much on the opposite side. ``limited`` says
    that the plane's ``max_mass`` held it back.
    """

    plane: str
    vector: complex
    u95: float
    radius: float | None = None
    limited: bool = False


@dataclass(frozen=True)
class Piece:
    """One weight or hole of those that make up a correction, as a mass added.

    ``position`` is its blade or hole, from 1. ``depth`` is to the drill's tip; it is infinite if
    no hole that the drill may make removes so much.
    """

    plane: str
    vector: complex
    position: int | None = None
    depth: float | None = None


@dataclass(frozen=True)
class StaticCouple:
    """Two planes' corrections as one static part and an opposed pair.

    The first plane gets ``static / 2 + couple``, and the second ``static / 2 - couple``. Both are
    in kg m, or in kg where the planes have no radius.
    """

    static: complex
    static_u95: float
    couple: complex
    couple_u95: float


@dataclass(frozen=True)
class Allowance:
    """The unbalance permitted at one place and the unbalance found there, in kg m."""

    place: str
    limit: float
    residual: float | None = None
    u95: float | None = None


@dataclass(frozen=True)
class Verdict:
    """How the rotor stood in ``run`` against its tolerance, which is for ``rpm``.

    ``grade`` is the ISO grade that it reached, in mm/s, and ``grade_u95`` the doubt on that.
    ``notes`` say what was assumed, or why nothing can be told.
    """

    outcome: Literal["pass", "fail", "cannot-tell", "unchecked"]
    rpm: float
    allowances: tuple[Allowance, ...]
    run: int | None = None
    grade: float | None = None
    grade_u95: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class BearingLoad:
    """The rotating force on a bearing before and after correction, and the rotor's weight on it."""

    z: float
    before: complex
    u95: float
    after: complex
    weight: float | None = None


@dataclass(frozen=True)
class PolygonSide:
    """One side of the force polygon (kg m) and of the moment polygon (kg m^2, about plane 1)."""

    label: str
    unbalance: complex
    moment: complex


@dataclass(frozen=True)
class Shaking:
    """The largest shaking force and moment of one order over a turn; order 0 is all together."""

    order: int
    force_before: float
    force_after: float
    moment_before: float
    moment_after: float


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The answer to a job. Fields that its method does not fill are empty.

    ``corrections`` is the total for the bare rotor, and ``add`` is what to fit with the last
    run's weights left on; ``pieces`` and ``add_pieces`` are the same as the workshop makes them.
    ``alternatives`` are other totals that the data allow as well. ``residuals`` are the readings
    predicted afterwards, ``influence`` the coefficients per kg with a row per reading, and
    ``tooling`` the readings that indexing traced to the tooling. ``trials`` are the trial weights
    to run next: for planes that have had none, or too light a one. ``misfit`` is the RMS by which
    the runs miss the model, over the RMS initial reading, where there are runs to spare.
    """

    corrections: tuple[Correction, ...] = ()
    add: tuple[Correction, ...] = ()
    pieces: tuple[Piece, ...] = ()
    add_pieces: tuple[Piece, ...] = ()
    alternatives: tuple[tuple[Correction, ...], ...] = ()
    residuals: tuple[Reading, ...] = ()
    influence: tuple[tuple[Reading, ...], ...] = ()
    tooling: tuple[Reading, ...] = ()
    trials: tuple[Weight, ...] = ()
    misfit: float | None = None
    static_couple: StaticCouple | None = None
    verdict: Verdict | None = None
    bearing_loads: tuple[BearingLoad, ...] = ()
    polygon: tuple[PolygonSide, ...] = ()
    shaking: tuple[Shaking, ...] = ()
    warnings: tuple[Caution, ...] = ()


def missed_by(correction: Correction, pieces: tuple[Piece, ...]) -> complex:
    """What is still lacking once those of the pieces that are in this plane are fitted."""
    return correction.vector - sum(
        piece.vector for piece in pieces if piece.plane == correction.plane
    )


def negligible(trim: Correction, solution: Solution) -> bool:
    """Whether a trim is within its uncertainty, and that is small beside the whole correction."""
    largest = max(abs(total.vector) for total in solution.corrections)
    return abs(trim.vector) <= trim.u95 < _SMALL_U95 * largest
