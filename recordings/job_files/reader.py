"""A job file, read by the model of the method that it names."""

from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict

from recordings.job_files.linkage import LinkageTable
from recordings.job_files.rigid import BearingForcesTable, KnownMassesTable, MassPropertiesTable
from recordings.job_files.rotor import JobTable
from recordings.job_files.runs_table import looks_like_runs, read_runs_table, with_runs_table
from recordings.job_files.trial_runs import TrialRunsTable
from recordings.sourced_job import SourcedJob
from recordings.toml_file import Table, read_toml, validate

_TABLES: dict[str, type[JobTable]] = {
    "trial-runs": TrialRunsTable,
    "known-masses": KnownMassesTable,
    "bearing-forces": BearingForcesTable,
    "mass-properties": MassPropertiesTable,
    "linkage": LinkageTable,
}


class _MethodTable(Table):
    model_config = ConfigDict(extra="ignore")

    method: Literal[tuple(_TABLES)] = "trial-runs"  # type: ignore[valid-type]


def read_job_file(path: Path) -> SourcedJob:
    """The job, with the recordings that it names measured."""
    return job_of(read_runs_table(path) if looks_like_runs(path) else read_toml(path), path.parent)


def job_of(data: dict[str, Any], folder: Path) -> SourcedJob:
    """The job that a file with these tables would give, if it lay in this folder."""
    data = with_runs_table(data, folder) if "runs_from" in data else data
    method = validate(_MethodTable, data).method
    others = {
        key: f'Set method = "{name}", whose key it is'
        for name, table in reversed(_TABLES.items())
        for key in table.model_fields.keys() - _TABLES[method].model_fields.keys()
    }
    return validate(_TABLES[method], data, others).read(folder)
