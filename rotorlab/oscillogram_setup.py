"""What a user types about an oscillogram, in the terminal or in the window."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from processing.errors import InputError, located
from processing.lab.measures import Kind, parse_reading
from processing.lab.oscillograms.mechanism import Mechanism
from processing.lab.oscillograms.oscillogram import Oscillogram, oscillogram
from processing.lab.quantity import Quantity
from processing.lab.records.pickups import TIME_MARK, Pickups
from processing.signals import Edge, Header, Source
from recordings.importers.opening import ReadOptions
from recordings.lab.paper import open_traces


def _read(
    name: str, text: str | None, kind: Kind | None, bare: str | None = None
) -> Quantity | None:
    with located(name):
        return None if text is None else parse_reading(text, kind, bare)


@dataclass(frozen=True, kw_only=True)
class OscillogramSetup:
    displacement: str | None = None
    velocity: str | None = None
    acceleration: str | None = None
    tach: str | None = None
    edge: Edge | None = None
    time_mark: str | None = None
    mark_rate: float = 500
    stroke: str | None = None
    mechanism: Mechanism | None = None
    piston_force: str | None = None
    torque: str | None = None
    force_scale: str | None = None
    torque_scale: str | None = None
    paper_speed: str | None = None
    rpm: str | None = None

    def of_file(self, path: Path, options: ReadOptions) -> Oscillogram:
        opened, paper = open_traces(path, options)
        with located(str(path)):
            found = self.of_source(opened.source, paper)
        return replace(found, warnings=opened.warnings + found.warnings)

    def of_source(self, source: Source, paper: str | None = None) -> Oscillogram:
        tach = source.header.tach
        time_mark, mark_rate = self._time_mark(source.header)
        pickups = Pickups(
            displacement=self.displacement,
            velocity=self.velocity,
            acceleration=self.acceleration,
            tach=self.tach,
            edge=self.edge or (tach.edge if tach else "rising"),
            time_mark=time_mark,
            mark_rate=mark_rate,
            piston_force=self.piston_force,
            torque=self.torque,
            force_scale=_read("force scale", self.force_scale, "force", "N"),
            torque_scale=_read("torque scale", self.torque_scale, "torque", "N m"),
        )
        return oscillogram(
            source,
            pickups,
            stroke=_read("stroke", self.stroke, "length", "mm"),
            mechanism=self.mechanism,
            paper=paper,
            paper_speed=_read("paper speed", self.paper_speed, None),
            rpm=_read("rpm", self.rpm, None),
        )

    def _time_mark(self, header: Header) -> tuple[str | int | None, float]:
        """A number too large for a channel is the frequency of the one named like a mark."""
        names, text = [each.name for each in header.channels], self.time_mark or ""
        if text in names or not re.fullmatch(r"\d+\.?\d*", text) or float(text) <= len(names):
            return self.time_mark, self.mark_rate
        marks = [n for n, name in enumerate(names, 1) if re.search(TIME_MARK, name.casefold())]
        if len(marks) != 1:
            raise InputError(
                "no one channel is named like a time mark",
                "Give its channel as --time-mark, and its frequency as --mark-rate",
            )
        return marks[0], float(text)
