"""What a user would write for the 1x of a WAV file: load it, and demodulate it whole.

python benchmarks/plain_numpy.py FILE.wav        (the last channel is the tach)
"""

import sys

import numpy as np
import soundfile

samples = soundfile.read(sys.argv[1], dtype="float32")[0]
tach = samples[:, -1]
high = tach > (tach.min() + tach.max()) / 2
marks = np.flatnonzero(high[1:] & ~high[:-1]) + 0.5
first, end = int(marks[0]) + 1, int(marks[-1])
turns = np.interp(np.arange(first, end), marks, np.arange(len(marks)))
angle = (2 * np.pi * (turns % 1)).astype(np.float32)
signals = samples[first:end, :-1]
vectors = 2 * (np.cos(angle) @ signals + 1j * (np.sin(angle) @ signals)) / len(angle)
print(np.abs(vectors).tolist(), (np.degrees(np.angle(vectors)) % 360).tolist())
