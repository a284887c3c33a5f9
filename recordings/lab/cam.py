"""The sheet of a cam, its follower's trace, and its curves as a table."""

import math
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from processing.errors import InputError, located
from processing.lab.cams.cam import Cam, Follower, RockingFollower, Rotation, SlidingFollower, cam
from processing.lab.cams.follower_trace import FollowerTrace, follower_trace
from processing.lab.cams.rise_laws import Law
from processing.lab.measures import parse_readings
from processing.lab.quantity import Quantity
from processing.signals import ArraySource, Channel, Floats, Header, Source
from processing.units import factor_of
from recordings.exports.spreadsheet import write_csv
from recordings.importers.tables.timing import UnknownRateError
from recordings.job_files.values import ChannelName, Name, Positive, beside
from recordings.lab.paper import read_columns
from recordings.lab.sheets import Angle, Angles, Length, RecordedTable, Sheet, degrees_of, values_of
from recordings.toml_file import Table

_ANGLE_NAME = r"angle|cam|phi|theta|winkel|[φθ]"


@dataclass(frozen=True, eq=False, kw_only=True)
class TracedCam(Cam):
    """A cam, with its follower's trace if the sheet gives one."""

    trace: FollowerTrace | None


class _Resting(Table):
    """Where a follower rests: by its own ``start``, or by the cam's least radius."""

    prime_radius: Length | None = None
    base_radius: Length | None = None

    def prime(self, start: Quantity | None, roller: float) -> float:
        if [start, self.prime_radius, self.base_radius].count(None) != 2:
            raise InputError(
                "where the follower rests must be given once",
                "Give start, prime_radius (to the roller's centre) or base_radius (to the profile)",
            )
        if self.base_radius:
            return self.base_radius.value + roller
        return self.prime_radius.value if self.prime_radius else 0.0


class _Sliding(_Resting):
    """The table ``[sliding]``."""

    stroke: Length
    offset: Length | None = None
    start: Length | None = None

    def follower(self, roller: float) -> Follower:
        offset, prime = self.offset.value if self.offset else 0.0, self.prime(self.start, roller)
        if not self.start and prime <= abs(offset):
            raise InputError("the prime radius is no larger than the offset", "Check both")
        start = self.start.value if self.start else math.sqrt(prime**2 - offset**2)
        return SlidingFollower(start=start, stroke=self.stroke.value, offset=offset)


class _Rocking(_Resting):
    """The table ``[rocking]``."""

    distance: Length
    arm: Length
    swing: Angle
    start: Angle | None = None

    def follower(self, roller: float) -> Follower:
        distance, arm, prime = self.distance.value, self.arm.value, self.prime(self.start, roller)
        if self.start:
            start = degrees_of(self.start)
        elif abs(distance - arm) < prime < distance + arm:
            cosine = (distance**2 + arm**2 - prime**2) / (2 * distance * arm)
            start = math.degrees(math.acos(cosine))
        else:
            raise InputError("the arm cannot reach the prime circle", "Check the three lengths")
        swing = degrees_of(self.swing)
        return RockingFollower(distance=distance, arm=arm, start=start, swing=swing)


def _by_angle(columns: list[tuple[Channel, Floats]]) -> Source | None:
    """Points in the order of the cam's angle, if a column holds that."""
    for place, (channel, values) in enumerate(columns):
        bare = not channel.unit and re.search(_ANGLE_NAME, channel.name.casefold())
        unit = "deg" if bare else channel.unit
        if (factor_of(unit, "angle") or 0) * np.ptp(values) > math.pi:
            channels = [each for each, _ in columns]
            channels[place] = replace(channel, unit=unit)
            table = np.array([each for _, each in columns])[:, np.argsort(values, kind="stable")]
            return ArraySource(Header(1.0, tuple(channels)), table)
    return None


class _Trace(RecordedTable):
    """The table ``[trace]``: a recording, or lists of angles and lifts."""

    tach: ChannelName | None = None
    unit: Name | None = None
    angle: Angles | None = None
    lift: str | list[str | float] | None = None

    def read(self, folder: Path, design: Cam) -> FollowerTrace:
        compare = partial(
            follower_trace, cam=design, channel=self.channel, tach=self.tach, unit=self.unit
        )
        if self.angle or self.lift:
            return follower_trace(self._typed(design), design)
        try:
            return self.measured(folder, compare)
        except UnknownRateError:
            path = beside(folder, self.recording or "")
            if (source := _by_angle(read_columns(path))) is None:
                raise
            with located(str(path)):
                return compare(source)

    def _typed(self, design: Cam) -> Source:
        sliding = isinstance(design.follower, SlidingFollower)
        text = self.lift if isinstance(self.lift, str) else "; ".join(map(str, self.lift or ()))
        with located("lift"):
            if sliding:
                lift = values_of(parse_readings(text, "length", self.unit))
            else:
                lift = values_of(parse_readings(text, "angle", self.unit or "deg"))
        angle = values_of(self.angle or [])
        if self.recording or len(lift) != len(angle):
            raise InputError(
                f"there are {len(angle)} angles and {len(lift)} lifts",
                "Give a lift for each angle, or else a recording",
            )
        channels = Channel("angle", "rad"), Channel("lift", "m" if sliding else "rad")
        if (source := _by_angle([*zip(channels, np.array([angle, lift]), strict=True)])) is None:
            raise InputError("the angles do not go round the cam", "Give a whole turn, in degrees")
        return source


class CamSheet(Sheet):
    """The sheet of a cam."""

    law: Law
    return_law: Law | None = None
    phases: Angles
    roller_radius: Length
    rotation: Rotation = "anticlockwise"
    rpm: Positive | None = None
    step: Positive = 1.0
    sliding: _Sliding | None = None
    rocking: _Rocking | None = None
    trace: _Trace | None = None

    def evaluate(self, folder: Path) -> TracedCam:
        given = self.sliding or self.rocking
        if not given or (self.sliding and self.rocking):
            raise InputError("it must have one follower", "Give [sliding] or [rocking]")
        design = cam(
            given.follower(self.roller_radius.value),
            self.law,
            [degrees_of(each) for each in self.phases],
            self.roller_radius.value,
            return_law=self.return_law,
            rotation=self.rotation,
            rpm=self.rpm,
            step=self.step,
        )
        with located("trace"):
            trace = self.trace.read(folder, design) if self.trace else None
        warnings = design.warnings + (trace.warnings if trace else ())
        return TracedCam(**vars(replace(design, warnings=warnings)), trace=trace)


def write_cam(path: Path, design: Cam) -> None:
    """Save a cam's curves as CSV. The columns are named as in the JSON, in mm and degrees."""
    columns, rocking = {}, isinstance(design.follower, RockingFollower)
    for name, values in vars(design.curves).items():
        angular = name.endswith("angle") or (name == "lift" and rocking)
        unit, factor = ("deg", 1) if angular else ("mm", 1000)
        columns[f"{name} ({unit})"] = (values * factor).round(6) + 0.0
    write_csv(path, [[*columns], *np.transpose([*columns.values()]).tolist()])
