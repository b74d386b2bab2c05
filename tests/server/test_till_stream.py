"""Where a till's stream is cut into jobs."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import SAMPLES
from tillroll.emulator import render
from tillroll.errors import DocumentError
from tillroll.models import find
from tillroll.server.till_stream import TillStream

MODEL = find("epson-tm-t20iii")
RESET, CUT, PULSE, POLL = b"\x1b@", b"\x1dVB\0", b"\x1bp\0\x19\xfa", b"\x10\x04\x01"


def events(*pieces, modes=None):
    """None is a pause. A request stands as its name."""
    stream, found = TillStream(MODEL, {} if modes is None else modes), []
    for piece in pieces:
        found += stream.pause() if piece is None else stream.feed(piece)
    return [getattr(event, "name", event) for event in (*found, *stream.end())]


def test_a_job_ends_at_a_cut_and_a_drawer_does_not_wait():
    stream = TillStream(MODEL, {})
    assert list(stream.feed(RESET + b"Tea\n" + CUT + PULSE + b"Milk\n")) == [RESET + b"Tea\n" + CUT, RESET + PULSE]
    assert list(stream.pause()) == [RESET + b"Milk\n"]


def test_modes_carry_over_to_the_next_job_and_connection_until_a_reset():
    modes, russian = {}, b"\x1bt\x11"
    assert events(b"\x1bt\x02" + russian, None, b"a\n" + CUT, modes=modes) == [RESET + russian + b"a\n" + CUT]
    assert events(b"b\n", modes=modes) == [RESET + russian + b"b\n"]
    assert events(RESET, None, b"c\n", modes=modes) == [RESET + b"c\n"]


def test_a_pause_splits_no_line_command_page_or_code():
    store, show = b"\x1d(k\x04\x001P0a", b"\x1d(k\x03\x001Q0"
    for whole in (b"Tea 5.00\n", b"\x1bLTea\nMilk\n\x0c", store + show):
        for place in range(1, len(whole)):
            assert events(RESET + whole[:place], None, whole[place:]) == [RESET + whole]


def test_requests_are_no_part_of_a_job_and_one_in_order_follows_it():
    assert events(POLL + b"Tea\n" + POLL + b"\x1dr\x01" + POLL) == [
        "realtime_status",
        "realtime_status",
        RESET + b"Tea\n",
        "status",
        "realtime_status",
    ]


def test_a_last_line_with_no_line_feed_is_not_lost():
    assert events(b"Tea") == [RESET + b"Tea\n"]


def test_an_endless_picture_is_refused():
    with pytest.raises(DocumentError, match="4 MB"):
        events(b"\x1dv0\0\xff\x00\xff\xff" + bytes(5 << 20))


@settings(max_examples=15)
@given(st.sampled_from(sorted((SAMPLES / "streams").glob("*.bin"))), st.lists(st.floats(0, 1), max_size=6))
def test_the_paper_is_the_same_wherever_the_till_pauses(path, places):
    data = path.read_bytes()
    ends = [0, *sorted(round(place * len(data)) for place in places), len(data)]
    jobs = events(*(piece for start, end in pairwise(ends) for piece in (data[start:end], None)))
    split = render(MODEL, b"".join(job for job in jobs if isinstance(job, bytes)), strict=False)
    whole = render(MODEL, data, strict=False)
    assert (split.rows(), split.cuts, split.pulses) == (whole.rows(), whole.cuts, whole.pulses)
