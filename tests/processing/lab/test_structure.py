"""Mobility and Assur groups of the textbooks' mechanisms, and of ones built from known groups."""

import random
from pathlib import Path

import pytest

from processing import InputError, lab

KINDS = {"P": "prismatic", "K": "cam", "G": "gear", "S": "spherical", "C": "cylindrical"}


def pairs(text):
    """Each word is a pair: its links, one sign each, and a capital for a kind but revolute."""
    return [
        lab.Pair(tuple(word.rstrip("PKGSC")), KINDS.get(word[-1], "revolute"))
        for word in text.split()
    ]


@pytest.mark.parametrize(
    ("text", "options", "mobility", "composition"),
    [
        ("01 12 23 30", {}, 1, "I(0, 1) -> II(2, 3)"),
        ("01 12 23 34 40", {}, 2, "I(0, 1) -> I(0, 4) -> II(2, 3)"),
        ("01 12 234 30 45 50P", {}, 1, "I(0, 1) -> II(2, 3) -> II(4, 5)"),
        # Stephenson's six-bar: its class depends on the driver.
        ("01 12 23 34 35 40 50", {}, 1, "I(0, 1) -> III(2, 3, 4, 5)"),
        ("01 12 23 34 35 40 50", {"drivers": ["4"]}, 1, "I(0, 4) -> II(3, 5) -> II(1, 2)"),
        ("01 12 23 24 35 45 50", {}, 1, "I(0, 1) -> IV(2, 3, 4, 5)"),
        ("01 12K 23 30P", {"rollers": ["2"]}, 2, "I(0, 1) -> II(1/3, 3)"),
        ("01 12G 20 23G 30", {}, 1, "I(0, 1) -> II(1/2, 2) -> II(2/3, 3)"),
        ("01 12S 23S 30", {}, 2, None),
        ("01 12C 23C 30C", {}, 1, None),
        ("01P 12P 20P", {"constraints": 4}, 1, None),
    ],
)
def test_known_mechanisms(text, options, mobility, composition):
    found = lab.structure(pairs(text), **options)
    assert (found.mobility, found.composition, found.warnings) == (mobility, composition, ())


@pytest.mark.parametrize(
    ("text", "kind"),
    [("12 23 30", "RRR"), ("12P 23 30", "RRP"), ("12 23P 30", "RPR"), ("12P 23 30P", "PRP")],
)
def test_kinds_of_dyad(text, kind):
    assert lab.structure(pairs("01 " + text)).groups[0].kind == kind


# Inner pairs, the links with an outer pair, and the class.
GROUPS = [
    ("ab", "ab", 2),
    ("ab ac ad", "bcd", 3),
    ("ab ac bd cd", "ad", 4),
    ("ab ac ad de df", "bcef", 3),
    ("ab bc cd de ef fa", "ace", 6),
]


@pytest.mark.parametrize("seed", range(15))
def test_a_mechanism_falls_into_the_groups_that_it_was_built_from(seed):
    chance, built = random.Random(seed), {}
    joints, links = [("0", "1")], ["0", "1"]
    for number in range(5):
        inner, outer, rank = chance.choice(GROUPS)
        joints += [(f"{a}{number}", f"{b}{number}") for a, b in inner.split()]
        hosts = [*chance.sample(links, 2), *chance.choices(links, k=2)]
        joints += [(f"{own}{number}", host) for own, host in zip(outer, hosts, strict=False)]
        own = sorted({f"{each}{number}" for each in inner.replace(" ", "")})
        built[frozenset(own)], links = (rank, len(outer)), links + own
    chance.shuffle(joints)
    found = lab.structure([lab.Pair(each) for each in joints], drivers=["1"])
    assert {frozenset(g.links): (g.group_class, g.order) for g in found.groups} == built
    assert found.mechanism_class == max(rank for rank, _ in built.values())
    held = {"0", "1"}
    for group in found.groups:
        assert (
            sum({*j} & held != set() and {*j} & {*group.links} != set() for j in joints)
            == group.order
        )
        held |= {*group.links}


@pytest.mark.parametrize(
    ("text", "mobility", "words"),
    [
        ("01 12 23 30 24 40", 0, "only doubles another"),  # a double parallelogram
        ("01 12 23 30 24 40 25 50", -1, "constraints repeat"),
        ("01P 12P 20P", 0, "its mobility is 1"),  # a wedge
        ("01 12K 23 30P", 2, "list it as a roller"),
        ("01 12 20", 0, "no freedom"),
        ("01 12 23 30 34", 2, "Only one pair names 4"),
    ],
)
def test_where_the_formula_misleads(text, mobility, words):
    found = lab.structure(pairs(text))
    assert (found.mobility, words in found.warnings[0].message) == (mobility, True)


def test_a_roller_beside_the_one_driver_is_asked_for():
    found = lab.structure(pairs("01 12K 23 30P"), drivers=["1"])
    assert (found.mobility, "list as rollers" in found.warnings[0].message) == (2, True)


def test_chains_that_are_none():
    for text, options, words in (
        ("01 23", {}, "nothing joins 2, 3"),
        ("12 23", {}, "no pair joins the frame"),
        ("01 11", {}, "pair 2"),
        ("01 12 23 30", {"drivers": ["2"]}, "no lower pair with the frame"),
        ("01 12S 20", {"constraints": 3}, "class 3 cannot occur"),
    ):
        with pytest.raises(InputError, match=words):
            lab.structure(pairs(text), **options)


def test_a_sheet_of_counts(rotorlab):
    Path("s.toml").write_text(
        "moving_links = 3\nconstraints = 0\npair_counts = { 5 = 2, 4 = 1, 3 = 1 }"
    )
    assert rotorlab("lab", "structure", "s.toml", "--json", "--plot", "a.png").json["mobility"] == 1
