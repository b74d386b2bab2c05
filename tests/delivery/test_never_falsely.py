"""Whatever the answers' delays and splits, and whatever else comes with them, confirmed means printed."""

import random
from collections import deque

from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.verdict import printed_so_far
from tests.delivery.jobs import Job
from tillroll.delivery.outcome import Outcome

# Bytes that look like each kind of answer, whole frames of automatic status, and a number that is not ours.
UNASKED = (b"\0", b"\x12", b"\x16", b"0", b"2", b"\x11", b"\x13", b"7", b"\x14\0\0\0", b"\x14\0\0\x0f", b'7"abcd\0')


@given(
    model=st.sampled_from(["woosim-dt380", "escpos-80", "epson-tm-t20iii", "weihuang-wh24", "star-mc-print3"]),
    seed=st.integers(0, 1 << 32),
    longest_delay=st.sampled_from([0, 0.05, 0.5, 4]),
    unasked=st.lists(st.tuples(st.floats(0, 6), st.sampled_from(UNASKED)), max_size=4),
    stale_checkpoints=st.integers(0, 4),
    serial=st.booleans(),
)
@settings(max_examples=300)
def test_it_never_confirms_what_was_not_printed(model, seed, longest_delay, unasked, stale_checkpoints, serial):
    job, rng = Job(model, 1, serial=serial, flow_control=True, speed_mm_s=25), random.Random(seed)
    simulation, language = job.simulation, job.settings.model.language
    # An earlier job has left checkpoints in the buffer, with printing between them.
    job.device.receive((job.settings.model.feed(20) + language.checkpoint * 3) * stale_checkpoints, 0)
    under_way, unasked, advance = deque(), deque(sorted(unasked)), job.device.advance

    def late(now):
        sent = advance(now) + (unasked.popleft()[1] if unasked and unasked[0][0] <= now else b"")
        while sent:
            size = rng.randint(1, len(sent))
            under_way.append((now + longest_delay * rng.random() ** 3, sent[:size]))
            sent = sent[size:]
        arrived = b""
        while under_way and under_way[0][0] <= now:
            arrived += under_way.popleft()[1]
        return arrived

    job.device.advance, at_the_end = late, []
    outcome = job.run(
        query={"status": "required"},
        tend=lambda: (
            job.session.outcome and at_the_end.append((printed_so_far(job.device), len(job.device.paper.cuts)))
        ),
    )
    paper, cuts = at_the_end[0]
    assert outcome is not Outcome.CANCELLED, f"still going at {simulation.now:.0f} s"
    if outcome is Outcome.CONFIRMED:
        assert (job.pages[0] in paper, cuts >= job.settings.model.cutter) == (True, True)
    assert outcome is Outcome.CONFIRMED or longest_delay > 0.05
