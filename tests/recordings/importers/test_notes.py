"""Whatever a reader passes over is named, and a file's warnings reach the user."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import pyuff
import scipy.io
import soundfile
from nptdms import ChannelObject, TdmsWriter

from recordings.importers.opening import ReadOptions, open_file
from tests.recordings.importers.test_binary_formats import uff
from tests.signals import write_csv

SIGNAL = np.cos(np.arange(200) / 7).round(3)


def notes_of(path):
    return open_file(path, ReadOptions()).notes


def test_each_kind_in_a_table_has_one_note(tmp_path):
    rows = [f"{n},{n / 500:.3f},{2 * n + 70},2,ok,,{x:.3f}" for n, x in enumerate(SIGNAL)]
    rows[50:50] = ["# oil checked", "motor on"]
    lines = ["Rig 3", "n,time,uptime_ms,dt_ms,state,spare,a", *rows]
    (tmp_path / "a.csv").write_text("\n".join(lines)[:-2])
    assert notes_of(tmp_path / "a.csv") == (
        'Not read as samples, above the table: line 1 ("Rig 3").',
        'Skipped among or below the rows: 2 lines. The first is line 53 ("# oil checked").',
        f'Left out because it is cut off: line 204 ("{rows[-1][:-2]}").',
        'Left out as text: column 5 ("state").',
        'Left out as settings or mostly empty: column 6 ("spare").',
        'Left out as a count of the rows: column 1 ("n").',
        'Left out as a clock that is not used: column 3 ("uptime_ms").',
        'Left out as the time from row to row: column 4 ("dt_ms").',
    )


@pytest.mark.parametrize("command", ["info", "analyze", "spectrum"])
def test_notes_are_printed_and_are_no_warnings(command, tmp_path, rotorlab):
    path = write_csv(tmp_path / "a.csv")
    assert rotorlab(command, path, "--json").json["notes"] == []
    path.write_text(path.read_text() + "End of data\n")
    note = 'Skipped among or below the rows: line 3002 ("End of data").'
    found = rotorlab(command, path, "--json").json
    assert (found["notes"], found["warnings"]) == ([note], [])
    assert rotorlab(command, path).out.count(f"Note: {note}") == 1


@pytest.mark.parametrize(
    ("name", "save"),
    [("a.mat", scipy.io.savemat), ("a.npz", lambda path, arrays: np.savez(path, **arrays))],
)
def test_variables_of_no_recording(name, save, tmp_path):
    save(tmp_path / name, {"a": SIGNAL, "fs": 500, "gains": [1, 2], "who": "Ann", "z": 1j * SIGNAL})
    assert notes_of(tmp_path / name) == ('Left out as part of no recording: "gains", "who", "z".',)


def test_tdms_channels_and_samples_of_no_recording(tmp_path):
    channels = {"a": SIGNAL, "b": SIGNAL[:-1], "remark": ["up", "down"]}
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment(
            [ChannelObject("run", *each, {"wf_increment": 0.002}) for each in channels.items()]
        )
    assert notes_of(tmp_path / "a.tdms") == (
        'Left out after the end of the shortest channel: 1 sample of "a".',
        'Left out as part of no recording: "run/remark".',
    )


def test_uff_datasets_of_no_recording(tmp_path):
    uff(path := tmp_path / "a.uff")
    nodes = {key: [1] for key in ("node_nums", "def_cs", "disp_cs", "color", "x", "y", "z")}
    pyuff.UFF(str(path)).write_sets({"type": 15} | nodes, "add")
    assert notes_of(path) == ("Left out as part of no recording: 1 dataset of type 15.",)


def test_a_sheet_of_no_recording_beside_one_with_a_row_per_channel(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["time", *(np.arange(200) / 500)])
    book.active.append(["a", *SIGNAL])
    book.create_sheet("Remarks").append(["nothing but text"])
    book.save(tmp_path / "a.xlsx")
    opened = open_file(tmp_path / "a.xlsx", ReadOptions())
    assert (opened.length, opened.source.header.rate) == (200, 500)
    assert 'sheet "Remarks"' in opened.notes[-1]


@pytest.mark.parametrize("kind", ["RF64", "W64"])
@pytest.mark.parametrize(("end", "codes"), [(None, []), (-100, ["recovered"])])
def test_a_long_kind_of_wav_that_was_cut_short(kind, end, codes, tmp_path):
    soundfile.write(path := tmp_path / "a.wav", SIGNAL, 500, format=kind)
    path.write_bytes(path.read_bytes()[:end])
    assert [each.code for each in open_file(path, ReadOptions()).warnings] == codes


def test_a_lab_sheet_keeps_the_warnings_of_its_recording(rotorlab):
    time = np.arange(4000) / 200
    soundfile.write("swing.wav", 0.5 * np.exp(-time / 30) * np.cos(2 * np.pi * time), 200)
    Path("swing.wav").write_bytes(Path("swing.wav").read_bytes()[:-500])
    sheet = 'method = "torsion"\nstiffness = "2 N m/rad"\n[loaded]\nrecording = "swing.wav"\n'
    Path("sheet.toml").write_text(sheet)
    assert "recovered" in rotorlab("lab", "inertia", "sheet.toml", "--json").codes
