"""Job files, rig files and tables of runs as people type them, and the scaling of recordings."""
# ruff: noqa: E501 (the files' lines are given whole)

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import soundfile

from tests.signals import VECTOR, shaft_angle, sloped_tach, vibration, write_csv

# Brüel & Kjær's two-plane case, as in examples/two-plane.toml.
ANSWER = [1.9795, 236.17, 1.0705, 121.84]
WIDE = "run,weight 1,weight 2,A,B\nbare,,,170@112,53@78\ntrial 1,1.15@0,,235@94,58@68\ntrial 2,,1.15@0,185@115,77@104\n"
TABLES = {
    "vectors": WIDE,
    "excel": "sep=,\n" + WIDE.replace("\nbare", "\n-,g,g,mm/s,(mm/s)\nbare"),
    "phases first": "phase A,phase B,angle,plane,mass,A,B\n112,78,,,,170,53\n94,68,0,1,1.15,235,58\n115,104,0,2,1.15,185,77\n",
    "semicolons": "Fan 7\n\n" + WIDE.replace(",", ";").replace(".", ",").replace("@", " ∠ "),
    "quoted commas": WIDE.replace("1.15@0", '"1,15 @ 0°"'),
    "pairs": "Plane 1 mass (g)\tPlane 1 angle\tPlane 2 mass (g)\tPlane 2 angle\tA amplitude (mm/s)\tA phase\tB amplitude (mm/s)\tB phase\tNotes\n"
    "0\t0\t0\t0\t170\t112\t53\t78\tas found\n1.15\t0\t\t\t235\t94\t58\t68\n\t\t1.15\t360\t185\t115\t77\t-256\n",
    "phases last": "plane,mass,angle,amp A,amp B,phase A,phase B\n,,,170,53,112,78\n1,1.15,0,235,58,94,68\n2,1.15,0,185,77,115,104\n",
    "by sensor": "Run,Plane,Weight,Sensor,Amplitude,Phase lead\n1,,,A,170,-112\n1,,,B,53,-78\n2,1,1.15@0,A,235,-94\n2,1,1.15@0,B,58,-68\n"
    "3,2,1.15@0,A,185,-115\n,,,B,77,-104\n",
}


def answer_of(outcome):
    return [each[key] for each in outcome.json["corrections"] for key in ("mass", "angle")]


@pytest.mark.parametrize("form", TABLES)
def test_readings_as_a_table(rotorlab, solve_text, form):
    Path("runs.csv").write_text(TABLES[form], encoding="utf-16")
    assert answer_of(rotorlab("solve", "runs.csv", "--json")) == pytest.approx(ANSWER, rel=1e-3)
    outcome = solve_text(
        'runs_from = "runs.csv"\n[[plane]]\nradius = 90\n[[plane]]\nradius = "90,5"'
    )
    assert answer_of(outcome) == pytest.approx(ANSWER, rel=1e-3)
    assert [each["radius"] for each in outcome.json["corrections"]] == [90, 90.5]
    assert [each["name"] for each in outcome.json["residuals"]] == ["A", "B"]


def test_readings_in_a_workbook(rotorlab):
    book = openpyxl.Workbook()
    for line in WIDE.splitlines():
        book.active.append(line.split(","))
    book.save("runs.xlsx")
    assert answer_of(rotorlab("solve", "runs.xlsx", "--json")) == pytest.approx(ANSWER, rel=1e-3)


@pytest.mark.parametrize(
    ("head", "table", "words"),
    [
        ("", WIDE.replace("1.15", "1,15"), "in quotes"),
        ("", WIDE.replace("235@94", "235@9x"), "line 3"),
        ("", WIDE.replace(",58@68", ","), "same sensors"),
        ("", WIDE.replace(",B", ",phase (rad)"), "not clear"),
        ("", WIDE.replace(",A,B", ",A pk-pk,B rms"), "mix"),
        ('phase = "lag"', TABLES["by sensor"], "Make them agree"),
        ('[units]\nmass = "oz"', TABLES["pairs"], "Make them agree"),
        ("", "t,x\n" + "0.1,3\n" * 99, "rotorlab analyze"),
    ],
)
def test_a_doubtful_table_is_refused(solve_text, head, table, words):
    Path("runs.csv").write_text(table)
    assert solve_text(f'runs_from = "runs.csv"\n{head}').refused("runs.csv", words)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("reading", ['"3,4@116"', '"3.4 @ 116°"', '"3.4@-244"', "“3.4@116”"])
def test_a_job_as_notepad_saves_it(rotorlab, encoding, reading):
    text = f'Weight_Angles = "AGAINST Rotation"\r\n[rotor]\r\nname = "Lüfter"\r\n[[run]]\r\nreadings = [{reading}]\r\n'
    text += '[[run]]\r\nweights = { 1 = "2@0" }\r\nreadings = ["1.8@42"]\r\n'
    Path("job.txt").write_bytes(text.replace("Weight_Angles", "weight_angles").encode(encoding))
    assert answer_of(rotorlab("solve", "job.txt", "--json")) == pytest.approx(
        [2.0117, 329.21], rel=1e-4
    )


def test_a_rig_file_s_choices_have_any_case(rotorlab):
    text = 'source = "Serial:/dev/no-such-port"\n[serial]\nprotocol = "Text"\n[tach]\nedge = "FALLING"\n'
    Path("rig.toml").write_text(text, encoding="utf-16")
    outcome = rotorlab("record", "--rig", "rig.toml", "-o", "a.h5")
    assert (outcome.status, "no-such-port" in outcome.err) == (3, True)


def test_a_vast_job_file_is_refused_unread(solve_text):
    assert solve_text("#" * 10_000_001).refused("may have 10")
    assert solve_text('[[run]]\nreadings = ["1@0"]\n' * 501).refused("500")


@pytest.mark.parametrize(
    ("heading", "sensitivity", "factor"),
    [
        ("x (V)", "100 mV/g", 10),
        ("x (mV)", "x=0,1V/g", 0.01),
        ("x", "1=50 counts/g", 0.02),
        ("x_counts", "-2 LSB/g", 0.5),
    ],
)
def test_sensitivity_scales_a_file(rotorlab, heading, sensitivity, factor):
    path = write_csv(Path("a.csv"))
    path.write_text(path.read_text().replace("x_g", heading))
    (channel,) = rotorlab("analyze", path, f"--sensitivity={sensitivity}", "--json").json[
        "channels"
    ]
    assert (channel["unit"], channel["amplitude"]) == (
        "g",
        pytest.approx(factor * abs(VECTOR), rel=2e-3),
    )
    assert channel["phase"] == pytest.approx(
        (np.angle(VECTOR, deg=True) + 180 * ("-" in sensitivity)) % 360, abs=0.3
    )


def test_a_rig_file_and_a_job_file_scale_a_recording(rotorlab, solve_text):
    angle = shaft_angle(4000, 2)
    for name, size in (("a.wav", 0.25), ("b.wav", 0.5)):
        samples = np.column_stack((-sloped_tach(angle) / 2, 0 * angle, size * vibration(angle)))
        soundfile.write(name, samples, 4000, "PCM_24")
    rig = '[[channel]]\ninput = 3\nname = "fan"\nsensitivity = "0.05 FS/(mm/s)"\n[tach]\ninput = 1\nedge = "falling"\n'
    Path("rig.toml").write_text(rig)
    (channel,) = rotorlab("analyze", "a.wav", "--rig", "rig.toml", "--json").json["channels"]
    assert (channel["name"], channel["unit"]) == ("fan", "mm/s")
    assert channel["amplitude"] * np.exp(1j * np.radians(channel["phase"])) == pytest.approx(
        5 * VECTOR, rel=5e-3
    )
    assert rotorlab("info", "a.wav", "--sensitivity", "100 mV/g").refused("ch1", "20 FS/g")
    assert rotorlab("info", "a.wav", "--sensitivity", "9 counts/g").refused("20 FS/g")
    assert rotorlab("info", write_csv(Path("g.csv")), "--sensitivity", "1 V/g").refused(
        "scaled already"
    )

    keys = 'tach = 1\nchannels = [3]\nsensitivity = { ch3 = "0.05 FS/g" }\n'
    job = f'[[run]]\nrecording = "a.wav"\n{keys}[[run]]\nrecording = "b.wav"\nweights = {{ 1 = "1@0" }}\n{keys}'
    ((influence,),) = solve_text(job, "--json", "-o", "job.h5").json["influence"]
    assert (influence["unit"], influence["amplitude"]) == (
        "g",
        pytest.approx(5 * abs(VECTOR), rel=5e-3),
    )
    assert rotorlab("solve", "job.h5", "--json").json["influence"][0][0] == pytest.approx(influence)
