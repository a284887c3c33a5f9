"""One signal, as each kind of instrument would have written it. The layouts are the makers'."""
# ruff: noqa: E501 (the files' lines are given whole)

from datetime import datetime, timedelta

import numpy as np
import pytest

from processing import InputError
from recordings import open_recording
from tests.signals import gaps_of, samples_of

COUNT, STEP = 600, 0.002
A = np.round(np.cos(np.arange(COUNT) / 7), 3)
B = 5.0 * (np.arange(COUNT) % 20 < 4)
LATE = datetime(2024, 3, 1, 23, 59, 59, 500_000)  # so that midnight comes


def rows(form, first=0, end=COUNT):
    def line(n):
        when = LATE + timedelta(seconds=n * STEP)
        clock = f"{when:%H:%M:%S}.{when.microsecond // 1000:03}"
        return form.format(
            n=n, t=n * STEP - 0.2, ms=2 * n, us=2000 * n, a=A[n], b=B[n], clock=clock, when=when
        )

    return "".join(line(n) + "\n" for n in range(first, end))


def beside(settings, form, blank):
    lines = rows(form).splitlines()
    return "".join(
        line.replace("@", (settings[n : n + 1] or [blank])[0]) + "\n"
        for n, line in enumerate(lines)
    )


def counter(start, end):
    return "".join(f"{(start + 2000 * n) % end},{A[n]},{B[n]}\n" for n in range(COUNT))


def lvm_segment(first, end, x0):
    head = "\t\nChannels\t2\t\t\nSamples\t300\t300\t\nDate\t2024/03/01\t2024/03/01\t\n"
    head += f"Time\t10:00:0{x0:.1f}\t10:00:0{x0:.1f}\t\nY_Unit_Label\tVolts\tVolts\t\nX_Dimension\tTime\tTime\t\n"
    head += f"X0\t{x0:.6E}\t{x0:.6E}\t\nDelta_X\t0.002000\t0.002000\t\n***End_of_Header***\t\t\t\n"
    return head + "X_Value\tCH1\tCH2\tComment\n" + rows("\t{a:.6f}\t{b:.6f}", first, end)


LVM = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nMulti_Headings\tYes\nX_Columns\tNo\nTime\t09:59:00.5\n***End_of_Header***\t\n"
TEK = [
    "Record Length,6.000000e+02",
    "Sample Interval,2.000000e-03",
    "Trigger Point,1.0e+02",
    ",",
    "Source,CH%",
    "Vertical Units,V",
    "Horizontal Units,s",
]
SIGLENT = "Record Length,Analog:600\nSample Interval,CH1:0.002 CH2:0.002\nVertical Units,CH1:V CH2:V,,\nHorizontal Scale,0.1,,\nModel Number,SDS1202X-E,,\n\n"

IN_VOLTS = {
    "Rigol, index and increment": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2.0e-01,2.000000e-03\n"
    + rows("{n},{a:.3e},{b:.2e},"),
    "Rigol, no time": "CH1V,CH2V,t0 =-2.000000e-01, tInc = 2.000000e-03,\n"
    + rows("{a:+.6E},{b:+.6E},,"),
    "Rigol, with time": "Time(s),CH1(V),CH2(V),t0 = -0.2s, tInc = 0.002,\n"
    + rows("{t:+.6E},{a:+.6E},{b:+.6E},,"),
    "Siglent": SIGLENT + "Source,CH1,CH2\nSecond,Volt,Volt\n" + rows("{t:.11f},{a:.5f},{b:.5f}"),
    "Siglent, values": SIGLENT
    + "Source,CH1,CH2\nSecond,Value,Value\n"
    + rows("{t:.11f},{a:.5f},{b:.5f}"),
    "Siglent, beside": "Record Length,600,,Source,CH1,CH2\nSample Interval,CH1:0.002 CH2:0.002,,Second,Volt,Volt\n"
    + beside(
        ["Vertical Scale,CH1:1.00", "Horizontal Units,s", "Horizontal Scale,0.1"],
        "@,,{t:.5f},{a:.5f},{b:.5f}",
        ",",
    ),
    "Tektronix, side by side": "".join(
        f"{one.replace('%', '1')}{two.replace('%', '2')}\n"
        for one, two in zip(
            *(beside(TEK, f"@,,{{t:17.12f}},{{{c}:10.5f}},", ",").splitlines() for c in "ab"),
            strict=True,
        )
    ),
    "Tektronix, preamble": "Model,MDO3014\nFirmware Version,1.30\n\nHorizontal Units,s,\nSample Interval,0.002,\nRecord Length,600,\nProbe Attenuation,10,10\nVertical Units,V,V\nVertical Scale,1,2\n,,\nLabel,,\nTIME,CH1,CH2\n"
    + rows("{t:.4e},{a},{b}"),
    "Keysight": "x-axis,CH1,CH2\nsecond,Volt,Volt\n-2.02E-01,,\n"
    + rows("{t:+.5E},{a:+.5E},{b:+.1E}"),
    "PicoScope, German": "Zeit;CH1;CH2\n(ms);(V);(V)\n\n"
    + rows("{ms:.8f};{a:.8f};{b:.8f}").replace(".", ","),
    "Digilent": "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 500Hz\n#Samples: 600\n\nTime (s),CH1 (V),CH2 (V)\n"
    + rows("{t},{a},{b}"),
    "Digilent, no time": "#Sample rate: 0.5kHz\n\nCH1 (V),CH2 (V)\n" + rows("{a},{b}"),
    "phyphox": '"Time (s)";"CH1 (V)";"CH2 (V)"\n'
    + rows("{t:.9E};{a:.9E};{b:.9E}").replace(".", ","),
    "LabVIEW, segments": LVM + lvm_segment(0, 300, 0) + lvm_segment(300, 600, 0.6),
    "LabVIEW, commas": (LVM + lvm_segment(0, 600, 0)).replace("\t", ","),
    "labelled log": "ready\n" + rows("t_ms={ms} CH1={a} V CH2={b} V"),
    "long preamble": "".join(f"Setting {n}: on\n" for n in range(700))
    + "time [ms] CH1 [V] CH2 [V]\n"
    + rows("  {ms:6} {a:9.3f}\t{b}  "),
}
UNNAMED = {
    "Infiniium": (
        "Revision:,0,0\nPoints:,600,600\nXInc:,2E-3,2E-3\nXUnits:,second,second\nYUnits:,Volt,Volt\nData:,,\n"
        + rows("{t:.6E},{a},{b}"),
        {},
    ),
    "serial monitor": ("23:59:58.100 -> boot v1.2\n" + rows("{clock} -> {a},{b}"), {}),
    "serial monitor, own clock": (rows("{clock} -> us:{us},a:{a},b:{b}"), {}),
    "terminal": (
        "=~=~=~= PuTTY log 2024.03.01 23:59:59 =~=~=~=\n" + rows("[{clock}] ({a}, {b})"),
        {},
    ),
    "begun mid-line": ("76,0.9,0.0\n" + counter(123_456_000, 1 << 32), {"time_unit": "us"}),
    "a message": (
        "t_us,a,b\n" + rows("{us},{a},{b}", 0, 250) + "motor on\n" + rows("{us},{a},{b}", 250),
        {},
    ),
    "32-bit counter": ("micros,a,b\n" + counter((1 << 32) - 500_123, 1 << 32), {}),
    "16-bit counter": (counter(777, 1 << 16), {"time_unit": "us"}),
    "intervals": ("a,b,dt_us\n" + rows("{a},{b},2000"), {}),
    "unnamed intervals": (rows("{a},{b},2000"), {"time_unit": "us"}),
    "time and intervals": ("t (s),a,b,Sample time (ms)\n" + rows("{t:.3f},{a},{b},2"), {}),
    "ISO times": ("when,a,b\n" + rows("{when:%Y-%m-%dT%H:%M:%S.%f}Z,{a},{b}"), {}),
    "local dates": (
        "Zeit;a;b\n"
        + rows("{when:%d.%m.%Y %H:%M:%S.%f};{a};{b}").replace(".", ",").replace(",03,", ".03."),
        {},
    ),
    "twelve hours": ("Date,Time,a,b\n" + rows("{when:%m/%d/%Y},{when:%I:%M:%S.%f %p},{a},{b}"), {}),
    "epoch": (
        "timestamp,a,b\n"
        + "".join(f"{1.7e9 + n * STEP:.3f},{A[n]},{B[n]}\n" for n in range(COUNT)),
        {},
    ),
    "a stated rate": ("Sampling frequency [Hz];500\nx;y\n" + rows("{a};{b}"), {}),
    "a chosen column": ("a,b,k\n" + rows("{a},{b},{ms}"), {"time_column": "k", "time_unit": "ms"}),
    "cut in a number": ("t,a,b\n" + rows("{t:.3f},{a:.3f},{b:.3f}") + "1.000,0.123,5.0", {}),
    "cut in an exponent": ("t,a,b\n" + rows("{t:.3e},{a:.3e},{b:.3e}") + "1.000e+00,1.2e-", {}),
    "old Mac lines": ("t,a,b\r" + rows("{t:.3f},{a},{b}").replace("\n", "\r"), {}),
}


def opened(tmp_path, text, **options):
    (tmp_path / "capture").write_bytes(text.encode())
    return open_recording(tmp_path / "capture", **options)


def require_the_signal(source):
    assert samples_of(source).tolist() == [A.tolist(), B.tolist()]
    assert (source.header.rate, gaps_of(source)) == (pytest.approx(1 / STEP, rel=1e-6), [])


@pytest.mark.parametrize("name", IN_VOLTS)
def test_names_and_units_are_found(tmp_path, name):
    source = opened(tmp_path, IN_VOLTS[name].replace("\n", "\r\n"))
    require_the_signal(source)
    assert [(each.name, each.unit) for each in source.header.channels] == [
        ("CH1", "V"),
        ("CH2", "V"),
    ]


@pytest.mark.parametrize("name", UNNAMED)
def test_clocks_and_logs(tmp_path, name):
    require_the_signal(opened(tmp_path, UNNAMED[name][0], **UNNAMED[name][1]))


@pytest.mark.parametrize(
    ("text", "gaps"),
    [
        (LVM + lvm_segment(0, 300, 0) + lvm_segment(300, 600, 1.6), [(300, 500)]),
        (
            "t,a,b\n"
            + rows("{t:.3f},{a},{b}", 0, 99)
            + "-0.002,∞,0\n0.000,9.9E+37,0\n"
            + rows("{t:.3f},{a},{b}", 101),
            [(99, 2)],
        ),
        (
            "a,b,dt_us\n" + rows("{a},{b},2000", 0, 50) + "0,0,8000\n" + rows("{a},{b},2000", 54),
            [(50, 3)],
        ),
        ("fs,500\na,b\n" + rows("{a},{b}", 0, 50) + ",0\n" + rows("{a},{b}", 51), [(50, 1)]),
    ],
    ids=["segments", "overrange", "interval", "no time"],
)
def test_what_is_missing_is_a_gap(tmp_path, text, gaps):
    source = opened(tmp_path, text)
    assert (gaps_of(source), source.header.rate) == (gaps, pytest.approx(500))


def test_a_quiet_sensor_is_not_taken_for_intervals(tmp_path):
    text = "".join(f"{b:.0f},{b:.0f},{500 + 30 * a:.0f}\n" for a, b in zip(A, B, strict=True))
    assert len(opened(tmp_path, text, rate=2000).header.channels) == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "fs,500\na,b\n" + rows("{a},{b}", 0, 9) + "#REF!,0\n" + rows("{a},{b}", 10),
            "line 12 has",
        ),
        (rows("{a},{b},2000"), "interval.*--time-unit"),
        ("dt,2\na,b\n" + rows("{a},{b}"), "--rate"),
        (
            "fs,500\na,b\n" + rows("{a},{b}", 0, 500) + "motor on\n" + rows("{a},{b}", 500),
            'line 503 has "motor on"',
        ),
        ("Frequency (Hz),Level (dB)\n" + rows("{ms},{a}"), "spectrum"),
        (
            (LVM + lvm_segment(0, 600, 0)).replace("0.002000\t0.002000", "0.002\t0.004"),
            "different rates",
        ),
        ("t,a\n" + rows("{t:.3f},{a}") * 2, "does not go forward at line 602"),
        ((",".join(["1"] * 300) + "\n") * 100, "limit is 256"),
        ("t,a\n" + rows("{t:.3f},{a}") + "1," * 30_000 + "\n", "20000 characters"),
        ("word " * 3_000_000, "20000 characters"),
    ],
    ids=range(10),
)
def test_what_is_in_doubt_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=f"capture: .*{words}"):
        opened(tmp_path, text)
