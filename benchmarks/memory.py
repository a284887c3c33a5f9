"""The commands' peak memory on 1 and 10 minutes of five channels, and their use of all cores.

python -m benchmarks.memory        (Linux; it needs 2 GB of scratch space)
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("rotorlab"))


def write(folder: Path, minutes: int) -> None:
    import soundfile

    from balancing import Job, Run
    from benchmarks.sweep import RATE, pieces
    from processing import with_tach
    from recordings import open_recording
    from recordings.hdf5.store import create_job

    with soundfile.SoundFile(folder / f"{minutes}.wav", "w", RATE, 5, "PCM_24") as file:
        for piece in pieces(60 * minutes):
            file.write(piece.T / 20)
    with create_job(folder / f"{minutes}.h5", Job()) as writer:
        writer.record(Run(()), with_tach(open_recording(folder / f"{minutes}.wav")))


def run(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and the most MB that the command held."""
    started = time.perf_counter()
    with subprocess.Popen([COMMAND, *arguments, "--json"], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"rotorlab {arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts from its parent's, so this process must stay small.
        subprocess.run([sys.executable, "-m", "benchmarks.memory", folder], check=True)
        for command in ("analyze", "rundown"):
            for kind in ("wav", "h5"):
                (_, short), (seconds, long) = (
                    run(command, folder / f"{n}.{kind}") for n in (1, 10)
                )
                print(
                    f"{command} .{kind}: {short:.0f} MB for 1 minute, {long:.0f} MB and "
                    f"{seconds:.1f} s for 10 ({long / short:.2f} times the memory)"
                )
        one, four = (run("analyze", *[folder / "10.wav"] * count)[0] for count in (1, 4))
        print(f"4 files take {four / one:.1f} times as long as 1, on {os.cpu_count()} cores")


if __name__ == "__main__":
    if sys.argv[1:]:
        for length in (1, 10):
            write(Path(sys.argv[1]), length)
    else:
        main()
