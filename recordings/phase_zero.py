"""The rule that all runs of a job, and its coefficients, count phase from one zero."""

from collections.abc import Sequence
from dataclasses import replace

from balancing.model.job import Job, Run
from processing.errors import InputError
from processing.signals import Edge, Header, Relabelled, Tach, gives_phase
from processing.tach.zero import UNSETTLED, held_to, seen_tach
from recordings.sourced_job import Recording, SourcedJob

# Where runs differ in the feature that each would choose, these are tried in turn for all. A run
# takes the negative lobe only if its positive one is not dependable.
_BEST_FIRST = ("negative", "positive", "span", "plain")

Recordings = Sequence[Recording | None]


def edge_of(header: Header) -> Edge | None:
    """The edge that phase counts from; None unless the tach is a sampled pulse."""
    return header.tach.edge if header.tach and header.tach.kind == "channel" else None


def _counted(runs: Sequence[Run], recordings: Recordings) -> dict[int, Recording]:
    """The recordings of the runs that count, by their number from 1."""
    pairs = enumerate(zip(runs, recordings, strict=False), 1)
    return {number: each for number, (run, each) in pairs if each and not run.excluded}


def zero_of(stored: SourcedJob) -> Tach | None:
    """The feature of the tach's pulse that a job's phases count from, if it has one yet."""
    if isinstance(stored.job, Job) and stored.job.influence_tach:
        return stored.job.influence_tach
    recordings = _counted(stored.runs, stored.recordings).values()
    return next(filter(None, (seen_tach(each.source) for each in recordings)), None)


def with_one_zero(job: Job, runs: Sequence[Run], recordings: Recordings) -> list[Recording | None]:
    """The recordings, all timed by the same edge of the same lobe.

    Raises:
        InputError: No feature shows in them all.
    """
    counted = {
        n: r for n, r in _counted(runs, recordings).items() if gives_phase(r.source.header.tach)
    }
    seen = {number: tach for number, each in counted.items() if (tach := seen_tach(each.source))}
    if not seen:
        return list(recordings)
    first = min(seen)
    zeros = sorted(seen.values(), key=lambda tach: _BEST_FIRST.index(tach.lobe))
    if job.influence_tach:
        zeros = [job.influence_tach]
    elif not _is_open(counted[first]):  # a stored job keeps the zero of its first run
        zeros.insert(0, seen[first])
    for zero in zeros:
        held = {number: _held(counted[number], tach, zero) for number, tach in seen.items()}
        if all(held.values()):
            return [held.get(number, each) for number, each in enumerate(recordings, 1)]
    odd = next(number for number, each in held.items() if each is None)
    other = next((f"run {n}" for n, each in held.items() if each), "the coefficients' job")
    raise InputError(
        f"the tach's pulse in run {odd} does not have the edge that marks zero in {other}",
        "Use one tach, wired the same way and with the same level, in every run",
    )


def _is_open(recording: Recording) -> bool:
    tach = recording.source.header.tach
    return tach is not None and tach.lobe in UNSETTLED


def _held(recording: Recording, own: Tach, zero: Tach) -> Recording | None:
    """The recording timed from ``zero``; None if it does not show that. It chose ``own``."""
    header = recording.source.header
    if _same_feature(own, zero) and zero.level in (None, own.level):
        stated = header.tach.polarity if header.tach else None
        is_odd = zero.polarity != own.polarity or stated not in (None, zero.polarity)
        if is_odd or (_is_open(recording) and own.lobe != "plain"):
            return recording.under(replace(header, tach=replace(own, polarity=zero.polarity)))
        return recording
    header = held_to(header, zero)
    found = seen_tach(Relabelled(header, recording.source))
    return recording.under(header) if found and _same_feature(found, zero) else None


def _same_feature(one: Tach, other: Tach) -> bool:
    lobes = {one.lobe, other.lobe}
    if one.level is not None:  # which fixes the edge, whether or not a second lobe is seen
        lobes.discard("plain")
    return one.edge == other.edge and len(lobes) <= 1


def require_edge_of_influence(job: Job, header: Header) -> None:
    """Refuse a tach edge other than the one that the job's coefficients were measured from."""
    header = held_to(header, job.influence_tach)
    edge = edge_of(header)
    if edge and job.influence_edge not in (None, edge):
        raise InputError(
            f"the coefficients count phase from the tach's {job.influence_edge} edge",
            "Choose that edge, or make trial runs",
        )


def require_one_edge(runs: Sequence[Run], recordings: Recordings) -> None:
    """Refuse runs that are timed from different edges, and so have different zeros of phase."""
    edges = {edge_of(each.source.header): n for n, each in _counted(runs, recordings).items()}
    if "rising" in edges and "falling" in edges:
        raise InputError(
            f"run {edges['rising']} is timed from the tach's rising edge and run "
            f"{edges['falling']} from its falling edge",
            "Give every run the same edge",
        )


def _tach_text(header: Header) -> str:
    """All that sets the zero of phase, in words."""
    tach = header.tach or Tach("none")
    if tach.kind == "none":
        return "no tach"
    text = "the device's own tach input"
    if tach.kind != "events":
        text = f'"{header.channels[tach.channel].name}"'
    if edge := edge_of(header):
        text = f"the {edge} edge of {text}"
    if tach.level is not None:
        text += f" at the level {tach.level:g}"
    if tach.pulses_per_turn != 1:
        text += f" with {tach.pulses_per_turn:g} pulses per turn"
    return text


def require_same_tach(stored: SourcedJob, header: Header) -> Tach | None:
    """Refuse a further run whose phase would count from another zero. Gives the job's zero."""
    zero = zero_of(stored)
    now = _tach_text(held_to(header, zero))
    for number, recording in _counted(stored.runs, stored.recordings).items():
        if (then := _tach_text(held_to(recording.source.header, zero))) != now:
            raise InputError(
                f"run {number} is timed by {then}, and this rig by {now}",
                "Choose the same with --tach, --edge, --level and --pulses-per-turn",
            )
    return zero
