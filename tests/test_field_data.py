"""Real recordings from a balancing course at TU Berlin (AbyssanAnger/Auswuchttechnik)."""

import pytest

from tests.signals import degrees_apart

REFERENCE = {
    "kit/one_plane_0_initial": (1453.9, (0.04508, 178.0), (0.05449, 140.1)),
    "kit/one_plane_1_trial": (1445.7, (0.1586, 238.7), (0.06949, 115.3)),
    "kit/one_plane_2_check": (1441.2, (0.0023, None), (0.0636, 144.1)),
    "kit/pairA_0_initial": (1534.7, (0.04823, 176.4), (0.05778, 142.1)),
    "kit/pairA_1_trial": (1528.8, (0.1617, 92.8), (0.05954, 173.1)),
    "flexible/mode1_0": (479.3, (4.174, 208.0), (2.820, 193.7)),
    "flexible/mode1_1": (480.2, (3.524, 196.3), (2.282, 182.3)),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_analyze_matches_the_reference(name, field_data, rotorlab):
    rpm, *vectors = REFERENCE[name]
    outcome = rotorlab("analyze", field_data / f"{name}.csv", "--json")
    assert outcome.json["rpm"] == pytest.approx(rpm, rel=1e-3)
    for channel, (amplitude, phase) in zip(outcome.json["channels"], vectors, strict=True):
        assert channel["amplitude"] == pytest.approx(amplitude, rel=0.02, abs=0.001)
        assert phase is None or degrees_apart(channel["phase"], phase) < 2
    assert outcome.codes == ({"weak-signal"} if "check" in name else set())


def job(folder, initial, trial, channels):
    return "".join(
        f"[[run]]\n{weights}\nrecording = '{folder / name}.csv'\nchannels = {channels}\n"
        for name, weights in ((initial, ""), (trial, 'weights = { 1 = "1@0" }'))
    )


def test_one_plane_correction_and_the_same_from_its_saved_samples(field_data, solve_text, rotorlab):
    text = job(field_data / "kit", "one_plane_0_initial", "one_plane_1_trial", [1])
    outcome = solve_text(text, "-o", "job.h5", "--json")
    (correction,) = outcome.json["corrections"]
    assert correction["mass"] == pytest.approx(0.317, abs=0.003)
    assert correction["angle"] == pytest.approx(103.3, abs=1)
    assert not outcome.codes
    (again,) = rotorlab("solve", "job.h5", "--json").json["corrections"]
    assert again.pop("budget") == [pytest.approx(term) for term in correction.pop("budget")]
    assert again == pytest.approx(correction)


def test_the_flexible_pair_is_a_weak_trial(field_data, solve_text):
    assert solve_text(job(field_data / "flexible", "mode1_0", "mode1_1", [2, 3])).codes == {
        "weak-trial"
    }


def test_run_up_and_coast_down_agree_though_their_peaks_do_not(field_data, rotorlab):
    up, down = rotorlab("rundown", field_data / "kit/runup_rundown.csv", "--json").json["sweeps"]
    assert (up["direction"], down["direction"]) == ("up", "down")
    for rising, falling in zip(up["channels"], down["channels"], strict=True):
        for one, other, natural in zip(
            rising["resonances"], falling["resonances"], (611, 1030), strict=True
        ):
            assert one["natural_rpm"] == pytest.approx(other["natural_rpm"], rel=0.01)
            assert one["natural_rpm"] == pytest.approx(natural, rel=0.005)
            assert one["rpm"] > 1.09 * other["rpm"]
            assert 0.018 < one["damping_ratio"] < 0.028


def test_a_prism_motor_with_knocks(field_data, rotorlab):
    """Recordings by hstarmans/rotorbalancer. The references are plain means, and rough."""
    bare, weighted, faint = (
        rotorlab("analyze", field_data / f"prism/{name}.csv", "--edge", "falling", "--json")
        for name in ("without_weight_103", "weight_103", "weight_5_50")
    )
    assert bare.json["rpm"] == pytest.approx(3142.5, rel=1e-3)
    assert bare.json["channels"][0]["amplitude"] == pytest.approx(183, rel=0.1)
    assert degrees_apart(bare.json["channels"][0]["phase"], 37) < 10
    assert weighted.json["channels"][0]["amplitude"] == pytest.approx(29, rel=0.15)
    assert bare.json["set_aside"] > 0
    assert "weak-signal" in faint.codes


def test_a_real_encoder_column(field_data, rotorlab):
    """A slider-crank recorded by ratnathegod/Dynamic-Locomotive-Crank-Simulation."""
    result = rotorlab("analyze", field_data / "slider-crank/Test1_10pt5V", "--json").json
    assert result["rpm"] == pytest.approx(182.9, rel=2e-3)
    assert 2 * result["channels"][0]["amplitude"] == pytest.approx(202.5, rel=0.03)


# Rows, channels and step in seconds, as their sources state them.
INSTRUMENTS = {
    "scope/DS1054Z-A.csv": (1200, 4, 0.5e-9),
    "scope/DS1102E-D.csv": (600, 2, 2e-6),
    "scope/scope_0.csv": (2000, 2, 1e-9),
    "scope/F0000CH1.CSV": (2500, 1, 4e-3),
    "scope/Wellenform.csv": (7817, 1, 1.28e-6),
    "scope/PicoScopeData.txt": (50, 2, 2.62e-3),
    "scope/acq0001.csv": (8192, 2, 1.79e-6),
    "lvm/long_single_header_multi_ch.lvm": (16384, 3, 0.977e-3),
    "lvm/short.lvm": (10, 2, 39.0625e-6),
    "lvm/multi_time_column.lvm": (3, 2, 19.53125e-6),
    "tdms/raw1.tdms": (2000, 7, 20e-6),
    "tdms/big_endian.tdms": (3500, 2, 1e-3),
    "uff/Sample_UFF58b_bin.uff": (79292, 1, 1 / 65536),
    "uff/binary8byte.uff": (250, 1, 0.01),
    "wav/flute_int24.wav": (156048, 1, 1 / 44100),
}


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_real_instrument_files(name, field_data, rotorlab):
    found = rotorlab("info", field_data / "formats" / name, "--json").json
    shape = found["samples"], len(found["channels"]), 1 / found["rate"]
    assert (shape, found["warnings"]) == (pytest.approx(INSTRUMENTS[name], rel=1e-3, abs=0), [])


def test_a_real_spectrum_is_refused(field_data, rotorlab):
    path = field_data / "formats/uff/sample_dataset58_psd.uff"
    assert rotorlab("info", path).refused(path.name, "no time history")


def test_a_real_matrix_with_intervals_gives_its_run(field_data, rotorlab):
    path = field_data / "formats/mat/Null_Lauf.mat"
    assert rotorlab("analyze", path).refused("--time-unit")
    found = rotorlab("analyze", path, "--time-unit", "us", "--json").json
    rpm, *vectors = REFERENCE["kit/pairA_0_initial"]
    assert found["rpm"] == pytest.approx(rpm, rel=1e-3)
    for channel, vector in zip(found["channels"], vectors, strict=True):
        assert (channel["amplitude"], channel["phase"]) == pytest.approx(vector, rel=0.01)


# Speed, and the vector from the falling edge of the negative lobe.
LATHE = {
    "test_001_000": (510.5, 0.0636, 47.0),
    "test_001_002": (707.8, 0.298, 162.1),
    "test_003_000": (547.9, 0.0614, 216.3),
    "test_003_001": (548.0, 0.0663, 224.3),
    "test_poc_000": (453.4, 0.957, 45.8),
    "SampleScope001": (417.4, 1.09, 110.6),
    "test_appvib_data_000": (345.9, 0.676, 41.1),
}


@pytest.mark.parametrize("name", LATHE)
def test_a_lathe_with_a_magnetic_pickup(name, field_data, rotorlab):
    """Five to eight turns, recorded by RobotSquirrelProd/AppliedVibrationAnalysis."""
    rpm, amplitude, phase = LATHE[name]
    found = rotorlab("analyze", field_data / f"lathe/{name}.csv", "--json").json
    assert found["rpm"] == pytest.approx(rpm, rel=3e-3)
    assert found["channels"][0]["amplitude"] == pytest.approx(amplitude, rel=0.04)
    assert degrees_apart(found["channels"][0]["phase"], phase) < 3


def test_a_motor_with_a_faulty_bearing_and_no_tach(field_data, rotorlab):
    """From Case Western Reserve University's bearing data. The 1x is 1/600 of the RMS."""
    path = field_data / "motor/outer_race.wav"
    assert rotorlab("analyze", path).refused("--rpm", "1796")
    found = rotorlab("analyze", path, "--rpm", "1750", "--json").json
    assert found["rpm"] == pytest.approx(1795.7, rel=1e-3)
    assert found["channels"][0]["amplitude"] == pytest.approx(0.00109, rel=0.02)


@pytest.mark.parametrize("name", [name for name in REFERENCE if "check" not in name])
def test_real_recordings_give_the_same_amplitudes_without_their_tach(name, field_data, rotorlab):
    rpm, *vectors = REFERENCE[name]
    options = "--tach", "none", "--rpm", 1.04 * rpm, "--json"
    found = rotorlab("analyze", field_data / f"{name}.csv", *options).json
    assert found["rpm"] == pytest.approx(rpm, rel=1e-3)
    amplitudes = [each["amplitude"] for each in found["channels"]][-2:]
    assert amplitudes == pytest.approx([size for size, _ in vectors], rel=0.02)
