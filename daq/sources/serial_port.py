"""``serial:PORT``: listen to what is there, and take it as our protocol or as lines of text."""

import time
from typing import Literal

from pydantic import Field
from serial.tools.list_ports import comports

from daq.device import Device, Driver, Input, Settings
from daq.sources import protocol
from daq.sources.firmware_rig import FirmwareRig
from daq.sources.port import BUSY_BYTES, Port
from daq.sources.text_format import Line, LineSplitter, guess_columns, usual_shape
from daq.sources.text_rig import TextLayout, TextRig
from processing.errors import RigError

_BAUDS = (115_200, protocol.BAUD, 230_400, 250_000, 1_000_000, 2_000_000, 57_600, 9600)
_BOOT = 2.5  # seconds: opening the port resets an Arduino
_LEARN = 1.0  # seconds of lines to learn from: more give a better rate, and delay the start
_LEAST_LINES, _ENOUGH_LINES = 20, 4000  # to tell the columns apart; and to end the learning early
_BACKLOG_PARTS = 10  # the first tenth of the reads may hold old lines, and is left out of the rate
_ALL_AT_ONCE = 1e9  # lines a second, if no time passed between them
_WRONG_BAUD_BYTES, _WRONG_BAUD_SECONDS = 1000, 0.15  # without a line or a frame: try the next baud
_PAUSE = 0.005  # seconds between other reads, to spare the processor


class SerialSettings(Settings):
    """The keys of a serial rig, which docs/rigs.md describes."""

    protocol: Literal["auto", "rotorlab", "text"] = "auto"
    baud: int | None = Field(None, gt=0)
    columns: list[str] | None = Field(None, min_length=1, max_length=64)
    sample_tag: str = ""
    tach_tag: str = ""
    rate: float | None = Field(None, gt=0)
    decimal_comma: bool = False
    start: str = ""
    wait_seconds: float = Field(6, gt=0, le=120)


def _find() -> list[tuple[str, str]]:
    """Only USB adapters: a PC lists many built-in ports with nothing on them."""
    return [(port.device, port.description) for port in comports() if port.vid is not None]


def _open(address: str, settings: SerialSettings, _: tuple[Input, ...]) -> Device:
    bauds = [protocol.BAUD] if settings.protocol == "rotorlab" else list(_BAUDS)
    if settings.baud:
        bauds = [settings.baud]
    port = Port(address, bauds[0])
    try:
        return _listen(port, settings, bauds[1:])
    except BaseException:
        port.close()
        raise


def _listen(port: Port, settings: SerialSettings, other_bauds: list[int]) -> Device:
    """Find out what the rig sends.

    Nothing is sent to an unknown rig: any byte might be its command to start a motor.
    """
    decoder, splitter = protocol.Decoder(), LineSplitter(settings.decimal_comma)
    columns = len(settings.columns) if settings.columns else None
    lines: list[Line] = []
    arrivals: list[tuple[float, int]] = []  # the time of a read, and the lines so far
    opened = baud_set_at = time.monotonic()
    received, start_sent = b"", not settings.start
    while (now := time.monotonic()) - baud_set_at < settings.wait_seconds:
        if not start_sent and (now - opened > _BOOT or lines):
            port.write(settings.start.encode())
            start_sent = True
        data = port.read()
        received = (received + data)[-2 * _WRONG_BAUD_BYTES :]
        if settings.protocol != "text":
            for message in decoder.feed(data):
                if isinstance(message, protocol.Greeting):
                    return FirmwareRig(port, message)
                port.write(protocol.hello())
        if settings.protocol != "rotorlab":
            lines += [x for x in splitter.feed(data) if x.text.replace("\t", " ").isprintable()]
        if data and (line_count := usual_shape(lines, settings.sample_tag, columns)[1]):
            arrivals.append((now, line_count))
        unreadable = not arrivals and len(received) > _WRONG_BAUD_BYTES
        if arrivals and arrivals[-1][1] >= _LEAST_LINES:
            (first, early), (last, total) = arrivals[len(arrivals) // _BACKLOG_PARTS], arrivals[-1]
            if now - first >= _LEARN or total >= _ENOUGH_LINES:
                line_rate = (total - early) / (last - first) if last > first else _ALL_AT_ONCE
                shape, _ = usual_shape(lines, settings.sample_tag, columns)
                names = settings.columns or guess_columns(lines, shape, settings.rate or line_rate)
                layout = TextLayout(shape, names, settings.tach_tag, settings.rate)
                return TextRig(port, splitter, layout, lines, line_rate)
        elif other_bauds and unreadable and now - baud_set_at > _WRONG_BAUD_SECONDS:
            port.set_baud(other_bauds.pop(0))
            received, baud_set_at = b"", now
        if len(data) < BUSY_BYTES:
            time.sleep(_PAUSE)
    if not received:
        remedy = "Check that the rig is running; if it waits for a letter, give start in a rig file"
        raise RigError(f"nothing came from {port.name} in {settings.wait_seconds:g} s", remedy)
    raise RigError(
        f"no samples could be made of what {port.name} sends, like {received[-40:]!r}",
        "Give its baud and columns in a rig file",
    )


DRIVER = Driver(_open, _find, SerialSettings)
