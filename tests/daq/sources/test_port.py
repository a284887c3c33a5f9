import errno
import os
from contextlib import closing

import pytest
import serial

from daq.sources.port import Port
from processing import RigError


def remedy_for(name):
    with pytest.raises(RigError) as caught:
        Port(name, 115_200)
    return caught.value.remedy


@pytest.mark.parametrize("name", ["usb-Clock_Board", "busy", "permission"])
def test_the_name_of_a_missing_port_does_not_choose_the_remedy(name, tmp_path):
    assert "rotorlab devices" in remedy_for(str(tmp_path / name))


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pty")
def test_a_port_that_is_open_elsewhere_is_named_as_such():
    ends = os.openpty()
    try:
        with closing(Port(os.ttyname(ends[1]), 115_200)) as first:
            assert "other program" in remedy_for(first.name)
    finally:
        for end in ends:
            os.close(end)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ((errno.EBUSY, "Das Gerät ist belegt"), "other program"),
        ((errno.EACCES, "Keine Berechtigung"), "dialout"),
        # As pyserial words it on Windows, where it gives no errno.
        (("could not open port 'COM3': PermissionError(13, 'Verweigert')",), "other program"),
    ],
)
def test_the_remedy_does_not_depend_on_the_language_of_the_system(arguments, remedy, monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(*arguments)

    monkeypatch.setattr(serial, "Serial", refuse)
    assert remedy in remedy_for("port")
