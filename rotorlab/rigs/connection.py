"""The connection to a rig. Between cycles it is watched, so that its state is always known."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial

from daq.control.controller import Events
from daq.control.spin import in_background
from daq.cycle import State, Status
from daq.limits import BY_HAND, Alarm, Halted, Trip
from processing.errors import RigError, RotorlabError
from processing.orders.steady import Measurement
from processing.signals import Block, Header
from rotorlab.log import logged, where_the_log_is
from rotorlab.rigs.opening import Overrides, Rig, open_rig

_GONE = ("lost-data", "drive-link")


class Rest(Enum):
    TURNING = auto()
    UNPROVEN = auto()
    STILL = auto()


@dataclass(frozen=True)
class RigStatus:
    """What is known of the machine at this moment.

    ``wanted`` is the text of the rig file in use; without a ``rig``, ``lost`` says why there is
    none. ``estimates`` are the measurements so far of the latest cycle.
    """

    wanted: str = ""
    rig: Rig | None = None
    lost: str = ""
    status: Status | None = None
    rest: Rest = Rest.STILL
    trip: str = ""
    cycling: bool = False
    estimates: tuple[Measurement, ...] = ()

    @property
    def manual(self) -> bool:
        return self.rig is not None and self.rig.controller.drive.manual

    @property
    def simulated(self) -> bool:
        return self.rig is not None and self.rig.simulator is not None


class RigConnection:
    """Only the station's thread calls this. Any thread may read ``now`` and set ``time_scale``.

    ``on_signal`` is given every block, and the header before each stream that starts afresh.
    ``alarm`` is set the moment that a motor is found not to stop, and stays until a reset.
    """

    def __init__(self, on_signal: Callable[[Header | Block], None]) -> None:
        self.now = RigStatus()
        self.alarm: Alarm | None = None
        self.time_scale = 1.0  # of a simulated rig, while it turns
        self._on_signal = on_signal
        self._stack = ExitStack()
        self._events: Events | None = None
        self._label = ""
        self._told: Trip | None = None

    def connect(self, text: str, label: str) -> None:
        """Without any text, there is to be no rig."""
        self._let_go()
        self._label = label
        self.now = RigStatus(text, rest=Rest.UNPROVEN if text else Rest.STILL, trip=self.now.trip)
        if not text:
            return
        try:
            rig = self._stack.enter_context(open_rig(text, label, Overrides()))
        except RotorlabError as error:
            self.now = replace(self.now, lost=logged(error))
            return
        if simulator := rig.simulator:
            simulator.pace(lambda: self.time_scale if self.now.rest is Rest.TURNING else 1)
        rig.controller.on_block = self._on_signal
        rig.controller.on_alarm = partial(setattr, self, "alarm")
        self._on_signal(rig.header)
        self.now = replace(self.now, rig=rig, rest=Rest.STILL if simulator else Rest.UNPROVEN)

    def reconnect(self) -> None:
        self.connect(self.now.wanted, self._label)

    def close(self) -> None:
        self._let_go()
        self.now = RigStatus()

    def watch(self) -> None:
        """Take the next status from the rig."""
        rig = self.now.rig
        assert rig is not None
        self._events = self._events or in_background(rig.controller, rig.controller.watch())
        try:
            self.on_status(next(self._events)[0], None)
        except RigError as error:
            self._events = None
            known = error is self._told  # a latched trip comes again only if the rig is gone
            if isinstance(error, Trip) and error.code not in _GONE and not known:
                self._latch_trip(error)
                return
            cause = re.sub(r"^TRIP \(.*?\): ", "", error.cause)
            self.lose("it no longer answers" if known else cause)

    def lose(self, cause: str) -> None:
        """Nothing is known of the rotor from now on."""
        turning = "The rotor may still be turning. " * (self.now.rest is not Rest.STILL)
        lost = f"The rig is lost: {cause}. {turning}Check its cable and power, then reconnect."
        lost += f" {where_the_log_is()}"
        self.now = RigStatus(self.now.wanted, lost=lost, rest=Rest.UNPROVEN, trip=self.now.trip)
        self._let_go()

    @contextmanager
    def cycle(self) -> Iterator[Rig]:
        """Hand the rig over for one cycle. A stop or a trip ends the block without an error."""
        rig = self.now.rig
        if rig is None or self.now.trip:
            raise RigError("the rig is not ready", "Connect it, and reset any trip")
        try:
            self._stop_watching()
        except Alarm as alarm:
            self._latch_trip(alarm)
            raise
        self._on_signal(rig.header)
        self.now = replace(self.now, cycling=True, estimates=(), rest=Rest.TURNING, status=None)
        try:
            with suppress(Halted):
                yield rig
        except Trip as trip:
            self._latch_trip(trip)
        finally:
            self.now = replace(self.now, cycling=False)
            self.on_status(self.now.status, None)

    def on_status(self, status: Status | None, latest: Measurement | None) -> None:
        now = self.now
        fresh = latest is not None and not (now.estimates and now.estimates[-1] is latest)
        estimates = (*now.estimates[-60:], latest) if fresh and latest else now.estimates
        self.now = replace(now, status=status, rest=self._rest(status), estimates=estimates)

    def confirm_rest(self) -> None:
        if self.now.rest is Rest.UNPROVEN:
            self.now = replace(self.now, rest=Rest.STILL)

    def doubt_rest(self) -> None:
        """The rotor has been run without us, so the operator's last look no longer counts."""
        if self.now.rig and self.now.rest is Rest.STILL:
            self.now = replace(self.now, rest=Rest.UNPROVEN)
            self.on_status(self.now.status, None)

    def latch(self, trip: str) -> None:
        self.now = replace(self.now, trip=trip)

    def _latch_trip(self, trip: Trip) -> None:
        self._told = trip
        self.latch(logged(trip))

    def reset(self) -> None:
        if self.now.rig:
            self.now.rig.controller.reset()
        self.alarm = None
        self.latch("")

    def _rest(self, status: Status | None) -> Rest:
        rig, before = self.now.rig, self.now.rest
        assert rig is not None
        if self.now.cycling:
            return Rest.TURNING
        if rig.simulator:  # which stands in for the operator's own eyes
            return Rest.TURNING if rig.simulator.drive.rpm else Rest.STILL
        rpm = (status and status.rpm) or 0
        slowing = rig.has_tach and rig.controller.state in (State.COAST, State.BRAKE)
        if slowing or rpm > (0 if before is Rest.TURNING else BY_HAND):
            return Rest.TURNING
        return Rest.STILL if rig.seen_at_rest or before is Rest.STILL else Rest.UNPROVEN

    def _stop_watching(self) -> None:
        if events := self._events:
            self._events = None
            events.close()

    def _let_go(self) -> None:
        with suppress(RigError), self._stack:  # what is unplugged may not close cleanly
            self._stop_watching()


TIME_SCALES = {
    "Real time": 1.0,
    "3 times as fast": 3.0,
    "10 times as fast": 10.0,
    "No waiting": math.inf,
}
