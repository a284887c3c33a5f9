"""Signals whose 1x vector is known in closed form."""

import numpy as np

from processing import ArraySource, Channel, Header, angle_of, polar

VECTOR = polar(1, 116)


def shaft_angle(rate=10_000, seconds=4.0, hz=25.1, drift=0.0, start=1.0):
    """The speed swings by +-drift once in the recording."""
    time = np.arange(round(rate * seconds)) / rate
    swing = 2 * np.pi / seconds
    return start + 2 * np.pi * hz * (time + drift * np.sin(swing * time) / swing)


def vibration(angle, vector=VECTOR):
    return abs(vector) * np.cos(angle - np.angle(vector))


def square_tach(angle, duty=0.1):
    return ((angle / (2 * np.pi)) % 1 < duty).astype(float)


def sloped_tach(angle, duty=0.2, edge=0.2):
    """Half way up at angle 0; the edge lasts ``edge`` radians."""
    past = (angle + edge) % (2 * np.pi) - edge
    return np.clip(np.minimum(past, 2 * np.pi * duty - past) / edge + 0.5, 0, 1)


def source_of(signal, tach, rate=10_000, **options):
    header = Header(rate, (Channel("x", "mm/s"), Channel("tach")))
    return ArraySource(header, np.stack((signal, tach)), **options)


def error_of(reading, vector=VECTOR):
    return abs(reading.vector - vector) / abs(vector)


def degrees_apart(one, other):
    one, other = (angle_of(each) if isinstance(each, complex) else each for each in (one, other))
    return abs((one - other + 180) % 360 - 180)


def codes(result):
    return {warning.code for warning in result.warnings}


def write_csv(path, vector=VECTOR, rate=2000, seconds=1.5, hz=24.7):
    angle = shaft_angle(rate, seconds, hz)
    table = np.column_stack(
        (np.arange(len(angle)) / rate, vibration(angle, vector), sloped_tach(angle))
    )
    np.savetxt(path, table, "%.6f", ",", header="time_s,x_g,tach", comments="")
    return path


def samples_of(source):
    """All of a source's samples in its channels' units, a row per channel."""
    scale, offset = np.array([(c.scale, c.offset) for c in source.header.channels]).T
    return (
        np.hstack([block.samples for block in source.blocks()]) * scale[:, None] + offset[:, None]
    )


def gaps_of(source):
    """The first lost sample of each gap, and their number."""
    return [(block.start - block.lost, block.lost) for block in source.blocks() if block.lost]


def pickup(angle, up=0.3, down=1.0, width=0.12):
    """A magnetic pickup: a positive lobe at angle 0, and a negative one 45 degrees later."""

    def lobe(place):
        return np.exp(-0.5 * (((angle - place + np.pi) % (2 * np.pi) - np.pi) / width) ** 2)

    return up * lobe(0) - down * lobe(np.pi / 4)


def noise_like(signal, size, seed=0):
    return size * np.random.default_rng(seed).standard_normal(len(signal))


def write_table(path, rate, **columns):
    """A CSV file with a time column. Two underscores part a column's name from its unit."""
    names = ["time (s)", *(f"{n.replace('__', ' (')})" if "__" in n else n for n in columns)]
    time = np.arange(len(next(iter(columns.values())))) / rate
    table = np.column_stack((time, *columns.values()))
    np.savetxt(path, table, "%.6f", ",", header=",".join(names).replace("_per_", "/"), comments="")
    return path
