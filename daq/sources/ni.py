"""An NI-DAQmx device, through NI's Python package. It has not been tested on hardware."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType

import numpy as np
from pydantic import Field

from daq.device import Device, Driver, Input, Settings, import_extra
from processing.errors import InputError, RigError
from processing.signals import Block, Channel, Header

_TIMED_OUT, _OVERRUNS = -200284, (-200279, -200361)  # NI-DAQmx's error codes
_BUFFER_SECONDS = 10  # of samples, to ride out a reader that stalls
_BLOCKS_A_SECOND = 10  # more cost time, and fewer delay a trip
_READ_WAIT = 0.13  # seconds: a little longer than a block takes


class NiSettings(Settings):
    """The keys of an NI device: the rate in Hz, the input range, and the IEPE current."""

    rate: float = Field(25_600, gt=0)
    volts: float = Field(5, gt=0)
    iepe_milliamps: float = Field(2, gt=0, le=20)


@contextmanager
def _library() -> Iterator[ModuleType]:
    library = import_extra("nidaqmx", "ni")
    try:
        yield library
    except library.errors.DaqError as error:
        if error.error_code in _OVERRUNS:
            raise RigError("the NI device overran its buffer", "Lower the sample rate") from None
        summary = str(error).splitlines()[0].rstrip(".")
        cause = f"NI-DAQmx reports error {error.error_code} ({summary})"
        raise RigError(cause, "Check the device's cable, name, inputs and settings") from None
    except library.errors.Error:
        raise RigError(
            "the NI-DAQmx driver is not installed", "Run: python -m nidaqmx installdriver"
        ) from None


def _find() -> list[tuple[str, str]]:
    with _library() as library:
        return [(each.name, each.product_type) for each in library.system.System.local().devices]


class NiDevice(Device):
    """An NI device. Samples are in volts, with or without IEPE; the rig file scales them."""

    def __init__(self, address: str, settings: NiSettings, inputs: tuple[Input, ...]) -> None:
        if not inputs:
            raise InputError(
                "an NI device needs a rig file", 'Give each [[channel]] an input, like "ai0"'
            )
        with _library() as library:
            self._task = library.Task()
            try:
                self._configure(library, address, settings, inputs)
            except BaseException:
                self.close()
                raise

    def _configure(
        self, library: ModuleType, address: str, settings: NiSettings, inputs: tuple[Input, ...]
    ) -> None:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        task, limits = self._task, {"min_val": -settings.volts, "max_val": settings.volts}
        added = []
        for each in inputs:
            name = each.name if "/" in each.name else f"{address}/{each.name}"
            if each.iepe:  # at 1000 mV/g, its g are volts
                current = settings.iepe_milliamps / 1000
                channel = task.ai_channels.add_ai_accel_chan(
                    name, sensitivity=1000, current_excit_val=current, **limits
                )
            else:
                channel = task.ai_channels.add_ai_voltage_chan(name, **limits)
            added.append(channel)
        task.timing.cfg_samp_clk_timing(
            settings.rate,
            sample_mode=library.constants.AcquisitionType.CONTINUOUS,
            samps_per_chan=round(_BUFFER_SECONDS * settings.rate),
        )
        skew = 0.0
        with suppress(library.errors.DaqError):  # a device that samples all at once has none
            skew = 1 / task.timing.ai_conv_rate
        channels = tuple(Channel(each.name, "V", delay=-n * skew) for n, each in enumerate(inputs))
        self.header = Header(task.timing.samp_clk_rate, channels)  # the device rounds the rate
        self.ranges = ((-settings.volts, settings.volts),) * len(inputs)
        with suppress(library.errors.Error):  # it takes the next range that it has
            coerced = tuple((each.ai_min, each.ai_max) for each in added)
            if all(low < high for low, high in coerced):
                self.ranges = coerced
        self._reader = AnalogMultiChannelReader(task.in_stream)
        self._reader.verify_array_shape = False

    def start(self) -> None:
        self._index = self._lost = 0
        with _library():
            self._task.start()

    def read(self) -> list[Block]:
        wanted = max(round(self.header.rate / _BLOCKS_A_SECOND), 1)
        samples = np.empty((len(self.header.channels), wanted))
        with _library() as library:
            try:
                count = self._reader.read_many_sample(samples, wanted, timeout=_READ_WAIT)
            except library.errors.DaqReadError as error:
                if error.error_code != _TIMED_OUT:
                    raise
                # How a part-filled buffer is laid out is not to be relied on, so it counts as lost.
                self._lost += error.samps_per_chan_read
                return []
        lost, self._lost = self._lost, 0
        block = Block(samples[:, :count].astype(np.float32), self._index + lost, lost)
        self._index = block.end
        return [block]

    def stop(self) -> None:
        with suppress(RigError), _library():
            self._task.stop()

    def close(self) -> None:
        self.stop()
        with suppress(RigError), _library():
            self._task.close()


DRIVER = Driver(NiDevice, _find, NiSettings)
