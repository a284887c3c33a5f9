"""A 500 MB CSV file: time and peak memory against ``numpy.loadtxt``, each in its own process.

python -m benchmarks.large_table [MEGABYTES]        (Linux; it needs 2 GB of scratch space)
"""

import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RATE = 51_200
READERS = {
    "numpy.loadtxt": "import numpy; n = len(numpy.loadtxt(path, delimiter=',', skiprows=1))",
    "rotorlab": "from recordings import open_recording; "
    "n = sum(block.samples.shape[1] for block in open_recording(path).blocks())",
}
_PEAK = "print(n, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def write_table(path: Path, megabytes: float) -> None:
    """Time, four sensors and a tach, with six decimals."""
    angle = 2 * np.pi * 25 * np.arange(RATE) / RATE
    noise = np.random.default_rng(0).normal(0, 0.3, (RATE, 4))
    second = np.column_stack(
        (np.arange(RATE) / RATE, np.cos(angle)[:, None] + noise, np.sin(angle) > 0)
    )
    text = io.BytesIO()
    np.savetxt(text, second, "%.6f", ",")
    lines = b"\n" + text.getvalue()[:-1]
    with path.open("wb") as file:
        file.write(b"time_s,a,b,c,d,tach")
        for whole in range(round(1e6 * megabytes / len(lines))):
            file.write(lines.replace(b"\n0.", b"\n%d." % whole))
        file.write(b"\n")


def measured(code: str, path: Path) -> tuple[float, float, int]:
    """Seconds with start-up, megabytes at the peak, and rows."""
    began = time.perf_counter()
    command = [sys.executable, "-c", f"path = {str(path)!r}; {code}; {_PEAK}"]
    rows, kilobytes = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return time.perf_counter() - began, int(kilobytes) / 1000, int(rows)


def main() -> None:
    size = float(sys.argv[1]) if sys.argv[1:] else 500
    with tempfile.TemporaryDirectory() as folder:
        for megabytes in (size / 10, size):
            write_table(path := Path(folder) / "large.csv", megabytes)
            rounds = [
                {name: measured(code, path) for name, code in READERS.items()} for _ in range(3)
            ]
            best = {name: min(each[name] for each in rounds) for name in READERS}
            for name, (seconds, peak, rows) in best.items():
                print(f"{megabytes:.0f} MB, {name}: {rows} rows, {seconds:.2f} s, {peak:.0f} MB")
            print(
                f"rotorlab takes {best['rotorlab'][0] / best['numpy.loadtxt'][0]:.2f} of the time"
            )


if __name__ == "__main__":
    main()
