"""From the mean cycles of some traces to a motion in SI: the area method, checks and theory."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from processing.errors import Caution, InputError
from processing.lab.oscillograms.mechanism import Mechanism, nearest_linkage
from processing.lab.quantity import Quantity, propagated, widened
from processing.lab.records.harmonics import POINTS, MeanCycle, derived, estimated, turned, waveform
from processing.lab.records.pickups import MOTIONS
from processing.orders.hum import mains_lines
from processing.signals import Complexes, Floats

_SI = ("m", "m/s", "m/s^2")
_FINE = 4096  # points in which an extreme is looked for
_IDEAL_ORDERS = 100  # an ideal mechanism's higher harmonics are too small to matter
# Sound pickups agree within these: in size, in shape (rms), and in degrees of lag.
_SCALES_DIFFER, _SHAPES_DIFFER, _LATE = 0.03, 0.05, 5.0
_WRONG = 50.0  # degrees of lag: nearer to the 90 of a swapped channel than to 0
_NOISY = 0.05  # u95 over the peak acceleration; beyond it, a comparison with theory says little
_MAINS = mains_lines(harmonics=2)  # Hz
_MOST_HUM = 0.005  # of the peak acceleration; less is lost in a pickup's calibration
_HUM_MARGIN = 1.2  # on the share of a peak that may be hum, which is itself only estimated
_MECHANISM_ORDERS = 2  # up to this order, a harmonic is the mechanism's even at the mains' rate


class NoStrokeError(InputError):
    """Neither a stroke nor a calibrated trace gives the size of a motion."""


@dataclass(frozen=True)
class Measured:
    """A trace's mean cycle in its own ``unit``. ``factor`` turns that into SI, if it is known."""

    name: str
    unit: str
    mean: MeanCycle
    factor: float | None


@dataclass(frozen=True)
class Scale:
    """How one trace was turned into SI.

    Attributes:
        trace: ``"displacement"``, ``"velocity"`` or ``"acceleration"``.
        method: How it was scaled or derived, in words for people.
        harmonics: The highest order that was kept.
        channel: The name of its channel. A derived trace has none, nor any of the fields below.
        zero_line: The cycle's mean, in the channel's unit.
        height: From peak to peak, in the channel's unit.
        area: In the channel's unit times s. The velocity's is from dead centre to dead centre,
            and the acceleration's from a dead centre to the peak velocity.
        scale: m, m/s or m/s^2 for one unit of the channel. It is negative for a reversed pickup.
    """

    trace: str
    method: str
    harmonics: int
    channel: str | None = None
    zero_line: Quantity | None = None
    height: Quantity | None = None
    area: Quantity | None = None
    scale: Quantity | None = None


@dataclass(frozen=True)
class Check:
    """One trace, integrated, against another.

    Attributes:
        trace: The motion that was integrated.
        against: The motion that it is compared with.
        size: Its size over the other's, if both are calibrated.
        lag: How late it is, in deg of the cycle.
        misfit: The rms difference, once size and lag are allowed for, over the other's rms.
    """

    trace: str
    against: str
    size: Quantity | None
    lag: Quantity
    misfit: float


@dataclass(frozen=True)
class Theory:
    """The ideal mechanism that is nearest to the measured motion.

    Attributes:
        mechanism: Its kind.
        crank_motion: ``"measured"``, or ``"even"`` if the crank is taken to turn evenly.
        crank_radius: In m.
        crank_over_rod: The crank's radius over the rod's length. A yoke has none.
        offset: From the slider's line to the crank's axis, in m. A yoke has none.
        ideal_peak_velocity: In m/s.
        ideal_peak_acceleration: In m/s^2.
        displacement_misfit: The rms difference from the ideal trace, over that trace's rms.
        velocity_misfit: The same for the velocity.
        acceleration_misfit: The same for the acceleration.
    """

    mechanism: Mechanism
    crank_motion: str
    crank_radius: Quantity
    crank_over_rod: Quantity | None
    offset: Quantity | None
    ideal_peak_velocity: Quantity
    ideal_peak_acceleration: Quantity
    displacement_misfit: float
    velocity_misfit: float
    acceleration_misfit: float


def _height(series: Complexes) -> float:
    return float(np.ptp(waveform(series, _FINE)))


def _peak(series: Complexes) -> float:
    return float(np.abs(waveform(series, _FINE)).max())


class Motion:
    """A slider's motion in SI, from the mean cycles of the traces that were measured.

    ``deriv`` is 0 for displacement, 1 for velocity and 2 for acceleration. It is the key of
    ``measured``. Series are by the cycle's angle and, until the last step, for a stroke of one. So
    the errors of the stroke and the period each enter a result once.
    """

    def __init__(
        self, measured: dict[int, Measured], period: Quantity, cycles: int, stroke: Quantity | None
    ) -> None:
        self._measured, self.period, self._cycles = measured, period, cycles
        self._speed = 2 * math.pi / period.value
        known = [deriv for deriv, each in measured.items() if each.factor]
        if stroke is None and not known:
            raise NoStrokeError(
                "no trace names a unit of motion, so their scales are unknown",
                "Give the --stroke in mm",
            )
        self._own = [] if stroke else known  # the traces that keep their calibration
        self.stroke = stroke or self._stroke_by(known[0])
        lowest = min(measured)
        self._signs = {
            deriv: 1 if abs(self._lag(deriv, lowest, self._series())) <= 90 else -1
            for deriv in measured
        }
        displacement = waveform(self._shape(0, self._series()), _FINE)
        self.start = 2 * math.pi * float(displacement.argmin()) / _FINE

    def curve(self, deriv: int) -> Floats:
        """One motion over the cycle, in SI, from the dead centre."""
        values = waveform(turned(self._shape(deriv, self._series()), self.start))
        if deriv == 0:
            values -= values[0]
        return np.asarray(values * self.stroke.value * self._speed**deriv)

    def peak(self, deriv: int) -> Quantity:
        """The largest size of one motion, in SI."""
        found = self._sized(
            self._estimated(lambda series: _peak(self._shape(deriv, series))), deriv
        )
        source = self._source(deriv)
        truncated = _truncation_share(self._measured[source].mean, deriv - source)
        return widened(found, truncated * found.value, _HUM_MARGIN * self._hum(deriv) * found.value)

    def scales(self) -> tuple[Scale, ...]:
        """How each of the three motions was scaled."""
        return tuple(map(self._scale, range(3)))

    def checks(self) -> tuple[tuple[Check, ...], list[Caution]]:
        """Each trace against its neighbour, and all warnings about the motion."""
        checks = tuple(self._check(high, low) for low, high in pairwise(self._measured))
        warnings = [warning for each in checks for warning in _check_warnings(each)]
        for deriv, each in self._measured.items():
            if each.factor and deriv not in self._own:
                ratio = self._stroke_by(deriv).value / self.stroke.value
                if abs(ratio - 1) > _SCALES_DIFFER:
                    message = (
                        f"By its own unit, {each.name} gives {ratio:.3g} times the stroke. The "
                        "stroke is believed: check it, and that channel's calibration."
                    )
                    warnings.append(Caution("inconsistent", message))
        if (hum := self._hum(2)) > _MOST_HUM:
            message = (
                f"At this speed, mains hum cannot be told from a harmonic that makes {hum:.1%} of "
                "the peak acceleration. Record at a slightly different speed."
            )
            warnings.append(Caution("ambiguous", message))
        elif (peak := self.peak(2)).u95 > _NOISY * peak.value:
            message = (
                f"The peak acceleration is known only to {peak.u95 / peak.value:.0%}. Record more "
                "cycles, with more points in each, or measure the acceleration itself."
            )
            warnings.append(Caution("weak-signal", message))
        return checks, warnings

    def theory(
        self, crank: Floats | None, mechanism: Mechanism | None
    ) -> tuple[Theory, tuple[Floats, Floats, Floats]]:
        """The nearest ideal mechanism, and its three curves.

        ``crank`` is the crank's angle at each point of the cycle, if it was measured.
        """
        angle = np.arange(POINTS) * 2 * np.pi / POINTS if crank is None else crank
        lowest = min(self._measured)
        mean = self._measured[lowest].mean

        def fitted(series: Complexes) -> Floats:
            shape = waveform(turned(derived(series, -lowest), self.start))
            return np.asarray((shape - shape.min()) / np.ptp(shape))

        linkage = nearest_linkage(angle, fitted(mean.series), mechanism)
        kind: Mechanism = "slider-crank" if linkage.ratio else "yoke"
        others = {
            id(series): nearest_linkage(angle, fitted(series), kind)
            for series in (mean.series, mean.fuller, *mean.replicas)
        }

        def ideal(series: Complexes, deriv: int) -> Complexes:
            shares = np.fft.rfft(others[id(series)].share(angle))[:_IDEAL_ORDERS] * 2 / POINTS
            return derived(shares, deriv)

        def of(formula: Callable[[Complexes], float], deriv: int) -> Quantity:
            return self._sized(estimated(formula, "", mean), deriv)

        def offset(series: Complexes) -> float:
            each = others[id(series)]
            return abs(each.lean / each.ratio) / each.stroke

        size = self.stroke.value
        curves = (
            linkage.share(angle) * size,
            *(waveform(ideal(mean.series, n)) * size * self._speed**n for n in (1, 2)),
        )
        misfits = [
            float(np.std(self.curve(n) - each) / np.std(each)) for n, each in enumerate(curves)
        ]
        theory = Theory(
            kind,
            "even" if crank is None else "measured",
            of(lambda series: 1 / others[id(series)].stroke, 0),
            estimated(lambda s: abs(others[id(s)].ratio), "", mean) if linkage.ratio else None,
            of(offset, 0) if linkage.ratio else None,
            of(lambda series: _peak(ideal(series, 1)), 1),
            of(lambda series: _peak(ideal(series, 2)), 2),
            *misfits,
        )
        return theory, (curves[0], curves[1], curves[2])

    def _series(self) -> dict[int, Complexes]:
        return {deriv: each.mean.series for deriv, each in self._measured.items()}

    def _estimated(
        self, formula: Callable[[dict[int, Complexes]], float], unit: str = ""
    ) -> Quantity:
        means = [each.mean for each in self._measured.values()]
        return estimated(
            lambda *own: formula(dict(zip(self._measured, own, strict=True))), unit, *means
        )

    def _source(self, deriv: int) -> int:
        """Its own trace; else one to integrate, which smooths; else one to differentiate."""
        return min((n for n in self._measured if n >= deriv), default=max(self._measured))

    def _gain(self, deriv: int, series: dict[int, Complexes]) -> float:
        """Strokes per radian to the ``deriv``, for one unit of a trace."""
        sign = self._signs[deriv]
        if deriv in self._own:
            first = self._own[0]
            own, its = (self._measured[n].factor or 1.0 for n in (deriv, first))
            stroke = its * _height(derived(series[first], -first)) / self._speed**first
            return float(sign * own / self._speed**deriv / stroke)
        if deriv == 2 and 1 in series:
            peak_velocity = abs(self._gain(1, series)) * _peak(derived(series[1], 0))
            return sign * peak_velocity / _peak(derived(series[2], -1))
        return sign / _height(derived(series[deriv], -deriv))

    def _shape(self, deriv: int, series: dict[int, Complexes]) -> Complexes:
        source = self._source(deriv)
        return self._gain(source, series) * derived(series[source], deriv - source)

    def _sized(self, shape: Quantity, deriv: int) -> Quantity:
        return propagated(
            lambda shape, stroke, period: shape * stroke * (2 * math.pi / period) ** deriv,
            _SI[deriv],
            shape,
            self.stroke,
            self.period,
        )

    def _hum(self, deriv: int) -> float:
        """The share of a peak that comes from harmonics at which mains hum does not average out."""
        series, kept = self._series(), {}
        for each, own in series.items():
            hertz = np.arange(len(own)) / self.period.value
            resolution = 0.5 / self._cycles / self.period.value
            near = np.abs(hertz[:, None] - _MAINS).min(axis=1) < resolution
            kept[each] = np.where(near & (np.arange(len(own)) > _MECHANISM_ORDERS), 0, own)
        return abs(_peak(self._shape(deriv, kept)) / _peak(self._shape(deriv, series)) - 1)

    def _stroke_by(self, deriv: int) -> Quantity:
        each = self._measured[deriv]
        height = estimated(lambda series: _height(derived(series, -deriv)), "", each.mean)
        factor = each.factor or 1.0
        return propagated(
            lambda height, period: factor * height * (period / 2 / math.pi) ** deriv,
            "m",
            height,
            self.period,
        )

    def _scale(self, deriv: int) -> Scale:
        source = self._source(deriv)
        each = self._measured[source]
        if source != deriv:
            verb = "integrated" if source > deriv else "differentiated"
            return Scale(MOTIONS[deriv], f"{verb} from {MOTIONS[source]}", each.mean.orders)
        unit, area = each.unit or "unit", None
        if deriv:
            reach = _height if deriv == 1 else _peak
            area = propagated(
                lambda size, period: size * period / 2 / math.pi,
                f"{unit} s",
                estimated(lambda series: reach(derived(series, -1)), "", each.mean),
                self.period,
            )
        if deriv in self._own:
            method, scale = "its own unit", Quantity(self._signs[deriv] * (each.factor or 1.0))
        else:
            method = ("stroke / height", "stroke / area", "peak velocity / area")[deriv]
            scale = self._sized(self._estimated(lambda series: self._gain(deriv, series)), deriv)
        return Scale(
            MOTIONS[deriv],
            f"{method}, reversed" if self._signs[deriv] < 0 else method,
            each.mean.orders,
            each.name,
            estimated(lambda series: series[0].real, each.unit, each.mean),
            estimated(_height, each.unit, each.mean),
            area,
            Quantity(scale.value, scale.u95, f"{_SI[deriv]} per {unit}"),
        )

    @staticmethod
    def _lag(high: int, low: int, series: dict[int, Complexes], sign: int = 1) -> float:
        return math.degrees(np.angle(sign * series[low][1] * 1j ** (high - low) / series[high][1]))

    def _check(self, high: int, low: int) -> Check:
        sign, series = self._signs[high] * self._signs[low], self._series()
        lag = self._estimated(lambda series: self._lag(high, low, series, sign), "deg")
        if abs(lag.value) > _WRONG:
            raise InputError(
                f"{self._measured[high].name} is {abs(lag.value):.0f} deg out of step for the "
                f"{MOTIONS[high]} that goes with {self._measured[low].name}",
                "Check which channel is which",
            )
        other = waveform(derived(series[low], 0))
        own = sign * waveform(turned(derived(series[high], low - high), math.radians(lag.value)))
        size = self._estimated(lambda s: abs(self._shape(high, s)[1] / self._shape(low, s)[1]))
        misfit = float(np.std(own / own.std() - other / other.std()))
        calibrated = high in self._own and low in self._own
        return Check(MOTIONS[high], MOTIONS[low], size if calibrated else None, lag, misfit)


def _truncation_share(mean: MeanCycle, times: int) -> float:
    """Where the samples show no more harmonics, the last one's share stands for those."""
    if mean.orders < len(mean.raw) - 1:
        return 0.0
    sizes = np.abs(derived(mean.series, times))
    return float(sizes[-1] / sizes.sum())


def _check_warnings(check: Check) -> list[Caution]:
    faults, lag = [], check.lag.value
    if check.size and abs(check.size.value - 1) > _SCALES_DIFFER:
        faults.append(f"is {check.size.value:.3g} times as large")
    if check.misfit > _SHAPES_DIFFER:
        faults.append(f"differs in shape by {check.misfit:.0%}")
    if abs(lag) > _LATE:
        faults.append(f"is {abs(lag):.0f} deg {'late' if lag > 0 else 'early'}")
    message = (
        f"Against the {check.against}, the {check.trace} {' and '.join(faults)}. "
        "Check that pickup's calibration and filter."
    )
    return [Caution("inconsistent", message)] if faults else []
