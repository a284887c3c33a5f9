"""A sound interface, through PortAudio. Such inputs are AC-coupled and uncalibrated."""

import queue
from types import ModuleType
from typing import Any, Literal

import numpy as np
from pydantic import Field

from daq.device import READ_WAIT, Device, Driver, Input, Settings, import_extra
from processing.errors import RigError
from processing.signals import Block, Channel, Header

_FULL_SCALE = {"int16": 2.0**15, "int32": 2.0**31, "float32": 1.0}
_BLOCKS_A_SECOND = 20  # so that a block comes within every READ_WAIT
_QUEUE_SECONDS = 10  # of samples, to ride out a reader that stalls
_PUT_WAIT = 0.2  # seconds for room in that queue, before a block counts as lost


class AudioSettings(Settings):
    """The keys of a sound interface. ``rate`` is in Hz; None takes the interface's own."""

    rate: float | None = Field(None, gt=0)
    channels: int | None = Field(None, ge=1, le=128)
    format: Literal["int16", "int32", "float32"] = "float32"


def _library() -> ModuleType:
    return import_extra("sounddevice", "audio", "Install PortAudio: on Debian, libportaudio2")


def _find() -> list[tuple[str, str]]:
    return [
        (each["name"], f"{each['max_input_channels']} inputs, {each['default_samplerate']:g} Hz")
        for each in _library().query_devices()
        if each["max_input_channels"]
    ]


class SoundInterface(Device):
    """A sound input. PortAudio hands over its blocks in a thread of its own."""

    def __init__(self, address: str, settings: AudioSettings, inputs: tuple[Input, ...]) -> None:
        self._library = library = _library()
        self._name, self._stream = address, None
        try:
            exact = [each["index"] for each in library.query_devices() if each["name"] == address]
            chosen = exact[0] if exact else address or None  # a part of a name, or the default
            if address.isdecimal():
                chosen = int(address)
            found = library.query_devices(chosen, "input")
            numbers = [int(each.name) for each in inputs if each.name.isdecimal()]
            count = settings.channels or max([min(found["max_input_channels"], 2), *numbers])
            self._options = {
                "device": found["index"],
                "channels": count,
                "dtype": settings.format,
                "samplerate": settings.rate or found["default_samplerate"],
            }
            library.check_input_settings(**self._options)
        except (ValueError, library.PortAudioError) as error:
            raise self._fault(error) from None
        scale = 1 / _FULL_SCALE[settings.format]
        channels = tuple(Channel(f"ch{n + 1}", "FS", scale) for n in range(count))
        self.header = Header(self._options["samplerate"], channels)
        self.ranges = ((-1 / scale, 1 / scale),) * count

    def start(self) -> None:
        self._waiting: queue.Queue[Block] = queue.Queue(_QUEUE_SECONDS * _BLOCKS_A_SECOND)
        self._index = self._lost = 0
        self._ended = False
        try:
            self._stream = stream = self._library.InputStream(
                **self._options,
                blocksize=round(self.header.rate / _BLOCKS_A_SECOND),
                callback=self._on_samples,
                finished_callback=self._on_finished,
            )
            stream.start()
        except self._library.PortAudioError as error:
            raise self._fault(error) from None

    def read(self) -> list[Block]:
        try:
            return [self._waiting.get(timeout=READ_WAIT)]
        except queue.Empty:
            # PortAudio raises nothing when an interface goes away; the stream only ends.
            if self._ended:
                cause = f"the sound interface {self._name} is gone"
                raise RigError(cause, "Plug it in again") from None
            return []

    def stop(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close(ignore_errors=True)

    def _on_samples(self, frames: Any, count: int, _: Any, status: Any) -> None:
        if status.input_overflow:
            self._lost += count  # it does not say how much is missing; a block is the likeliest
        block = Block(np.array(frames.T, order="C"), self._index + self._lost, self._lost)
        try:
            self._waiting.put(block, timeout=_PUT_WAIT if self._stream else 0)
            self._index, self._lost = block.end, 0
        except queue.Full:
            self._lost += count

    def _on_finished(self) -> None:
        self._ended = True

    def _fault(self, error: Exception) -> RigError:
        return RigError(
            f'the sound input "{self._name}" cannot be used ({str(error).splitlines()[0]})',
            "See rotorlab devices for the names, and check the rate and channels",
        )


DRIVER = Driver(SoundInterface, _find, AudioSettings)
