"""Noticing that a user's own file, such as ``processing.py``, hides one of our packages."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("processing", "balancing", "daq", "recordings")


def shadowing_message(*also: str) -> str:
    """The cause and the remedy if Python finds another module first; otherwise empty."""
    ours = Path(__file__).resolve().parents[1]
    for name in (*_PACKAGES, *also):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != ours / name:
            found = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
            return (
                f'{found} hides the package "{name}", which rotorlab needs. '
                "Rename it, or work in another folder."
            )
    return ""
