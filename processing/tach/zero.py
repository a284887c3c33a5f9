"""Which feature of a tach's pulse is the zero of phase, and holding other recordings to it."""

from dataclasses import replace

from processing.errors import Caution
from processing.signals import Header, Polarity, Relabelled, Source, Tach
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
    if (trigger := pulses.trigger) is None:
        return None
    return replace(tach, edge=trigger.edge, lobe=trigger.lobe, polarity=pulses.polarity)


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
    tach = replace(tach, edge=edge, lobe=zero.lobe, level=level, polarity=zero.polarity)
    return replace(header, tach=tach)


def polarity_warnings(tach: Tach, seen: Polarity | None) -> list[Caution]:
    """The warning for a pulse that is upside down, compared with that of the job's zero."""
    if None in (tach.polarity, seen) or seen == tach.polarity:
        return []
    message = (
        f"The tach's pulse is {seen} in this run, but was {tach.polarity} when the zero of phase "
        "was set. So the zero has moved, and the correction would be at a wrong angle. Put the "
        "tach's wires, its settings and the mark back as they were, and repeat the run. If you "
        "cannot, begin a new job with trial runs."
    )
    return [Caution("reference-differs", message)]
