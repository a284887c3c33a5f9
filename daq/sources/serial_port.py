"""``serial:PORT``: listen to what is there, and take it as our protocol or as lines of text."""

import time
from typing import Literal

from pydantic import Field
from serial.tools.list_ports import comports

from daq.device import Device, Driver, Input, Settings
from daq.sources import protocol
from daq.sources.firmware_rig import FirmwareRig
from daq.sources.port import Port
from daq.sources.text_format import Line, LineSplitter, guess_columns, usual_shape
from daq.sources.text_rig import TextLayout, TextRig
from processing.errors import RigError

_BAUDS = (115_200, protocol.BAUD, 230_400, 250_000, 1_000_000, 2_000_000, 57_600, 9600)
_BOOT = 2.5  # seconds: opening the port resets an Arduino
_LEARN = 1.0  # seconds of lines to learn from
_LEAST_LINES = 20


class SerialSettings(Settings):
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
    bauds = [settings.baud] if settings.baud else list(_BAUDS)
    port = Port(
        address, settings.baud or (protocol.BAUD if settings.protocol == "rotorlab" else bauds[0])
    )
    try:
        return _listen(port, settings, [] if settings.protocol == "rotorlab" else bauds[1:])
    except BaseException:
        port.close()
        raise


def _listen(port: Port, settings: SerialSettings, other_bauds: list[int]) -> Device:
    """Nothing is sent to an unknown rig: any byte might be its order to start a motor."""
    decoder, splitter = protocol.Decoder(), LineSplitter(settings.decimal_comma)
    count = len(settings.columns) if settings.columns else None
    lines: list[Line] = []
    arrivals: list[tuple[float, int]] = []
    opened = baud_set_at = time.monotonic()
    received, start_sent = b"", not settings.start
    while (now := time.monotonic()) - baud_set_at < settings.wait_seconds:
        if not start_sent and (now - opened > _BOOT or lines):
            port.write(settings.start.encode())
            start_sent = True
        data = port.read()
        received = (received + data)[-2000:]
        for message in decoder.feed(data) if settings.protocol != "text" else ():
            if isinstance(message, protocol.Greeting):
                return FirmwareRig(port, message)
            port.write(protocol.hello())
        if settings.protocol != "rotorlab" and (fresh := splitter.feed(data)):
            lines += [line for line in fresh if line.text.replace("\t", " ").isprintable()]
        line_count = usual_shape(lines, settings.sample_tag, count)[1] if data else 0
        if line_count:
            arrivals.append((now, line_count))
        if arrivals and arrivals[-1][1] >= _LEAST_LINES:
            (first, early), (last, line_count) = arrivals[len(arrivals) // 10], arrivals[-1]
            if now - first >= _LEARN or line_count >= 4000:
                per_second = (line_count - early) / (last - first) if last > first else 1e9
                return _text_rig(port, splitter, settings, lines, per_second)
        elif other_bauds and len(received) > 1000 and not arrivals and now - baud_set_at > 0.15:
            port.set_baud(other_bauds.pop(0))
            received, baud_set_at = b"", now
        time.sleep(0.005 * (len(data) < 2000))
    if not received:
        remedy = "Check that the rig is running; if it waits for a letter, give start in a rig file"
        raise RigError(f"nothing came from {port.name} in {settings.wait_seconds:g} s", remedy)
    raise RigError(
        f"no samples could be made of what {port.name} sends, like {received[-40:]!r}",
        "Give its baud and columns in a rig file",
    )


def _text_rig(
    port: Port,
    splitter: LineSplitter,
    settings: SerialSettings,
    lines: list[Line],
    per_second: float,
) -> TextRig:
    shape, _ = usual_shape(lines, settings.sample_tag, len(settings.columns or ()) or None)
    columns = settings.columns or guess_columns(lines, shape, settings.rate or per_second)
    layout = TextLayout(shape, columns, settings.tach_tag, settings.rate)
    return TextRig(port, splitter, layout, lines, per_second)


DRIVER = Driver(_open, _find, SerialSettings)
