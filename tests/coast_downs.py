"""Seeded recordings of sweeps whose natural speeds are known, with a workshop's faults."""

from dataclasses import dataclass

import numpy as np

from processing import ArraySource, Channel, Header, Rundown
from tests import three_discs
from tests.three_discs import Array

RATE = 2560
SENSORS = {"x": [0, 1], "y": [2, 3], "both": [0, 1, 2, 3]}
FLAWS = ("stiffening", "softening", "amplitude damping", "speed damping", "tone", "knock")
_UNITS = ("m", "m/s", "m/s^2")


@dataclass(frozen=True)
class Case:
    """How a sweep is run and recorded.

    Noise (RMS), 2x, hum and runout are shares of a channel's largest sample. ``jitter`` is the
    standard deviation of the tach's marks, in degrees.
    """

    seed: int = 0
    seconds: float = 20
    speeds: tuple[float, float] = (6500, 400)
    exponential: bool = False
    derivative: int = 0
    noise: float = 0.02
    second_order: float = 0
    hum: float = 0
    runout: float = 0
    jitter: float = 0

    def shaft(self) -> tuple[Array, Array]:
        """The speed in rad/s and the angle, at each sample."""
        spaced = np.geomspace if self.exponential else np.linspace
        speed = spaced(*self.speeds, round(self.seconds * RATE)) * np.pi / 30
        return speed, 1 + (np.cumsum(speed) - speed / 2) / RATE

    def recorded(self, motion: Array) -> ArraySource:
        """The motion, a row per sensor, with the faults and a tach."""
        random, (speed, angle) = np.random.default_rng([self.seed, 1]), self.shaft()
        phases = random.uniform(0, 2 * np.pi, (3, len(motion), 1))
        faults = self.noise * random.standard_normal(motion.shape)
        faults += self.second_order * np.cos(2 * angle + phases[0])
        faults += self.hum * np.cos(2 * np.pi * 50.02 * np.arange(len(angle)) / RATE + phases[1])
        if self.derivative == 0:
            faults += self.runout * np.cos(angle + phases[2])
        signals = motion + faults * np.abs(motion).max(axis=1, keepdims=True)

        turn = np.round(angle / (2 * np.pi)).astype(int)
        late = np.radians(self.jitter) * random.standard_normal(turn.max() + 1)
        past = angle - 2 * np.pi * turn - late[turn]
        edge = 3 * speed.max() / RATE
        tach = np.clip(np.minimum(past, 2 - past) / edge + 0.5, 0, 1)
        sensors = [Channel(f"s{n}", _UNITS[self.derivative]) for n in range(len(motion))]
        return ArraySource(Header(RATE, (*sensors, Channel("tach"))), np.vstack((signals, tach)))


def random_case(seed: int, top: float = 6500) -> Case:
    """One in four is a run-up, and every second one has 2x, hum, runout and tach jitter."""
    random = np.random.default_rng([seed, 2])
    speeds = (top * random.uniform(0.95, 1.05), random.uniform(200, 600))
    if random.random() < 0.25:
        speeds = speeds[::-1]
    faults = random.uniform(0, (0.3, 0.1, 0.2, 0.5))
    if seed % 2 == 0:
        faults[:] = 0
    seconds, noise = np.exp(random.uniform(np.log((10, 0.005)), np.log((60, 0.1))))
    exponential, derivative = bool(random.integers(2)), int(random.integers(3))
    return Case(seed, seconds, speeds, exponential, derivative, noise, *faults)


def three_disc_sweep(case: Case, sensors: str, balanced: float = 0.8) -> tuple[ArraySource, Array]:
    """The three-disc rotor, with the share ``balanced`` of its first mode's unbalance taken off.

    Returns:
        The recording, and each mode's height over the noise of one turn, in its best sensor.
    """
    unbalance = three_discs.unbalances(np.random.default_rng([case.seed, 3]), balanced)
    chosen = SENSORS[sensors]
    motion = three_discs.bearing_motion(*case.shaft(), RATE, unbalance, case.derivative)[chosen]
    heights = three_discs.modal_heights(unbalance, case.derivative)[:, chosen]
    # A vector from the n samples of one turn has 4 / n times their variance.
    per_turn = RATE * 60 / np.array(three_discs.criticals())
    noise = np.outer(np.sqrt(4 / per_turn), case.noise * np.abs(motion).max(axis=1))
    return case.recorded(motion), (heights / noise).max(axis=1)


def mode_motion(
    case: Case, rpm: float, damping: float, kind: str = "linear", size: float = 0, lag: float = 0
) -> Array:
    """One mode, by central differences. Its unbalance lies ``lag`` radians behind the mark.

    ``kind`` names a flaw that may look like another mode, and ``size`` runs from 0 to 1.
    At size 1 the natural speed moves by 4 % at the peak, or the damping there doubles, or it grows
    in step with the speed, or a tone or a knock's ringing is half as tall as the peak.
    """
    random, (speed, angle) = np.random.default_rng([case.seed, 4]), case.shaft()
    angle -= lag
    natural, peak = rpm * np.pi / 30, 1 / (2 * damping)
    # This stiffness makes up for the way that central differences raise a frequency.
    stiffness = float(2 * RATE * np.sin(natural / (2 * RATE))) ** 2
    force = ((speed**2 - 1j * np.gradient(speed) * RATE) * np.exp(1j * angle)).real
    dampers = np.full(len(speed), 2 * damping * natural)
    # A cubic spring k x^3 moves the frequency by 3/8 k a^2; a damper c x^2 x' acts as c a^2 / 4.
    spring = {"stiffening": 1, "softening": -1}.get(kind, 0) * size * 0.04 * 8 / 3 / peak**2
    damper = 0.0
    if kind == "amplitude damping":
        damper = 4 * size / peak**2
    if kind == "speed damping":
        dampers *= 1 + size * (speed / natural - 1)
    if kind == "knock":
        force[round(random.uniform(0.1, 0.9) * len(force))] += size * peak / 2 * natural * RATE

    steady = speed[0] ** 2 / (natural**2 - speed[0] ** 2 + 1j * dampers[0] * speed[0])
    before, now = (steady * np.exp(1j * (angle[0] - np.array([speed[0] / RATE, 0])))).real.tolist()
    places = []
    for push, linear in zip(force.tolist(), dampers.tolist(), strict=True):
        places.append(now)
        drag = linear * (1 + damper * now**2) / (2 * RATE)
        pull = (push - stiffness * now * (1 + spring * now**2)) / RATE**2
        before, now = now, (2 * now - (1 - drag) * before + pull) / (1 + drag)
    motion = np.array(places)
    for _ in range(case.derivative):
        motion = np.gradient(motion, edge_order=2) * RATE / natural
    if kind == "tone":
        tone = natural * random.choice((0.6, 0.75, 1.35, 1.8)) * np.arange(len(motion)) / RATE
        motion += size / 2 * np.abs(motion).max() * np.cos(tone)
    return motion


def natural_speeds(result: Rundown) -> dict[float, float]:
    """The natural speeds that any channel of the only sweep reports, each with its u95."""
    (sweep,) = result.sweeps
    found = [each for curve in sweep.channels for each in curve.resonances]
    return dict(sorted((each.natural_rpm or 0, each.natural_rpm_u95 or 0) for each in found))


def is_clear(result: Rundown, rpm: float) -> bool:
    return any(low <= rpm <= high for low, high in result.clear)
