"""A job together with the raw samples behind its readings."""

from dataclasses import dataclass, replace

from balancing.model.job import BaseJob, Job, Run
from balancing.model.solution import Solution
from processing.errors import InputError
from processing.meter import Meter, metered
from processing.orders.steady import Measurement
from processing.signals import Edge, Header, Source, Tach
from recordings.toml_file import parse_toml


@dataclass(frozen=True)
class Recording:
    """A run's samples, with the tach settled, and which channels (from 0) are its readings."""

    source: Source
    channels: tuple[int, ...]
    length: int = 0  # samples, where that is known without reading them

    def measured(self, job: Job, run: Run) -> Run:
        """The run with what its samples show."""
        numbers = [index + 1 for index in self.channels]
        return read_run(metered(self.source, numbers, orders_for(run)), job, run)


@dataclass(frozen=True)
class SavedSolution:
    """A solution, and when, by what and from how many runs it was computed."""

    solution: Solution
    run_count: int
    program_version: str
    created: str


@dataclass(frozen=True)
class SourcedJob:
    """A job with the raw samples behind its readings.

    Attributes:
        job: The job itself.
        recordings: An entry per run; None where the readings were typed.
        rig: The rig's description in TOML, if the job was made on one.
        solutions: Those that were saved with the job.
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
    """The edge that phase counts from; None unless the tach is a sampled pulse."""
    return header.tach.edge if header.tach and header.tach.kind == "channel" else None


def require_edge_of_influence(job: Job, header: Header) -> None:
    """Refuse a tach edge other than the one that the job's coefficients were measured from."""
    edge = edge_of(header)
    if edge and job.influence_edge not in (None, edge):
        raise InputError(
            f"the coefficients count phase from the tach's {job.influence_edge} edge",
            "Choose that edge, or make trial runs",
        )


def require_one_edge(runs: list[Run], recordings: list[Recording | None]) -> None:
    """Refuse runs that are timed from different edges, and so have different zeros of phase."""
    edges = {
        edge: number
        for number, (run, recording) in enumerate(zip(runs, recordings, strict=True), 1)
        if recording and not run.excluded and (edge := edge_of(recording.source.header))
    }
    if len(edges) > 1:
        raise InputError(
            f"run {edges['rising']} is timed from the tach's rising edge and run "
            f"{edges['falling']} from its falling edge",
            "Give every run the same edge",
        )


def _phase_zero(header: Header) -> tuple[str, str, Edge | None]:
    """What sets the zero of phase: the kind of tach, its channel's name, and its edge."""
    tach = header.tach or Tach("none")
    name = header.channels[tach.channel].name if tach.kind in ("channel", "angle") else ""
    return tach.kind, name, edge_of(header)


def _tach_text(header: Header) -> str:
    kind, name, edge = _phase_zero(header)
    if kind == "none":
        return "no tach"
    if kind == "events":
        return "the device's own tach input"
    return f'the {edge} edge of "{name}"' if edge else f'"{name}"'


def require_same_tach(stored: SourcedJob, header: Header) -> None:
    """Refuse a further run whose phase would count from another zero than the job's runs."""
    zero = _phase_zero(header)
    for number, (run, recording) in enumerate(zip(stored.runs, stored.recordings, strict=False), 1):
        if recording and not run.excluded and _phase_zero(recording.source.header) != zero:
            raise InputError(
                f"run {number} is timed by {_tach_text(recording.source.header)}, "
                f"and this rig by {_tach_text(header)}",
                "Choose the same with --tach and --edge",
            )


def orders_for(run: Run) -> int:
    """How many orders to measure in a job's run. A steady 2x vouches for the sensor."""
    return 1 if run.sweep else 2


def measure_run(meter: Meter, job: Job, run: Run) -> Measurement:
    """A run's measurement: at the job's speeds for a sweep, else at its steady speed."""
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
        higher_orders=found.higher_orders,
        resonances=_resonances(meter, job, run),
        warnings=kept + found.warnings,
    )


def _resonances(meter: Meter, job: Job, run: Run) -> tuple[float, ...]:
    """The natural speeds in a sweep of the bare rotor. The fit is slow: only a verdict needs it."""
    if not run.sweep or run.weights or job.tolerance is None:
        return ()
    try:
        curves = [curve for sweep in meter.rundown().sweeps for curve in sweep.channels]
    except InputError:
        return ()
    return tuple(sorted({each.natural_rpm or each.rpm for c in curves for each in c.resonances}))
