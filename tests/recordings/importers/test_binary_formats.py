"""Each format is written by its own library, and must give the signal that went in."""

import os
import pickle
import sys
import warnings
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pytest
import pyuff
import scipy.io
import soundfile
from nptdms import ChannelObject, TdmsWriter

from processing import InputError, measure
from recordings import open_recording
from tests.signals import VECTOR, error_of, samples_of, shaft_angle, sloped_tach, vibration

RATE = 1600
ANGLE = shaft_angle(RATE, 2)
SIGNALS, TIME = (vibration(ANGLE), sloped_tach(ANGLE, edge=0.4)), np.arange(len(ANGLE)) / RATE
X, TACH = SIGNALS
MATRIX = np.column_stack((TIME, X, TACH))


def tdms(path, timed=True):
    properties = {"wf_increment": 1 / RATE, "unit_string": "g"} if timed else {}
    stamps = np.datetime64("2024-03-01") + (1e6 * TIME).round().astype("timedelta64[us]")
    with TdmsWriter(path) as writer:
        for part in np.array_split(np.arange(len(X)), 4):
            channels = [("x", X[part]), ("tach", TACH[part])] + [("Time", stamps[part])] * (
                not timed
            )
            writer.write_segment([ChannelObject("run", *each, properties) for each in channels])
        writer.write_segment([ChannelObject("log", "oil", np.arange(9.0), {"wf_increment": 0.5})])


def uff(path, binary=0, even=1):
    Path(path).write_bytes(b"")
    for name, data in zip(("x", "tach"), SIGNALS, strict=True):
        keys = dict.fromkeys(
            ("rsp_node", "rsp_dir", "ref_node", "ref_dir", "orddenom_spec_data_type"), 0
        )
        keys |= {
            "type": 58,
            "func_type": 1,
            "id1": name,
            "binary": binary,
            "abscissa_spacing": even,
        }
        with warnings.catch_warnings(action="ignore"):  # it leaves a binary file open
            pyuff.UFF(str(path)).write_sets(keys | {"x": TIME, "data": data}, "add")


def xlsx(path, clock=False):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "nothing but text"])
    sheet = book.create_sheet("Data")
    for row in (["Rig 3"], [], [None, "Time (s)", "x (g)", "tach"]):
        sheet.append(row)
    for time, x, tach in MATRIX.tolist():
        sheet.append(
            [None, datetime(2024, 3, 1) + timedelta(seconds=time) if clock else time, x, tach]
        )
    book.save(path)


def with_file(save):
    def write(path):
        with path.open("wb") as file:
            save(file)

    return write


def mat73(path, variables):
    hdf5storage.savemat(
        str(path), variables, appendmat=False, format="7.3", store_python_metadata=False
    )


WRITERS = {
    "tdms": tdms,
    "tdms with a time channel": lambda path: tdms(path, timed=False),
    "uff 58": uff,
    "uff 58b": lambda path: uff(path, binary=1),
    "uff, uneven": lambda path: uff(path, even=0),
    "mat, matrix": with_file(
        lambda f: scipy.io.savemat(f, {"data": MATRIX, "gain": 3, "note": "a"})
    ),
    "mat, in rows": with_file(
        lambda f: scipy.io.savemat(f, {"d": MATRIX[:, 1:].T, "Fs": RATE}, do_compression=True)
    ),
    "mat, struct": with_file(
        lambda f: scipy.io.savemat(f, {"run": {"t": TIME, "x": X, "tach": TACH}})
    ),
    "mat 7.3, matrix": lambda path: mat73(path, {"data": MATRIX, "note": "text"}),
    "mat 7.3, struct": lambda path: mat73(path, {"run": {"x": X, "tach": TACH, "fs": float(RATE)}}),
    "npy": with_file(lambda f: np.save(f, MATRIX)),
    "npy, big-endian rows": with_file(lambda f: np.save(f, MATRIX.T.astype(">f4"))),
    "npy, records": with_file(lambda f: np.save(f, np.rec.fromarrays(MATRIX.T, names="t,x,tach"))),
    "npz": with_file(lambda f: np.savez_compressed(f, x=X, tach=TACH, rate=RATE)),
    "xlsx": xlsx,
    "xlsx, times of day": lambda path: xlsx(path, clock=True),
    "flac": lambda path: soundfile.write(path, MATRIX[:, 1:] / 4, RATE, "PCM_24", format="FLAC"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_format_is_known_by_its_content_and_refused_when_damaged(kind, rotorlab):
    path = Path("signal.dat")
    WRITERS[kind](path)
    found = rotorlab("analyze", path, "--json").json
    (channel,) = found["channels"]
    scale = 4 if kind == "flac" else 1
    assert (found["rpm"], found["warnings"]) == (pytest.approx(1506, rel=2e-4), [])
    assert scale * channel["amplitude"] == pytest.approx(abs(VECTOR), rel=2e-3)
    assert channel["phase"] == pytest.approx(np.angle(VECTOR, deg=True) % 360, abs=0.2)

    data = path.read_bytes()
    for share in (0.01, 0.6):
        path.write_bytes(data[: max(int(share * len(data)), 9)])
        outcome = rotorlab("info", path, "--json")
        assert outcome.refused("signal.dat") if outcome.status else "recovered" in outcome.codes


def test_run_chooses_among_a_file_s_recordings(rotorlab, solve_text):
    tdms("a.tdms")
    assert rotorlab("info", "a.tdms", "--run", 2, "--json").json["rate"] == 2
    assert "run 1 of 2" in rotorlab("info", "a.tdms").out
    assert rotorlab("info", "a.tdms", "--run", 3).refused("1 to 2")
    scipy.io.savemat("b.mat", {"bare": MATRIX, "trial": MATRIX * (1, 2, 1)})
    text = '[[run]]\nrecording = "b.mat"\n'
    text += '[[run]]\nrecording = "b.mat"\nrun = 2\nweights = { 1 = "3@40" }'
    (found,) = solve_text(text).json["corrections"]
    assert (found["mass"], found["angle"]) == pytest.approx((3, 220), abs=0.01)


class Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


@pytest.mark.parametrize(
    ("save", "words"),
    [
        (lambda f: np.save(f, np.array([Trap()] * 9), allow_pickle=True), "pickled"),
        (lambda f: np.savez(f, x=np.array([Trap()] * 9)), "pickled"),
        (lambda f: pickle.dump(Trap(), f), "pickle"),
        (lambda f: np.save(f, np.ones((400, 300))), "limit is 256"),
        (lambda f: np.save(f, np.ones((4, 4, 4))), "no matrix"),
        (lambda f: np.save(f, np.ones(99) * 1j), "real numbers"),
        (lambda f: scipy.io.savemat(f, {"x": X}), "--rate"),
        (lambda f: f.write(b"PK\3\4junk"), "damaged"),
        (lambda f: f.write(b"%PDF-1.4\n\0\1"), "PDF"),
        (lambda f: h5py.File(f, "w").close(), "not a rotorlab job"),
    ],
)
def test_foreign_files_are_refused_and_nothing_is_unpickled(rotorlab, save, words):
    with Path("x.dat").open("w+b") as file:
        save(file)
    assert rotorlab("info", "x.dat").refused("x.dat", words)
    assert not Path("sprung").exists()


def test_an_archive_and_a_vast_sheet_are_refused(rotorlab):
    with zipfile.ZipFile("phyphox.zip", "w") as archive:
        archive.writestr("Raw Data.csv", "t,x\n0,1\n")
    assert rotorlab("info", "phyphox.zip").refused("Unpack")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD900000"] = 1, 2
    book.save("vast.xlsx")
    assert rotorlab("info", "vast.xlsx").refused("cells")


def test_a_missing_extra_gives_its_install_command(rotorlab, monkeypatch):
    uff("a.uff")
    monkeypatch.setitem(sys.modules, "pyuff", None)
    assert rotorlab("info", "a.uff").refused('pip install ".[uff]"')


def test_a_wav_that_was_cut_short_says_so(rotorlab):
    soundfile.write("a.wav", MATRIX[:, 1:] / 4, RATE)
    Path("a.wav").write_bytes(Path("a.wav").read_bytes()[:4044])
    outcome = rotorlab("info", "a.wav", "--json")
    assert (outcome.json["samples"], outcome.codes) == (1000, {"recovered"})


@pytest.mark.parametrize(("cut", "expected"), [(None, set()), (4000, {"recovered"})])
def test_an_aiff_file_says_whether_it_was_cut_short(cut, expected, rotorlab):
    soundfile.write("a.aiff", MATRIX[:, 1:] / 4, RATE)
    Path("a.aiff").write_bytes(Path("a.aiff").read_bytes()[:cut])
    assert rotorlab("info", "a.aiff", "--json").codes == expected


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_wav_full_scale_is_one(subtype, tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.5 * np.column_stack(SIGNALS), RATE, subtype)
    (reading,) = measure(open_recording(tmp_path / "a.wav")).readings
    assert error_of(reading, VECTOR / 2) < 5e-3


def test_a_damaged_wav_is_refused(tmp_path):
    (tmp_path / "a.wav").write_bytes(b"RIFF" + bytes(40))
    with pytest.raises(InputError, match="damaged"):
        open_recording(tmp_path / "a.wav")


def test_a_wav_whose_recorder_crashed_is_recovered(tmp_path, rotorlab):
    soundfile.write(tmp_path / "a.wav", 0.5 * np.column_stack(SIGNALS), RATE)
    data = bytearray((tmp_path / "a.wav").read_bytes())
    data[4:8] = data[40:44] = bytes(4)
    (tmp_path / "a.wav").write_bytes(data)
    outcome = rotorlab("info", "a.wav", "--json")
    assert (outcome.json["samples"], outcome.codes) == (len(ANGLE), {"recovered"})


def test_a_matlab_file_that_would_crash_its_reader_is_refused(rotorlab):
    scipy.io.savemat("a.mat", {"data": MATRIX})
    data = bytearray(Path("a.mat").read_bytes())
    data[176] = 0  # the type of the matrix's elements
    Path("a.mat").write_bytes(data)
    assert rotorlab("info", "a.mat").refused("a.mat", "damaged")


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_the_other_spreadsheets(ending):
    """Written by xlwt and odfpy: n^2 / 8 at every 2 ms."""
    source = open_recording(Path(__file__).parent / f"sheets/squares.{ending}")
    assert (source.header.rate, source.header.channels[0].unit) == (500, "g")
    assert samples_of(source)[0] == pytest.approx(np.arange(20) ** 2 / 8)
