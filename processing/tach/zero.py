"""Which feature of a tach's pulse is the zero of phase, and holding other recordings to it."""

from dataclasses import replace

from processing.signals import Header, Relabelled, Source, Tach
from processing.tach.shaft import Pulses

UNSETTLED = ("larger", "either")  # the values of Tach.lobe that leave the choice open


def seen_tach(source: Source) -> Tach | None:
    """The source's tach with the edge and the lobe that its first pulses give; None if it has none.

    This reads the source as far as those pulses.
    """
    tach = source.header.tach
    if tach is None or tach.kind != "channel":
        return None
    pulses, end = Pulses(source.header, tach, tach.channel), None
    for block in source.blocks():
        if block.start != end:
            pulses.flush()
            pulses.restart(block.start)
        if pulses.trigger is None:
            pulses.feed(block)
        if pulses.trigger:
            break
        end = block.end
    pulses.flush()
    trigger = pulses.trigger
    return replace(tach, edge=trigger.edge, lobe=trigger.lobe) if trigger else None


def with_settled_zero(source: Source) -> Source:
    """The source, under a header that says which edge and lobe are its zero."""
    tach = source.header.tach
    seen = seen_tach(source) if tach and tach.lobe in UNSETTLED else None
    if seen is None or seen.lobe == "plain":  # an ordinary pulse leaves nothing to choose
        return source
    return Relabelled(replace(source.header, tach=seen), source)


def held_to(header: Header, zero: Tach | None) -> Header:
    """The header, with what its tach leaves open taken from an earlier recording's ``zero``."""
    tach = header.tach
    if tach is None or zero is None or not tach.kind == zero.kind == "channel":
        return header
    level = zero.level if tach.level is None else tach.level
    # Only on a pulse with two lobes may rotorlab itself have chosen the falling edge.
    is_open = (tach.edge, tach.lobe) == ("rising", "larger")
    edge = zero.edge if is_open and zero.lobe == "negative" else tach.edge
    return replace(header, tach=replace(tach, edge=edge, lobe=zero.lobe, level=level))
