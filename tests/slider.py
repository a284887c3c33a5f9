"""Oscillograms from closed forms."""

import numpy as np

from processing import ArraySource, Channel, Header

STROKE, RPM = 0.1, 355
SPEED = RPM * np.pi / 30
MOTIONS = ("displacement", "velocity", "acceleration")


def motion(angle, rod=None, offset=0.0):
    """Place, velocity and acceleration, for a stroke of 0.1 m. ``rod`` is in crank radii."""

    def place(at):
        return np.cos(at) + (np.sqrt(rod**2 - (np.sin(at) - offset) ** 2) - rod if rod else 0)

    stroke = 2
    if rod:
        stroke = np.sqrt((rod + 1) ** 2 - offset**2) - np.sqrt((rod - 1) ** 2 - offset**2)
    before, now, after = (STROKE / stroke * place(angle + h) for h in (-1e-3, 0, 1e-3))
    return now, (after - before) / 2e-3 * SPEED, (after - 2 * now + before) / 1e-6 * SPEED**2


def peaks(rod=None, offset=0.0):
    return [np.abs(each).max() for each in motion(np.linspace(0, 7, 9000), rod, offset)[1:]]


def in_volts(seed, names=MOTIONS, cycles=20, rod=None, offset=0.0, noise=0.01, rate=5000):
    """Traces of unknown gain and zero, with noise, hum, and a speed that wanders by 0.3 %."""
    random = np.random.default_rng(seed)
    time = np.arange(round(cycles * 60 / RPM * rate)) / rate
    wander = 0.003 * np.sin(2 * np.pi * (cycles > 9) * time / time[-1]) * time[-1] / (2 * np.pi)
    angle = SPEED * (time + wander) + random.uniform(0, 7)
    traces = {"tach": np.clip(30 * np.sin(angle + 1), 0, 5) * (np.cos(angle + 1) > 0.9)}
    traces["time mark"] = np.sin(2 * np.pi * 500 * time + 1)
    for name, trace in zip(MOTIONS, motion(angle, rod, offset), strict=True):
        defects = random.standard_normal(len(time)) + 0.5 * np.sin(2 * np.pi * 50 * time)
        shape = 2 * trace / np.ptp(trace) + noise * defects
        traces[name] = random.uniform(0.5, 3) * shape + random.uniform(-2, 2)
    header = Header(rate, tuple(Channel(name, "V") for name in names))
    return ArraySource(header, np.array([traces[name] for name in names]))


def table(path, columns):
    rows = np.column_stack(list(columns.values()))
    lines = [",".join("" if np.isnan(x) else f"{x:.7g}" for x in row) for row in rows]
    path.write_text("\n".join([",".join(columns), *lines]) + "\n")
    return path
