import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import Drill, Plane, Stock
from balancing.workshop.drilling import depth_for
from balancing.workshop.splitting import split
from balancing.workshop.stock import from_stock
from processing import polar
from tests.jobs import BASE, case_text, found, run_text


def needing(weight, plane, top=""):
    """A job whose correction is this weight."""
    return f'{top}\ninfluence = ["1@180"]\n[[plane]]\n{plane}\n' + run_text([weight])


@given(st.floats(0, 360), st.lists(st.integers(0, 359), max_size=9))
def test_a_split_adds_up_to_the_weight(angle, more):
    positions = tuple({0, 110, 250, *more})
    masses = split(polar(7, angle), positions)
    assert len(masses) <= 2
    assert sum(polar(m, positions[k]) for k, m in masses.items()) == pytest.approx(
        polar(7, angle), rel=1e-3
    )


@pytest.mark.parametrize(
    ("top", "plane", "blade"),
    [
        ("", "positions = 8", 2),
        ("", 'positions = 8\nnumbering = "with-rotation"', 8),
        ("", "positions = 8\nfirst_position = 90", 8),
        ("", "positions = [200, 100, 45, 0]", 3),
        ('weight_angles = "with-rotation"\nphase = "lead"', "positions = 8", 2),
        (
            'weight_angles = "with-rotation"\nphase = "lead"',
            'positions = 8\nnumbering = "against-rotation"',
            8,
        ),
    ],
)
def test_blades_numbered_either_way(top, plane, blade, solve_text):
    (piece,) = solve_text(needing("5@45", plane, top)).json["corrections"][0]["pieces"]
    assert (piece["position"], piece["mass"], piece["angle"]) == pytest.approx((blade, 5, 45))


def test_two_blades_cannot_make_every_weight_and_say_so(solve_text):
    (correction,) = solve_text(needing("10@60", "positions = 2")).json["corrections"]
    assert (correction["pieces"][0]["mass"], correction["miss"]) == pytest.approx((5, 75**0.5))


def test_gas_turbine_plugs_come_closer_than_hsbalances(solve_text):
    planes = "".join(f"[[plane]]\npositions = {count}\nstock = 142\n" for count in (48, 72))
    result = solve_text(case_text("huang-gas-turbine") + planes).json
    for correction, theirs in zip(result["corrections"], (2.10, 1.63), strict=True):
        pieces = correction["pieces"]
        assert abs(found(pieces).sum() - found([correction])[0]) == pytest.approx(
            correction["miss"]
        )
        assert correction["miss"] < theirs
        assert len({piece["position"] for piece in pieces}) == len(pieces)


@given(st.floats(1, 40), st.floats(0, 360))
def test_the_stock_choice_is_the_best_of_all(mass, angle):
    positions = (0, 50, 120, 180, 230, 300)
    plane = Plane(
        "1", positions=positions, stock=(Stock(5), Stock(12, 1), Stock(20, 2)), most_weights=4
    )
    choices = [
        choice
        for choice in itertools.product((0, 5, 12, 20), repeat=6)
        if choice.count(0) >= 2 and choice.count(12) <= 1 and choice.count(20) <= 2
    ]
    best = np.abs(np.array(choices) @ np.exp(1j * np.radians(positions)) - polar(mass, angle)).min()
    pieces = [piece for _, piece in from_stock(polar(mass, angle), plane, set())]
    assert abs(sum(pieces) - polar(mass, angle)) == pytest.approx(best, abs=1e-3 * mass)
    used = Counter(round(abs(piece)) for piece in pieces)
    assert used[12] <= 1
    assert used[20] <= 2


@pytest.mark.parametrize(("mass", "count"), [(10, 1), (13, 2), (3, 2), (47, 3)])
def test_stock_at_any_angle_is_spread_until_it_is_right(mass, count, solve_text):
    (correction,) = solve_text(needing(f"{mass}@70", "stock = [10, 20]")).json["corrections"]
    assert found(correction["pieces"]).sum() == pytest.approx(polar(mass, 70))
    assert len(correction["pieces"]) == count


def test_a_hole_that_holds_the_trial_gets_no_second_plug(solve_text):
    text = (
        "[[plane]]\npositions = 12\nstock = 2\n"
        + run_text(["4@180"])
        + run_text(["2@180"], {1: "2@0"})
    )
    assert [piece["position"] for piece in solve_text(text).json["add"][0]["pieces"]] == [3, 11]


def test_fitted_weights_are_combined(solve_text):
    result = solve_text(BASE.replace('"2@0"', '["3@0", "4@90"]')).json
    assert found(result["fitted"]) == pytest.approx([3 + 4j])


def test_a_fixed_weight_gets_a_radius(solve_text):
    (correction,) = solve_text("[[plane]]\nradius = 100\nmass = 5\n" + BASE).json["corrections"]
    assert (correction["mass"], correction["radius"], correction["angle"]) == pytest.approx(
        (5, 40.234, 329.21), rel=1e-4
    )


def test_removal_is_opposite_and_a_drilled_hole_serves_as_the_trial(solve_text):
    # A flat-bottomed hole of 10 mm, 8 mm deep, in 3183.1 kg/m^3 weighs 2 g.
    plane = "[[plane]]\ndrill = { diameter = 10, density = 3183.1, point_angle = 180 }\n"
    result = solve_text(plane + BASE.replace('"2@0"', "{ depth = 8, angle = 180 }")).json
    assert found(result["corrections"]) == pytest.approx([polar(2.0117, 149.21)], rel=2e-4)
    assert result["corrections"][0]["action"] == "remove"
    assert result["add"][0]["pieces"][0]["depth"] == pytest.approx(4 * 1.065, rel=1e-3)


def test_holes_are_split_over_positions_on_the_heavy_side(solve_text):
    (correction,) = solve_text(needing("5@45", "positions = 8\nremove = true")).json["corrections"]
    assert [(piece["position"], piece["action"]) for piece in correction["pieces"]] == [
        (6, "remove")
    ]


@pytest.mark.parametrize("depth", [0.001, 0.02])
@pytest.mark.parametrize("direction", ["axial", "radial"])
def test_drill_depth_against_slicing_the_hole(depth, direction):
    below = (np.arange(20_000) + 0.5) * depth / 20_000
    radius = np.minimum((depth - below) * math.tan(math.radians(59)), 0.004)
    worth = 1 - below / 0.05 if direction == "radial" else 1
    mass = 7850 * np.mean(np.pi * radius**2 * worth) * depth
    assert depth_for(Drill(0.008, 7850, direction=direction), mass, 0.05) == pytest.approx(
        depth, rel=1e-5
    )


def test_inches_and_ounces(solve_text):
    plane = 'radius = 5\ndrill = { diameter = 0.5, material = "Cast iron", point_angle = 180 }'
    text = needing("1@0", plane) + '[units]\nmass = "oz"\nlength = "in"'
    ounces_per_cubic_inch = 7200 * 0.0254**3 / 0.028349523
    depth = solve_text(text).json["corrections"][0]["pieces"][0]["depth"]
    assert depth == pytest.approx(1 / (ounces_per_cubic_inch * np.pi / 16))


def test_a_hole_that_cannot_be_deep_enough_says_so(solve_text):
    plane = 'radius = 20\ndrill = { diameter = 3, material = "aluminium", max_depth = 2 }'
    assert "TOO MUCH" in solve_text(needing("50@0", plane), "--force").out
    assert solve_text(needing("50@0", plane)).json["corrections"][0]["pieces"][0]["depth"] is None


@pytest.mark.parametrize(
    "means", ["stock = [8, 12]", "positions = 4", "positions = 8\nstock = [4, 8]"]
)
def test_the_pieces_together_keep_to_the_mass_limit(means, solve_text):
    (correction,) = solve_text(needing("30@40", "max_mass = 10\n" + means)).json["corrections"]
    assert 7 < sum(piece["mass"] for piece in correction["pieces"]) <= 10 + 1e-6


def test_more_sizes_of_stock_still_reach_a_large_correction(solve_text):
    plane = "positions = 36\nper_position = 3\nstock = [1, 2, 3, 5, 8, 10, 15, 20, 30, 50]"
    assert solve_text(needing("640@77", plane)).json["corrections"][0]["miss"] < 1


@pytest.mark.parametrize("positions", ["", "positions = 8"])
def test_the_trial_hole_is_avoided_or_deepened(positions, solve_text):
    plane = f"[[plane]]\nradius = 100\n{positions}\n"
    plane += "drill = { diameter = 10, density = 3183.1, point_angle = 180 }\n"
    result = solve_text(plane + run_text(["3@0"]) + run_text(["1@0"], {1: "-2@0"})).json
    pieces = result["add"][0]["pieces"]
    assert found(pieces).sum() == pytest.approx(1)
    if positions:
        assert [piece["depth"] for piece in pieces] == pytest.approx([12], rel=1e-4)
    else:
        assert [piece["angle"] for piece in pieces] == pytest.approx([351.4, 8.6], abs=0.1)
