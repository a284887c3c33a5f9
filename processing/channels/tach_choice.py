"""Settling a source's tach, from what the user says and what the source shows."""

from dataclasses import replace

from processing.arguments import checked
from processing.channels.names import find_channel
from processing.channels.tach_search import NoTachError, encoder_of, find_tach, holds_an_angle
from processing.errors import InputError
from processing.signals import Edge, Header, Relabelled, Source, Tach, mark_channels

_SLOWEST_RPM = 16  # up to this, a whole number in text is that of a channel


@checked
def with_tach(
    source: Source,
    tach: str | int | None = None,
    edge: Edge | None = None,
    *,
    pulses: str | int | None = None,
    counts_per_turn: float | None = None,
    level: float | None = None,
    pulses_per_turn: float | None = None,
    rpm: float | str | None = None,
) -> Source:
    """The source with its tach settled.

    Args:
        source: The recording or rig.
        tach: A channel's name, its number from 1, or ``"none"``. Left out, it is what the source
            says, or else is found by name or by pulse shape. That reads the source, so it suits
            files and not live rigs. A channel in degrees or radians is taken as the shaft's angle.
        edge: The edge that marks the turn. Left out, it is the source's, or else the rising one.
            On a pulse with two lobes it is then the first edge of the larger lobe.
        pulses: A channel with many pulses a turn. ``tach`` is then its index channel, or the same
            channel if a missing tooth marks the turn.
        counts_per_turn: How much ``tach`` changes in a turn. It is then taken as the shaft's angle.
        level: The tach's threshold, in its channel's unit. By default, half the pulse's height.
        pulses_per_turn: The tach's pulses in one turn of the rotor, perhaps a fraction. There is
            a phase only if one pulse comes in a whole number of turns.
        rpm: Without a tach, the speed of a steady run to within 20 %, or the name of a channel
            that holds it. The readings then have no phase. With a tach it is not used.

    Returns:
        The same samples, under a header that names the tach.

    Raises:
        InputError: No channel, or more than one, could be the tach.
    """
    header = source.header
    fine = None if pulses is None else find_channel(header, pulses)
    try:
        chosen = _chosen(source, tach, fine, counts_per_turn)
    except NoTachError:
        if rpm is None:
            raise
        chosen = Tach("none")
    if fine is not None:
        if chosen.kind != "channel":
            raise InputError("pulses need a tach of pulses as their index", "Leave them out")
        chosen = replace(chosen, pulses=fine)
    if chosen.kind == "none" and rpm is not None:
        chosen = _at_speed(header, rpm)
    chosen = with_settings(chosen, edge, level, pulses_per_turn)
    return Relabelled(replace(header, tach=chosen), source)


def with_settings(
    tach: Tach, edge: Edge | None, level: float | None, pulses_per_turn: float | None
) -> Tach:
    """The tach with those settings that a user has given."""
    if edge and (edge != tach.edge or tach.lobe == "larger"):
        # Only the rising edge is ever given up for the other, so only that needs to be held.
        tach = replace(tach, edge=edge, lobe="either" if edge == "rising" else "larger")
    if level is not None and level != tach.level:
        if tach.kind != "channel":
            raise InputError("a level needs a tach whose pulses are sampled", "Leave the level out")
        tach = replace(tach, level=level, lobe="larger" if tach.lobe == "larger" else "either")
    if pulses_per_turn is not None:
        if pulses_per_turn != 1 and (tach.kind in ("none", "angle") or tach.pulses is not None):
            raise InputError(
                "pulses per turn need a tach of evenly spaced pulses, without an index",
                "Leave that option out, or choose such a tach",
            )
        tach = replace(tach, pulses_per_turn=pulses_per_turn)
    return tach


def _chosen(
    source: Source, tach: str | int | None, fine: int | None, counts_per_turn: float | None
) -> Tach:
    header, own = source.header, source.header.tach
    if isinstance(tach, str) and tach.strip().casefold() == "none":
        return own if own and own.kind == "none" else Tach("none")
    if tach is None:
        found = own or find_tach(source, fine)
    else:
        found = Tach(channel=find_channel(header, tach))
        if own and mark_channels(own) == (found.channel,):
            found = own
    if found.kind != "channel":
        return found
    if counts_per_turn or (found is not own and holds_an_angle(header.channels[found.channel])):
        return encoder_of(source, found.channel, counts_per_turn)
    return found


def _at_speed(header: Header, rpm: float | str) -> Tach:
    """No tach, but a speed or its channel. No rotor is so slow that a channel's number misleads."""
    if isinstance(rpm, str):
        try:
            number = float(rpm)
        except ValueError:
            return Tach("none", rpm_channel=find_channel(header, rpm))
        if rpm.strip().isdecimal() and 1 <= number <= min(len(header.channels), _SLOWEST_RPM):
            return Tach("none", rpm_channel=find_channel(header, rpm))
        rpm = number
    return Tach("none", rpm=rpm)
