"""Tables with misleading names, late columns, a row per channel, or lines that were cut."""

from unittest.mock import patch

import numpy as np
import pytest

from processing import InputError
from recordings.importers.opening import ReadOptions, open_file
from recordings.importers.tables import rows, table, text
from tests.signals import gaps_of, samples_of

COUNT, RATE = 200, 500
TIME = np.arange(COUNT) / RATE
A = np.round(np.cos(np.arange(COUNT) / 7), 3)
B = 5.0 * (np.arange(COUNT) % 20 < 4)


def lines(form, first=0, end=COUNT):
    return "".join(
        form.format(n=n, t=TIME[n], ms=2 * n, us=12_345_000 + 2000 * n, a=A[n], b=B[n]) + "\n"
        for n in range(first, end)
    )


def joined(values, separator=","):
    return separator.join(map(str, values))


@pytest.fixture
def read(tmp_path):
    def opened(content, encoding="utf-8", **options):
        (tmp_path / "run.csv").write_bytes(content.encode(encoding))
        return open_file(tmp_path / "run.csv", ReadOptions(**options))

    return opened


def names_of(opened):
    return [channel.name for channel in opened.source.header.channels]


def require_the_signals(opened, *signals):
    assert samples_of(opened.source).tolist() == [each.tolist() for each in signals or (A, B)]
    assert opened.source.header.rate == pytest.approx(RATE)


@pytest.mark.parametrize("name", ["s", "T", "delta", "min", "speed_rad_s"])
@pytest.mark.parametrize("values", [2 + A, 4.9 * TIME**2], ids=["positive", "rising"])
def test_a_signal_with_a_name_like_a_time_is_a_channel(name, values, read):
    body = "".join(f"{t},{s},{a}\n" for t, s, a in zip(TIME, values, A, strict=True))
    opened = read(f"time,{name},v\n{body}")
    require_the_signals(opened, values, A)
    assert (names_of(opened), opened.notes) == ([name, "v"], ())


@pytest.mark.parametrize("values", [2 + A, 4.9 * TIME**2], ids=["positive", "rising"])
def test_a_displacement_is_not_the_time_beside_a_rate(values, read):
    body = "".join(f"{s},{a}\n" for s, a in zip(values, A, strict=True))
    require_the_signals(read(f"s,v\n{body}", rate=RATE), values, A)


@pytest.mark.parametrize("by_arrow", [False, True])
@pytest.mark.parametrize(
    ("separator", "empty"), [(",", ""), (";", "NaN"), (" ", ""), (",", "waiting")]
)
def test_a_column_that_begins_late_is_a_channel(separator, empty, by_arrow, read):
    values = np.random.default_rng(1).normal(size=1200).round(4)
    cells = [[n / RATE, x, empty if n < 500 else -x] for n, x in enumerate(values)]
    content = "".join(joined(row, separator) + "\n" for row in [["t", "a", "b"], *cells])
    with (
        patch.object(rows, "_WORTH_ARROW", 0 if by_arrow else 1 << 30),
        patch.object(text, "_PIECE", 6000),
        patch.object(table, "_PAGE_ROWS", 256),
    ):
        opened = read(content)
    require_the_signals(opened, values[500:], -values[500:])
    assert (names_of(opened), opened.first_time) == (["a", "b"], 1.0)
    assert 'column 3 ("b"): 500 lines' in opened.notes[0]


def test_channels_that_all_begin_late_keep_their_names(read):
    opened = read("t,a,b\n" + lines("{t},,", 0, 50) + lines("{t},{a},{b}", 50))
    require_the_signals(opened, A[50:], B[50:])
    assert names_of(opened) == ["a", "b"]


def test_a_label_that_begins_late_is_a_channel(read):
    log = "".join(f"t_ms:{2 * n} a:{n % 7}" + f" b:{n % 5}" * (n >= 450) + "\n" for n in range(999))
    opened = read(log)
    assert (names_of(opened), opened.length) == (["a", "b"], 549)


def test_a_column_that_begins_too_late_is_named(read):
    opened = read("t,a,b\n" + lines("{t},{a},", 0, 180) + lines("{t},{a},{b}", 180))
    require_the_signals(opened, A)
    assert opened.notes == ('Left out as settings or mostly empty: column 3 ("b").',)


@pytest.mark.parametrize(
    ("heading", "encoding", "form"),
    [
        ("Время (с)", "utf-8", "{t}"),
        ("Время, мс", "cp1251", "{ms}"),
        ("t, мкс", "utf-8", "{us}"),
        ("时间（毫秒）", "gbk", "{ms}"),
        ("時間(秒)", "cp932", "{t}"),
        ("시간(초)", "cp949", "{t}"),
        ("Czas [ms]", "utf-8", "{ms}"),
        ("Tid (sek)", "utf-8", "{t}"),
        ("Zaman (sn)", "utf-8", "{t}"),
    ],
)
def test_time_in_other_languages(heading, encoding, form, read):
    require_the_signals(read(f"{heading};a;b\n" + lines(form + ";{a};{b}"), encoding))


def test_a_time_in_an_unknown_language_is_pointed_out(read):
    content = "Amser (eiliad),a,b\n" + lines("{t},{a},{b}")
    with pytest.raises(InputError, match=r"Amser.*--time-column 1"):
        read(content)
    require_the_signals(read(content, time_column=1, time_unit="s"))


@pytest.mark.parametrize("first", ["176,44100", "176;44100", "176 44100"])
@pytest.mark.parametrize("values", [A, (1000 * A).astype(int)], ids=["decimals", "counts"])
def test_a_count_and_a_rate_over_one_column_are_no_sample(first, values, read):
    content = joined([first, *values], "\n") + "\n"
    with pytest.raises(InputError, match="--rate"):
        read(content)
    opened = read(content, rate=RATE)
    require_the_signals(opened, values)
    assert opened.notes == (f'Not read as samples, above the table: line 1 ("{first}").',)


@pytest.mark.parametrize(("second", "gaps"), [(0.2, []), (1.2, [(100, 500)]), (None, [])])
def test_labview_time_that_starts_again_in_each_segment(second, gaps, read):
    content = "LabVIEW Measurement\t\nX_Columns\tOne\n***End_of_Header***\t\n"
    for first, start in ((0, 0.0), (100, second)):
        if start is not None:
            content += f"\nChannels\t2\t\nTime\t10:00:0{start}\t10:00:0{start}\nX0\t0\t0\n"
            content += "Delta_X\t0.002\t0.002\n***End_of_Header***\nX_Value\ta\tb\tComment\n"
        content += "".join(f"{TIME[n]:.6f}\t{A[first + n]}\t{B[first + n]}\n" for n in range(100))
    opened = read(content)
    require_the_signals(opened)
    assert gaps_of(opened.source) == gaps
    assert "starts again" in opened.notes[-1]


BY_CHANNEL = {
    "long rows": f"time,{joined(TIME)}\na,{joined(A)}\nb,{joined(B)}\n",
    "long rows with units": f"fs;500\na;g;{joined(A, ';')}\nb;V;{joined(B, ';')}".replace(".", ","),
    "in turns": "time,channel,value\n" + lines("{t},a,{a}\n{t},b,{b}"),
    "names last": "time,value,unit,what\n" + lines("{t},{a},g,a\n{t},{b},V,b"),
    "no time": "fs,500\nchannel,value\n" + lines("a,{a}\nb,{b}"),
    "one after the other": "time,signal,value\n" + lines("{t},a,{a}") + lines("{t},b,{b}"),
}


@pytest.mark.parametrize("form", BY_CHANNEL)
def test_a_row_per_channel(form, read):
    opened = read(BY_CHANNEL[form])
    require_the_signals(opened)
    assert names_of(opened) == ["a", "b"]


def test_rows_longer_than_a_line_may_be(read):
    signals = np.tile(A, 30), np.tile(B, 30)
    require_the_signals(read(joined(map(joined, signals), "\n"), rate=RATE), *signals)


def test_numbered_channels_with_a_lost_row(read):
    whole = "{t},1,{a}\n{t},2,{b}"
    opened = read(
        "time,channel,x\n" + lines(whole, 0, 50) + lines("{t},2,{b}", 50, 51) + lines(whole, 51)
    )
    require_the_signals(opened, np.delete(A, 50), np.delete(B, 50))
    assert gaps_of(opened.source) == [(50, 1)]


@pytest.mark.parametrize(
    "content",
    [
        f"a,{joined(A)}\nb,{joined(B[::2])}\n",
        "time,channel,value\n" + lines("{t},a,{a}") + lines("{t},b,{b}", 0, 40),
    ],
    ids=["long rows", "named rows"],
)
def test_channels_of_different_lengths_are_refused(content, read):
    with pytest.raises(InputError, match="a column per channel"):
        read(content, rate=RATE)


def test_stages_of_one_recording_are_no_channels(read):
    opened = read("time,name,a\n" + lines("{t},up,{a}", 0, 100) + lines("{t},down,{a}", 100))
    require_the_signals(opened, A)


@pytest.mark.parametrize("row", [0, 63, 64, 150])
@pytest.mark.parametrize(
    ("form", "cut"),
    [
        ("{us},{a},{b}", 3),
        ("{us},{a},{b}", 10),
        ("<{us},{a},{b}>", 4),
        ("12:00:{t:06.3f} -> {a},{b}", 5),
        ("12:00:{t:06.3f},{a},{b},ok", 13),
    ],
)
def test_a_line_without_its_beginning_is_a_lost_sample(form, cut, row, read):
    content = lines(form, 0, row) + lines(form, row)[cut:]
    with patch.object(table, "_PAGE_ROWS", 64):
        opened = read(content, time_unit="us")
    require_the_signals(opened, np.delete(A, row), np.delete(B, row))
    assert gaps_of(opened.source) == [(row, 1)] * (row > 0)
    assert any(f"line {row + 1}" in note for note in opened.notes)


STATED = {
    "a shifted row": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,Volt,1e-03,0.002\n"
    + lines("{n},{a},{b},,"),
    "under its unit": "X,CH1,CH2,Delta Time,Sampling Frequency\nSequence,Volt,Volt,seconds,hertz,\n"
    + lines("{n},{a},{b},0.002,500.0", 0, 1)
    + lines("{n},{a},{b}", 1),
    "a column with one value": "CH1 (V),CH2 (V),FS\n"
    + lines("{a},{b},500.0", 0, 1)
    + lines("{a},{b},", 1),
    "lines of description": "X,CH1,CH2\nSampling Frequency (Hz),500.0,500.0\nOperator,Ann,Ann\n"
    "Delta Time (seconds),0.002,0.002\nSequence,volts,volts\nMachine,fan,motor\n\n\n"
    + lines("{n},{a},{b}"),
}


@pytest.mark.parametrize("form", STATED)
def test_a_rate_beside_or_under_its_key(form, read):
    opened = read(STATED[form])
    require_the_signals(opened)
    channels = [(each.name, each.unit) for each in opened.source.header.channels]
    assert channels == [("CH1", "V"), ("CH2", "V")]


@pytest.mark.parametrize(
    ("content", "seconds"),
    [("t (us),a\n" + lines("{us},{a}"), 12.345), ("fs,500\nn,a\n" + lines("{n},{a}", 9), 0.0)],
    ids=["time", "no time"],
)
def test_the_first_time_is_on_the_clock_of_the_file(content, seconds, read):
    assert read(content).first_time == pytest.approx(seconds)
