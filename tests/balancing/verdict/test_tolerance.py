import pytest

from tests.jobs import BASE, run_text

ROTOR = 'rpm = 1500\n[rotor]\nmass = "150 kg"\n{centre}\n[tolerance]\n{limit}\n'
BEARINGS = "[[bearing]]\nz = 0\n[[bearing]]\nz = 1000\n"


def two_planes(readings, z=(0, 1000), centre=500, limit="grade = 6.3"):
    """Each reading is its plane's unbalance in g at 100 mm."""
    planes = "".join(f"[[plane]]\nradius = 100\nz = {each}\n" for each in z)
    head = 'influence = [["1@0", "0@0"], ["0@0", "1@0"]]\n'
    return (
        head
        + ROTOR.format(centre=f"centre = {centre}", limit=limit)
        + BEARINGS
        + planes
        + run_text(readings)
    )


def column(verdict, key):
    return [each[key] for each in verdict["allowances"]]


@pytest.mark.parametrize(
    ("centre", "shares"),
    [(500, [0.5, 0.5]), (400, [0.6, 0.4]), (100, [0.7, 0.3]), (1200, [0.3, 1.2])],
)
def test_iso_limit_is_allotted_by_the_mass_centre(centre, shares, solve_text):
    verdict = solve_text(two_planes(["1@0", "1@0"], centre=centre)).json["verdict"]
    assert column(verdict, "limit") == pytest.approx([6016 * share for share in shares], rel=1e-4)


def test_api_limit_follows_each_journals_load(solve_text):
    verdict = solve_text(two_planes(["1@0", "1@0"], centre=200, limit='standard = "API"')).json[
        "verdict"
    ]
    assert column(verdict, "limit") == pytest.approx([6350 * 120 / 1500, 6350 * 30 / 1500])


@pytest.mark.parametrize(
    ("grams", "outcome"), [(20, "pass"), (29, "cannot-tell"), (31, "cannot-tell"), (40, "fail")]
)
def test_the_verdict_respects_the_uncertainty(grams, outcome, solve_text):
    verdict = solve_text(two_planes([f"{grams}@0", "1@0"])).json["verdict"]
    assert verdict["outcome"] == outcome
    assert verdict["grade"] == pytest.approx(6.3 * grams / 30.08, rel=1e-4)


def test_the_limit_applies_at_the_bearings_not_the_planes(solve_text):
    verdict = solve_text(two_planes(["100@0", "100@180"], z=(450, 550))).json["verdict"]
    assert column(verdict, "residual") == pytest.approx([1000, 1000])
    assert verdict["outcome"] == "pass"


ONE_PLANE = ROTOR.format(centre="", limit="grade = 0.4") + "[[plane]]\nradius = 500\n"


def test_a_trial_run_is_no_check_run(solve_text):
    assert solve_text(ONE_PLANE + BASE).json["verdict"]["outcome"] == "unchecked"
    verdict = solve_text(ONE_PLANE + BASE + run_text(["0.169@60"], {1: "2@332"})).json["verdict"]
    assert (verdict["outcome"], verdict["run"]) == ("pass", 3)
    assert column(verdict, "residual") == pytest.approx([50], rel=0.02)


def test_contradictory_runs_never_pass(solve_text):
    text = ONE_PLANE + BASE + run_text(["0.01@60"], {1: "1@100"})
    assert solve_text(text).json["verdict"]["outcome"] == "cannot-tell"


def test_without_phase_the_residual_is_the_amplitude_over_the_machine_constant(solve_text):
    runs = run_text([3]) + run_text([5], {1: "1@0"}) + run_text([4], {1: "1@180"})
    verdict = solve_text(ONE_PLANE + runs + run_text([0.2], {1: "0.88@261"})).json["verdict"]
    assert column(verdict, "residual") == pytest.approx([0.2 / (11.5**0.5 / 500)], rel=0.02)
    assert verdict["outcome"] == "pass"


def test_a_computed_couple_fails_though_one_plane_cannot_see_it(solve_text):
    masses = "".join(
        f"[[mass]]\nmass = 100\nradius = 100\nangle = {a}\nz = {z}\n"
        for a, z in ((0, 0), (180, 1000))
    )
    text = 'method = "known-masses"\n' + ONE_PLANE + "z = 500\n" + BEARINGS + masses
    assert solve_text(text).json["verdict"]["outcome"] == "fail"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"150 kg"', "150"), "with its unit"),
        (('mass = "150 kg"', ""), "rotor's mass"),
        (("grade = 6.3", ""), "grade"),
        (("z = 1000\n[[run", "[[run"), "Give z for every plane"),
        (("radius = 100\n", ""), "no radius"),
    ],
)
def test_what_a_verdict_lacks_is_named(change, words, solve_text):
    assert solve_text(two_planes(["1@0", "1@0"]).replace(*change)).refused(words)


def test_vibration_that_the_planes_cannot_explain_does_not_pass(solve_text):
    text = 'influence = ["1@0", "1@0"]\n' + ONE_PLANE + run_text(["1@0", "1@180"])
    result = solve_text(text).json
    assert (result["verdict"]["outcome"], result["corrections"][0]["mass"]) == ("cannot-tell", 0)


def test_api_limits_have_floors(solve_text):
    text = two_planes(["1@0", "1@0"], centre=0, limit='standard = "api"\nrpm = 60000')
    verdict = solve_text(text).json["verdict"]
    assert column(verdict, "limit") == pytest.approx([150 / 3.937, 15 / 3.937], rel=1e-4)
    assert any("rotorlab's rule" in note for note in verdict["notes"])
