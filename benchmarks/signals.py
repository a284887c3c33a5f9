"""From tach to per-turn vectors, beside one sum() over the samples and beside rota-order.

python -m benchmarks.signals

rota-order is under the GPL. It is only ever run, in an environment of its own.
"""

import json
import subprocess
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.peers import median_seconds, peer_python
from benchmarks.sweep import RATE, pieces, true_vectors
from processing import ArraySource, Channel, Header, Tach
from processing.orders.turns import Turns, TurnTracker
from processing.signals import BLOCK_SAMPLES


def main() -> None:
    samples = np.ascontiguousarray(np.hstack(list(pieces(60))))
    tach = Tach(channel=4)
    header = Header(RATE, tuple(map(Channel, "abcdt")), tach)

    def track(block_size: int) -> Turns:
        tracker = TurnTracker(header, tach, header.sensors)
        for block in ArraySource(header, samples, block_size=block_size).blocks():
            tracker.feed(block)
        tracker.flush()
        return tracker.turns()

    python = peer_python("rota", ["rota-order"])
    command = [str(python), "-m", "benchmarks.rota_side"]
    theirs, their_error = json.loads(
        subprocess.check_output(command, cwd=Path(__file__).parents[1])
    )
    one_sum = median_seconds(samples.sum)
    print(f"sum(): {1e3 * one_sum:.1f} ms; rota-order: {1e3 * theirs:.0f} ms")
    for name, size in (("one block", samples.shape[1]), ("blocks as from a file", BLOCK_SAMPLES)):
        # A shared machine changes its speed, so the two are timed by turns.
        works = (partial(track, size), samples.sum)
        times = np.array([[median_seconds(work, 0.2) for work in works] for _ in range(15)])
        ours, sums = np.median(times[:, 0]), np.median(times[:, 0] / times[:, 1])
        print(f"{name}: {1e3 * ours:.1f} ms, {sums:.1f} sums, {theirs / ours:.0f} x rota")
    turns = track(BLOCK_SAMPLES)
    error = np.sqrt(np.mean(np.abs(turns.vectors - true_vectors(turns.times[:, 1], 60)) ** 2))
    print(f"RMS error {error:.5f}, {error / their_error:.3f} of rota-order's")


if __name__ == "__main__":
    main()
