"""What a session is told of its link."""

from typing import NamedTuple


class LinkTraits(NamedTuple):
    """What the link is like. `Transport` explains each field."""

    flow_control: bool = True
    bytes_per_second: float = 0.0
    two_way: bool = True
    prints_at_once: bool = False
    takes_whole_pages: bool = False


class Backlog(NamedTuple):
    """The bytes that a session has handed out and that have not yet left this machine."""

    size: int = 0
    has_room: bool = True  # for more
    still_seconds: float = 0  # since any of them moved
