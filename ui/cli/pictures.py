"""``--plot``. Nothing here imports Qt until a picture has been asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from processing.errors import Caution, InputError
from recordings.files import require_free
from ui.cli.terminal import say
from ui.qt import application

if TYPE_CHECKING:
    from ui.plots.panels import Figure


@dataclass(frozen=True)
class Pictures:
    """The picture file for each input."""

    outputs: dict[Path, Path]
    quiet: bool

    def save(self, source: Path, figure: "Figure", title: str, warnings: Sequence[Caution]) -> None:
        from ui.plots.saving import save_png

        save_png(figure, self.outputs[source], title, warnings)
        if not self.quiet:
            say(f"The picture is saved as {self.outputs[source]}")


def pictures_for(
    inputs: Sequence[Path], plot: Path | None, force: bool, quiet: bool
) -> Pictures | None:
    """Check the names before any work is done. Several inputs give OUT-1.png, OUT-2.png, ..."""
    if plot is None:
        return None
    if plot.suffix.casefold() != ".png":
        raise InputError(f"{plot} is not named like a PNG file", "End the name in .png")
    outputs = {
        path: plot.with_stem(f"{plot.stem}-{number}") if len(inputs) > 1 else plot
        for number, path in enumerate(inputs, 1)
    }
    for output in outputs.values():
        require_free(output, force)
    application(display=False)
    return Pictures(outputs, quiet)
