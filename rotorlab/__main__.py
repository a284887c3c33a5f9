"""The ``rotorlab`` command, and ``python -m rotorlab``."""

import sys

from rotorlab.shadowing import shadowing_message


def main() -> None:
    """Run the command line. This is the one place below ``ui`` that imports it."""
    if message := shadowing_message("ui"):
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(2)
    import ui.cli

    ui.cli.main()


if __name__ == "__main__":
    main()
