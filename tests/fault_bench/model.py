"""The machine: written from the protocol's description and the inverters' manuals."""

import math
import struct
from binascii import crc_hqx
from dataclasses import dataclass, field

import numpy as np
from cobs import cobs

from daq.sources import protocol

RATE, SCANS, CLOCK = 2000, 16, 16_000_000
STEP = SCANS / RATE
COUNTS_PER_G = 0.3 * 1024 / 5
SET_POINT, MAX_RPM = 1500, 2000
LAG = 40  # degrees, of the first sensor

# The command register, RUN, STOP, the frequency register, and its hertz per count.
MAPS = {
    "automationdirect-gs4": (0x2000, 0x12, 0x01, 0x2001, 0.01),
    "automationdirect-gs2": (0x091B, 1, 0, 0x091A, 0.1),
    "delta-vfd-b": (0x2000, 0x12, 0x01, 0x2001, 0.01),
}
GS4, GS2, VFD_B = MAPS
OWN_REGISTERS = "own registers"  # a GS4, from a rig file that names no status
MAPS[OWN_REGISTERS] = MAPS[GS4]


@dataclass
class Machine:
    """Any field may be changed at any time. ``drive`` is "firmware", "manual" or a profile."""

    drive: str = "firmware"
    seed: int = 0
    scale: float = 1.0  # the motor's true speed over what the rig file says
    slip: float = 0.03
    acceleration: float = 1500  # rpm a second, of the rotor and of the inverter's ramps
    coast_seconds: float = 2.0  # from the set-point to rest
    breakaway: float = 0.0  # rpm of command that the motor needs to start
    wander: float = 0.002
    hand_rpm: float = 0.0  # of a manual drive

    one_x: float = 2.0  # g at the set-point
    two_x: float = 0.2
    three_x: float = 0.05
    hum: float = 0.05
    noise: float = 0.05

    tach: str = "sound"  # or "dead", "hum", "double" or "halved"
    halved_above: float = math.inf
    tach_ratio: float = 1.0  # of a tach on another shaft
    dropouts: float = 0.0

    stuck: bool = False  # the power stage runs on, whatever it is told
    ignores_stop: bool = False  # STOP is acknowledged only; the time-out still works
    from_link: bool = True  # or else the frequency is the keypad's 60 Hz
    fault: int = 0
    reads_blocks: bool = True
    output_decimals: int | None = None
    lose: list = field(default_factory=list)  # (which, "request" or "answer"); each works once
    lost_share: float = 0.0
    cable_out: bool = False

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)
        self.time = self.rpm = self.top_rpm = 0.0
        self.turns, self.index = self.random.random(), 0
        self.starts, self.stops, self.frames = [], [], []  # times; stops count when they are sent
        self.plans, self.on_step = [], []
        self.duty, self.locked_out, self.heartbeat, self.guard_open = 0, True, 0.0, False
        self.running, self.output, self.heard = False, 0.0, 0.0
        self.registers = {0x0100: 0, 0x0903: 1, 0x0904: 1, 0x0905: 5}
        if self.drive in MAPS:
            self.registers |= {MAPS[self.drive][0]: 0, MAPS[self.drive][3]: 0}
        self._held, self._received = 0.0, b""

    def rig_file(self, port, drive_port="", limits="", machine=""):
        lines = [f'source = "serial:{port}"', 'serial.protocol = "rotorlab"']
        for name in ("A0", "A1"):
            lines += ["[[channel]]", f'input = "{name}"', 'sensitivity = "300 mV/g"']
        lines += ["[limits]", f"max_rpm = {MAX_RPM}", limits]
        lines += ["[machine]", f"rpm = {SET_POINT}", "settle_seconds = 0.5", machine]
        if self.drive == "firmware":
            lines += ["[drive]", 'kind = "firmware"', "full_rpm = 3000"]
        elif self.drive in MAPS:
            lines += ["[drive]", 'kind = "modbus"', "[drive.modbus]", f'port = "{drive_port}"']
            lines += ["rpm_per_hz = 30", "stops_on_link_loss = true"]
            own = "command = 0x2000, run = 18, stop = 1, frequency = 0x2001, hertz_per_count = 0.01"
            named = f'profile = "{self.drive}"'
            lines.append(f"registers = {{ {own} }}" if self.drive == OWN_REGISTERS else named)
        return "\n".join(lines)

    def after(self, seconds, action=None, **changes):
        """Let something happen so much later."""
        self.plans.append((self.time + seconds, action or (lambda: vars(self).update(changes))))

    def keypad_stop(self):
        self.running = False

    def keypad_run(self):
        self.running = self.drive in MAPS and not self.fault

    def jam(self):
        self.stuck = True

    # The motor, the rotor and its sensors

    @property
    def powered(self):
        return self._commanded() > 0 or (self.stuck and self._held > 0)

    def _commanded(self):
        if self.drive == "firmware":
            return 0 if self.locked_out else 3000 * self.duty / 255
        return self.hand_rpm if self.drive == "manual" else 30 * self.output

    def step(self):
        """Let one frame's time pass, and give the bytes that the firmware sends in it."""
        due = [each for each in self.plans if each[0] <= self.time]
        self.plans = [each for each in self.plans if each[0] > self.time]
        for _, action in due:
            action()
        if self.duty and (self.guard_open or self.time - self.heartbeat > 0.4):
            self.locked_out = True
        if self.drive in MAPS:
            self._step_inverter()
        before = self.rpm
        self._step_rotor()
        turns = self.turns + np.cumsum(np.linspace(before, self.rpm, SCANS + 1)) / 60 / RATE
        turns -= before / 60 / RATE
        sent = self._tach_frames(turns) + self._sample_frame(turns[:-1])
        self.turns, self.index, self.time = turns[-1], self.index + SCANS, self.time + STEP
        for watcher in self.on_step:
            watcher()
        return sent

    def _step_rotor(self):
        commanded = self._commanded()
        self._held = commanded = max(commanded, self._held) if self.stuck else commanded
        if commanded > (self.breakaway if self.rpm < 50 else 0):
            wobble = 1 + self.wander * (math.sin(2.1 * self.time) + math.sin(0.7 * self.time))
            aim = commanded * self.scale * (1 - self.slip) * wobble
            brake = self.acceleration if self.drive in MAPS else SET_POINT / self.coast_seconds
            self.rpm += min(max(aim - self.rpm, -brake * STEP), self.acceleration * STEP)
        else:
            self.rpm = max(self.rpm - SET_POINT / self.coast_seconds * STEP, 0)
        self.top_rpm = max(self.top_rpm, self.rpm)

    def _tach_frames(self, turns):
        if self.tach == "hum":
            turns = 50 * (self.time + np.arange(SCANS + 1) / RATE) + 0.3
        turns = turns * (2 if self.tach == "double" else self.tach_ratio)
        number = math.floor(turns[-1])
        halved = self.tach == "halved" or self.rpm > self.halved_above
        if number == math.floor(turns[0]) or self.tach == "dead" or (halved and number % 2):
            return b""
        if self.random.random() < self.dropouts:
            return b""
        scan = np.interp(number, turns, np.arange(SCANS + 1))
        ticks = round(scan % 1 * CLOCK / RATE)
        return _frame(struct.pack("<BII", 0x03, self.index + int(scan), ticks))

    def _sample_frame(self, turns):
        angle = 2 * np.pi * turns[:, None] - np.radians([LAG, 200])
        orders = enumerate((self.one_x, self.two_x, self.three_x), 1)
        g = (self.rpm / SET_POINT) ** 2 * sum(size * np.cos(n * angle) for n, size in orders)
        g += self.hum * np.sin(100 * np.pi * (self.time + np.arange(SCANS) / RATE))[:, None]
        g += self.noise * self.random.standard_normal(g.shape)
        counts = np.clip(np.round(512 + COUNTS_PER_G * g), 0, 1023).astype("<u2")
        on = self.duty > 0 and not self.locked_out
        status = self.guard_open | on << 1 | self.locked_out << 2
        return _frame(struct.pack("<BIBB", 0x02, self.index, status, 2) + counts.tobytes())

    # The firmware's side of the serial protocol

    def greeting(self):
        return _frame(struct.pack("<BBBBHIIHH", 0x01, 1, 2, 10, 5000, CLOCK, CLOCK // RATE, 0, 0))

    def from_host(self, data):
        """The firmware's answer to these bytes."""
        *frames, self._received = (self._received + data).split(b"\0")
        answer = b""
        for payload in (cobs.decode(each)[:-2] for each in frames if each):
            if payload[0] == 0x81:
                answer += self.greeting()
                continue
            (value,) = struct.unpack("<H", payload[1:])
            if not value:
                self.stops.append(self.time)
            if self._is_lost("set-point", "request"):
                continue
            was_on = self.duty > 0 and not self.locked_out
            self.duty, self.heartbeat = value >> 8, self.time
            self.locked_out = self.locked_out and value > 0
            if self.duty and not self.locked_out and not was_on:
                self.starts.append(self.time)
        return answer

    # The inverter

    def _step_inverter(self):
        _, _, _, frequency, hertz_per_count = MAPS[self.drive]
        timed_out = self.registers[0x0904] and self.time - self.heard > self.registers[0x0905] / 10
        if self.fault or timed_out:
            self.running = False
        aim = self.registers[frequency] * hertz_per_count if self.from_link else 60
        ramp = self.acceleration / 30 * STEP
        self.output += min(max(aim * self.running - self.output, -ramp), ramp)
        if self.fault or (not self.running and self.registers[0x0100]):
            self.output = 0.0

    def _is_lost(self, kind, way):
        for each in self.lose:
            if each[0] in (kind, "any") and each[1] == way:
                self.lose.remove(each)
                return True
        return self.cable_out or self.random.random() < self.lost_share / 2

    def modbus(self, function, register, value):
        """The answer's registers; or "refused"; or None if the request or its answer is lost."""
        command, run, stop, frequency, _ = MAPS[self.drive]
        kind = "read" if function == 3 else {frequency: "frequency"}.get(register, "setting")
        if function == 6 and register == command:
            kind = {run: "RUN", stop: "STOP"}[value]
        self.frames.append(kind)
        if kind == "STOP":
            self.stops.append(self.time)
        if self._is_lost(kind, "request"):
            return None
        self.heard = self.time
        known = self.registers | self._status()
        addresses = range(register, register + (value if function == 3 else 1))
        if any(each not in known for each in addresses) or (
            len(addresses) > 1 and not self.reads_blocks
        ):
            return "refused"
        if function == 6 and not (kind == "setting" and self.running):
            self.registers[register] = value
        if kind == "RUN" and not (self.running or self.fault):
            self.running = True
            self.starts.append(self.time)
        if kind == "STOP" and not self.ignores_stop:
            self.running = False
        if self._is_lost(kind, "answer"):
            return None
        return [known[each] for each in addresses] if function == 3 else [value]

    def _status(self):
        _, _, _, frequency, hertz_per_count = MAPS[self.drive]
        unit = 10**-self.output_decimals if self.output_decimals else hertz_per_count
        state = 3 if self.running else 1 if self.output else 0
        word = state | self.from_link << 8 | 1 << 10 | bool(state) << 12
        aim = self.registers[frequency] * hertz_per_count
        values = self.fault, word, round(aim / unit), round(self.output / unit)
        return dict(enumerate(values, 0x2100))


def _frame(payload):
    crc = struct.pack("<H", crc_hqx(payload, 0xFFFF))
    return b"\0" + cobs.encode(payload + crc) + b"\0"


GREETING = protocol.Decoder().feed(Machine().greeting())[0]
