"""The sheet of a mechanism's links and pairs."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from processing.errors import InputError
from processing.lab.structures.structure import (
    PLANAR,
    Pair,
    PairKind,
    Structure,
    mobility,
    structure,
)
from recordings.job_files.values import Count, Listed, Name
from recordings.lab.sheets import Sheet
from recordings.toml_file import Table

Names = Annotated[list[Name], Listed]
Whole = Annotated[int, Field(ge=0, lt=10**6, strict=True)]


class _Pair(Table):
    """One table ``[[pair]]``."""

    links: Names
    kind: PairKind = "revolute"


class StructureSheet(Sheet):
    """The sheet of a mechanism: each of its pairs, or only their numbers."""

    frame: Name | None = None
    drivers: Names = Field([])
    rollers: Names = Field([])
    constraints: Whole | None = None
    pair: list[_Pair] = Field([])
    moving_links: Count | None = None
    pair_counts: dict[str, Whole] | None = None

    def evaluate(self, folder: Path) -> Structure:
        if self.moving_links or self.pair_counts is not None or not self.pair:
            return self._from_counts()
        names = [link for pair in self.pair for link in pair.links]
        spelt = {name.casefold(): name for name in names}
        if twin := next((name for name in names if spelt[name.casefold()] != name), None):
            raise InputError(
                f'the links "{twin}" and "{spelt[twin.casefold()]}" differ only in their capitals',
                "Spell one link alike everywhere, and give two links different names",
            )
        usual = next((spelt[name] for name in ("frame", "ground") if name in spelt), "0")
        return structure(
            [Pair(tuple(each.links), each.kind) for each in self.pair],
            frame=self.frame or usual,
            drivers=self.drivers,
            rollers=self.rollers,
            constraints=self.constraints,
        )

    def _from_counts(self) -> Structure:
        if self.pair or not self.moving_links or self.pair_counts is None:
            raise InputError(
                "the links and pairs must be given once",
                "Give each [[pair]], or else moving_links and pair_counts",
            )
        if self.frame or self.drivers or self.rollers:
            raise InputError("counts have no named links", "Give each [[pair]] in their place")
        counts = {key.casefold().removeprefix("p"): n for key, n in self.pair_counts.items()}
        if len(counts) < len(self.pair_counts) or not {*counts} <= {*"12345"}:
            raise InputError(
                "pair_counts does not go by classes",
                "Give each of 1 to 5 once, like { 5 = 7, 4 = 1 }",
            )
        constraints = PLANAR if self.constraints is None else self.constraints
        return mobility(self.moving_links, {int(key): n for key, n in counts.items()}, constraints)
