"""Blocks in, results out: the one path that live runs and files both take."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from processing.arguments import checked
from processing.channels.names import find_channel, named_like_a_tach
from processing.channels.tach_choice import with_tach
from processing.channels.tach_search import NoTachError
from processing.errors import Caution, InputError
from processing.following.alignment import aligned_by_tach
from processing.following.amplitudes import average_pieces, guess_warning
from processing.orders.coarse_tach import is_two_valued, retimed
from processing.orders.extremes import Extremes
from processing.orders.outliers import evenly_timed
from processing.orders.steady import Measurement, average_turns, weak_signal
from processing.orders.turns import Turns, TurnTracker
from processing.signals import Block, Channel, Header, Source, Tach, gives_phase
from processing.sweeps.finding import Direction, Track, find_sweeps, passage, track_of
from processing.sweeps.peak import PeakTracker
from processing.sweeps.rundown import (
    SLOW_ROLL_SHARE,
    Curve,
    Resonance,
    Rundown,
    Sweep,
    analyse_sweeps,
    runout_of,
)
from processing.tach.health import require_crossed, require_usable, tach_warnings
from processing.tach.pulses import PulseTally
from processing.tach.zero import polarity_warnings
from processing.untimed import NoSpeedError, Untimed, with_likely_speeds
from processing.vectors import Reading

MOST_ORDERS = 16  # each costs a pass over the samples, and balancing needs only the first


class Meter:
    """Follows a run as its blocks arrive. After the last, ask it for any of its results.

    ``channels`` are names or numbers from 1; by default, all but the tach. ``orders`` is how many
    multiples of the speed to measure.
    """

    def __init__(
        self, header: Header, channels: Sequence[str | int] | None = None, *, orders: int = 1
    ) -> None:
        if header.tach is None:
            raise InputError("the source does not say where its tach is", "Pass it to with_tach")
        if not 1 <= orders <= MOST_ORDERS:
            raise InputError(f"{orders} orders cannot be measured", f"Ask for 1 to {MOST_ORDERS}")
        self._header = header
        self._indices = sensor_indices(header, channels)
        self._channels = [header.channels[index] for index in self._indices]
        self._extremes = Extremes(header, self._indices)
        self._tach = header.tach
        kind = Untimed if header.tach.kind == "none" else TurnTracker
        self._tracker = kind(header, header.tach, self._indices, orders)

    def feed(self, block: Block) -> None:
        if block.end > block.start:
            self._extremes.feed(block)
            self._tracker.feed(block)

    def steady(self) -> Measurement:
        """The 1x readings of a steady run. Without a tach, that may be a run-down's peak."""
        with self._naming_gaps():
            if isinstance(self._tracker, Untimed):
                result = self._tracker.measurement()
            else:
                result = self._averaged(self._turns(), self._tracker.pulses.tally)
        per_turn = self._header.rate * 60 / result.rpm if result.revolutions else None
        return replace(result, warnings=(*self._signal_warnings(per_turn), *result.warnings))

    def so_far(self, most_turns: int | None = None) -> Measurement:
        """The steady vectors of the latest turns, while blocks are still coming."""
        if isinstance(self._tracker, Untimed):
            return self._tracker.so_far()
        turns = self._tracker.turns()
        turns = turns[-most_turns:] if most_turns else turns
        return self._averaged(turns, self._tracker.pulses.tally)

    def require_speed(self) -> None:
        """Refuse a steady run that has neither a tach nor a stated speed."""
        if isinstance(self._tracker, Untimed):
            self._tracker.require_speed()

    def _averaged(self, turns: Turns, tally: PulseTally) -> Measurement:
        return steady_reading(turns, tally, self._tach, self._channels)

    def rundown(self, slow_roll_rpm: float | None = None) -> Rundown:
        """The sweeps and their resonances.

        Runout is measured under ``slow_roll_rpm`` and taken off. By default that is 0.3 of the
        first natural speed; 0 leaves the runout in.
        """
        if isinstance(self._tracker, Untimed):
            return self._rundown_without_tach(self._tracker.peaks)
        with self._naming_gaps():
            track, warnings = self._track()
            result = analyse_sweeps(track, self._channels, slow_roll_rpm)
        if not gives_phase(self._tach):
            result = _without_phase(result)
        return replace(result, warnings=(*warnings, *result.warnings))

    def at_speeds(self, speeds: Sequence[float], direction: Direction = "down") -> Measurement:
        """Readings from the longest sweep that way: all channels at one speed, then at the next."""
        with self._naming_gaps():
            track, warnings = self._track()
            if not gives_phase(self._tach):
                raise InputError("readings from a sweep need one pulse a turn", "Use a steady run")
            sweeps = [sweep for sweep in find_sweeps(track) if sweep.direction == direction]
        if not sweeps or not speeds:
            cause = f"the recording has no sweep {direction}" if speeds else "a sweep needs speeds"
            raise InputError(cause, "Name the speeds to read at, and the way that the sweep goes")
        sweep = max(sweeps, key=lambda each: each.rpm.max() / each.rpm.min())
        runout = runout_of(track, self._channels, SLOW_ROLL_SHARE * min(speeds))
        readings, rates = list[Reading](), []
        backgrounds = np.sqrt(np.median(self._turns().beside_1x, axis=0)).tolist()
        floors = sweep.noise().tolist()
        for speed in speeds:
            vectors, u95, rate = passage(sweep, speed)
            rates.append(rate)
            for index, channel in enumerate(self._channels):
                reading = Reading(
                    complex(vectors[index]),
                    u95=float(u95[index]),
                    name=f"{channel.name} at {speed:g} rpm",
                    unit=channel.unit,
                    background=backgrounds[index],
                    noise_floor=floors[index],
                )
                readings.append(reading)
        warnings += [warning for reading in readings for warning in weak_signal(reading)]
        pairs = zip(runout.vectors.tolist(), runout.u95.tolist(), strict=True)
        runouts = tuple(Reading(vector, u95=radius) for vector, radius in pairs)
        return Measurement(
            max(speeds),
            len(sweep.rpm),
            tuple(readings),
            tuple(warnings),
            sweep_rates=tuple(rates),
            runout=runouts if runout.vectors.any() else (),
        )

    def _turns(self) -> Turns:
        if isinstance(self._tracker, Untimed):
            raise InputError("readings at chosen speeds need a tach", "Record with one")
        self._tracker.flush()
        require_crossed(self._tach.level, self._tracker.pulses.tally)
        return self._tracker.turns()

    def checked_turns(self) -> tuple[Turns | None, list[Caution]]:
        """The turns, or None without a tach, and the warnings that hold at any speed."""
        if isinstance(self._tracker, Untimed):
            return None, self._signal_warnings(None)
        turns, tally = self._turns(), self._tracker.pulses.tally
        require_usable(turns.marks, tally)
        warnings = tach_warnings(
            turns.marks, tally, evenly_timed(turns), is_two_valued(turns.marks)
        )
        return turns, self._signal_warnings(None) + warnings

    def _track(self) -> tuple[Track, list[Caution]]:
        warnings = self.checked_turns()[1]
        return track_of(retimed(self._turns())), warnings

    def _rundown_without_tach(self, tracker: PeakTracker) -> Rundown:
        peaks = tracker.peaks()
        clearest = max(peaks, key=lambda peak: peak.signal_to_noise)
        curves, no_rpm, no_vectors = [], np.empty(0), np.empty(0, dtype=complex)
        for peak in peaks:
            name, unit, u95 = peak.reading.name, peak.reading.unit, peak.reading.u95 or 0.0
            found = peak.signal_to_noise > 1 or peak.suspect
            resonances = (Resonance(peak.rpm, peak.reading),) if found else ()
            curves.append(Curve(name, unit, no_rpm, no_vectors, u95, resonances))
        seconds = self._extremes.samples / self._header.rate
        sweep = Sweep(clearest.direction, 0.0, seconds, tuple(curves))
        warnings = (*self._signal_warnings(None), *(w for peak in peaks for w in peak.warnings))
        return Rundown((sweep,), warnings=warnings)

    @contextmanager
    def _naming_gaps(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._extremes.gaps:
                raise
            cause = f"{error.cause}; gaps break it up in {self._extremes.gaps} places"
            raise InputError(cause, error.remedy) from error

    def _signal_warnings(self, steady_samples_per_turn: float | None) -> list[Caution]:
        warnings = gap_warnings(self._extremes.lost)
        if isinstance(self._tracker, TurnTracker):
            warnings += polarity_warnings(self._tach, self._tracker.polarity)
        for index, channel in zip(self._indices, self._channels, strict=True):
            if steady_samples_per_turn:
                share = self._extremes.clipped_share(index, steady_samples_per_turn)
            else:
                share = self._extremes.piled_share(index)
            if share:
                message = (
                    f"{channel.name}: {100 * share:.2g} % of the samples sit at the end of the "
                    "range, so it reads low. Lower the gain and record again."
                )
                warnings.append(Caution("clipped", message))
        return warnings


def steady_reading(
    turns: Turns, tally: PulseTally, tach: Tach, channels: list[Channel]
) -> Measurement:
    """The reading of a tach's turns: vectors if the tach gives phase, and else amplitudes."""
    if gives_phase(tach):
        return average_turns(turns, tally, channels)
    require_usable(turns.marks, tally)
    return average_pieces(aligned_by_tach(turns, tach.pulses_per_turn), tally, channels)


def _without_phase(rundown: Rundown) -> Rundown:
    """The same sweeps, whose phase counts from any one of the tach's pulses."""

    def amplitude(reading: Reading) -> Reading:
        return replace(reading, vector=reading.amplitude, phased=False)

    def curve(each: Curve) -> Curve:
        peaks = tuple(replace(one, peak=amplitude(one.peak)) for one in each.resonances)
        runout = each.slow_roll and amplitude(each.slow_roll)
        return replace(each, resonances=peaks, slow_roll=runout, phased=False)

    sweeps = (replace(s, channels=tuple(map(curve, s.channels))) for s in rundown.sweeps)
    return replace(rundown, sweeps=tuple(sweeps))


def gap_warnings(lost: int) -> list[Caution]:
    """The warning for a recording that lacks ``lost`` samples, if it lacks any."""
    message = (
        f"Samples are missing ({lost} in all). No turn is measured across a gap, but a peak can "
        "hide in one. If this recurs, lower the sample rate or check the connection."
    )
    return [Caution("gap", message)] if lost else []


def sensor_indices(header: Header, channels: Sequence[str | int] | None) -> tuple[int, ...]:
    """The indices of the named vibration channels, or of all of them."""
    chosen = header.sensors if channels is None else [find_channel(header, c) for c in channels]
    if channels is None and header.tach and header.tach.kind == "none":
        chosen = [i for i in chosen if not named_like_a_tach(header.channels[i].name)]
    for index in chosen:
        if index not in header.sensors:
            raise InputError(
                f"channel {index + 1} ({header.channels[index].name}) is the tach",
                "Choose vibration channels; their numbers count the tach but not the time",
            )
    if not chosen:
        raise InputError("there is no vibration channel", "Record one beside the tach")
    if len(set(chosen)) < len(chosen):
        raise InputError("a channel is chosen twice", "List each channel once")
    return tuple(chosen)


def metered(source: Source, channels: Sequence[str | int] | None = None, orders: int = 1) -> Meter:
    """A meter that has been fed a whole source."""
    source = with_tach(source)
    meter = Meter(source.header, channels, orders=orders)
    for block in source.blocks():
        meter.feed(block)
    return meter


@checked
def measure_rundown(
    source: Source,
    channels: Sequence[str | int] | None = None,
    *,
    slow_roll_rpm: float | None = None,
) -> Rundown:
    """The sweeps, up or down, in a whole source, with their resonances.

    Args:
        source: A recording of one or more run-ups or run-downs.
        channels: Names, or numbers from 1. By default, all but the tach.
        slow_roll_rpm: Runout is measured under this speed and taken off. 0 leaves it in. By
            default it is 0.3 of the first natural speed.

    Returns:
        Each sweep's 1x curves and resonances, and the speeds that are clear of them.

    Raises:
        InputError: The tach cannot be used, or the recording holds no sweep.
    """
    return metered(source, channels).rundown(slow_roll_rpm)


@checked
def measure(
    source: Source, channels: Sequence[str | int] | None = None, *, orders: int = 1
) -> Measurement:
    """Measure a whole source as a steady run.

    Without a tach the readings have no phase, and a run-down gives its peak.

    Args:
        source: A recording, or anything else that yields blocks and ends.
        channels: Names, or numbers from 1. By default, all but the tach.
        orders: How many multiples of the speed to measure, from 1 to 16.

    Returns:
        The speed, and a reading for each channel in that channel's unit.

    Raises:
        InputError: The tach cannot be used, or the recording is too short.

    >>> import numpy as np
    >>> from processing import ArraySource, Channel, Header
    >>> angle = 2 * np.pi * 24.7 * np.arange(20_000) / 5000
    >>> samples = np.stack([3 * np.cos(angle - np.radians(40)), np.sin(angle)])
    >>> header = Header(5000, (Channel("x", "mm/s"), Channel("tach")))
    >>> result = measure(ArraySource(header, samples))
    >>> f"{result.rpm:.0f} rpm, {result.readings[0].amplitude:.2f}@{result.readings[0].phase:.0f}"
    '1482 rpm, 3.00@40'
    """
    try:
        source = with_tach(source)
    except NoTachError as error:
        raise with_likely_speeds(error, source) from None
    return steady_or_likely(metered(source, channels, orders), source, channels, orders)


def steady_or_likely(
    meter: Meter, source: Source, channels: Sequence[str | int] | None, orders: int
) -> Measurement:
    """The steady reading of a meter that has had the whole source.

    A steady run without a tach or a speed is read again at its likeliest speed, if that is clear.
    """
    try:
        meter.require_speed()
    except NoSpeedError as error:
        if not error.likely.sure:
            raise
        found = metered(with_tach(source, rpm=error.likely.rpm[0]), channels, orders).steady()
        return replace(found, warnings=(guess_warning(error.likely), *found.warnings))
    return meter.steady()
