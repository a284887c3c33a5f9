import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import solve
from processing import polar
from tests.jobs import BASE, CASES, case_text, complex_normal, found, job_of, run_text, totals

seeds = st.integers(0, 10_000)


def linear_rotor(seed, planes, extra_readings=0, extra_runs=0):
    random = np.random.default_rng(seed)
    readings = planes + extra_readings
    influence = 1000 * (np.eye(readings, planes) + 0.2 * complex_normal(random, readings, planes))
    unbalance = 0.002 * complex_normal(random, planes)
    weights = np.tril(0.003 * np.exp(6j * random.random((planes + 1 + extra_runs, planes))), -1)
    return unbalance, weights, (unbalance + weights) @ influence.T


@given(seeds, st.integers(1, 5), st.integers(0, 3), st.integers(0, 2))
def test_the_correction_cancels_the_unbalance(seed, planes, extra_readings, extra_runs):
    unbalance, weights, readings = linear_rotor(seed, planes, extra_readings, extra_runs)
    solution = solve(job_of(weights, readings))
    assert totals(solution.corrections) == pytest.approx(-unbalance)
    assert totals(solution.add) == pytest.approx(-unbalance - weights[-1])


@given(seeds, st.floats(0, 360), st.floats(0, 360))
def test_turning_the_weights_turns_the_correction_and_moving_the_tach_does_not(seed, turn, shift):
    _, weights, readings = linear_rotor(seed, 2, 2)
    readings += complex_normal(np.random.default_rng(seed), *readings.shape) / 5
    plain = totals(solve(job_of(weights, readings)).corrections)
    turned = solve(job_of(weights * polar(1, turn), readings * polar(1, shift)))
    assert totals(turned.corrections) == pytest.approx(plain * polar(1, turn))


@pytest.mark.parametrize(
    ("keys", "angle"),
    [
        ("", 329.21),
        ('phase = "lead"', 30.79),
        ('weight_angles = "with-rotation"', 30.79),
        ('phase = "Lead"\nweight_angles = "With Rotation"', 329.21),
    ],
)
def test_each_convention_flips_one_sense(keys, angle, solve_text):
    result = solve_text(keys + BASE).json
    assert found(result["corrections"]) == pytest.approx([polar(2.0117, angle)], rel=2e-4)
    assert result["weight_angles"] == (
        "with-rotation" if "rotation" in keys.lower() else "against-rotation"
    )


def test_known_coefficients_follow_the_users_phase(solve_text):
    # In lead, 2@90 from 1 g at 0 deg is a lag of 270; cancelling a lag of 330 takes 240 deg.
    text = 'phase = "lead"\ninfluence = [["2@90"]]\n' + run_text(["4@30"])
    assert found(solve_text(text).json["corrections"]) == pytest.approx([polar(2, 240)])


def test_with_the_trial_left_on(solve_text):
    assert found(solve_text(BASE).json["add"]) == pytest.approx([polar(1.065, 255.2)], rel=1e-3)


def test_several_weights_in_a_plane_add_up_and_a_hole_is_negative(solve_text):
    text = BASE.replace('"2@0"', '["1@60", "1@300", "-1@180"]')
    assert found(solve_text(text).json["corrections"]) == pytest.approx(
        [polar(2.0117, 329.21)], rel=2e-4
    )


def test_an_excluded_run_is_ignored(solve_text):
    outcome = solve_text(BASE + run_text(["9@9"], exclude=True))
    assert outcome.json["add"] == solve_text(BASE).json["add"]


def test_a_trim_starts_from_the_check_run_as_measured():
    readings = [[polar(3.4, 116)], [polar(1.8, 42)], [polar(0.3, 200)]]
    solution = solve(job_of([[0], [0.002], [polar(0.002, 329)]], readings))
    assert solution.add[0].vector * solution.influence[0][0].vector == pytest.approx(polar(0.3, 20))


def test_a_weak_trial_is_flagged_with_a_heavier_one(solve_text):
    outcome = solve_text(run_text(["5@10"]) + run_text(["5.02@10.2"], {1: "10@0"}))
    assert outcome.codes == {"weak-trial"}
    assert "about 100 g" in outcome.json["warnings"][0]["message"]
    assert outcome.json["corrections"][0]["u95"] > outcome.json["corrections"][0]["mass"]


def test_a_trial_without_effect_is_refused_by_run(solve_text):
    assert solve_text(run_text(["5@10"]) * 2 + run_text(["5@10"], {1: "10@0"})).refused("run 3")


def test_a_balanced_rotor_needs_nothing(solve_text):
    assert solve_text(BASE.replace("3.4@116", "0@0")).json["corrections"][0]["mass"] == 0


def test_runs_at_different_speeds(solve_text):
    text = run_text(["3.4@116"], rpm=1450) + run_text(["1.8@42"], {1: "2@0"}, rpm=1480)
    assert solve_text(text).codes == {"speed-differs"}


def test_a_machine_that_does_not_repeat(solve_text):
    outcome = solve_text(run_text(["7@40"]) + run_text(["8@110"]) + run_text(["3@200"], {1: "5@0"}))
    assert "inconsistent" in outcome.codes
    assert "Runs 1 and 2" in outcome.out


def test_a_check_run_exposes_the_wrong_convention(solve_text):
    case = CASES["field-mulcher"]
    text = case_text("field-mulcher") + run_text(
        case["check_run"], dict(enumerate(case["published"], 1))
    )
    assert not solve_text(text).codes
    wrong = solve_text(text.replace("with-rotation", "against-rotation"))
    assert "inconsistent" in wrong.codes
    assert "with-rotation" in wrong.json["warnings"][0]["message"]


@pytest.mark.parametrize("second", [["14@10", "7@80"], ["14.05@10", "7@80.4"]])
def test_two_planes_with_the_same_effect_use_one(second, solve_text):
    text = run_text(["10@30", "5@100"]) + run_text(["14@10", "7@80"], {1: "1@0"})
    outcome = solve_text(text + run_text(second, {2: "1@0"}))
    assert outcome.codes == {"dependent-planes"}
    masses = sorted(each["mass"] for each in outcome.json["corrections"])
    assert masses == pytest.approx([0, 10 / abs(polar(14, 10) - polar(10, 30))], rel=0.02)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no runs"),
        (run_text(["1@0"]), "no run has a weight"),
        (run_text(["1@0"], {1: "1@0"}), "too few runs"),
        (run_text(["1@0", "1@0"]) + run_text(["2@0", "3@0"], {1: "1@0", 2: "1@0"}), "together"),
        (BASE + run_text(["1@0", "1@0"]), "run 3 has 2"),
        (BASE + run_text([1.0]), "with and without phase"),
        ('influence = [["1@0"], ["1@0"]]\n' + BASE, "row"),
        ('runout = ["1@0", "1@0"]\n' + BASE, "runout"),
    ],
)
def test_impossible_jobs_are_refused(text, words, solve_text):
    assert solve_text(text + "\n").refused("job.toml", words)
