"""What can be asked of a printer, and the forms that its answers take."""

from collections.abc import Callable
from typing import NamedTuple

from tillroll.dialects.status import Conditions, Layout
from tillroll.dialects.table import Dialect

Reader = Callable[[bytes], int | None]
"""The size of the reply with which some bytes begin: 0 if they begin with none, and None if more must come."""


class Poll(NamedTuple):
    """A request that is answered on arrival."""

    request: bytes
    layout: Layout


class Frame(NamedTuple):
    """An answer of several bytes that tells what it is. A size of 0 means that more must come."""

    size: int
    number: int | None = None  # of the numbered request that it answers
    conditions: Conditions | None = None  # of the whole printer
    counter: int | None = None  # of the checkpoints that it has reached
    is_secret: bool = False  # a card's data, which is nobody's answer and must go nowhere


UNFINISHED = Frame(0)


def one_byte(reply: bytes) -> int:
    return 1


class StatusProtocol:
    """The requests of a printer whose every answer is one status byte. One is made for each link."""

    after_probe = b""  # drops the characters that a printer makes of requests that it lacks
    before_polls = before_checkpoint = b""  # that put the printer in a state to answer
    counts_checkpoints = False  # no checkpoint has an answer; the frames, which answer polls too, hold a counter
    most_checkpoints = 255  # in one burst
    checkpoints_stop_motor = False
    may_be_mute = False  # some printers of the model never answer, and none is on a link that is up while it is off
    numbers = 0  # how many different numbered requests there are

    def __init__(self, dialect: Dialect, checkpoint_layout: Layout, layouts: tuple[Layout, ...]) -> None:
        """`layouts` has one for each byte that answers the dialect's `poll`."""
        self.checkpoint = dialect.checkpoint  # answered once all before it has been printed
        self.checkpoint_layout = checkpoint_layout
        self.cannot_poll = not dialect.poll  # while it prints
        self.shares_answers = layouts == (checkpoint_layout,)  # a poll and a checkpoint get the same byte
        poll = dialect.poll or self.checkpoint
        size = len(poll) // len(layouts)
        self.polls = tuple(Poll(poll[index * size :][:size], layout) for index, layout in enumerate(layouts))

    def numbered(self, number: int) -> bytes:
        """A checkpoint whose answer repeats its number."""
        raise NotImplementedError

    def frame(self, reply: bytes) -> Frame | None:
        return None

    def wrapped(self, frame: bytes) -> bytes:
        """The reply to another request, which a frame with the conditions carries."""
        return b""

    def counted(self, counter: int) -> int:
        """The checkpoints that have been reached since the last frame."""
        raise NotImplementedError

    def is_answer(self, reply: bytes) -> bool:
        """Whether this is how the printer answers the last of `polls`, sent three times."""
        if self.counts_checkpoints:
            return bool(reply) and any(
                (frame := self.frame(reply[start:])) and frame.size for start in range(len(reply))
            )
        return len(reply) >= 3 and len(set(reply[-3:])) == 1 and self.polls[-1].layout.decode(reply[-1]) is not None

    def polls_in(self, data: bytes) -> int:
        """A printer finds them wherever they stand, in image data too."""
        return 0 if self.cannot_poll else sum(data.count(poll.request) for poll in self.polls)

    def reply_to(self, name: str, command: bytes) -> Reader | None:
        """How to read the in-order answer, which may never come, to a job's command other than the checkpoint."""
        return None
