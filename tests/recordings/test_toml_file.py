import pytest

from processing import InputError
from recordings.toml_file import parse_toml


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("a = 1\na = 2", "each key once"),
        ("[run]\na = [\n  [1, 2],\n]\n[run]", "each key once"),
        ("[run]\na = 1\n[[run]]", "each key once"),
        ('rotor.mass = "1 kg"\n[rotor]', "each key once"),
        ('recording = "C:\\data\\run.csv"', "forward slashes"),
        ("[[run]]\nreadings = [3.4@116]", "straight quotes"),
    ],
)
def test_invalid_toml_gets_the_remedy_for_its_cause(text, remedy):
    with pytest.raises(InputError, match=remedy):
        parse_toml(text)
