"""A finite-element rotor: three discs on a steel shaft, in bearings that are softer in x than in y.

The bearings split each bending mode in two. The model shares no code with rotorlab.
A node has four coordinates: x, its slope, y, and its slope. The rotor turns from x towards y.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.signal import lfilter

Array = NDArray[Any]

_ELEMENTS, _LENGTH, _DIAMETER = 4, 0.3, 0.045  # their number; the size of each, in m
_DENSITY, _YOUNG, _SHEAR = 7810, 211e9, 0.886 * 81.2e9  # the last has a round section's factor
_DISC_MASS, _DISC_DIAMETRAL, _DISC_POLAR = 14, 0.06, 0.11
_BEARING = ((1.5e6, 1500), (4e6, 2500))  # N/m and N s/m, in x and in y
_SIZE = 4 * (_ELEMENTS + 1)
_DISCS = np.array([4, 8, 12])  # the x coordinate of each
_PROBES = [0, _SIZE - 4, 2, _SIZE - 2]  # x at both bearings, then y
_BLOCKS = 300  # in each, the gyroscopic terms are held; a natural speed then steps by under 0.1 %


@cache
def _matrices() -> tuple[Array, Array, Array, Array]:
    """Mass, damping, gyroscopic and stiffness matrices: M q'' + (C + speed G) q' + K q = f."""
    area, second, h = np.pi * _DIAMETER**2 / 4, np.pi * _DIAMETER**4 / 64, _LENGTH
    shear = 12 * _YOUNG * second / (_SHEAR * area * h**2)
    lengths = np.outer([1, h, 1, h], [1, h, 1, h])
    bending = [[12, 6, -12, 6], [6, 4 + shear, -6, 2 - shear]]
    bending += [[-12, -6, 12, -6], [6, 2 - shear, -6, 4 + shear]]
    moving = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    tilting = [[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]
    rotary = _DENSITY * second / (30 * h) * lengths * tilting

    mass, damping, gyroscopic, stiffness = np.zeros((4, _SIZE, _SIZE))
    for element in range(_ELEMENTS):
        x = 4 * element + np.array([0, 1, 4, 5])
        for plane in (np.ix_(x, x), np.ix_(x + 2, x + 2)):
            mass[plane] += _DENSITY * area * h / 420 * lengths * moving + rotary
            stiffness[plane] += _YOUNG * second / (h**3 * (1 + shear)) * lengths * bending
        gyroscopic[np.ix_(x, x + 2)] += 2 * rotary
    gyroscopic[_DISCS + 1, _DISCS + 3] += _DISC_POLAR
    for offset, (spring, damper) in zip((0, 2), _BEARING, strict=True):
        discs, ends = _DISCS + offset, np.array([0, _SIZE - 4]) + offset
        mass[discs, discs] += _DISC_MASS
        mass[discs + 1, discs + 1] += _DISC_DIAMETRAL
        stiffness[ends, ends] += spring
        damping[ends, ends] += damper
    return mass, damping, gyroscopic - gyroscopic.T, stiffness


def _state_matrix(speed: float) -> Array:
    """For the state (q, q') at a speed in rad/s."""
    mass, damping, gyroscopic, stiffness = _matrices()
    lower = -np.linalg.solve(mass, np.hstack((stiffness, damping + speed * gyroscopic)))
    return np.vstack((np.eye(_SIZE, 2 * _SIZE, _SIZE), lower))


@cache
def criticals() -> tuple[float, ...]:
    """The first four speeds, in rpm, that equal the size of an eigenvalue at that speed."""

    def excess(speed: float, mode: int) -> float:
        roots = np.linalg.eigvals(_state_matrix(speed))
        swinging = roots[roots.imag > 0.5 * np.abs(roots)]
        return float(np.sort(np.abs(swinging))[mode] - speed)

    return tuple(brentq(excess, 10, 700, args=(mode,)) * 30 / np.pi for mode in range(4))


def unbalances(random: np.random.Generator, balanced: float) -> Array:
    """A random unbalance at each disc, in kg m, less the share ``balanced`` of the first mode's."""
    mass, _, _, stiffness = _matrices()
    shape = eigh(stiffness, mass)[1][_DISCS, 0]
    found = 1e-4 * (random.standard_normal(3) + 1j * random.standard_normal(3))
    return np.asarray(found - balanced * shape * (shape @ found) / (shape @ shape))


def _inputs(unbalance: Array) -> Array:
    """What the real and the imaginary part of ``speed^2 exp(i angle)`` add to the state's rate."""
    forces = np.zeros((_SIZE, 2))
    forces[_DISCS] = np.column_stack((unbalance.real, -unbalance.imag))
    forces[_DISCS + 2] = np.column_stack((unbalance.imag, unbalance.real))
    return np.vstack((np.zeros((_SIZE, 2)), np.linalg.solve(_matrices()[0], forces)))


def modal_heights(unbalance: Array, derivative: int) -> Array:
    """Each mode's own steady amplitude at its critical, as (mode, probe)."""
    heights = []
    for speed in np.array(criticals()) * np.pi / 30:
        roots, shapes = np.linalg.eig(_state_matrix(speed))
        mode = np.argmin(np.abs(roots - 1j * speed))
        drive = np.linalg.solve(shapes, _inputs(unbalance) @ [1, -1j])[mode]
        size = speed ** (2 + derivative) * drive / (1j * speed - roots[mode])
        heights.append(np.abs(size * shapes[_PROBES, mode]))
    return np.array(heights)


def bearing_motion(
    speed: Array, angle: Array, rate: float, unbalance: Array, derivative: int
) -> Array:
    """Displacement, or its first or second derivative: x at both bearings, then y.

    Each block of time is solved in its own complex modes, with the force straight between samples.
    """
    spin = (speed**2 - 1j * np.gradient(speed) * rate) * np.exp(1j * angle)
    inputs = _inputs(unbalance)

    # The rotor has been at its first speed for long.
    steady = 1j * speed[0] * np.eye(2 * _SIZE) - _state_matrix(speed[0])
    state = np.linalg.solve(steady, inputs @ [spin[0], -1j * spin[0]]).real
    motion = np.zeros((len(_PROBES), len(speed)))
    edges = np.linspace(0, len(speed) - 1, _BLOCKS + 1).astype(int)
    for first, last in zip(edges[:-1], edges[1:] + 1, strict=True):
        roots, shapes = np.linalg.eig(_state_matrix(speed[first:last].mean()))
        drive = np.linalg.solve(shapes, inputs) @ [spin[first:last].real, spin[first:last].imag]
        decay = np.exp(roots / rate)
        late = (decay - 1) * rate / roots**2 - 1 / roots
        early = (decay - 1) / roots - late
        pushes = early[:, None] * drive[:, :-1] + late[:, None] * drive[:, 1:]
        pushes = np.column_stack((np.linalg.solve(shapes, state), pushes))
        # One of each conjugate pair is enough, taken twice.
        upper = np.flatnonzero(roots.imag >= 0)
        modal = np.array([lfilter([1], [1, -decay[n]], pushes[n]) for n in upper])
        shapes = shapes[:, upper] * np.where(roots[upper].imag > 0, 2, 1)
        motion[:, first:last] = (shapes[_PROBES] * roots[upper] ** derivative @ modal).real
        if derivative == 2:
            direct = inputs[_SIZE:][_PROBES]
            motion[:, first:last] += direct @ [spin[first:last].real, spin[first:last].imag]
        state = (shapes @ modal[:, -1]).real
    return motion
