"""A job together with the raw samples behind its readings."""

from dataclasses import dataclass, replace

from balancing.model.job import BaseJob, Job, Run
from balancing.model.solution import Solution
from processing.errors import InputError
from processing.meter import Meter, metered
from processing.orders.steady import Measurement
from processing.signals import Edge, Header, Source
from recordings.toml_file import parse_toml


@dataclass(frozen=True)
class Recording:
    """A run's samples, with the tach settled, and which channels (from 0) are its readings."""

    source: Source
    channels: tuple[int, ...]
    length: int = 0  # samples, where that is known without reading them

    def measured(self, job: Job, run: Run) -> Run:
        """The run with what its samples show."""
        return read_run(metered(self.source, [index + 1 for index in self.channels]), job, run)


@dataclass(frozen=True)
class SavedSolution:
    """A solution, and when, by what and from how many runs it was computed."""

    solution: Solution
    run_count: int
    program_version: str
    created: str


@dataclass(frozen=True)
class SourcedJob:
    """``recordings`` has an entry per run: None where the readings were typed.

    ``rig`` is the rig's description in TOML, if the job was made on one.
    """

    job: BaseJob
    recordings: tuple[Recording | None, ...] = ()
    rig: str = ""
    solutions: tuple[SavedSolution, ...] = ()

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.job.runs if isinstance(self.job, Job) else ()


def is_simulated(rig: str) -> bool:
    """Whether the text of a rig file describes a simulator."""
    return str(parse_toml(rig).get("source")).strip().casefold().startswith("sim:")


def edge_of(header: Header) -> Edge | None:
    return header.tach.edge if header.tach and header.tach.kind == "channel" else None


def require_edge_of_influence(job: Job, header: Header) -> None:
    edge = edge_of(header)
    if edge and job.influence_edge not in (None, edge):
        raise InputError(
            f"the coefficients count phase from the tach's {job.influence_edge} edge",
            "Choose that edge, or make trial runs",
        )


def require_one_edge(runs: list[Run], recordings: list[Recording | None]) -> None:
    """Runs timed from different edges of the pulse have different zeros of phase."""
    edges = {
        tach.edge: number
        for number, (run, recording) in enumerate(zip(runs, recordings, strict=True), 1)
        if recording and not run.excluded and (tach := recording.source.header.tach)
        if tach.kind == "channel"
    }
    if len(edges) > 1:
        raise InputError(
            f"run {edges['rising']} is timed from the tach's rising edge and run "
            f"{edges['falling']} from its falling edge",
            "Give every run the same edge",
        )


def require_same_tach(stored: SourcedJob, header: Header) -> None:
    """A further run must count its phase from the same zero as those that the job has."""

    def timing(header: Header) -> str:
        tach = header.tach
        if tach is None or tach.kind == "none":
            return "no tach"
        if tach.kind == "events":
            return "the device's own tach input"
        edge = f"the {tach.edge} edge of " if tach.kind == "channel" else ""
        return f'{edge}"{header.channels[tach.channel].name}"'

    for number, (run, recording) in enumerate(zip(stored.runs, stored.recordings, strict=False), 1):
        if recording and not run.excluded and timing(recording.source.header) != timing(header):
            raise InputError(
                f"run {number} is timed by {timing(recording.source.header)}, "
                f"and this rig by {timing(header)}",
                "Choose the same with --tach and --edge",
            )


def measure_run(meter: Meter, job: Job, run: Run) -> Measurement:
    return meter.at_speeds(job.speeds, run.sweep) if run.sweep else meter.steady()


def read_run(meter: Meter, job: Job, run: Run) -> Run:
    """The run with the readings of a meter that has had all its samples."""
    found = measure_run(meter, job, run)
    # Only the file can tell that it was recovered.
    kept = tuple(warning for warning in run.warnings if warning.code == "recovered")
    return replace(
        run,
        readings=found.readings,
        # Neither a sweep nor a peak has a speed that runs could be compared by.
        rpm=found.rpm if found.revolutions and not run.sweep else None,
        sweep_rates=found.sweep_rates,
        runout=found.runout,
        warnings=kept + found.warnings,
    )
