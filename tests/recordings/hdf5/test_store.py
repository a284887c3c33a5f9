import os
import random
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from balancing import Job, Plane, Run, Weight, solve
from processing import InputError, Tach, with_tach
from recordings import load_job, open_recording
from recordings.hdf5.layout import read_job
from recordings.hdf5.store import create_job, resume_job
from tests.signals import VECTOR, codes, error_of, shaft_angle, sloped_tach, source_of, vibration

JOB = Job((Plane("Lüfter", radius=0.1),))
TRIAL = Run((), (Weight("Lüfter", 0.002 + 0j),))


def recording(vector=VECTOR, **options):
    angle = shaft_angle(2000, 2)
    return with_tach(
        source_of(vibration(angle, vector), sloped_tach(angle), 2000, block_size=500, **options)
    )


@pytest.fixture
def path(tmp_path):
    with create_job(tmp_path / "job.h5", JOB) as writer:
        writer.record(Run(()), recording(gaps=((1234, 7),)))
        writer.record(TRIAL, recording(-0.5j, times=np.arange(4000) / 2000))
        writer.add_solution(solve(writer.job))
        assert read_job(writer.path).job == writer.job
    return writer.path


def test_the_file_is_all_that_is_left(path):
    assert list(path.parent.iterdir()) == [path]


def test_samples_come_back_as_they_went_in(path):
    blocks = list(open_recording(path).blocks())
    assert [(block.start, block.lost) for block in blocks] == [(0, 0), (1241, 7)]
    expected = np.hstack([block.samples for block in recording().blocks()])
    assert np.array_equal(np.hstack([block.samples for block in blocks]), expected)
    assert open_recording(path, run=2).header.tach == Tach(channel=1)


def test_solving_uses_the_raw_samples(path):
    stored = read_job(path).solutions[0].solution.corrections[0].vector
    assert solve(load_job(path)).corrections[0].vector == pytest.approx(stored, rel=1e-9)
    with h5py.File(path, "r+") as file:
        file["runs/2/recording/samples"][:, 0] *= -1
    assert solve(load_job(path)).corrections[0].vector == pytest.approx(
        0.002 * VECTOR / (VECTOR - 0.5j), rel=1e-3
    )


def test_plain_h5py_reads_it(path):
    with h5py.File(path) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("rotorlab-job", 1)
        assert file["runs/1/recording/samples"].shape == (4000, 2)
        assert file["runs/1/readings"]["vector"][0] == pytest.approx(VECTOR, rel=1e-3)
        assert file["runs/2/weights"]["plane"][0].decode() == "Lüfter"
        assert file["solutions/1"].attrs["program_version"]


def test_nothing_is_overwritten_without_force(path):
    with pytest.raises(InputError, match="--force"), create_job(path, JOB):
        pass
    assert len(load_job(path).runs) == 2


def test_a_second_writer_is_refused(path):
    with resume_job(path):
        for second in (resume_job(path), create_job(path, JOB, force=True), resume_job(path)):
            with pytest.raises(InputError, match="another rotorlab"), second:
                pass


def test_a_newer_format_is_refused(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="version 99"):
        load_job(path)


def test_damage_is_noticed(path):
    data = bytearray(path.read_bytes())
    with h5py.File(path) as file:
        data[file["runs/1/recording/samples"].id.get_chunk_info(0).byte_offset + 999] ^= 1
    for damaged in (data, data[: len(data) // 2]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"job\.h5.*damaged"):
            load_job(path)


@dataclass
class Interrupted:
    header: object
    count: int

    def blocks(self):
        yield from list(recording().blocks())[: self.count]
        raise KeyboardInterrupt


def test_an_interrupted_run_is_kept(path):
    with resume_job(path) as writer, pytest.raises(KeyboardInterrupt):
        writer.record(Run(()), Interrupted(recording().header, 5))
    run = load_job(path).runs[2]
    assert codes(run) == {"recovered"}
    assert error_of(run.readings[0]) < 1e-3
    assert list(path.parent.iterdir()) == [path]


def test_a_run_that_gives_no_reading_keeps_its_samples(path):
    dead = with_tach(source_of(np.ones(4000), np.zeros(4000)))
    with resume_job(path) as writer, pytest.raises(InputError, match="tach"):
        writer.record(TRIAL, dead)
    assert replace(TRIAL, excluded=True) == load_job(path).runs[2]
    assert next(open_recording(path, run=3).blocks()).end == 4000


WRITER = """
import itertools, sys
from pathlib import Path
from tests.recordings.hdf5.test_store import *

class Announced:
    header = recording().header
    def blocks(self):
        for block in recording().blocks():
            yield block
            print(number, block.end, flush=True)

with create_job(Path(sys.argv[1]), JOB) as writer:
    for number in itertools.count(1):
        writer.record(Run(()), Announced())
"""


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROTORLAB_KILLS", 5))))
@pytest.mark.real_time
def test_a_killed_writer_loses_no_written_sample(seed, tmp_path):
    path, root = tmp_path / "job.h5", Path(__file__).parents[3]
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE, cwd=root
    ) as writer:
        first = writer.stdout.readline()
        time.sleep(random.Random(seed).uniform(0, 0.25))
        writer.kill()
        number, written = map(int, (first + writer.stdout.read()).split(b"\n")[-2].split())

    runs = load_job(path).runs
    assert len(runs) >= number
    assert all(error_of(run.readings[0]) < 1e-3 and not run.warnings for run in runs[:-1])
    kept = np.hstack([block.samples for block in open_recording(path, run=number).blocks()])
    assert written <= kept.shape[1]
    assert np.array_equal(kept, recording().source.samples[:, : kept.shape[1]])
    assert kept.shape[1] == 4000 or "recovered" in codes(runs[number - 1])
    with resume_job(path) as resumed:
        resumed.record(TRIAL, recording(-0.5j))
    assert len(load_job(path).runs) == len(runs) + 1
