"""What a user can say about how a recording was wired, from the command line or a job file."""

from collections.abc import Mapping
from dataclasses import dataclass

from processing.channel_choice import NoTachError, with_tach
from processing.delays import with_delays
from processing.signals import Edge, Source


@dataclass(frozen=True)
class Wiring:
    tach: str | int | None = None
    edge: Edge | None = None
    pulses: str | int | None = None
    counts_per_turn: float | None = None
    skew: float = 0.0
    delay: float | Mapping[str, float] = 0.0

    def applied(self, source: Source, tach_optional: bool = False) -> Source:
        try:
            source = with_tach(
                source,
                self.tach,
                self.edge,
                pulses=self.pulses,
                counts_per_turn=self.counts_per_turn,
            )
        except NoTachError:
            if not tach_optional:
                raise
            source = with_tach(source, "none")
        return with_delays(source, skew=self.skew, delay=self.delay)
