"""The magnetic and smart card readers of Woosim and Star printers. Nothing here logs or prints card data."""

import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from tillroll.api.printer import Conversation, Printer
from tillroll.dialects.replies import card_tracks
from tillroll.errors import CommandError, LinkError, OptionError

# By place in the reader: on a reader of tracks 2 and 3, the first is track 2.
MODES = {
    (0,): "read_first_track",
    (1,): "read_second_track",
    (2,): "read_third_track",
    (0, 1): "read_two_tracks",
    (0, 1, 2): "read_three_tracks",
}
QUIET_SECONDS = 0.2  # ends a reply whose format no manual gives


class Card:
    """A swipe. Printing it shows no more than the number's last four digits; `tracks` has the rest."""

    def __init__(self, tracks: Mapping[int, str]) -> None:
        self.tracks = dict(tracks)

    @property
    def number(self) -> str | None:
        """The account number, on a card that has one in the usual place."""
        matches = (re.match(r"[%;]?B?(\d{8,19})[=^]", track) for track in self.tracks.values())
        return next((match[1] for match in matches if match), None)

    @property
    def masked_number(self) -> str | None:
        return self.number and self.number[-4:].rjust(len(self.number), "*")

    def __repr__(self) -> str:
        return f"<Card {self.masked_number or 'with no account number'}>"


def _command(printer: Printer, function: str, what: str) -> Callable[..., bytes]:
    if not printer.model.can(function):
        raise OptionError(f"{printer.model.name} has no command for {what}")
    return printer.model.language.commands[function]


@contextmanager
def _mode(printer: Printer, enter: bytes, leave: bytes) -> Iterator[Conversation]:
    """A printer that is left in a reader's mode prints nothing, so the mode always ends."""
    with printer.talk() as conversation:
        conversation.send(enter)
        try:
            yield conversation
        finally:
            with suppress(LinkError):
                conversation.send(leave)
                conversation.flush()


def read_card(
    printer: Printer,
    tracks: Sequence[int] = (1, 2),
    *,
    seconds: float = 30,
    first_track: int = 1,
    cancelled: Callable[[], bool] = lambda: False,
) -> Card | None:
    """Wait for a swipe. None means that the time ran out, or that `cancelled` became true.

    `first_track` is 2 for a reader that has only tracks 2 and 3.
    """
    function = MODES.get(tuple(track - first_track for track in sorted(tracks)))
    if function is None or first_track not in (1, 2) or max(tracks) > 3:
        raise OptionError("a reader reads one track, its first two, or all three")
    enter = _command(printer, function, f"reading track {' and '.join(map(str, tracks))}")()
    with _mode(printer, enter, printer.model.language.commands["cancel_card"]()) as conversation:
        found = conversation.receive(lambda reply: card_tracks(reply, first_track), seconds, cancelled)
    return None if found is None else Card(found)


class Module:
    """A reader with a protocol of its own, which its maker documents. Bytes pass both ways unread."""

    def __init__(self, conversation: Conversation, wrap: Callable[[bytes], bytes]) -> None:
        self._conversation, self._wrap = conversation, wrap

    def exchange(self, request: bytes, seconds: float = 2) -> bytes:
        self._conversation.send(self._wrap(request))
        return self.receive(seconds)

    def receive(self, seconds: float = 30, cancelled: Callable[[], bool] = lambda: False) -> bytes:
        """What the reader sends, up to its first pause. Empty if it sends nothing in time."""
        reply = self._conversation.receive(bytes, seconds, cancelled) or b""
        deadline = time.monotonic() + max(seconds, 5)
        while reply and time.monotonic() < deadline and (more := self._conversation.receive(bytes, QUIET_SECONDS)):
            reply += more
        return reply


@contextmanager
def secured_reader(printer: Printer) -> Iterator[Module]:
    """The encrypting magnetic reader. `receive` gives a swipe, and `exchange` sends the reader a command."""
    enter = _command(printer, "read_secured", "a secured reader")()
    commands = printer.model.language.commands
    with _mode(printer, enter, commands["cancel_secured"]()) as conversation:
        yield Module(conversation, commands["secured_command"])


@contextmanager
def smart_card(printer: Printer) -> Iterator[Module]:
    enter = _command(printer, "enter_smart_card", "a smart card reader")()
    leave = printer.model.language.commands["leave_smart_card"]()
    recent = b""

    def unchanged(request: bytes) -> bytes:
        nonlocal recent
        if leave in recent + request:
            raise CommandError("the bytes 7E 04 7E would end smart card mode, and the rest would print")
        recent = (recent + request)[-2:]
        return request

    with _mode(printer, enter, leave) as conversation:
        yield Module(conversation, unchanged)
