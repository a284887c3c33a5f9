import numpy as np
import pytest

from processing import InputError, measure
from recordings import open_recording
from tests.signals import (
    codes,
    error_of,
    gaps_of,
    samples_of,
    shaft_angle,
    sloped_tach,
    vibration,
    write_csv,
)


@pytest.fixture
def clean(tmp_path):
    return write_csv(tmp_path / "clean.csv")


def rewritten(path, change, encoding="utf-8"):
    other = path.with_name("other.dat")
    other.write_bytes(change(path.read_text()).encode(encoding))
    return other


def with_line(number, text):
    def change(table):
        lines = table.split("\n")
        lines[number - 1] = text.format(*lines[number - 1].split(","))
        return "\n".join(lines)

    return change


FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "blanks": lambda text: text.replace(",", "   "),
    "quoted decimal commas": lambda text: (
        '"' + text.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1]
    ),
    "preamble": lambda text: "Rig 3, bay 2\nRate,2000\n\n" + text,
    "unit row": lambda text: text.replace("time_s,x_g,tach", "Time,x_g,tach\n(s),(g),(V)"),
    "empty rows": lambda text: text.replace("0000\n", "0000\n,,\n\n", 50),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "footer": lambda text: text + "End of data\n",
    "cut-off last line": lambda text: text + "1.5000",
    "text column": lambda text: text.replace("\n", ",ok\n"),
    "row numbers": lambda text: "".join(
        f"{n - 1 if n else ''},{line}\n" for n, line in enumerate(text.split())
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table_read_alike(form, clean):
    expected, source = open_recording(clean), open_recording(rewritten(clean, FORMS[form]))
    assert source.header.rate == 2000
    assert source.header.channels[0] == expected.header.channels[0]
    assert np.array_equal(samples_of(source), samples_of(expected))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(encoding, clean):
    source = open_recording(rewritten(clean, lambda t: t.replace("x_g", "Lüfter (µm)"), encoding))
    assert (source.header.channels[0].name, source.header.channels[0].unit) == ("Lüfter", "µm")


def test_an_empty_cell_is_a_gap_and_no_shift(clean):
    source = open_recording(rewritten(clean, with_line(1002, "{0},,{2}")))
    assert (gaps_of(source), source.header.rate) == ([(1000, 1)], 2000)
    assert codes(measure(source)) == {"gap"}


def test_missing_rows_are_a_gap(clean):
    source = open_recording(
        rewritten(clean, lambda t: "\n".join(np.delete(t.split(), slice(501, 538))))
    )
    assert gaps_of(source) == [(500, 37)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (with_line(2000, "{0},0.1x,{2}"), 'line 2000 has "0.1x"'),
        (with_line(2, "{0},#REF!,{2}"), 'line 2 has "#REF!"'),
        (with_line(2000, "{0},0,1,{2}"), "line 2000 has more numbers"),
        (with_line(2000, "0.1,0,0\n0.1005,0,0"), "does not go forward at line 2000"),
        (lambda text: text.replace("\n", " V\n"), "unit in each cell"),
        (lambda text: "", "empty"),
        (lambda text: "Dear all,\nsee you at 5\n", "no table"),
        (lambda text: "\0\1\2\3" * 9, "neither text"),
    ],
)
def test_faults_are_named(change, words, clean):
    with pytest.raises(InputError, match=rf"other\.dat: .*{words}"):
        open_recording(rewritten(clean, change))


def table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
    return path


ANGLE = shaft_angle(1563, 4)
SIGNALS, TIME = (vibration(ANGLE), sloped_tach(ANGLE, edge=0.4)), np.arange(len(ANGLE)) / 1563


@pytest.mark.parametrize(
    "stamps",
    [
        1000 * TIME,
        np.floor(1000 * TIME),
        16 * np.ceil(1000 * TIME / 16),
        1000 * TIME + np.random.default_rng(0).uniform(-0.3, 0.3, len(TIME)),
    ],
)
def test_jittered_and_rounded_stamps(stamps, tmp_path):
    result = measure(open_recording(table(tmp_path / "a.csv", "t (ms),x,tach", stamps, *SIGNALS)))
    assert result.rpm == pytest.approx(1506, rel=3e-4)
    assert error_of(result.readings[0]) < 1e-3
    assert not result.warnings


def test_a_bare_time_column_asks_for_its_unit(tmp_path):
    path = table(tmp_path / "a.csv", "", 1e6 * TIME, *SIGNALS)
    with pytest.raises(InputError, match="--time-unit"):
        open_recording(path)
    assert open_recording(path, time_unit="us").header.rate == pytest.approx(1563)


def test_a_table_without_time_asks_for_its_rate(tmp_path):
    path = table(tmp_path / "a.csv", "x,tach", *SIGNALS)
    with pytest.raises(InputError, match="--rate"):
        open_recording(path)
    assert measure(open_recording(path, rate=1563)).rpm == pytest.approx(1506)


def test_timestamps_win_over_a_nominal_rate(clean):
    assert open_recording(clean, rate=2080).header.rate == 2000
