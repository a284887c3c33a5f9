"""What a user can say about how a recording was wired, from the command line or a job file."""

from collections.abc import Mapping
from dataclasses import dataclass

from processing.channels.delays import with_delays
from processing.channels.tach_choice import with_tach
from processing.channels.tach_search import NoTachError
from processing.signals import Edge, Source
from processing.tach.zero import with_settled_zero
from processing.untimed import with_likely_speeds


@dataclass(frozen=True)
class Wiring:
    """Which channels are the tach, and how late the channels are.

    Attributes:
        tach: The tach's channel, by name or number from 1, or "none". None searches for it.
        edge: The edge of its pulse that phase counts from.
        pulses: A channel with many pulses a turn.
        counts_per_turn: By how much a tach that gives the shaft's angle changes in a turn.
        skew: Seconds by which each channel was sampled after the one before it.
        delay: Seconds by which the sensors answer late: one for all, or by channel.
        level: The tach's threshold.
        pulses_per_turn: The tach's pulses in one turn of the rotor.
        rpm: Without a tach, roughly the speed, or the channel that holds it.
    """

    tach: str | int | None = None
    edge: Edge | None = None
    pulses: str | int | None = None
    counts_per_turn: float | None = None
    skew: float = 0.0
    delay: float | Mapping[str, float] = 0.0
    level: float | None = None
    pulses_per_turn: float | None = None
    rpm: float | str | None = None

    def applied(self, source: Source, tach_optional: bool = False) -> Source:
        """The source with this tach and these delays, and with its zero of phase chosen."""
        return with_settled_zero(self.stated(source, tach_optional))

    def stated(self, source: Source, tach_optional: bool = False) -> Source:
        """The same, with the zero left open, for a job to choose for all its runs."""
        try:
            source = with_tach(
                source,
                self.tach,
                self.edge,
                pulses=self.pulses,
                counts_per_turn=self.counts_per_turn,
                level=self.level,
                pulses_per_turn=self.pulses_per_turn,
                rpm=self.rpm,
            )
        except NoTachError as error:
            if not tach_optional:
                raise with_likely_speeds(error, source) from None
            source = with_tach(source, "none")
        return with_delays(source, skew=self.skew, delay=self.delay)
