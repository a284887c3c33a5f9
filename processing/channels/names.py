"""Which channel a user means by a name or a number, and which names are those of a tach."""

import re

from processing.errors import InputError
from processing.signals import Channel, Header

TACH_NAME = re.compile(r"(?<![a-z])(tach|key ?phas|once.per.rev)|(?<![a-z])kph?(?![a-z])")


def named_like_a_tach(name: str) -> bool:
    """Whether a channel's name says that it is a tach."""
    return bool(TACH_NAME.search(name.casefold()))


def find_channel(header: Header, wanted: str | int) -> int:
    """The index of the channel with this name, else of the one with this number from 1."""
    text = str(wanted).strip()
    if isinstance(wanted, str):
        exact = [i for i, channel in enumerate(header.channels) if channel.name == text]
        loose = [i for i, channel in enumerate(header.channels) if _plain(text) in _names(channel)]
        for matches in (exact, loose):
            if len(matches) == 1:
                return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(header.channels):
        return int(text) - 1
    raise InputError(
        f'"{text}" does not name one channel',
        f"Give the name or number of one of: {listing(header, range(len(header.channels)))}",
    )


def _plain(name: str) -> str:
    return re.sub(r"[\s_()\[\]]", "", name).casefold()


def _names(channel: Channel) -> list[str]:
    """The ways to write a channel's name: as it is, with its unit, and without."""
    name, unit = channel.name, channel.unit
    return [_plain(each) for each in (name, name + unit, name.removesuffix("_" + unit))]


def listing(header: Header, indices: range | list[int]) -> str:
    return ", ".join(f"{index + 1} ({header.channels[index].name})" for index in indices)
