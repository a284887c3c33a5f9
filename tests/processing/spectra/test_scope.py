"""The live display's view of a stream, and stretches of a recording."""

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from balancing import Job, Run
from processing import ArraySource, Block, Channel, Header, Tach, polar
from processing.signals import BLOCK_SAMPLES
from processing.spectra.envelope import Envelope
from processing.spectra.scope import Scope
from processing.stretches import Stretch
from recordings import open_recording
from recordings.hdf5.store import write_whole
from recordings.replay import Reel, extent
from recordings.sourced_job import Recording, SourcedJob

RATE = 4000
ANGLE = 2 * np.pi * 25 * np.arange(12 * RATE) / RATE
SAMPLES = np.stack((np.cos(ANGLE - np.radians(70)), np.clip(9 * np.sin(ANGLE), -1, 1)))
HEADER = Header(RATE, (Channel("x", "g", 3, 1), Channel("tach", "V", 2, 2)), Tach(channel=1))


def fed(source):
    scope = Scope(source.header)
    for block in source.blocks():
        scope.feed(block)
    return scope


@pytest.mark.parametrize("size", [37, 4000, 50_000])
def test_a_scope_shows_the_calibrated_signal_whatever_the_blocks(size):
    scope = fed(ArraySource(HEADER, SAMPLES, block_size=size))
    trace = scope.trace(0.2)
    time = trace.start + np.arange(800) / RATE
    assert trace.values[0] == pytest.approx(1 + 3 * np.cos(50 * np.pi * time - np.radians(70)))
    assert trace.marks == pytest.approx(0.01 + 0.04 * np.arange(5), abs=1 / RATE)
    assert trace.threshold == pytest.approx(2, abs=0.01)
    assert scope.measurement().readings[0].vector == pytest.approx(polar(3, 70), rel=1e-3)
    assert scope.spectrum().peaks(0, 1) == [pytest.approx((25, 3), rel=1e-3)]


def test_lost_samples_show_as_a_hole_and_a_stopped_rotor_has_no_reading():
    scope = fed(ArraySource(HEADER, SAMPLES, gaps=((len(ANGLE) - 100, 40),)))
    assert np.isnan(scope.trace(0.1, triggered=False).values[0]).nonzero()[0].tolist() == [
        *range(260, 300)
    ]
    scope.feed(Block(np.full((2, 2 * RATE), -1.0)))  # a stream that begins again at 0
    assert scope.end == len(ANGLE) + 40 + 1 + 2 * RATE
    assert scope.measurement() is None


@given(st.integers(1, 999))
def test_an_envelope_holds_each_bin_s_extremes(size):
    values = np.random.default_rng(0).normal(size=(1, 1000))
    envelope = Envelope(Header(1, (Channel("x", scale=-2),)), 1000, bins=50)
    for block in ArraySource(envelope.header, values, block_size=size).blocks():
        envelope.feed(block)
    assert envelope.high[0].tolist() == (-2 * values).reshape(50, 20).max(axis=1).tolist()


LENGTH = 2 * BLOCK_SAMPLES + 999
GAPS = ((1000, 500), (BLOCK_SAMPLES + 7, 3))


@pytest.fixture(scope="module")
def counting(tmp_path_factory):
    """Sources in which each sample holds its own index."""
    folder, header = (
        tmp_path_factory.mktemp("counting"),
        Header(RATE, (Channel("n"),), Tach("none")),
    )
    indices = np.arange(LENGTH, dtype=float)
    soundfile.write(folder / "n.wav", indices, RATE, "DOUBLE")
    for column, lost in GAPS:
        indices[column:] += lost
    gapped = ArraySource(header, indices[None], GAPS)
    write_whole(
        folder / "n.h5", SourcedJob(Job(runs=(Run(()),)), (Recording(gapped, (0,)),)), False
    )
    return [
        (open_recording(folder / "n.wav"), np.arange(LENGTH)),
        (gapped, indices),
        (open_recording(folder / "n.h5"), indices),
    ]


@given(
    st.sampled_from([0, 990, 1200, BLOCK_SAMPLES - 3, BLOCK_SAMPLES + 505, 2 * BLOCK_SAMPLES]),
    st.integers(0, 20),
    st.sampled_from([1, 30, 700, BLOCK_SAMPLES + 1]),
)
def test_any_stretch_holds_just_its_own_samples(counting, near, offset, count):
    first = near + offset
    for source, indices in counting:
        assert extent(source, LENGTH) == indices[-1] + 1
        wanted = indices[(indices >= first) & (indices < first + count)].tolist()
        reel, middle = Reel(source), first + count // 2
        stepped = reel.read(first, middle) + reel.read(middle, first + count)
        for blocks, origin in (
            (Stretch(source, first, first + count).blocks(), first),
            (stepped, 0),
        ):
            blocks = list(blocks)
            assert [value for block in blocks for value in block.samples[0].tolist()] == wanted
            assert [origin + n for block in blocks for n in range(block.start, block.end)] == wanted
