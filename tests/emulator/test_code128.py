"""An ESC/POS printer draws Code 128 in the code sets that it is given."""

import pytest

from tests.support import ink, scan
from tillroll.emulator import render
from tillroll.errors import StreamError
from tillroll.imaging import symbols
from tillroll.imaging.code128 import code128_modules
from tillroll.models import find


def printed(data):
    return render(find("escpos-80"), bytes.fromhex("1d7702 1d6b49") + bytes([len(data)]) + data)


@pytest.mark.parametrize(
    ("data", "text", "values"),
    [
        (b"{BR004821", "R004821", 7),
        (b"{BR{C\x00\x30\x15", "R004821", 5),
        (b"{AAB{Sc{Bd{{{AE", "ABcd{E", 9),
        (b"{C\x0c{B-{SA", "12-A", 5),
        (b"{C{1\x01\x09\x32\x0b\x01\x35\x00\x03", "(01)09501101530003", 9),
        (b"{Bcaf{4i", "café", 5),
    ],
)
def test_it_scans_and_is_as_wide_as_its_values(data, text, values):
    paper = printed(data)
    assert (scan(paper), ink(paper).width) == ({text}, 2 * (11 * values + 35))


def test_every_pair_of_digits_is_drawn_as_zint_draws_it():
    for first in range(0, 100, 20):
        pairs = bytes(range(first, first + 20))
        theirs = symbols.modules("code128", b"".join(b"%02d" % pair for pair in pairs))
        assert code128_modules(b"{C" + pairs).tobytes() == theirs.crop((0, 0, theirs.width, 1)).tobytes()


@pytest.mark.parametrize("data", [b"{Aa", b"{B\x01", b"{Cd", b"{C{S", b"{BA{"])
def test_a_character_outside_its_set_is_named(data):
    with pytest.raises(StreamError, match=r"code set . of code128 has no"):
        printed(data)
