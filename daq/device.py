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
    """A source of live samples. It streams between ``start`` and ``stop``, as often as asked.

    A fault that ends the stream is a ``RigError``. A device with a guard switch keeps
    ``guard_open`` up to date. Only a simulation, which can wait, is not ``real_time``.
    ``ranges`` may give each channel's lowest and highest raw sample, or None where unknown.
    """

    header: Header
    guard_open = False
    real_time = True
    ranges: tuple[tuple[float, float] | None, ...] = ()

    def start(self) -> None:
        """Begin to stream, with fresh samples."""

    def read(self) -> list[Block]:
        """What has come in, perhaps nothing. It must return within about a tenth of a second."""
        raise NotImplementedError

    def stop(self) -> None:
        """Stop streaming. This must be safe at any time, and after any fault."""

    def close(self) -> None:
        """Let go of the hardware."""
        self.stop()


class Settings(BaseModel):
    """The keys of a source's own table in a rig file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Input:
    """An input that a rig file asks for, by the device's own name for it."""

    name: str
    iepe: bool = False


@dataclass(frozen=True)
class Driver:
    """A kind of source, which a rig names as ``scheme:address``.

    ``open`` takes the address, the settings and the inputs asked for; a device with fixed inputs
    may ignore the last. ``find`` lists (address, description) of what is plugged in.
    """

    open: Callable[[str, Any, tuple[Input, ...]], Device]
    find: Callable[[], list[tuple[str, str]]] = list
    settings: type[Settings] = Settings


def import_extra(module: str, extra: str, native: str = "") -> ModuleType:
    """What a source lacks is a fault of the rig."""
    return extras.import_extra(module, extra, native, RigError)
