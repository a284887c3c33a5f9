"""The sizes past which a file is refused, before any time is spent on it."""

from processing.errors import InputError

# Each is far beyond real work, and keeps a wrong or hostile file from taking minutes or gigabytes.
MOST_CHANNELS = 256
LONGEST_LINE = 20_000  # characters
MOST_GAPS = 100_000
LARGEST_TYPED = 10_000_000  # bytes
LARGEST_WIDE_TABLE = 50_000_000  # bytes of a table with a row per channel, which is read whole
MOST_SHEET_CELLS = 30_000_000
LARGEST_STATED = 1e15  # a rate or a step in a file's settings; its inverse must be usable too
MOST_PLANES, MOST_RUNS, MOST_READINGS, MOST_POSITIONS = 64, 500, 2000, 720

ROW_PER_SAMPLE = "Save it with a row per sample and a column per channel"


def require_few_channels(count: int) -> None:
    """Refuse a file with too many channels."""
    if count > MOST_CHANNELS:
        raise InputError(
            f"it has {count} channels, and the limit is {MOST_CHANNELS}", ROW_PER_SAMPLE
        )


def long_line() -> InputError:
    """The error for a line that is too long."""
    return InputError(f"a line is over {LONGEST_LINE} characters long", ROW_PER_SAMPLE)
