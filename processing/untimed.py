"""A stream without a tach: a steady run near a stated speed, or the peak of a run-down."""

from dataclasses import replace

import numpy as np

from processing.channels.tach_search import NoTachError
from processing.errors import InputError
from processing.following.amplitudes import average_pieces, no_line_warnings
from processing.following.follower import LEAST_SAMPLES_PER_TURN, Follower
from processing.following.likely import LikelySpeeds, likely_speeds
from processing.orders.steady import STEADY_RANGE, Measurement
from processing.signals import Block, Header, Source, Tach, knows_speed
from processing.sweeps.peak import PeakTracker

_STEADY_SHARE = 0.2  # of the recording: a shorter steady part is only the start of a run-down
_TALL = 5  # a peak over the median sample: two lines that beat give 3.3
_LEAST_TURNS = 12  # that the follower needs: its first and last few give no rows


class NoSpeedError(InputError):
    """A steady run has no tach, and its speed is not given."""

    likely = LikelySpeeds()


class Untimed:
    """Follows the 1x line if a speed is stated, and looks for a run-down's peak in any case."""

    def __init__(self, header: Header, tach: Tach, channels: tuple[int, ...], orders: int) -> None:
        self.peaks = PeakTracker(header, channels)
        self._follower = Follower(header, tach, channels, orders) if knows_speed(tach) else None
        self._header, self._channels = header, [header.channels[index] for index in channels]
        self._samples = 0

    def feed(self, block: Block) -> None:
        self._samples += block.end - block.start
        self.peaks.feed(block)
        if self._follower:
            self._follower.feed(block)

    def measurement(self) -> Measurement:
        """The steady run's amplitudes; or the peak, if this is a run-down or no speed is stated."""
        follower = self._follower
        if follower is None:
            return self.peaks.measurement()
        pieces = follower.pieces()
        if not pieces:
            if self._is_run_down():
                return self.peaks.measurement()
            raise self._no_turns(follower.top_rpm)
        found = average_pieces(pieces, None, self._channels)
        has_line = any(each.choice for each in pieces)
        seconds = (found.revolutions - found.set_aside) * 60 / found.rpm
        steady = all(each.code != "speed-varies" for each in found.warnings)
        if has_line and steady and seconds > _STEADY_SHARE * self._samples / self._header.rate:
            return found
        if self._is_run_down():
            peak = self.peaks.measurement()
            # A start, a short steady part and a stop also rise and fall, at the rotor's own speed.
            if not (has_line and steady and abs(peak.rpm / found.rpm - 1) < STEADY_RANGE):
                return peak
        if has_line:
            return found
        warnings = no_line_warnings(follower.top_rpm, likely_speeds(*self.peaks.outline()))
        return replace(found, warnings=(*found.warnings, *warnings))

    def so_far(self) -> Measurement:
        """The same while blocks are still coming. A steady run is then taken to be one."""
        if self._follower is None:
            return self.peaks.measurement()
        if pieces := self._follower.pieces():
            return average_pieces(pieces, None, self._channels)
        raise self._no_turns(self._follower.top_rpm)

    def require_speed(self) -> None:
        """Refuse a recording with steady lines and no run-down, unless its speed is stated."""
        if self._follower or self._is_run_down(or_spoiled=True):
            return
        likely = likely_speeds(*self.peaks.outline())
        if likely.rpm:
            error = NoSpeedError(
                "this is a steady run without a tach",
                f"Give its speed (--rpm, or rpm in a job file). The likely speeds are {likely}",
            )
            error.likely = likely
            raise error

    def _is_run_down(self, or_spoiled: bool = False) -> bool:
        """Whether some channel rises to a peak and falls again. Another event may spoil that."""
        try:
            peaks = self.peaks.peaks()
        except InputError:
            return False
        for peak, signal, channel in zip(
            peaks, self.peaks.outline()[0], self._channels, strict=True
        ):
            usual = abs(channel.scale) * np.median(np.abs(signal - signal.mean()))
            is_tall = peak.suspect and peak.reading.amplitude > _TALL * usual
            if peak.is_passage or (or_spoiled and is_tall):
                return True
        return False

    def _no_turns(self, rpm: float) -> InputError:
        if not rpm > 0:
            return InputError("the speed's channel stays at 0", "Give the speed as a number")
        if (per_turn := self._header.rate * 60 / rpm) < LEAST_SAMPLES_PER_TURN:
            return InputError(
                f"at {rpm:.0f} rpm a turn lasts only {per_turn:.1f} samples",
                "Check the speed, or raise the sample rate to 10 samples a turn or more",
            )
        return InputError(
            f"at {rpm:.0f} rpm the recording holds fewer than {_LEAST_TURNS} steady turns",
            "Check the speed. Without a tach, record for 100 turns or more",
        )


def with_likely_speeds(error: NoTachError, source: Source) -> InputError:
    """The error for a source without a tach, with its likely speeds if it is a steady run."""
    header = replace(source.header, tach=Tach("none"))
    peaks = PeakTracker(header, header.sensors)
    for block in source.blocks():
        peaks.feed(block)
    signals, rate = peaks.outline()
    # The rotor may have been started or stopped during the recording.
    sixth = signals.shape[1] // 6
    parts = [signals, *(signals[:, n * sixth : (n + 2) * sixth] for n in (2, 1, 3, 0, 4))]
    likely = next((found for part in parts if (found := likely_speeds(part, rate)).rpm), None)
    if likely is None:
        return error
    return NoTachError(error.cause, f"{error.remedy}. The likely speeds are {likely}")
