"""A mechanism's structure: its mobility, and for a planar one its Assur groups and class."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from processing.arguments import checked
from processing.errors import Caution, InputError, located, suggest
from processing.lab.structures.assur import AssurGroup, Joint, assur_groups, freedoms

PairKind = Literal[
    "revolute",
    "prismatic",
    "cam",
    "gear",
    "screw",
    "cylindrical",
    "universal",
    "spherical",
    "planar",
    "line",
    "point",
]

# A pair's class is the number of freedoms that it takes away.
_IN_A_PLANE: dict[PairKind, int] = {"revolute": 5, "prismatic": 5, "cam": 4, "gear": 4}
_IN_SPACE: dict[PairKind, int] = {"revolute": 5, "prismatic": 5, "screw": 5, "cylindrical": 4}
_IN_SPACE |= {"universal": 4, "spherical": 3, "planar": 3, "line": 2, "point": 1}
_LOWER = 5  # the class of a lower pair in a plane, and the highest class of all
PLANAR = 3  # the constraints that all links of a planar mechanism have in common
_MOST_LINKS = 100  # the time to find the groups grows with the cube of their number
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


@checked
@dataclass(frozen=True)
class Pair:
    """A kinematic pair.

    Attributes:
        links: The names of the links that it joins. Several links on one pin count as one pair
            fewer than there are links.
        kind: How they can move against each other.
    """

    links: tuple[str, ...]
    kind: PairKind = "revolute"


@dataclass(frozen=True)
class PairCount:
    """The pairs of one class.

    Attributes:
        pair_class: The number of freedoms that each takes away, from 1 to 5.
        count: How many there are.
    """

    pair_class: int
    count: int


@dataclass(frozen=True, kw_only=True)
class Structure:
    """The structure of a mechanism. Only a planar one with named links has groups.

    Attributes:
        moving_links: Their number.
        constraints: The number of constraints that all links have in common.
        mobility: The degrees of freedom by the formula, with the idle ones.
        formula: That formula with its numbers, as text.
        idle_freedoms: The freedoms of rollers.
        frame: The name of the fixed link.
        drivers: The names of the driving links.
        mechanism_class: The highest class among its groups.
        composition: The drivers and groups as they are attached, as text.
        pair_counts: The pairs of each class.
        groups: The Assur groups, as they are attached.
        chain: The chain of lower pairs. A link named ``a/b`` replaces a higher pair.
        warnings: Reasons to doubt the result.
    """

    moving_links: int
    constraints: int
    mobility: int
    formula: str
    idle_freedoms: int | None = None
    frame: str | None = None
    drivers: tuple[str, ...] = ()
    mechanism_class: int | None = None
    composition: str | None = None
    pair_counts: tuple[PairCount, ...]
    groups: tuple[AssurGroup, ...] = ()
    chain: tuple[Joint, ...] = field(default=(), repr=False)
    warnings: tuple[Caution, ...] = ()


def roman(number: int) -> str:
    """A class as a Roman numeral, or in digits if it is over ten."""
    return _ROMAN[number - 1] if number <= len(_ROMAN) else str(number)


@checked
def mobility(moving_links: int, pairs: Mapping[int, int], constraints: int = PLANAR) -> Structure:
    """Give a mechanism's mobility from the numbers of its links and pairs.

    Args:
        moving_links: Their number, without the frame.
        pairs: The number of pairs of each class, from 1 to 5.
        constraints: Those common to all links: 3 in a plane, and 0 for a general spatial chain.

    Raises:
        InputError: If a count is negative, or a class cannot occur under these constraints.

    >>> mobility(3, {5: 4}).formula
    '3*3 - 2*4 = 1'
    """
    if not 0 <= constraints < _LOWER:
        raise InputError(f"{constraints} common constraints are not possible", "Give 0 to 4")
    if moving_links < 1 or min(pairs.values(), default=0) < 0:
        raise InputError("there is no moving link, or a count is negative", "Check the counts")
    counts = sorted(((kind, count) for kind, count in pairs.items() if count), reverse=True)
    for kind, _ in counts:
        if not constraints < kind <= _LOWER:
            raise InputError(
                f"a pair of class {kind} cannot occur under {constraints} common constraints",
                "Classes run from 1 to 5. For a spatial mechanism, give constraints = 0",
            )
    found = (6 - constraints) * moving_links - sum((k - constraints) * p for k, p in counts)
    terms = [f"{6 - constraints}*{moving_links}", *(f"{k - constraints}*{p}" for k, p in counts)]
    message = (
        "By the formula it cannot move. If it does, it repeats a constraint: leave out a link "
        "that only doubles another, or give the right number of common constraints."
    )
    return Structure(
        moving_links=moving_links,
        constraints=constraints,
        mobility=found,
        formula=f"{' - '.join(terms)} = {found}",
        pair_counts=tuple(PairCount(*each) for each in counts),
        warnings=(Caution("inconsistent", message),) if found < 1 else (),
    )


def _links_of(pairs: Sequence[Pair], frame: str, named: Sequence[str]) -> list[str]:
    """The moving links, if the pairs make one chain with the frame."""
    for number, pair in enumerate(pairs, 1):
        with located(f"pair {number}"):
            if pair.kind not in _IN_A_PLANE | _IN_SPACE:
                raise InputError(f'"{pair.kind}" is no kind of pair', suggest(pair.kind, _IN_SPACE))
            if not 2 <= len({*pair.links}) == len(pair.links):
                raise InputError("it does not join different links", "Name two, each once")
            if len(pair.links) > 2 and pair.kind not in ("revolute", "spherical"):
                raise InputError(f"a {pair.kind} pair joins just two links", "Give each its own")
    links = [*dict.fromkeys(link for pair in pairs for link in pair.links)]
    if len(links) > _MOST_LINKS:
        raise InputError(f"it has {len(links)} links", f"Give up to {_MOST_LINKS}, or just counts")
    if frame not in links:
        raise InputError(f'no pair joins the frame, "{frame}"', 'Name it with the key "frame"')
    links.remove(frame)
    for name in named:
        if name not in links or named.count(name) > 1:
            cause = "is named twice" if name in links else "is no moving link"
            raise InputError(f'"{name}" {cause}', suggest(name, {*links} - {name}))
    reached = {frame}
    for _ in links:
        reached |= {link for pair in pairs if reached & {*pair.links} for link in pair.links}
    if loose := [link for link in links if link not in reached]:
        raise InputError(f"nothing joins {', '.join(loose)} to the frame", "Check the links' names")
    return links


def _lower_chain(pairs: Sequence[Pair], rollers: Sequence[str]) -> list[Joint]:
    """Rollers become part of what carries them, and each higher pair a link on two pins."""
    for roller in rollers:
        pins = [p for p in pairs if roller in p.links and _IN_A_PLANE[p.kind] == _LOWER]
        if [p.kind for p in pins] != ["revolute"] or not (hub := {*pins[0].links} - {*rollers}):
            raise InputError(f'"{roller}" is no roller', "A roller turns on one pin of its carrier")
        carrier = next(link for link in pins[0].links if link in hub)
        renamed = ([carrier if link == roller else link for link in p.links] for p in pairs)
        pairs = [Pair(tuple(dict.fromkeys(a)), p.kind) for a, p in zip(renamed, pairs, strict=True)]
    joints, taken = [], {link for pair in pairs for link in pair.links}
    for pair in (pair for pair in pairs if len(pair.links) > 1):
        if _IN_A_PLANE[pair.kind] == _LOWER:
            joints.append(Joint(pair.links, pair.kind == "prismatic"))
            continue
        name = "/".join(pair.links)
        while name in taken:
            name += "'"
        taken.add(name)
        joints += [Joint((pair.links[0], name)), Joint((name, pair.links[1]))]
    return joints


@checked
def structure(
    pairs: Sequence[Pair],
    *,
    frame: str = "0",
    drivers: Sequence[str] = (),
    rollers: Sequence[str] = (),
    constraints: int | None = None,
) -> Structure:
    """Give a mechanism's mobility, and for a planar one its Assur groups and class.

    Args:
        pairs: All its pairs.
        frame: The name of the fixed link.
        drivers: The driving links, on which the class depends. By default, the first links that
            are paired to the frame.
        rollers: The links whose spin moves nothing.
        constraints: Those common to all links. By default 3 if all pairs can be planar, else 0.

    Raises:
        InputError: If the pairs make no chain with the frame, or a name does not fit its role.

    >>> pins = [Pair(("0", "1")), Pair(("1", "2")), Pair(("2", "3"))]
    >>> structure([*pins, Pair(("3", "0"), "prismatic")]).composition
    'I(0, 1) -> II(2, 3)'
    """
    links = _links_of(pairs, frame, [*drivers, *rollers])
    flat = all(pair.kind in _IN_A_PLANE for pair in pairs)
    if constraints is None:
        constraints = PLANAR if flat else 0
    classes, counts = _IN_SPACE | (_IN_A_PLANE if constraints >= PLANAR else {}), Counter[int]()
    for pair in pairs:
        if pair.kind not in classes:
            raise InputError(
                f"a {pair.kind} pair has no one class in space",
                'Give its contact as "line" or "point"',
            )
        counts[classes[pair.kind]] += len(pair.links) - 1
    found = replace(
        mobility(len(links), counts, constraints), frame=frame, idle_freedoms=len(rollers) or None
    )
    if constraints != PLANAR or not flat:
        return found
    found = _divided(found, _lower_chain(pairs, rollers), frame, [*drivers])
    idle = [each for each in links if each not in rollers and _like_a_roller(each, pairs, frame)]
    if not idle or drivers or found.warnings or len(found.drivers) < 2:
        return found
    message = f"If {', '.join(idle)} only spins, list it as a roller. If not, name the drivers."
    return replace(found, warnings=(Caution("ambiguous", message),))


def _like_a_roller(link: str, pairs: Sequence[Pair], frame: str) -> bool:
    own = [pair for pair in pairs if link in pair.links]
    pins = [pair for pair in own if pair.kind != "cam"]
    return len(own) > 1 and [p.kind for p in pins] == ["revolute"] and frame not in pins[0].links


def _divided(found: Structure, joints: list[Joint], frame: str, drivers: list[str]) -> Structure:
    links = [*dict.fromkeys(link for each in joints for link in each.links if link != frame)]
    found = replace(found, chain=tuple(joints))
    free, repeated = freedoms(joints, links)

    def undivided(message: str) -> Structure:
        return replace(found, warnings=(Caution("inconsistent", f"It has no groups: {message}"),))

    if repeated or not free:
        cause = (
            f"{repeated} constraints repeat others" if repeated else "the formula leaves no freedom"
        )
        message = (
            f"{cause}, and with links of any lengths its mobility is {free}. Leave out what only "
            "doubles another link, like a second planet or coupler."
        )
        if all(each.slides for each in joints):
            message += " Slides alone have constraints = 4."
        return undivided(message)
    on_frame = [k for each in joints if frame in each.links for k in each.links if k != frame]
    if stray := [each for each in drivers if each not in on_frame]:
        raise InputError(
            f'the driver "{stray[0]}" has no lower pair with the frame',
            "Choose a link that has; or make another link the frame",
        )
    if not drivers:
        for link in on_frame:
            rest = [each for each in links if each not in (*drivers, link)]
            if freedoms(joints, rest)[0] == free - len(drivers) - 1:
                drivers.append(link)
    driven = [link for link in links if link not in drivers]
    if len(drivers) != free or freedoms(joints, driven) != (0, 0):
        loose = [link for link in driven if sum(link in each.links for each in joints) == 1]
        named = f"{', '.join(drivers)} cannot set" if drivers else "no link on the frame can set"
        message = (
            f"it needs {free} {'driver' if free == 1 else 'drivers'}, and {named} all its links. "
            "Name the drivers, and list as rollers the links that spin idly."
        )
        if loose:
            message += f" Only one pair names {', '.join(loose)}."
        return undivided(message)
    groups = assur_groups(joints, driven)
    steps = [f"I({frame}, {each})" for each in drivers]
    steps += [f"{roman(each.group_class)}({', '.join(each.links)})" for each in groups]
    return replace(
        found,
        drivers=tuple(drivers),
        groups=tuple(groups),
        mechanism_class=max((each.group_class for each in groups), default=1),
        composition=" -> ".join(steps),
    )
