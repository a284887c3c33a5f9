"""rota-order's half of signals.py, run in its own environment. It is given the true speed."""

import json
import time

import numpy as np
from rota.extract import tracked_harmonics

from benchmarks.sweep import FIRST_ANGLE, RATE, pieces, speed, true_vectors


def main() -> None:
    signals = np.hstack(list(pieces(60)))[:4].T
    clock = np.arange(len(signals)) / RATE
    rpm, seconds = 60 * speed(clock, 60), []
    for _ in range(3):
        started = time.perf_counter()
        # A Hann window over two turns, once a turn: the same smoothing as rotorlab's.
        found = tracked_harmonics(signals, RATE, rpm, [1], window_revs=2, overlap=0.5)
        seconds.append(time.perf_counter() - started)
    turns = np.ravel(found.rev)
    centres = np.searchsorted(turns, np.arange(2, int(turns[-1]) - 2))
    vectors = found.envelopes[centres, 0].conj() * np.exp(2j * np.pi * FIRST_ANGLE)
    error = np.sqrt(np.mean(np.abs(vectors - true_vectors(clock[centres], 60)) ** 2))
    print(json.dumps([min(seconds), float(error)]))


if __name__ == "__main__":
    main()
