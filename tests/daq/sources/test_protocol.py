import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.sources import protocol
from daq.sources.firmware_rig import Assembler
from processing import RigError

GREETING = protocol.Greeting(1, 2, 10, 5000, 16_000_000, 8000, 256, 4000)
TRUTH = np.random.default_rng(0).integers(0, 1024, (40 * 16, 2)).astype("<u2")


def frames(first=0):
    return [
        protocol.frame(
            struct.pack("<BIBB", 2, (first + n) % 2**32, 0, 2) + TRUTH[n : n + 16].tobytes()
        )
        for n in range(0, len(TRUTH), 16)
    ]


def received(data, size):
    decoder, assembler = protocol.Decoder(), Assembler(GREETING)
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    return [block for piece in pieces for block in assembler.feed(decoder.feed(piece))]


def test_the_bytes_of_the_documented_examples():
    # CRC-16/CCITT-FALSE has the check value 0x29B1.
    assert protocol.frame(b"123456789") == b"\0\x0c123456789\xb1\x29\0"
    assert protocol.set_point(0).hex(" ") == "00 02 82 01 03 a6 99 00"


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(
            st.integers(1, 38), st.integers(0, 75), st.integers(0, 90), st.binary(max_size=90)
        ),
        max_size=6,
    ),
    st.integers(1, 700),
    st.sampled_from([0, 2**32 - 160]),
)
def test_after_any_corruption_the_next_frame_is_found_and_the_gap_is_exact(damage, size, first):
    sent = frames(first)
    for number, place, count, noise in damage:
        sent[number] = sent[number][:place] + noise + sent[number][place + count :]
    blocks = received(b"".join(sent), size)
    end, arrived = 0, set()
    for block in blocks:
        assert block.start == end + block.lost
        assert np.array_equal(block.samples.T, TRUTH[block.start : block.end])
        end = block.end
        arrived |= set(range(block.start // 16, end // 16))
    assert arrived >= set(range(40)) - {each[0] for each in damage}


def test_a_restart_is_a_fault_and_no_gap():
    with pytest.raises(RigError, match="restarted"):
        received(b"".join(frames(5000) + frames()), 100)
