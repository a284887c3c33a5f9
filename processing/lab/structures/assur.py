"""A planar chain of lower pairs: its true freedoms, and its Assur groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching, shortest_path

from processing.signals import Floats


@dataclass(frozen=True)
class Joint:
    """A lower pair of a planar chain: a pin through two links or more, or a slide between two.

    Attributes:
        links: The names of the links that it joins.
        slides: Whether it is a slide.
    """

    links: tuple[str, ...]
    slides: bool = False


@dataclass(frozen=True)
class AssurGroup:
    """A smallest set of links that has no freedom once its outer pairs are held.

    Attributes:
        links: Their names.
        group_class: 2 for a dyad; else the most inner pairs round one link or mesh.
        order: The number of its outer pairs.
        kind: A dyad's pairs, outer, inner and outer: R turns and P slides. Other groups have none.
    """

    links: tuple[str, ...]
    group_class: int
    order: int
    kind: str | None


def _equations(joints: Sequence[Joint], moving: Sequence[str]) -> tuple[Floats, list[str | int]]:
    """The velocity equations of a chain of random shape, and whose each unknown is.

    A link has three unknowns. A joint between moving links alone has two, which each of them
    must share: a pin's velocity, or a slide's turning and its velocity across the guide.
    """
    random, rows = np.random.default_rng(0), []
    owners: list[str | int] = [link for link in moving for _ in range(3)]
    owners += [n for n, each in enumerate(joints) if {*each.links} <= {*moving} for _ in range(2)]
    for number, joint in enumerate(joints):
        x, y = random.normal(size=2)
        shared = [[0, 0, 1], [x, y, 0]] if joint.slides else [[1, 0, -y], [0, 1, x]]
        for link in (link for link in joint.links if link in moving):
            pair, first = np.zeros((2, len(owners))), owners.index(link)
            pair[:, first : first + 3] = shared
            if number in owners:
                pair[:, owners.index(number) :][:, :2] = -np.eye(2)
            rows += [*pair]
    return np.reshape(rows, (len(rows), len(owners))), owners


def freedoms(joints: Sequence[Joint], moving: Sequence[str]) -> tuple[int, int]:
    """How many freedoms these links have while all others are held, and how many constraints
    are repeated. Special lengths, like a parallelogram's, may give more of both.
    """
    matrix, owners = _equations(joints, moving)
    rank = int(np.linalg.matrix_rank(matrix)) if matrix.size else 0
    return len(owners) - rank, len(matrix) - rank


def assur_groups(joints: Sequence[Joint], moving: Sequence[str]) -> list[AssurGroup]:
    """The Assur groups, as they are attached. The links must have no freedom and no repeat.

    A group is a smallest set of links whose equations can be solved alone, so the groups are the
    diagonal blocks of the equations' triangular form.
    """
    if not moving:
        return []
    matrix, owners = _equations(joints, moving)
    same = np.array([[a == b for a in owners] for b in owners])
    pattern = (matrix != 0) @ same
    needs = pattern[maximum_bipartite_matching(csr_array(pattern), perm_type="row")]
    block = connected_components(csr_array(needs), connection="strong")[1].tolist()
    before = {own: set[int]() for own in block}
    for unknown, other in np.argwhere(needs).tolist():
        before[block[unknown]] |= {block[other]} - {block[unknown]}
    groups, waiting = [], {*moving}
    for own in TopologicalSorter(before).static_order():
        if links := [link for link in moving if block[owners.index(link)] == own]:
            waiting -= {*links}
            groups.append(_group(links, joints, waiting))
    return groups


def _group(links: list[str], joints: Iterable[Joint], later: set[str]) -> AssurGroup:
    touching = [each for each in joints if {*each.links} & {*links}]
    inner = [e for e in touching if {*e.links} <= {*links} | later and len({*e.links} - later) > 1]
    outer = [
        (links.index(link), each)
        for each in touching
        if {*each.links} - {*links} - later
        for link in each.links
        if link in links
    ]
    if len(links) > 2 or len(outer) != 2:
        return AssurGroup(tuple(links), _contour(links, inner), len(outer), None)
    ends = [joint for _, joint in sorted(outer, key=lambda each: each[0])]
    kind = "".join("P" if each.slides else "R" for each in (ends[0], *inner, ends[1]))
    return AssurGroup(tuple(links), 2, 2, max(kind, kind[::-1]))


def _contour(links: list[str], inner: list[Joint]) -> int:
    """The most inner pairs that close one contour: round a link, or round a mesh of links."""
    graph = np.zeros((len(links) + len(inner),) * 2)
    for number, joint in enumerate(inner, len(links)):
        graph[[links.index(link) for link in joint.links if link in links], number] = 1
    sizes = [2.0, *graph.sum(axis=1)]
    for link, pin in np.argwhere(graph).tolist():
        opened = graph.copy()
        opened[link, pin] = 0
        sizes.append((shortest_path(opened, directed=False, indices=link)[pin] + 1) / 2)
    return int(max(each for each in sizes if np.isfinite(each)))
