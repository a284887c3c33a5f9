"""What a source of live samples offers, and how a kind of source is plugged in."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from pydantic import BaseModel, ConfigDict

from processing import extras
from processing.errors import RigError
from processing.signals import Block, Header

READ_WAIT = 0.06  # seconds that a read may wait: the controller must judge and poll in between


class Device:
    """A source of live samples.

    It streams between ``start`` and ``stop``, as often as asked. A fault that ends the stream is
    a ``RigError``.

    Attributes:
        header: The sample rate in Hz, the channels and the tach.
        guard_open: A device with a guard switch keeps this up to date.
        real_time: False only for a simulation, which can wait for its reader.
        ranges: Each channel's lowest and highest raw sample, or None where that is unknown. It
            may be empty.
    """

    header: Header
    guard_open = False
    real_time = True
    ranges: tuple[tuple[float, float] | None, ...] = ()

    def start(self) -> None:
        """Begin to stream, with fresh samples."""

    def read(self) -> list[Block]:
        """The samples that have come in. This must return within about a tenth of a second.

        Returns:
            The blocks since the last read, oldest first; perhaps none.

        Raises:
            RigError: The stream has ended with a fault.
        """
        raise NotImplementedError

    def stop(self) -> None:
        """Stop streaming. This must be safe at any time, and after any fault."""

    def close(self) -> None:
        """Stop streaming, and release the hardware."""
        self.stop()


class Settings(BaseModel):
    """The base class for a source's own table in a rig file.

    Each field of a subclass is a key. Other keys, infinities and NaN are refused.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Input:
    """An input that a rig file asks for.

    Attributes:
        name: The device's own name for it, like ``"ai0"``.
        iepe: True if the device must supply current to an IEPE sensor.
    """

    name: str
    iepe: bool = False


@dataclass(frozen=True)
class Driver:
    """A kind of source, which a rig names as ``scheme:address``.

    Attributes:
        open: Takes the address, the settings and the inputs asked for, and returns the device.
            A device with fixed inputs may ignore the last.
        find: Lists (address, description) of each device that is plugged in.
        settings: The class of the source's own table in a rig file.
    """

    open: Callable[[str, Any, tuple[Input, ...]], Device]
    find: Callable[[], list[tuple[str, str]]] = list
    settings: type[Settings] = Settings


def import_extra(module: str, extra: str, native: str = "") -> ModuleType:
    """Import an optional package. If it is missing, raise a ``RigError`` with the remedy."""
    return extras.import_extra(module, extra, native, RigError)
