"""The machine in real time, behind a pty for the firmware and one for the inverter."""

import os
import select
import struct
import threading
import time
from contextlib import contextmanager, suppress

from tests.bench import need
from tests.fault_bench.model import STEP

SILENCE = 0.010  # seconds that the inverter needs between frames


def _crc(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return struct.pack("<H", crc)


def _rtu_answer(machine, request):
    device, function, register, value = struct.unpack(">BBHH", request[:6])
    if device != 1 or request[6:] != _crc(request[:6]):
        return b""
    values = machine.modbus(function, register, value)
    if values is None:
        return b""
    if values == "refused":
        body = bytes([1, function | 0x80, 2])
    elif function == 3:
        body = struct.pack(f">BBB{len(values)}H", 1, 3, 2 * len(values), *values)
    else:
        body = request[:6]
    return body + _crc(body)


@contextmanager
def on_ptys(machine, folder, **keys):
    """The path of its rig file. ``machine.hurried`` counts the frames that came too soon."""
    need("/dev/ptmx")
    import tty

    (board, board_end), (inverter, inverter_end) = os.openpty(), os.openpty()
    for ours, theirs in ((board, board_end), (inverter, inverter_end)):
        tty.setraw(theirs)
        os.set_blocking(ours, False)
    machine.hurried, machine.inverter_end = 0, inverter_end
    done = threading.Event()

    def send(end, data):
        with suppress(BlockingIOError):  # nobody is listening
            os.write(end, data)

    def serve():
        begun, answered, request = time.monotonic() - machine.time, 0.0, b""
        while not done.is_set():
            due = begun + machine.time + STEP - time.monotonic()
            ready = select.select([board, inverter], [], [], max(due, 0))[0]
            if board in ready:
                send(board, machine.from_host(os.read(board, 999)))
            if inverter in ready:
                request += os.read(inverter, 999)
            if len(request) >= 8:
                if time.monotonic() - answered < SILENCE:
                    machine.hurried += 1
                else:
                    answered = time.monotonic()
                    send(inverter, _rtu_answer(machine, request[-8:]))
                request = b""
            if due <= 0:
                send(board, machine.step())

    path = folder / "rig.toml"
    path.write_text(machine.rig_file(os.ttyname(board_end), os.ttyname(inverter_end), **keys))
    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield path
    finally:
        done.set()
        thread.join()
        for each in (board, board_end, inverter, inverter_end):
            os.close(each)
