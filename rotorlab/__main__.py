"""The ``rotorlab`` command, and ``python -m rotorlab``."""

import gc
import sys

from rotorlab.shadowing import shadowing_message


def main() -> None:
    """Run the command line. This is the one place below ``ui`` that imports it."""
    if message := shadowing_message("ui"):
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(2)
    gc.disable()  # importing leaves no garbage, and to look for it takes a tenth of the start-up
    import ui.cli

    gc.freeze()
    gc.enable()
    ui.cli.main()


if __name__ == "__main__":
    main()
