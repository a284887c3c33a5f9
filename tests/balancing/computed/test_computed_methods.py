from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import KnownMassesJob, LinkageJob, Plane, PointMass, Rotor, Shaft, SliderCrank, solve
from balancing.computed.slider_crank import shaking
from processing import polar
from tests.jobs import complex_normal, found, totals

EXAMPLES = Path(__file__).parents[3] / "examples"
MASSES, FORCES, BODY, CRANK = (
    (EXAMPLES / f"{name}.toml").read_text()
    for name in ("known-masses", "bearing-forces", "mass-properties", "slider-crank")
)


def loads(result, when="before"):
    return [polar(each[when]["amount"], each[when]["angle"]) for each in result["bearing_loads"]]


def test_worked_example_of_four_masses():
    rows = [(0.5, 60, 3), (0.5, 180, 7), (0.6, 270, 11), (0.6, 330, 15)]
    masses = tuple(PointMass(polar(mass, angle), radius=0.04, z=z / 100) for mass, angle, z in rows)
    planes = (Plane("L", z=0, radius=0.02), Plane("R", z=0.18, radius=0.02))
    expected = [polar(0.15647, 277.80), polar(1.22476, 117.23)]
    assert totals(solve(KnownMassesJob(planes, masses)).corrections) == pytest.approx(
        expected, rel=1e-4
    )


def test_bearing_loads_and_polygons_that_close(solve_text):
    result = solve_text(MASSES).json
    assert loads(result) == pytest.approx([polar(2787.8, 54.17), polar(2725.5, 232.09)], rel=1e-4)
    assert loads(result, "after") == [0, 0]
    for polygon in (result["force_polygon"], result["moment_polygon"]):
        assert len(polygon) == 6
        assert (polygon[-1]["x"], polygon[-1]["y"]) == pytest.approx((0, 0), abs=1e-6)
    assert result["force_polygon"][0]["y"] == pytest.approx(1.5)


def test_one_plane_balances_statically_and_leaves_the_couple():
    rotor = Rotor(rpm=30 / np.pi, bearings=(0, 2))
    job = KnownMassesJob((Plane("1", radius=2, z=0),), (PointMass(3j, radius=1, z=1),), rotor=rotor)
    solution = solve(job)
    assert totals(solution.corrections) == pytest.approx([-1.5j])
    assert [load.after for load in solution.bearing_loads] == pytest.approx([-1.5j, 1.5j])


def test_reactions_turn_both_angles_by_half_a_turn(solve_text):
    result = solve_text('forces = "reactions"\n' + FORCES).json
    expected = [polar(47.501173, 80.547), polar(34.894813, 293.458)]
    assert found(result["corrections"]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("sign", ["integral", "tensor"])
@pytest.mark.parametrize("about", ["centre", "origin"])
@pytest.mark.parametrize("sense", ["against-rotation", "with-rotation"])
def test_mass_properties_agree_with_the_masses_they_come_from(sign, about, sense, solve_text):
    random = np.random.default_rng(1)
    mass, place, z = (
        random.uniform(1, 9, 5),
        30 * complex_normal(random, 5),
        random.uniform(0, 200, 5),
    )
    offset, centre = mass @ place / mass.sum(), mass @ z / mass.sum()
    products = mass @ (place * z) if about == "origin" else mass @ ((place - offset) * (z - centre))
    products *= -1 if sign == "tensor" else 1
    text = f"""method = "mass-properties"
        weight_angles = "{sense}"
        plane = [{{ z = 20, radius = 40 }}, {{ z = 170, radius = 40 }}]
        [body]
        mass = {mass.sum()}
        centre = [{offset.real}, {offset.imag}, {centre}]
        xz = {products.real}
        yz = {products.imag}
        sign = "{sign}"
        about = "{about}"
    """
    one, two = 40 * found(solve_text(text).json["corrections"])
    assert (one + two, 20 * one + 170 * two) == pytest.approx((-mass @ place, -mass @ (place * z)))


def test_a_rotor_starting_from_rest_pulls_backwards(solve_text):
    text = BODY.replace("rpm = 900", "").replace("yz = -200", "yz = 0")
    result = solve_text(text).json
    assert loads(result) == pytest.approx([polar(0.002 * 200 / 2, 90)] * 2)
    assert [each["weight"] for each in result["bearing_loads"]] == pytest.approx(
        [2.5 * 9.80665] * 2
    )
    assert result["corrections"][1]["radius"] == pytest.approx(1 / 0.02)


def test_a_counterweight_alone_leaves_the_backward_part(solve_text):
    result = solve_text(CRANK.split('[[shaft]]\nname = "counter"')[0]).json
    assert found(result["corrections"]).sum() * 25e-3 == pytest.approx(-19.375)
    first = result["shaking"][0]
    forces = np.array([first["force_before"], first["force_after"]]) / (100 * np.pi) ** 2
    assert forces == pytest.approx([32.5e-3, 13.125e-3])


def test_slider_crank_loads_are_the_change_of_its_momentum():
    engine = SliderCrank(
        crank=1, rod=3, slider_mass=2, rod_mass=5, rod_centre=1, rod_inertia=4, crank_mass=3
    )
    angle, step = np.linspace(0, 6, 50), 1e-4

    def places(at):
        pin = np.exp(1j * at)
        slider = pin.real + np.sqrt(9 - pin.imag**2)
        return np.array([pin, pin + (slider - pin) / 3, slider, np.angle(slider - pin)])

    *bodies, slant = (places(angle + step) - 2 * places(angle) + places(angle - step)) / step**2
    forces = -np.array([[3], [5], [2]]) * bodies
    moment = (places(angle)[:3].conj() * forces).imag.sum(axis=0) - 4 * slant.real
    expected = np.column_stack((forces.sum(axis=0).real, forces.sum(axis=0).imag, moment))
    assert shaking(engine, angle)[:, [0, 1, 5]] == pytest.approx(expected, abs=1e-4)


@given(st.integers(0, 999), st.sampled_from([1, -1]))
def test_three_perpendicular_shafts_cancel_all_twelve(seed, order):
    random = np.random.default_rng(seed)
    angle = np.radians(np.arange(0, 360, 10))
    table = (np.exp(1j * angle)[:, None] * complex_normal(random, 6)).real
    shafts = tuple(
        Shaft(
            planes=(axis + "1", axis + "2"),
            axis=axis,
            through=tuple(random.uniform(-1, 1, 3)),
            order=order,
        )
        for axis in "xyz"
    )
    planes = tuple(
        Plane(n, radius=1, z=z) for s in shafts for n, z in zip(s.planes, (-0.3, 0.4), strict=True)
    )
    rows = tuple(map(tuple, np.column_stack((np.degrees(angle), table))))
    job = LinkageJob(
        planes, rotor=Rotor(rpm=30 / np.pi), shafts=shafts, loads=rows, moment_point=(1, 2, 3)
    )
    weights = {each.plane: each.vector for each in solve(job).corrections}

    # Turn the weights by hand: each trails its shaft's mark by its angle.
    frames = {"x": (1, 2, 0), "y": (2, 0, 1), "z": (0, 1, 2)}
    for shaft in shafts:
        for name in shaft.planes:
            turned = order * (angle - np.angle(weights[name]))
            first, second, along = frames[shaft.axis]
            force, place = np.zeros((len(angle), 3)), np.array(shaft.through)
            force[:, first], force[:, second] = np.cos(turned), np.sin(turned)
            place[along] = job.plane(name).z
            table += abs(weights[name]) * np.hstack((force, np.cross(place, force)))
    assert np.abs(table).max() < 1e-6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MASSES.replace("z = 16", "z = 0"), "planes coincide"),
        (MASSES.replace("radius = 2.5", "radius = 0"), "plane 1, radius"),
        (MASSES.replace("radius = 2.5", ""), "plane 1 has no radius"),
        (MASSES.replace("z = 16", ""), "plane 2 has no z"),
        (MASSES.replace(", z = 5", ""), "mass 2 has no z"),
        (MASSES.replace("angle = 30", "angle = nan"), "mass 1, angle"),
        (MASSES.replace('method = "known-masses"', ""), 'method = "known-masses"'),
        (MASSES + "[[plane]]\nz = 3\nradius = 1", "3 planes"),
        (FORCES.replace("z = 0.5", "z = 0"), "bearings coincide"),
        (FORCES.replace("rpm = 60", "rpm = 0"), "rpm"),
        (FORCES.replace("rpm = 60", ""), '"rpm" is missing'),
        (BODY.replace('about = "centre"', ""), '"about" is missing'),
        (CRANK.replace("rod = 200", "rod = 20"), "too short"),
        (CRANK.replace("z = -20", "z = 20"), "coincide"),
        (CRANK.replace("order = -1", "order = 0"), "order 0"),
    ],
    ids=lambda value: value[-20:],
)
def test_impossible_jobs_are_refused(text, words, solve_text):
    assert solve_text(text).refused(words)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.replace("Fy (N)", "Load"), 'headed "Load"'),
        (lambda text: text.replace("(N mm)", "(kgf)"), "no unit"),
        (lambda text: "\n".join(text.split("\n")[:7]), "whole turn"),
    ],
)
def test_a_doubtful_table_of_loads_is_refused(change, words, solve_text, tmp_path):
    (tmp_path / "linkage-table.csv").write_text(
        change((EXAMPLES / "linkage-table.csv").read_text())
    )
    assert solve_text((EXAMPLES / "linkage-table.toml").read_text()).refused(words)
