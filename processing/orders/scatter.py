"""From scatter to a 95 % radius, and back.

A vector's error ``e`` is taken to be complex and normal. Its variance is the mean of ``|e|^2``,
which is the sum of the variances along both axes. ``dof`` counts real degrees of freedom: two for
each independent complex sample.
"""

import math

import numpy as np

from processing.signals import Complexes, Floats

NORMAL_95 = 1.959964  # standard deviations that hold 95 % of a real error
CIRCLE_95 = math.sqrt(math.log(20))  # times its RMS length: the radius for a round complex error
OVERLAP = 4 / 3  # a mean's variance grows so, as a turn shares 1/6 of its noise with each neighbour
_LINE_EXCESS = 0.2823  # NORMAL_95^2 / ln 20 - 1
_CHANCE_ELONGATION = 3  # over the count; a round cloud gives 2 on average

_LEAST_FOR_FLOOR = 32  # values: with fewer, one tone fills half of the lines

_FIRST_COSINES, _MOST_COSINES = 4, 64  # at 8 dof, u95 is 22 % over its limit; at 128, only 1 %
_ROWS_PER_FIRST, _ROWS_PER_COSINE = 3, 5  # at least: overlapping windows weaken faster cosines
_LOWER, _HIGHER = 1.6, 4.8  # standard deviations by which the next octave may differ

_LEAST_FITTED, _MOST_FITTED = 6, 40  # cosines: two for each parameter; well past the widest band
_WIDTHS = np.geomspace(1, 16, 9)  # of a band of noise, in half cycles per recording
_HEIGHTS = np.geomspace(1, 1e6, 19)  # over the white noise
_EVIDENCE = 5  # a band must be e^5 = 150 times as likely as white noise


def radius95(variance: float, dof: float = math.inf, elongation: float = 0.0) -> float:
    """The radius that holds 95 % of a complex normal error.

    Round cloud, known variance ``v``: ``|e|^2 / v`` is exponential with mean 1. So
    ``P(|e| > r) = exp(-r^2 / v)``, and that is 1/20 at ``r^2 = v ln 20``.

    Estimated variance: ``x = |e|^2 / v`` then follows F(2, dof), whose tail is
    ``(1 + 2 x / dof)^(-dof / 2)``. That is 1/20 at ``x = dof / 2 * (20^(2 / dof) - 1)``, which
    tends to ``ln 20`` as ``dof`` grows.

    Elongated cloud, with variances ``a`` and ``b`` along its axes: the elongation is
    ``k = (a - b) / (a + b)``. It has two effects.

    - A sample is worth ``(a + b)^2 / (a^2 + b^2) = 2 / (1 + k^2)`` degrees of freedom instead of
      2 (Satterthwaite's rule). So ``dof`` is divided by ``1 + k^2``.
    - A line needs ``r^2 = 1.96^2 v``, which is 1.2823 times ``v ln 20``. The factor
      ``1 + 0.2823 k^2`` joins the two ends. It is an interpolation: with a known variance, the
      circle holds 94.9 to 95.0 % at every ``k``.

    Args:
        variance: The mean of ``|e|^2``, in the vector's unit squared.
        dof: The degrees of freedom behind that variance; infinite if it is known.
        elongation: From 0 for a round cloud to 1 for a line.

    >>> round(radius95(2.0), 3), round(radius95(1.0, elongation=1), 2)
    (2.448, 1.96)
    """
    dof /= 1 + elongation**2
    factor = math.log(20) if math.isinf(dof) else dof / 2 * (20 ** (2 / dof) - 1)
    return math.sqrt(variance * factor * (1 + _LINE_EXCESS * elongation**2))


def variance_of(u95: float, dof: float = math.inf) -> float:
    """The variance of the round error that has this 95 % radius: the inverse of ``radius95``."""
    return (u95 / radius95(1.0, dof)) ** 2


def elongation_of(errors: Complexes) -> float:
    """How far a cloud of errors is from round, less what chance alone would show.

    Along the cloud's axes ``e = x + iy``. The mean of ``e^2`` is then ``a - b``, and the mean of
    ``|e|^2`` is ``a + b``. Turning the cloud changes neither size, so
    ``k = |mean(e^2)| / mean(|e|^2)``.

    For ``n`` samples of a round cloud, ``k^2`` is about exponential with mean ``2 / n``, because
    the mean of ``|e|^4`` is ``2 v^2``. Taking off ``3 / n`` is a choice: it makes ``1 - e^-1.5``,
    or 78 %, of round clouds come out as round. More would hide real elongation in short runs.
    """
    power = float(np.mean(np.abs(errors) ** 2))
    if power == 0:
        return 0.0
    squared = abs(complex(np.mean(errors**2)) / power) ** 2
    return math.sqrt(max(squared - _CHANCE_ELONGATION / len(errors), 0.0))


def noise_floor(series: Floats) -> float | None:
    """The RMS of the white noise in a series, whatever tones it holds; None if it is too short.

    A tone fills only a few lines of the spectrum, so it does not move their median. The median of
    a power is ln 2 times its mean.

    >>> time = np.arange(4000)
    >>> noisy = np.sin(time) + np.random.default_rng(0).normal(0, 0.01, len(time))
    >>> round(noise_floor(noisy), 3)
    0.01
    """
    if len(series) < _LEAST_FOR_FLOOR:
        return None
    window = np.hanning(len(series))
    power = np.abs(np.fft.rfft((series - series.mean()) * window)) ** 2
    return math.sqrt(float(np.median(power)) / math.log(2) / (window @ window))


def variance_of_mean(series: Complexes) -> tuple[float, float]:
    """The variance of a series' mean, and its degrees of freedom, though neighbours correlate.

    ``std / sqrt(n)`` would be too small near a resonance and too large under mains hum. The mean
    is the series' content at zero frequency, so its error is like the content of the slowest
    cosines.

    1. Cosine ``j`` has ``j`` half cycles in the series: ``C_j = sum(e_i cos(pi j (i + 1/2) / n))``.
       The FFT of the series followed by its mirror image has the size ``2 |C_j|``.
    2. In white noise of variance ``v``, the mean of ``|C_j|^2`` is ``n v / 2``. So each
       ``power_j = |FFT_j|^2 / (2 n^2)`` estimates ``v / n``, the variance of the mean, with two
       degrees of freedom. The average of the first ``m`` has ``2 m``.
    3. ``m`` doubles while the next ``m`` cosines look like the same noise. The logarithm of an
       average of ``m`` powers has a standard deviation of about ``sqrt(1 / m)``, and that of the
       ratio of two averages ``sqrt(2 / m)``. The test is strict where the next octave is lower
       (1.6 deviations, which chance passes about once in 20), since that would make u95 too small.
       It is three times as wide where the octave is higher, which errs on the safe side.
    4. If the power still rises towards zero frequency, ``_radius_in_slow_noise`` gives a larger
       radius. The variance is then raised to match it.
    """
    count = len(series)
    errors = series - series.mean()
    mirrored = np.fft.fft(np.concatenate((errors, errors[::-1])))
    power = np.abs(mirrored[1:count]) ** 2 / (2 * count**2)
    used = min(_FIRST_COSINES, count - 1)
    if used > count // _ROWS_PER_FIRST:  # so few turns need all their cosines, the faster too
        power /= (1 + (OVERLAP - 1) * np.cos(np.pi * np.arange(1, count) / count)) / OVERLAP
    while 2 * used <= min(count // _ROWS_PER_COSINE, _MOST_COSINES):
        spread = math.exp(math.sqrt(2 / used))
        slow, fast = power[:used].mean(), power[used : 2 * used].mean()
        if not slow / spread**_LOWER <= fast <= slow * spread**_HIGHER:
            break
        used *= 2
    variance, dof = float(power[:used].mean()), 2.0 * used
    radius = _radius_in_slow_noise(power[: min(count // 2, _MOST_FITTED)])
    if radius > radius95(variance, dof):
        variance = variance_of(radius, dof)
    return variance, dof


def _radius_in_slow_noise(power: Floats) -> float:
    """The mean's 95 % radius if the power clearly rises towards zero frequency; else 0.

    Noise in a narrow band at 1x is still rising where the recording's length cuts the view off.
    So bands of many widths and heights are weighed by how well they explain the ``m`` cosines.

    1. The model is white noise plus the band that a resonance lets through: ``power_j`` has the
       mean ``L s_j``, with the shape ``s_j = 1 + height / (1 + (j / width)^2)``.
    2. Each power is exponential, so the log likelihood is ``-sum(ln(L s_j) + power_j / (L s_j))``.
       It is largest at ``L = mean(power / s)``, where it is ``-m ln L - sum(ln s_j) - m``.
    3. White noise is the case ``s = 1``. The evidence for a band is the difference between the
       two: ``-m ln(L / mean(power)) - sum(ln s_j)``.
    4. At ``j = 0`` a band gives the mean the variance ``v = L (1 + height)``, with ``2 m`` degrees
       of freedom. As in ``radius95``, ``P(|e| > r) = (1 + r^2 / (m v))^-m``.
    5. These tails are averaged, each weighted by its band's likelihood, and the radius is read
       where the average is 0.05. It lies between ``r^2 = min(v)``, where each tail is over 0.36,
       and ``r^2 = 6 max(v)``, where each is under 0.02. The 200 points only serve to interpolate.
    """
    if len(power) < _LEAST_FITTED or not power.min() > 0:
        return 0.0
    widths, heights = (grid.reshape(-1, 1) for grid in np.meshgrid(_WIDTHS, _HEIGHTS))
    shapes = 1 + heights / (1 + (np.arange(1, len(power) + 1) / widths) ** 2)
    levels = np.mean(power / shapes, axis=1)
    evidence = -len(power) * np.log(levels / power.mean()) - np.log(shapes).sum(axis=1)
    if evidence.max() < _EVIDENCE:
        return 0.0
    chances = np.exp(evidence - evidence.max())
    variances = levels * (1 + heights[:, 0])
    radii = np.sqrt(np.geomspace(variances.min(), 6 * variances.max(), 200))
    outside = (1 + radii[:, None] ** 2 / (len(power) * variances)) ** -len(power) @ chances
    return float(np.interp(-0.05, -outside / chances.sum(), radii))
