"""The sheet of a mechanism's links and pairs."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from processing.errors import InputError, located
from processing.lab.structures.structure import Pair, PairKind, Structure, mobility, structure
from recordings.job_files.values import Count, Listed, Name
from recordings.toml_file import Table, read_toml, validate

Names = Annotated[list[Name], Listed]
Whole = Annotated[int, Field(ge=0, lt=10**6, strict=True)]


class _Pair(Table):
    links: Names
    kind: PairKind = "revolute"


class _Sheet(Table):
    frame: Name | None = None
    drivers: Names = Field([])
    rollers: Names = Field([])
    constraints: Whole | None = None
    pair: list[_Pair] = Field([])
    moving_links: Count | None = None
    pair_counts: dict[str, Whole] | None = None


def _counted(sheet: _Sheet) -> Structure:
    if sheet.pair or not sheet.moving_links or sheet.pair_counts is None:
        raise InputError(
            "the links and pairs must be given once",
            "Give each [[pair]], or else moving_links and pair_counts",
        )
    if sheet.frame or sheet.drivers or sheet.rollers:
        raise InputError("counts have no named links", "Give each [[pair]] in their place")
    counts = {key.casefold().removeprefix("p"): n for key, n in sheet.pair_counts.items()}
    if len(counts) < len(sheet.pair_counts) or not {*counts} <= {*"12345"}:
        raise InputError(
            "pair_counts does not go by classes", "Give each of 1 to 5 once, like { 5 = 7, 4 = 1 }"
        )
    constraints = 3 if sheet.constraints is None else sheet.constraints
    return mobility(sheet.moving_links, {int(key): n for key, n in counts.items()}, constraints)


def read_structure(path: Path) -> Structure:
    with located(str(path)):
        sheet = validate(_Sheet, read_toml(path))
        if sheet.moving_links or sheet.pair_counts is not None or not sheet.pair:
            return _counted(sheet)
        names = [link for pair in sheet.pair for link in pair.links]
        spelt = {name.casefold(): name for name in names}
        if twin := next((name for name in names if spelt[name.casefold()] != name), None):
            raise InputError(
                f'the links "{twin}" and "{spelt[twin.casefold()]}" differ only in their capitals',
                "Spell one link alike everywhere, and give two links different names",
            )
        usual = next((spelt[name] for name in ("frame", "ground") if name in spelt), "0")
        return structure(
            [Pair(tuple(each.links), each.kind) for each in sheet.pair],
            frame=sheet.frame or usual,
            drivers=sheet.drivers,
            rollers=sheet.rollers,
            constraints=sheet.constraints,
        )
