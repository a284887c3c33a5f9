"""The choice from ready-made weights that comes closest to a correction."""

import cmath
import itertools
import math
from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np

from balancing.model.rotor import Plane
from processing.rounding import ROUNDING
from processing.signals import Complexes, Flags, Floats, Samples
from processing.vectors import polar

_CLOSE_ENOUGH = 1e-3  # of the correction: no weight is added to get nearer than this
_SPARE_WEIGHTS = 2  # beyond the fewest that could carry the mass
_SPARE_POSITIONS = 6  # the same, of the positions that the search must take in
_MOST_WEIGHTS = 100  # stands in for an unlimited stock
_MISS_DIGITS = 9  # misses that are equal to rounding are ranked by their number of weights
# These trade the search's time and memory against the chance of a slightly closer choice.
_MOST_STACKS = 1500  # ways to load one place
_MOST_CHOICES = 30_000  # in each half of the search, before it takes in another position
_MOST_EXTENDED = 300_000  # those choices times the stacks of that position
_MOST_PAIRED = 90_000  # in each half, when the halves are paired up
_NEIGHBOURS = 16  # partners to try, since the nearest may need weights that are used up


def from_stock(
    weight: complex, plane: Plane, taken: set[int], allowed: float = math.inf
) -> list[tuple[int | None, complex]]:
    """(Position from 1, weight) of each piece, together no heavier than ``allowed``.

    ``taken`` positions, from 0, are not free.
    """
    masses = np.array([stock.mass for stock in plane.stock])
    on_hand = np.array([min(stock.count or _MOST_WEIGHTS, _MOST_WEIGHTS) for stock in plane.stock])
    heaviest_first = np.sort(np.repeat(masses, on_hand))[::-1]
    fewest = 1 + int(np.sum(np.cumsum(heaviest_first) < abs(weight)))
    most = plane.most_weights or min(fewest + _SPARE_WEIGHTS, _MOST_WEIGHTS)
    limits = _Limits(masses, on_hand, most, allowed * (1 + ROUNDING))
    if not plane.positions:
        return [(None, piece) for piece in _at_any_angle(weight, limits)]
    return [
        (index + 1, polar(mass, plane.positions[index]))
        for index, mass in sorted(_in_positions(weight, plane, taken, limits))
    ]


@dataclass(frozen=True)
class _Limits:
    """What may be used. A choice of weights is a count for each of the ``masses``."""

    masses: Floats
    on_hand: Samples
    most: int
    allowed: float

    def permit(self, choices: Samples) -> Flags:
        within = (choices.sum(axis=1) <= self.most) & (choices @ self.masses <= self.allowed)
        permitted: Flags = within & np.all(choices <= self.on_hand, axis=1)
        return permitted

    def stacks(self, height: int) -> Samples:
        """Ways to put up to ``height`` weights in one place, the heavier sizes first; and none."""
        sizes = np.argsort(-self.masses).tolist()
        picks = [itertools.combinations_with_replacement(sizes, n) for n in range(height + 1)]
        counted = [
            Counter(each)
            for pick in picks
            for each in itertools.islice(pick, _MOST_STACKS // height)
        ]
        stacks = np.array(
            [[count[size] for size in range(len(sizes))] for count in counted], np.int16
        )
        return stacks[self.permit(stacks)]

    def pieces(self, stack: Samples) -> list[float]:
        return list(np.repeat(self.masses, stack).tolist())


def _at_any_angle(weight: complex, limits: _Limits) -> list[complex]:
    """Two stacks, spread until their sum is right, make any weight that closes a triangle."""
    size, stacks = abs(weight), limits.stacks(limits.most)
    mass, count = stacks @ limits.masses, stacks.sum(axis=1)
    one, other = np.triu_indices(len(stacks))
    total, pieces = mass[one] + mass[other], count[one] + count[other]
    miss = np.maximum(size - total, np.abs(mass[one] - mass[other]) - size)
    miss = np.maximum(miss / size, _CLOSE_ENOUGH).round(_MISS_DIGITS)
    miss[~limits.permit(stacks[one] + stacks[other])] = np.inf
    best = np.lexsort((total, pieces, miss))[0]

    found = []
    for this, that, side in ((one[best], other[best], 1), (other[best], one[best], -1)):
        if mass[this]:
            cosine = (size**2 + mass[this] ** 2 - mass[that] ** 2) / (2 * size * mass[this])
            turn = side * math.acos(np.clip(cosine, -1, 1)) if mass[that] else 0.0
            angle = cmath.phase(weight) + turn
            found += [cmath.rect(piece, angle) for piece in limits.pieces(stacks[this])]
    return found


@dataclass(frozen=True)
class _Choices:
    """Ways to fill some positions: their sums, the stock they use, and each position's stack."""

    positions: tuple[int, ...]
    sums: Complexes
    used: Samples
    picks: Samples

    def with_position(self, index: int, added: Complexes, stacks: Samples, limits: _Limits) -> Self:
        count = self.used.sum(axis=1)[:, None] + stacks.sum(axis=1)
        old, new = np.nonzero(count <= limits.most)
        kept = limits.permit(self.used[old] + stacks[new])
        old, new = old[kept], new[kept]
        return type(self)(
            (*self.positions, index),
            self.sums[old] + added[new],
            self.used[old] + stacks[new],
            np.column_stack((self.picks[old], new.astype(np.int16))),
        )

    def thinned(self, room: int) -> Self:
        """Of choices whose sums lie close together, only the one with the fewest weights."""
        ranking = np.argsort(self.used.sum(axis=1), kind="stable")
        cells = self.sums[ranking] * math.sqrt(room) / (2 * np.abs(self.sums).max() or 1)
        # One number for each cell of the grid, which is far narrower than 4096 cells.
        keys = np.round(cells.real).astype(int) * 4096 + np.round(cells.imag).astype(int)
        rows = np.sort(ranking[np.unique(keys, return_index=True)[1]])
        return type(self)(self.positions, self.sums[rows], self.used[rows], self.picks[rows])


def _in_positions(
    weight: complex, plane: Plane, taken: set[int], limits: _Limits
) -> list[tuple[int, float]]:
    """Meet in the middle: list the ways to fill each half of the positions, and pair them up.

    The search is exhaustive over the positions nearest the correction, as many as fit in memory.
    If those could not carry the mass with some to spare, the lists are thinned to take more. An
    integer program would have to be cut off by the clock, and so give a different answer each time.
    """
    from scipy.spatial import KDTree  # slow to import

    most = limits.most
    stacks = limits.stacks(min(plane.per_position, most))
    masses = stacks @ limits.masses
    room = min(_MOST_CHOICES, _MOST_EXTENDED // len(stacks))
    needed = min(abs(weight) / (masses.max() or math.inf), most) + _SPARE_POSITIONS
    free = [index for index in range(len(plane.positions)) if index not in taken]
    free.sort(key=lambda index: -(polar(1, plane.positions[index]) * weight.conjugate()).real)
    nothing = _Choices((), np.zeros(1, complex), 0 * stacks[:1], np.zeros((1, 0), np.int16))
    halves = [nothing, nothing]
    for turn, index in enumerate(free):
        half = halves[turn % 2]
        if len(half.sums) > room and turn > needed:
            break
        half = half.thinned(room) if len(half.sums) > room else half
        added = (polar(1, plane.positions[index]) * masses).astype(complex)
        halves[turn % 2] = half.with_position(index, added, stacks, limits)
    halves = [h.thinned(_MOST_CHOICES) if len(h.sums) > _MOST_PAIRED else h for h in halves]
    left, right = halves

    wanted = (weight - left.sums).view(float).reshape(-1, 2)
    left_count, right_count = left.used.sum(axis=1), right.used.sum(axis=1)
    groups = {int(count): np.flatnonzero(right_count == count) for count in np.unique(right_count)}
    trees = {n: KDTree(right.sums[rows].view(float).reshape(-1, 2)) for n, rows in groups.items()}
    scarce = limits.on_hand.min() < most or math.isfinite(limits.allowed)
    neighbours = list(range(1, _NEIGHBOURS + 1)) if scarce else [1]
    miss, best = abs(weight), (0, 0)
    for total in range(1, most + 1):
        for count, rows in groups.items():
            mine = np.flatnonzero(left_count == total - count)
            near = trees[count].query(wanted[mine], neighbours, distance_upper_bound=miss)
            apart, found = np.asarray(near[0]), np.asarray(near[1])
            row, column = np.nonzero(apart < miss * (1 - ROUNDING))
            pairs = np.column_stack((mine[row], rows[found[row, column]]))
            allowed = limits.permit(left.used[pairs[:, 0]] + right.used[pairs[:, 1]])
            if allowed.any():
                distances = apart[row, column][allowed]
                miss, best = float(distances.min()), tuple(pairs[allowed][distances.argmin()])
        if miss <= _CLOSE_ENOUGH * abs(weight):
            break
    return [
        (index, mass)
        for half, choice in zip(halves, best, strict=True)
        for index, pick in zip(half.positions, half.picks[choice], strict=True)
        for mass in limits.pieces(stacks[pick])
    ]
