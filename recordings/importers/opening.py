"""Any file of signals as a source. The content tells the format, not the name."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from processing.arguments import checked
from processing.channels.names import find_channel, named_like_a_tach
from processing.channels.sensitivity import Sensitivity, parse_sensitivity, scaled_by
from processing.channels.tach_choice import with_tach
from processing.errors import Caution, InputError, located
from processing.signals import Header, Relabelled, Source
from processing.units import TimeUnit
from recordings.files import PathLike, first_bytes, is_hdf5
from recordings.importers.formats.audio import AudioFile, is_audio
from recordings.importers.formats.foreign import Tables
from recordings.importers.formats.matlab import is_matlab, matlab_tables
from recordings.importers.formats.numpy_files import is_numpy, numpy_tables
from recordings.importers.formats.tdms import is_tdms, tdms_tables
from recordings.importers.formats.uff import is_uff, uff_tables
from recordings.importers.formats.workbook import is_workbook, workbook_tables
from recordings.importers.tables.reader import read_text_table
from recordings.importers.tables.source import TableSource
from recordings.importers.tables.timing import TimeOptions
from recordings.importers.tach_times import TachTimes, times_in, with_tach_times
from recordings.replay import Picked, extent


@dataclass(frozen=True)
class ReadOptions(TimeOptions):
    """What a user adds to a file: its time, which run is meant, and how it is scaled.

    Attributes:
        run: Which of several recordings to read, from 1.
        sensitivity: By a channel's name or number. The one under "" is for all but the tach.
        unscaled: The tach's channels, if the user has named them. The first may also name an
            array or a file of tach times.
        folder: Where such a file is looked for.
        rig: Turns the file's header into a rig's, and gives the file's channel for each of the
            rig's.
    """

    run: int | None = None
    sensitivity: Mapping[str, Sensitivity] = field(default_factory=dict)
    unscaled: tuple[str | int | None, ...] = ()
    rig: Callable[[Header], tuple[Header, list[int]]] | None = None
    folder: Path = Path()

    @property
    def tach(self) -> str | None:
        """The name that the user has given for the tach, if it is one."""
        first = next(iter(self.unscaled), None)
        return first if isinstance(first, str) and first.strip().casefold() != "none" else None


@dataclass(frozen=True)
class OpenedFile:
    """A file's signals and their length, and which run this is, of how many.

    ``notes`` name what the reader passed over. ``first_time`` is the seconds of the first sample
    on the file's own clock; 0 without a time column.
    """

    source: Source
    length: int
    warnings: tuple[Caution, ...] = ()
    run: int = 1
    runs: int = 1
    notes: tuple[str, ...] = ()
    first_time: float = 0.0


def _stored_run(path: Path, options: ReadOptions) -> OpenedFile:
    from recordings.hdf5.stored_jobs import in_step, read_stored  # loads all of balancing

    stored = in_step(read_stored(path))
    recorded = {number: each for number, each in enumerate(stored.recordings, 1) if each}
    if not recorded:
        raise InputError("this job holds no recorded samples", "Use rotorlab solve on it")
    number = min(recorded) if options.run is None else options.run
    if number not in recorded:
        listed = ", ".join(map(str, recorded))
        raise InputError(f"it has no recorded run {number}", f"Choose one of: {listed}")
    warnings = tuple(w for w in stored.runs[number - 1].warnings if w.code == "recovered")
    run = recorded[number]
    return OpenedFile(run.source, run.length, warnings, number, len(stored.recordings))


def _audio(path: Path, _: ReadOptions) -> OpenedFile:
    audio = AudioFile(path)
    return OpenedFile(audio, audio.length, audio.warnings)


def _one_of(
    tables_in: Callable[[Path], AbstractContextManager[Tables]], path: Path, options: ReadOptions
) -> OpenedFile:
    with tables_in(path) as tables:
        number = 1 if options.run is None or len(tables) == 1 else options.run
        if not 1 <= number <= len(tables):
            raise InputError(f"it has no run {number}", f"Choose one from 1 to {len(tables)}")
        table = tables[number - 1]()
        source = TableSource(table, options)
        opened = OpenedFile(source, source.length, table.warnings, number, len(tables))
        opened = replace(opened, notes=source.notes, first_time=source.first_time)
        if tables_in in (matlab_tables, numpy_tables):
            return _with_tach_array(opened, tables[number:], options)
    return opened


def _with_tach_array(opened: OpenedFile, shorter: Tables, options: ReadOptions) -> OpenedFile:
    """The recording with its tach, if that is an array of times among the ``shorter`` ones."""
    names = [channel.name for channel in opened.source.header.channels]
    if options.tach in names or (not options.tach and any(map(named_like_a_tach, names))):
        return opened
    arrays = [each for read in shorter for each in times_in(read())]
    if options.tach:
        arrays = [each for each in arrays if each.column.name == options.tach]
    else:  # a channel that the user has chosen, or none, goes first
        arrays = [each for each in arrays if each.is_named and not any(options.unscaled)]
    if len(arrays) != 1:
        return opened
    return replace(_timed_by(opened, arrays[0], arrays[0].column.name), runs=opened.runs - 1)


def _with_tach_file(opened: OpenedFile, options: ReadOptions) -> OpenedFile:
    """The recording with its tach, if the user has named a file of times for that."""
    name = options.tach
    if name is None or name in (channel.name for channel in opened.source.header.channels):
        return opened
    path = options.folder / name.replace("\\", "/")
    try:
        if not path.is_file():
            return opened
    except OSError:  # it is a name that no file can have
        return opened
    with located(name):
        head = first_bytes(path)
        tables_in = next(each for knows, each in _TABLES if knows(head))
        with tables_in(path) as tables:
            found = [each for read in tables for each in times_in(read())]
        found = [each for each in found if each.is_named] or found
        if len(found) != 1:
            raise InputError(
                f"it has {len(found)} columns of rising times",
                "Give one column, with the time of each tach pulse in seconds",
            )
        return _timed_by(opened, found[0], name)


def _timed_by(opened: OpenedFile, times: TachTimes, name: str) -> OpenedFile:
    length = extent(opened.source, opened.length)
    source = with_tach_times(opened.source, length, opened.first_time, times, name)
    return replace(opened, source=source)


@contextmanager
def _text_tables(path: Path) -> Iterator[Tables]:
    yield [partial(read_text_table, path)]


# Each format: how its first bytes are recognised, and its reader. Text is what is left.
_TABLES: list[tuple[Callable[[bytes], bool], Callable[[Path], AbstractContextManager[Tables]]]] = [
    (is_tdms, tdms_tables),
    (is_uff, uff_tables),
    (is_matlab, matlab_tables),
    (is_numpy, numpy_tables),
    (is_workbook, workbook_tables),
    (lambda _: True, _text_tables),
]
_FORMATS: list[tuple[Callable[[bytes], bool], Callable[[Path, ReadOptions], OpenedFile]]] = [
    (is_hdf5, _stored_run),
    (is_audio, _audio),
    *((knows, partial(_one_of, tables_in)) for knows, tables_in in _TABLES),
]


def open_file(path: Path, options: ReadOptions) -> OpenedFile:
    """Open a file with the reader of its format."""
    if options.rate is not None:
        Header(options.rate, ())
    with located(str(path)):
        head = first_bytes(path)
        opened = next(read for knows, read in _FORMATS if knows(head))(path, options)
        if options.run not in (None, opened.run):
            raise InputError("it holds one recording, not several runs", "Leave --run out")
        opened = _with_tach_file(opened, options)
        return replace(opened, source=scaled_source(opened.source, options))


def _tach_channels(source: Source, options: ReadOptions) -> set[int]:
    """The channels that a general sensitivity must not scale.

    A sensitivity below zero would swap a tach's edges, so then an unnamed tach is searched for.
    """
    header = source.header
    named = [each for each in options.unscaled if str(each).casefold() != "none"]
    taken = {find_channel(header, each) for each in named if each is not None}
    taken |= {n for n, channel in enumerate(header.channels) if named_like_a_tach(channel.name)}
    if not taken and options.sensitivity[""].size < 0:
        with suppress(InputError):
            taken = {*range(len(header.channels))} - {*with_tach(source).header.sensors}
    return taken


def scaled_source(source: Source, options: ReadOptions) -> Source:
    """A source with the rig's channels and the sensitivities of the options."""
    if options.rig:
        source = Picked(*options.rig(source.header), source)
    header = source.header
    chosen: dict[int, Sensitivity] = {}
    if general := options.sensitivity.get(""):
        taken = _tach_channels(source, options)
        chosen = {n: general for n in header.sensors if n not in taken}
    for name, sensitivity in options.sensitivity.items():
        if name:
            chosen[find_channel(header, name)] = sensitivity
    channels = list(header.channels)
    for index, sensitivity in chosen.items():
        with located(channels[index].name):
            channels[index] = scaled_by(channels[index], sensitivity, of_a_file=True)
    return Relabelled(replace(header, channels=tuple(channels)), source) if chosen else source


@checked
def open_recording(
    path: PathLike,
    *,
    rate: float | None = None,
    time_unit: TimeUnit | None = None,
    time_column: str | int | None = None,
    run: int | None = None,
    sensitivity: str | Mapping[str, str] | None = None,
    tach_times: PathLike | None = None,
) -> Source:
    """The signals in a file of any format that rotorlab reads.

    Args:
        path: The file. Its content tells the format.
        rate: The sample rate in Hz, for a file without time.
        time_unit: The unit of the time column, in place of the one that the file gives.
        time_column: The column that holds the time: a name, a number from 1, or ``"none"``.
        run: Which of several recordings in the file to read, from 1.
        sensitivity: For all sensors, like ``"100 mV/g"``, or for some by name, like
            ``{"ch1": "100 mV/g"}``.
        tach_times: A file, or an array in this file, with the time of each tach pulse in seconds.
            It becomes the last channel, and the tach.

    Returns:
        A source of blocks, which can be read more than once.

    Raises:
        InputError: The file cannot be read, or needs one of the options.
    """
    given = {"": sensitivity} if isinstance(sensitivity, str) else sensitivity or {}
    scaling = {name: parse_sensitivity(text) for name, text in given.items()}
    tach = () if tach_times is None else (str(tach_times),)
    source = open_file(
        Path(path), ReadOptions(rate, time_unit, time_column, run, scaling, tach)
    ).source
    if tach and source.header.channels[-1].name != tach[0]:
        raise InputError(f'"{tach[0]}" is no file or array of tach times', "Check its name")
    return source
