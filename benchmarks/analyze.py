"""``rotorlab analyze`` on 10 minutes of five channels at 51.2 kHz, beside a plain numpy script.

python -m benchmarks.analyze        (Linux; it needs 1 GB of scratch space and 3 GB of memory)

Both times include the start of Python. The file is in the system's cache for both.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

RATE, SECONDS, RUNS = 51_200, 600, 5
SUBTYPES = ("PCM_16", "PCM_24", "FLOAT")
OURS = [str(Path(sys.executable).with_name("rotorlab")), "analyze", "--json"]
PLAIN = [sys.executable, str(Path(__file__).with_name("plain_numpy.py"))]


def write(path: str, subtype: str) -> None:
    """Four sensors with 2x and noise, and a tach, at 1482 rpm with a slow wander."""
    import numpy as np
    import soundfile

    random = np.random.default_rng(0)
    lags = np.radians([40, 130, 220, 310])[:, None]
    with soundfile.SoundFile(path, "w", RATE, 5, subtype) as file:
        for second in range(SECONDS):
            clock = second + np.arange(RATE) / RATE
            turns = 0.3 + 24.7 * clock + 0.5 * np.sin(clock / 10)
            angle = 2 * np.pi * turns
            signals = 0.2 * np.cos(angle - lags) + 0.05 * np.cos(2 * angle)
            signals += 0.05 * random.standard_normal(signals.shape)
            file.write(np.vstack((signals, 0.8 * (turns % 1 < 0.1))).T)


def run(command: list[str]) -> tuple[float, float, str]:
    """Seconds, the most MB that the command held, and what it printed."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, printed


def main() -> None:
    for subtype in SUBTYPES:
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, "ten-minutes.wav"))
            # A child's peak starts from its parent's, so this process must stay small.
            subprocess.run([sys.executable, "-m", "benchmarks.analyze", path, subtype], check=True)
            pairs = [(run([*OURS, path]), run([*PLAIN, path])) for _ in range(RUNS)]
        ours, plain = (median(each[0] for each in side) for side in zip(*pairs, strict=True))
        (_, our_mb, printed), (_, plain_mb, plain_printed) = pairs[-1]
        amplitudes = json.loads(plain_printed.split("] ")[0] + "]")
        found = [each["amplitude"] for each in json.loads(printed)["channels"]]
        apart = max(abs(a / b - 1) for a, b in zip(found, amplitudes, strict=True))
        print(
            f"{subtype}: {ours:.2f} s and {our_mb:.0f} MB; the script {plain:.2f} s and "
            f"{plain_mb:.0f} MB. Ratio {ours / plain:.2f}. The amplitudes differ by {apart:.4%}"
        )


if __name__ == "__main__":
    if sys.argv[1:]:
        write(*sys.argv[1:])
    else:
        main()
