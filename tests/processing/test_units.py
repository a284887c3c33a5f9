"""One table of units serves sensors, delays and the lab."""

import pytest

from processing.channels.delays import parse_seconds
from processing.channels.sensitivity import parse_sensitivity
from processing.motion import conversion
from processing.units import FORCES, GRAVITY, MASSES, UNITS, factor_of


@pytest.mark.parametrize("kind", UNITS)
def test_no_spelling_hides_another_unit_of_its_kind(kind):
    assert {name: factor_of(name, kind) for name in UNITS[kind]} == UNITS[kind]


@pytest.mark.parametrize("micro", ["u", "\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"])
def test_a_spelling_holds_everywhere(micro):
    assert conversion(f"{micro}m", "m") == (0, 1e-6)
    assert parse_seconds(f"1 {micro}s") == factor_of(f"{micro}m", "length") == 1e-6
    assert parse_sensitivity(f"5 {micro}V/g").signal == "uV"


def test_imperial_units_agree_with_their_definitions():
    assert FORCES["lbf"] == pytest.approx(GRAVITY * MASSES["lb"], rel=1e-14)
    assert MASSES["lb"] == pytest.approx(16 * MASSES["oz"], rel=1e-14)
    assert conversion("ips", "mils") == (-1, pytest.approx(1000, rel=1e-14))
