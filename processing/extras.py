"""The packages that only some users need."""

import importlib
from types import ModuleType

from processing.errors import InputError, RotorlabError


def import_extra(
    module: str, extra: str, native: str = "", fault: type[RotorlabError] = InputError
) -> ModuleType:
    """Import an optional package, or say how to get it. ``native`` is what else it needs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        remedy = f'In the rotorlab folder, run: pip install ".[{extra}]"'
        raise fault(f"the package {module} is not installed", remedy) from None
    except OSError as error:
        raise fault(f"{module} cannot load its library ({error})", native) from None
