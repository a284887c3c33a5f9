"""What was released keeps working: names, signatures, options, keys and JSON fields are pinned."""

import importlib

import pytest

from tests.bench import ROOT
from tests.interface import PACKAGES, PINNED, interface

ADVICE = """The public interface differs from tests/interface.txt.
Nothing there may go, be renamed, move to another position or change its default. If you have only
added, run `python -m tests.interface`, and check in the diff that each line has only grown."""


def test_the_interface_is_the_pinned_one():
    assert interface() == PINNED.read_text(encoding="utf-8").splitlines(), ADVICE


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_in_the_manual_and_has_a_docstring(package):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    module = importlib.import_module(package)
    assert [name for name in module.__all__ if f"`{name}`" not in page] == []
    # A dataclass without a docstring is given its signature as one.
    told = {name: getattr(module, name).__doc__ or f"{name}(" for name in module.__all__}
    assert [name for name, text in told.items() if text.startswith(f"{name}(")] == []
