"""Which channel of an oscillogram is which, its time scale, and its cycles."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.arguments import checked
from processing.channels.names import TACH_NAME
from processing.errors import Caution, InputError
from processing.lab.quantity import Given, Quantity, positive, propagated, widened
from processing.lab.records.cycles import SURE_CYCLES, Cycles, cycles_in, marked_cycles
from processing.lab.records.marks import seconds_by_mark, unwound
from processing.lab.records.traces import Choice, Record, Trace
from processing.signals import Edge, mark_channels
from processing.units import Kind, factor_of

ROWS = "row"  # the unit of a record that has no axis but its rows' numbers
# A motion's place in these is its ``deriv``: how often the displacement is differentiated for it.
MOTIONS = ("displacement", "velocity", "acceleration")
KINDS: tuple[Kind, ...] = ("length", "velocity", "acceleration")
_NAMES = (
    r"disp|(?<![a-z])(pos|weg|travel|stroke)|^[xs](?![a-z])",
    r"vel|geschw|(slide|piston).?speed|^v(?![a-z0-9])",
    r"acc|beschl|^a(?![a-z0-9])",
)
_MARKER = TACH_NAME.pattern + r"|(?<![a-z])(cycle|index|trig|sync|tdc)|^marker"
TIME_MARK = r"time.?mark|timing|zeitmarke|^t?_?marks?$|\d ?hz"
_CLOCKS_DIFFER = 0.01  # more than a working clock or time mark is out by


class OptionError(InputError):
    """An error whose remedy names an option of the command. The window gives its own remedy."""


@checked
@dataclass(frozen=True, kw_only=True)
class Pickups:
    """An oscillogram's channels, each by name or by number from 1.

    If no motion is given, the motions are found by unit or by name. So are the other channels.

    Attributes:
        displacement: The channel of the slider's displacement.
        velocity: The channel of its velocity.
        acceleration: The channel of its acceleration.
        tach: The channel of the cycle marker or of the crank's angle; or ``"none"``.
        edge: The marker's edge at which a cycle begins.
        time_mark: The channel of the time mark.
        mark_rate: The time mark's frequency, in Hz.
        piston_force: The channel of the force on the slider.
        torque: The channel of the torque on the crank.
        force_scale: The force for one unit of an uncalibrated trace, in N.
        torque_scale: The torque for one unit of an uncalibrated trace, in N m.
    """

    displacement: Choice = None
    velocity: Choice = None
    acceleration: Choice = None
    tach: Choice = None
    edge: Edge = "rising"
    time_mark: Choice = None
    mark_rate: float = 500.0
    piston_force: Choice = None
    torque: Choice = None
    force_scale: Given | None = None
    torque_scale: Given | None = None


def motions_of(record: Record, pickups: Pickups, paper: bool) -> dict[int, int]:
    """The channel of each motion that was measured, by how often it is differentiated."""
    given = (pickups.displacement, pickups.velocity, pickups.acceleration)
    found = {n: index for n, each in enumerate(given) if (index := record.chosen(each)) is not None}
    others = (pickups.time_mark, pickups.piston_force, pickups.torque)
    taken = [*map(record.chosen, others), marker_of(record, pickups.tach, paper)]
    if len({*found.values()} - {*taken}) < len(found):
        raise InputError("one channel is given for two things", "Give each option its own channel")
    if found:
        return found
    for deriv in range(len(MOTIONS)):
        in_unit = [] if paper else record.in_unit(KINDS[deriv], taken)
        # Among several lengths, a velocity's or an acceleration's is the height of its trace.
        named = record.named(_NAMES[deriv], [*taken, *found.values()], paper=True)
        candidates = [index for index in in_unit if index in named] or in_unit or named
        if len(candidates) > 1:
            raise OptionError(
                f"several channels could be the {MOTIONS[deriv]}: {record.listing(candidates)}",
                f"Choose one with --{MOTIONS[deriv]}",
            )
        if candidates:
            found[deriv] = candidates[0]
    if not found:
        raise OptionError(
            f"nothing tells which channel shows the motion, among {record.listing()}",
            "Give --displacement, --velocity or --acceleration",
        )
    return found


def misnamed(name: str, deriv: int) -> list[Caution]:
    """A warning if a channel is named like another motion than the one it is taken as."""
    named = [each for each in MOTIONS if each in name.casefold()]
    message = f"{name} is taken as the {MOTIONS[deriv]}. Check which channel is which."
    return [Caution("inconsistent", message)] if named and MOTIONS[deriv] not in named else []


def marker_of(record: Record, wanted: Choice, paper: bool = False) -> int | None:
    """The index of the cycle marker or of the crank's angle, if there is one."""
    if wanted is not None:
        return None if str(wanted).strip().casefold() == "none" else record.chosen(wanted)
    own = mark_channels(record.header.tach)
    found = own or record.named(_MARKER, (), paper) or record.in_unit("angle")
    return found[0] if len(found) == 1 else None


def crank_angle(record: Record, marker: int | None) -> Trace | None:
    """The marker's channel in radians, if it holds an angle."""
    if marker is None:
        return None
    factor, tach = factor_of(record.header.channels[marker].unit, "angle"), record.header.tach
    if tach and tach.kind == "angle" and tach.channel == marker:
        return unwound(record.trace(marker), tach.counts_per_turn)
    return unwound(record.trace(marker), 2 * math.pi / factor) if factor else None


def cycles_of(record: Record, marker: int | None, edge: Edge, motion: Trace) -> tuple[Cycles, str]:
    """The cycles, and the channel that gave them."""
    if marker is None:
        return cycles_in(motion), motion.name
    trace = record.trace(marker)
    if cycles := marked_cycles(trace, crank_angle(record, marker), edge):
        return cycles, trace.name
    cycles = cycles_in(motion)
    if cycles.count >= SURE_CYCLES:
        message = f"{trace.name} marks no cycles, so they are taken from the motion. Check it."
        cycles = replace(cycles, warnings=(*cycles.warnings, Caution("tach-repaired", message)))
    return cycles, motion.name


@dataclass(frozen=True, eq=False)
class Timed:
    """A record in seconds. ``scale`` is so many for one unit of its own; it is exact if None."""

    record: Record
    scale: Quantity | None = None
    warnings: tuple[Caution, ...] = ()


def by_time_mark(record: Record, pickups: Pickups, paper: bool) -> Timed | None:
    """A record timed by its time mark, or None if it has none.

    A record that has its own time needs no time mark, and so none is looked for.
    """
    index = record.chosen(pickups.time_mark)
    if index is None:
        found = record.named(TIME_MARK, (), paper) if paper else []
        if len(found) != 1:
            return None
        index = found[0]
    mark, hertz = record.moving(index), positive(pickups.mark_rate, "time mark's rate").value
    seconds, count = seconds_by_mark(mark, hertz, record.at)
    scale = float(np.ptp(seconds) / np.ptp(record.at))
    warnings = []
    if not paper and abs(scale - 1) > _CLOCKS_DIFFER:
        message = (
            f"By the file's own time, {mark.name} has {hertz * scale:.4g} marks a second, not "
            f"{hertz:g}. The marks are believed: check --mark-rate."
        )
        warnings.append(Caution("inconsistent", message))
    u95 = scale * mark.step / float(np.ptp(mark.at)) * min(1, math.sqrt(12 / count))
    return Timed(replace(record, at=seconds), Quantity(scale, u95), tuple(warnings))


def by_paper_speed(record: Record, speed: Given) -> Timed:
    """A record timed by the paper's ``speed``, in the paper's own units a second."""
    scale = propagated(lambda speed: 1 / speed, "", positive(speed, "paper's speed"))
    return Timed(replace(record, at=record.at * scale.value), scale)


def period_of(cycles: Cycles, timed: Timed) -> Quantity:
    """The cycles' period in s, with the uncertainty of the time scale added."""
    share = timed.scale.u95 / timed.scale.value if timed.scale else 0.0
    return replace(widened(cycles.period, share * cycles.period.value), unit="s")
