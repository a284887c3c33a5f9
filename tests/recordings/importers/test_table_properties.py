"""However a table is dressed, and wherever it is cut into pieces, it reads the same."""

from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing import InputError
from recordings import open_recording
from recordings.importers.tables import rows, table, text
from tests.signals import gaps_of, samples_of


@st.composite
def dressed_tables(draw):
    """(bytes, rate, values, the rows with an empty cell)."""
    count, width = draw(st.integers(60, 500)), draw(st.integers(1, 4))
    values = np.random.default_rng(draw(st.integers(0, 99))).normal(size=(count, width)).round(4)
    separator = draw(st.sampled_from([",", ";", "\t", " ", "|", ", "]))
    mark = "." if "," in separator else draw(st.sampled_from(".,"))
    unit, factor = draw(st.sampled_from([("s", 1), ("ms", 1e3), ("us", 1e6)]))
    rate, start = draw(st.sampled_from([50, 1000, 25_600])), draw(st.sampled_from([0, -0.37, 812]))
    form = draw(st.sampled_from(["{:.4f}", "{:+.6E}", "{}"] + ['"{}"'] * (separator != " ")))
    places = st.lists(st.integers(2, count - 3), max_size=4, unique=True)
    holes, blanks = sorted(draw(places)), draw(places)
    lines = draw(st.lists(st.sampled_from(["# Prüfstand 3", "Operator: Zoë", ""]), max_size=3))
    lines.append(separator.join([f"time_{unit}", *(f"x{n}" for n in range(width))]))
    ending = draw(st.sampled_from(["", separator]))
    for n, row in enumerate(values.tolist()):
        cells = [f"{(start + n / rate) * factor:.9f}", *map(form.format, row)]
        cells[1] = (
            draw(st.sampled_from(["NaN", "-"] + [""] * (separator != " ")))
            if n in holes
            else cells[1]
        )
        lines += [""] * (n in blanks) + [
            separator.join(c.replace(".", mark) for c in cells) + ending
        ]
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return (
        (end.join(lines) + draw(st.sampled_from(["", end]))).encode(encoding),
        rate,
        values,
        holes,
    )


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table"


@settings(max_examples=120)
@given(dressed_tables(), st.booleans(), st.sampled_from([(3001, 64), (1 << 21, 1 << 16)]))
def test_any_dress_gives_the_same_samples(path, dressed, by_arrow, sizes):
    data, rate, values, holes = dressed
    path.write_bytes(data)
    with (
        patch.object(rows, "_WORTH_ARROW", 0 if by_arrow else 1 << 30),
        patch.object(rows, "_SMALL", 200),
        patch.object(text, "_PIECE", sizes[0]),
        patch.object(table, "_PAGE_ROWS", sizes[1]),
    ):
        source = open_recording(path)
    assert [each.name for each in source.header.channels] == [
        f"x{n}" for n in range(values.shape[1])
    ]
    assert source.header.rate == pytest.approx(rate, rel=1e-6)
    assert samples_of(source).T.tolist() == np.delete(values, holes, axis=0).tolist()
    assert [first + n for first, lost in gaps_of(source) for n in range(lost)] == holes


@settings(max_examples=120)
@given(
    dressed_tables(),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6)), max_size=4),
)
def test_a_spoiled_table_is_read_or_refused(path, dressed, edits):
    data = dressed[0]
    for share, dropped, inserted in edits:
        at = int(share * len(data))
        data = data[:at] + inserted + data[at + dropped :]
    path.write_bytes(data)
    with suppress(InputError):
        assert np.isfinite(samples_of(open_recording(path))).all()


@given(st.integers(0, 99), st.sampled_from([64, 1 << 16]))
def test_a_drifting_jittered_clock_is_followed(path, seed, page):
    index = np.arange(4000)
    true = index / 1000 + 0.01 * np.sin(index / 700)
    stamps = true + np.random.default_rng(seed).uniform(-2e-4, 2e-4, len(index))
    np.savetxt(
        path, np.column_stack((stamps, np.cos(index))), "%.6f", ",", header="t_s,x", comments=""
    )
    with patch.object(table, "_PAGE_ROWS", page):
        times = np.concatenate([block.times for block in open_recording(path).blocks()])
    assert np.std((times - true)[64:-64]) < 3e-5  # a quarter of the jitter's
