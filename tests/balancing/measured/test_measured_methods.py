import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import solve
from balancing.measured.optimum import best_weights
from processing import polar
from tests.jobs import (
    BASE,
    CASES,
    EXACT,
    case_text,
    complex_normal,
    found,
    job_of,
    run_text,
    totals,
    vectors,
)


def test_min_max_beats_the_published_weights(solve_text):
    result = solve_text('objective = "min-max"\n' + case_text("foiles-minmax")).json
    assert max(each["amplitude"] for each in result["residuals"]) == pytest.approx(69.941, abs=1e-3)
    assert found(result["corrections"]) == pytest.approx(
        vectors(CASES["foiles-minmax"]["exact"]), rel=1e-3
    )


@given(
    st.integers(0, 999),
    st.sampled_from(["least-squares", "min-max"]),
    st.sampled_from([0.1, np.inf]),
)
def test_no_nearby_allowed_weights_do_better(seed, objective, limit):
    random = np.random.default_rng(seed)
    influence, readings = 1e4 * complex_normal(random, 7, 3), 1e4 * complex_normal(random, 7)
    weights, _ = best_weights(influence, readings, objective, np.full(3, limit))
    others = weights + 0.01 * complex_normal(random, 500, 3)
    others *= np.minimum(limit / np.abs(others), 1)
    sizes = np.linalg.norm(
        readings + np.vstack((weights, others)) @ influence.T,
        np.inf if objective == "min-max" else 2,
        axis=1,
    )
    assert np.abs(weights).max() <= limit * (1 + 1e-12)
    assert sizes[0] <= sizes.min() * (1 + 1e-6)


@pytest.mark.parametrize("text", [BASE, case_text("shreve-four-run")])
def test_a_mass_limit_shortens_the_weight_and_keeps_its_angle(text, solve_text):
    (free,) = solve_text(text).json["corrections"]
    result = solve_text("[[plane]]\nmax_mass = 1.5\n" + text).json
    assert found(result["corrections"]) == pytest.approx([polar(1.5, free["angle"])], rel=1e-4)
    assert result["corrections"][0]["limited"]
    assert result["residuals"][0]["amplitude"] > 0


def test_reading_weights_give_the_weighted_mean(solve_text):
    text = 'reading_weights = [1, 2, 0]\ninfluence = ["1@0", "1@0", "1@0"]\n'
    result = solve_text(text + run_text(["1@0", "6@0", "99@90"])).json
    assert found(result["corrections"]) == pytest.approx([-(1 + 4 * 6) / 5])


def test_every_run_refines_the_coefficients():
    random = np.random.default_rng(0)
    weights = np.array([[0], [0.001], [-0.004], [0.004j]])
    readings = 3 + 1000 * weights + 0.3 * complex_normal(random, 4, 1)
    jobs = [job_of(weights[:n], readings[:n], 5, **EXACT) for n in (2, 3, 4)]
    expected = [5 / np.linalg.norm(weights[:n] - weights[:n].mean()) for n in (2, 3, 4)]
    assert [solve(job).influence[0][0].u95 for job in jobs] == pytest.approx(expected, rel=0.01)


def test_trims_converge_on_a_rotor_that_is_not_linear():
    def reading(weight):
        unbalance = polar(5, 70) + 1000 * weight
        return unbalance * (1 + 0.05j * abs(unbalance))

    weights = [0, 0.003]
    for _ in range(4):
        solution = solve(job_of([[w] for w in weights], [[reading(w)] for w in weights]))
        weights.append(solution.corrections[0].vector)
    assert abs(reading(weights[-1])) < 0.05 * abs(reading(weights[2]))


@pytest.fixture
def saved(solve_text):
    text = "[[plane]]\nradius = 100\n" + run_text(["3.4@116"], rpm=1500)
    assert solve_text(text + run_text(["1.8@42"], {1: "2@0"}), "-o", "type.h5").status == 0
    return 'influence_from = "type.h5"\n'


def test_saved_coefficients_balance_the_next_rotor_in_one_run(saved, solve_text):
    (first,) = solve_text(BASE).json["corrections"]
    outcome = solve_text(saved + run_text(["1.7@146"], rpm=1500))
    assert found(outcome.json["corrections"]) == pytest.approx(
        [polar(2.0117 / 2, 359.21)], rel=2e-4
    )
    assert outcome.json["corrections"][0]["radius"] == pytest.approx(100)
    assert outcome.json["corrections"][0]["u95"] > first["u95"] / 2
    assert not outcome.codes


def test_saved_coefficients_follow_units_conventions_radius_and_speed(saved, solve_text):
    text = saved + 'phase = "lead"\n[units]\nmass = "kg"\nlength = "cm"\n[[plane]]\nradius = 5\n'
    outcome = solve_text(text + run_text(["3.4@-116"], rpm=1700))
    assert found(outcome.json["corrections"]) == pytest.approx([polar(0.0040234, 329.21)], rel=2e-4)
    assert outcome.codes == {"speed-differs"}


def test_static_and_couple_add_up_to_the_corrections(solve_text):
    result = solve_text("[[plane]]\nradius = 10\n[[plane]]\nradius = 30\n" + case_text("bk-5")).json
    static, couple = (
        polar(part["amount"], part["angle"]) for part in result["static_couple"].values()
    )
    assert [static / 2 + couple, static / 2 - couple] == pytest.approx(
        found(result["corrections"]) * [10, 30]
    )


@pytest.mark.parametrize("tach_on", ["tooling", "rotor"])
@pytest.mark.parametrize("index", [180, 120])
def test_indexing_separates_the_rotor_from_its_tooling(tach_on, index, solve_text):
    def run(weight, turn):
        reading = polar(4, 100) + polar(2, 20 + turn) * (polar(5, 10) + weight)
        reading *= polar(1, -turn) if tach_on == "rotor" else 1
        typed = f"{abs(reading)}@{np.angle(reading, deg=True)}"
        return run_text([typed], {1: f"{weight}@0"}, index=turn)

    result = solve_text(f'tach_on = "{tach_on}"\n' + run(0, 0) + run(0, index) + run(4, index)).json
    assert found(result["corrections"]) == pytest.approx([polar(5, 190)])
    assert (result["tooling"][0]["amplitude"], result["tooling"][0]["phase"]) == pytest.approx(
        (4, 100)
    )


def test_a_key_is_shared_between_the_planes_by_the_lever_rule(solve_text):
    planes = "[[plane]]\nz = 0\nradius = 50\n[[plane]]\nz = 100\nradius = 50\n"
    key = "[[key]]\nmass = 5\nradius = 10\nangle = 90\nz = 150\n"
    plain, keyed = (
        found(solve_text(planes + text + case_text("bk-5")).json["corrections"])
        for text in ("", key)
    )
    assert keyed - plain == pytest.approx([0.5j, -1.5j])


def test_a_slow_roll_run_is_the_runout(solve_text):
    case = CASES["hsbalance-runout"]
    text = case_text("hsbalance-runout").split("\n", 1)[1] + run_text(
        case["runout"], slow_roll=True
    )
    assert found(solve_text(text).json["corrections"]) == pytest.approx(
        vectors(case["exact"]), rel=2e-4
    )


def test_a_run_missing_at_one_speed_is_named(solve_text):
    text = "speeds = [1000, 2000]\n" + run_text(["1@0"], rpm=1000) + run_text(["2@0"], rpm=2000)
    assert solve_text(text + run_text(["2@0"], {1: "1@0"}, rpm=1000)).refused("run 3", "2000 rpm")


def test_a_safe_trial_pulls_with_a_tenth_of_a_bearings_load(solve_text):
    text = 'rpm = 3000\n[rotor]\nmass = "80 kg"\n[[plane]]\nradius = 150\n'
    result = solve_text(text + run_text(["3@0"])).json
    force = result["trials"][0]["mass"] / 1000 * 0.15 * (100 * np.pi) ** 2
    assert force == pytest.approx(0.1 * 40 * 9.81, rel=0.03)
    assert result["corrections"] == []


def test_a_correction_that_is_all_uncertainty_is_flagged():
    solution = solve(job_of([[0], [0.001]], [[1 + 0j, 200 + 0j], [1.5 + 0j, 200.5 + 0j]]))
    assert [each.code for each in solution.warnings] == ["weak-trial"]
    assert solution.corrections[0].u95 > abs(totals(solution.corrections)[0])


def test_coarsely_rounded_repeats_do_not_feign_precision(solve_text):
    text = (
        run_text(["3.4@116"]) * 2
        + run_text(["1.8@42"], {1: "2@0"})
        + run_text(["1.8@43"], {1: "2@0"})
    )
    assert solve_text(text).json["corrections"][0]["u95"] > 0.05 / 1.69


def test_an_indexed_job_needs_the_runout_at_each_index(solve_text):
    text = 'influence = ["1@0"]\n' + run_text(["12@0"]) + run_text(["12@180"], index=180)
    text += run_text(["2@0"], slow_roll=True)
    assert solve_text(text).refused("slow-roll run at each index")
    result = solve_text(text + run_text(["2@180"], slow_roll=True, index=180)).json
    assert found(result["corrections"]) == pytest.approx([-10])


def test_reuse_notices_another_speed_and_a_missing_runout(solve_text):
    assert solve_text('rpm = 1500\nrunout = "1@0"' + BASE, "-o", "type.h5").status == 0
    text = 'rpm = 300\ninfluence_from = "type.h5"\n' + run_text(["1@0"])
    assert solve_text(text).codes == {"speed-differs", "inconsistent"}
