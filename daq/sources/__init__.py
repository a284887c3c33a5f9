"""The kinds of real source. Each module offers a ``DRIVER``."""

import importlib
from importlib.metadata import entry_points

from daq.device import Driver
from processing.errors import RigError

_BUILT_IN = {"serial": "serial_port", "audio": "audio", "ni": "ni", "labjack": "labjack"}
_GROUP = "rotorlab.sources"


def schemes() -> list[str]:
    """The names of all kinds of source: our own, then those that other packages add."""
    return list(dict.fromkeys([*_BUILT_IN, *sorted(entry_points(group=_GROUP).names)]))


def driver_of(scheme: str) -> Driver:
    """The driver for one of the ``schemes``. It is imported only now."""
    if scheme in _BUILT_IN:
        found = importlib.import_module(f"{__name__}.{_BUILT_IN[scheme]}").DRIVER
    else:
        try:
            found = entry_points(group=_GROUP)[scheme].load()
        except Exception as error:  # another package's import may raise anything
            raise RigError(
                f'the source "{scheme}" does not load ({error})', "Reinstall its package"
            ) from error
    if not isinstance(found, Driver):
        raise RigError(f'the source "{scheme}" is no daq.Driver', "Update its package")
    return found
