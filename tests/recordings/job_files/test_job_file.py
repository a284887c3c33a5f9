import pytest

from processing import polar
from tests.jobs import BASE, found
from tests.signals import write_csv

ANSWER = [polar(2.0117, 329.21)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BASE.replace("weights", "wieghts"), ['run 2: unknown key "wieghts"', 'mean "weights"']),
        ("[[plane]]\nraduis = 3\n" + BASE, ["plane 1", 'mean "radius"']),
        ('phase = "leed"' + BASE, ["phase", 'mean "lead"']),
        (BASE + 'phase = "lead"', ["run 2", "top of the file"]),
        ('[units]\nmass = "stone"' + BASE, ["units, mass", "g, kg"]),
        ("[[plane]]\nradius = 0" + BASE, ["plane 1, radius", "greater than 0"]),
        ("[[plane]]\nradius = nan" + BASE, ["plane 1, radius"]),
        ("[[plane]]\nradius = true" + BASE, ["plane 1, radius", "not a number"]),
        ('[[plane]]\nname = "left"' + BASE, ['no plane "1"', "left"]),
        (BASE.replace("1.8@42", "nan@42"), ["run 2, readings 1", "not a vector"]),
        (BASE.replace("1.8@42", "1,800@42"), ["1.800 or 1800"]),
        (BASE.replace("1.8@42", "-1.8@42"), ["negative"]),
        (BASE.replace('"2@0"', "2"), ['run 2, weights, "1", item 1', "no angle"]),
        (BASE.replace('"2@0"', "2@0"), ["line 5", "quotes"]),
        (BASE.replace("[[run]]", "[run]"), ["double brackets"]),
        (BASE + 'recording = "a.csv"', ["run 2", "both"]),
        (BASE + "tach = 2", ["run 2", "only to a recording"]),
        ('[[run]]\nrecording = "a.csv"', ["run 1", "a.csv", "no such file"]),
    ],
)
def test_errors_name_the_key(text, words, solve_text):
    assert solve_text(text).refused("job.toml", *words)


@pytest.mark.parametrize(
    "typed", ["3,4@116", "3.4 @ 116°", "3.4∠116", "3.4@-244", " 3.4 @ 116 deg"]
)
def test_vectors_as_people_type_them(typed, solve_text):
    result = solve_text(BASE.replace("3.4@116", typed)).json
    assert found(result["corrections"]) == pytest.approx(ANSWER, rel=2e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_notepads_encodings(encoding, rotorlab, tmp_path):
    text = BASE.replace("{ 1 =", '{ "Lüfter" =').replace("\n", "\r\n")
    (tmp_path / "job.toml").write_bytes(text.encode(encoding))
    assert rotorlab("solve", "job.toml", "--json").json["corrections"][0]["plane"] == "Lüfter"


def test_a_name_in_an_unknown_code_page_is_refused_and_a_comment_is_not(rotorlab, tmp_path):
    (tmp_path / "a.toml").write_bytes(BASE.replace("{ 1 =", '{ "Вал" =').encode("cp1251"))
    (tmp_path / "b.toml").write_bytes(("# Вал" + BASE).encode("cp1251"))
    assert rotorlab("solve", "a.toml").refused("UTF-8")
    assert rotorlab("solve", "b.toml").status == 0


def test_results_come_back_in_the_users_units(solve_text):
    result = solve_text('[units]\nmass = "oz"\nlength = "in"\n[[plane]]\nradius = 4' + BASE).json
    assert found(result["corrections"]) == pytest.approx(ANSWER, rel=2e-4)
    assert result["corrections"][0]["radius"] == pytest.approx(4)


@pytest.mark.parametrize("keys", ["", 'phase = "lead"\n'])
def test_recordings_lie_beside_the_job_and_are_lag_whatever_it_says(keys, rotorlab, tmp_path):
    folder = tmp_path / "fan"
    folder.mkdir()
    write_csv(folder / "a.csv", polar(3.4, 116))
    write_csv(folder / "b.csv", polar(1.8, 42))
    text = BASE.replace('readings = ["3.4@116"]', 'recording = "a.csv"')
    (folder / "job.toml").write_text(
        keys + text.replace('readings = ["1.8@42"]', 'recording = "b.csv"')
    )
    result = rotorlab("solve", "fan/job.toml", "--json").json
    assert found(result["corrections"]) == pytest.approx(ANSWER, rel=1e-3)


def test_runs_must_share_their_tach_edge_unless_excluded(solve_text, tmp_path):
    write_csv(tmp_path / "a.csv", polar(3.4, 116))
    text = '[[run]]\nrecording = "a.csv"\n[[run]]\nrecording = "a.csv"\nedge = "falling"\n'
    assert solve_text(text + BASE).refused("run 2 from its falling edge")
    assert solve_text(text + "exclude = true\ntach = 7" + BASE).status == 0


@pytest.mark.parametrize(("measure", "typed"), [("pk-pk", 3.6), ("RMS", 1.2728)])
def test_typed_and_recorded_amplitudes_are_brought_to_one_measure(
    measure, typed, solve_text, tmp_path
):
    write_csv(tmp_path / "a.csv", polar(3.4, 116))
    text = BASE.replace('readings = ["3.4@116"]', 'recording = "a.csv"').replace("1.8", str(typed))
    for job in (f'amplitude = "{measure}"' + text, text + f'amplitude = "{measure}"'):
        assert found(solve_text(job).json["corrections"]) == pytest.approx(ANSWER, rel=1e-3)
