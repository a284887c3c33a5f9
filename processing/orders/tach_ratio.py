"""Whether the vibration shows that a tach does not give one pulse a turn.

A rotor shakes once a turn. If the tach counts blades or teeth, that line lies at a whole fraction
of the tach's rate. If the tach is on another shaft, the line lies at some other ratio, and keeps
that ratio as the speed drifts. If the tach marks every second turn, the line seems to be 2x.
"""

import math
from dataclasses import dataclass

import numpy as np

from processing.errors import Caution
from processing.orders.demodulation import window_gain
from processing.orders.hum import is_mains
from processing.orders.turns import Turns, chains_of
from processing.signals import Complexes, Floats
from processing.vectors import Reading

_LEAST_ROWS, _MOST_ROWS = 24, 2048  # to tell a line from its neighbours; bounds the time
_PADDING = 4  # times the rows, so that a line between two bins is not lost
_LEAST_CYCLES = 4  # of a line in the stretch; a slower one is drift
_MOST_BLADES = 200
_OVER_NOISE = 6  # times the median line around it; noise passes that once in 10^10 lines
_NOISE_BINS = 24  # on each side
# Times the line at the tach's rate. A rub or an engine gives a half order, so that needs more than
# a third or a seventh does, beside which blade passing may be the stronger. Any other ratio may be
# a belt's own line or a machine nearby.
_HALF, _WHOLE_FRACTION, _OTHER_RATIO = 1.5, 0.4, 2.0
_ON_FRACTION = 0.15  # bins from a whole fraction: a line that is geared to the tach is exact
_FOLDS = 0.1  # orders from one half, within which a line and its mirror image are nearly alike
_FINE = 16  # times the rows, which gives a line's height to 0.1 %
_NOT_LOCKED = 1.003  # a line that is this much sharper in time than in angle is another machine's
_SOFT_MOUNTS = 0.25  # of the tach's rate: a lower line that is no whole fraction is a resonance
_ABSENT, _CLEAR_2X = 0.01, 10  # odd orders under this share of a 2x that is so many times its u95
_IN_NOISE = 1.5  # times its u95: a smaller order counts as absent too

Orders = tuple[tuple[Reading, ...], ...]  # the readings at 1x, 2x, ...


@dataclass(frozen=True)
class _Line:
    """A line, at ``order`` times the tach's rate. It is ``locked`` if it keeps that ratio."""

    order: float
    size: float
    locked: bool


def ratio_warnings(turns: Turns, orders: Orders, rpm: float) -> list[Caution]:
    """The warning for a tach whose rate is not the rotor's, if the vibration shows that."""
    if (order := _rotor_line(turns, orders, rpm, _WHOLE_FRACTION)) is None:
        return []
    pulses_per_turn = round(1 / order, 9)
    seen, cause = f"{order:.3g} times the tach's rate", "is on another shaft"
    if order == 2:
        seen, cause = "twice the tach's rate, and none at that rate", "marks every second turn"
    elif pulses_per_turn.is_integer():
        seen = f"1/{pulses_per_turn:.0f} of the tach's rate"
        cause = f"sees {pulses_per_turn:.0f} blades, teeth or marks"
    digits = 3 + max(math.floor(math.log10(pulses_per_turn)), 0)
    message = (
        f"The vibration has a strong line at {seen}. If the rotor turns at {order * rpm:.0f} rpm, "
        f"the tach {cause}, and this reading is not the rotor's 1x. Then give the rotor one mark, "
        f"or give --pulses-per-turn {pulses_per_turn:.{digits}g} (pulses_per_turn in a job or rig "
        "file)."
    )
    return [Caution("tach-ratio", message)]


def stated_speed_warnings(turns: Turns, orders: Orders, rpm: float) -> list[Caution]:
    """The same without a tach. A slip in a motor's poles gives a whole multiple of its speed."""
    order = _rotor_line(turns, orders, rpm, _HALF)
    if order not in (2, 1 / 2, 1 / 3):
        return []
    message = (
        f"The vibration has a much stronger line at {order * rpm:.0f} rpm than at {rpm:.0f} rpm. "
        "If that is the rotor's speed, this reading is not its 1x. Then give that speed with "
        "--rpm, or with rpm in the job file."
    )
    return [Caution("tach-ratio", message)]


def _rotor_line(turns: Turns, orders: Orders, rpm: float, least_third: float) -> float | None:
    """The order of a line that looks more like the rotor's 1x than order 1 does, if there is one.

    A line at a third or less of the rate must have ``least_third`` times the size of order 1.
    """
    if _only_even_orders(orders):
        return 2.0
    chain = max(chains_of(turns), key=lambda each: len(each.marks))
    count = min(len(chain.marks), _MOST_ROWS)
    if count < _LEAST_ROWS:
        return None
    chain = chain[:count]
    units, sizes = [each.unit for each in orders[0]], np.abs(chain.vectors.mean(axis=0))
    for index, unit in enumerate(units):
        # A sensor near a node may show little of the 1x that another sensor shows well.
        at_1x = max(size for size, other in zip(sizes, units, strict=True) if other == unit)
        for line in _lines(chain, index):
            # Near half the tach's rate, a line cannot be told from its mirror image.
            places = (
                [line.order, 1 - line.order] if abs(line.order - 0.5) < _FOLDS else [line.order]
            )
            if not line.locked or any(is_mains(n * rpm / 60, rpm / 60 / count) for n in places):
                continue
            if order := _judged(line, at_1x, count, least_third):
                return order
    return None


def _only_even_orders(orders: Orders) -> bool:
    if len(orders) < 2:
        return False
    return all(
        second.amplitude > _CLEAR_2X * (second.u95 or 0)
        and all(
            odd[index].amplitude
            < max(_ABSENT * second.amplitude, _IN_NOISE * (odd[index].u95 or 0))
            for odd in orders[::2]
        )
        for index, second in enumerate(orders[1])
    )


def _lines(turns: Turns, channel: int) -> list[_Line]:
    """The strongest line under half the tach's rate, and the strongest from there to 1.5 times."""
    found, means, vectors = [], turns.means[:, channel], turns.vectors[:, channel]
    seconds = turns.times[:, 1] - turns.times[0, 1]
    # Each series has one value a pulse, so a line shows in both, folded. The wrong one is weaker.
    if slow := _strongest(2 * (means - means.mean()), seconds, 0):
        found.append(slow)
    if near := _strongest((vectors - vectors.mean()).conj(), seconds, 1):
        found.append(near)
    if slow and near and abs(_folded(slow.order) - _folded(near.order)) < 1 / len(means):
        return [max(found, key=lambda each: each.size)]
    return found


def _folded(order: float) -> float:
    return abs(order - round(order))


def _strongest(series: Floats | Complexes, seconds: Floats, centre: int) -> _Line | None:
    """The strongest line in a series that shows the orders around ``centre``."""
    count, window = len(series), np.hanning(len(series))
    sizes = np.abs(np.fft.fft(series * window, _PADDING * count)) / window.sum()
    offsets = np.fft.fftfreq(len(sizes))
    usable = np.abs(offsets) * count >= _LEAST_CYCLES
    top = int(np.argmax(np.where(usable, sizes, 0)))
    around = sizes.take(top + _PADDING * np.arange(-_NOISE_BINS, _NOISE_BINS + 1), mode="wrap")
    left, middle, right = sizes.take([top - 1, top, top + 1], mode="wrap")
    if middle <= max(_OVER_NOISE * np.median(around), left, right):
        return None
    offset = float(offsets[top] + (right - left) / (2 * middle - left - right) / 2 / len(sizes))
    size = float(middle / window_gain(np.array([offset]))[0])
    if 0.5 - abs(offset) < _LEAST_CYCLES / 2 / count:
        if centre == 0:  # the line meets its own mirror image there, and may cancel it
            return None
        offset = offset % 1 - 1  # half the tach's rate is likelier than one and a half times
    elif centre == 0:
        offset = abs(offset)
    # The line's height if it follows the tach, and if it has a fixed frequency.
    rows = np.arange(count)
    by_time = (centre + offset) * seconds * (count - 1) / seconds[-1] - centre * rows
    waves = np.exp(-2j * np.pi * np.stack((offset * rows, by_time)))
    heights = np.abs(np.fft.fft(series * window * waves, _FINE * count))
    near = np.abs(np.fft.fftfreq(_FINE * count)) * count <= _LEAST_CYCLES / 2
    in_angle, in_time = heights[:, near].max(axis=1)
    locked = in_time < _NOT_LOCKED * in_angle
    return _Line(centre + offset, size, bool(locked))


def _judged(line: _Line, at_1x: float, count: int, least_third: float) -> float | None:
    blades = round(1 / line.order)
    if 2 <= blades <= _MOST_BLADES and abs(line.order - 1 / blades) * count < _ON_FRACTION:
        return 1 / blades if line.size > (_HALF if blades == 2 else least_third) * at_1x else None
    return line.order if line.order > _SOFT_MOUNTS and line.size > _OTHER_RATIO * at_1x else None
