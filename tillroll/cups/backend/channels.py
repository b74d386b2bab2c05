"""The back channel and the side channel, over which filters talk to the backend."""

import contextlib
import os
import select
import stat

from tillroll.cups.invocation import FILTER_BEGAN, FILTER_FINISHED, FILTER_PASSES, FILTER_REDRAWS, SIDE_FD
from tillroll.delivery.runner import Runner
from tillroll.models.status import PAPER_LOW, PAPER_OUT

BACK_FD = 3
# From cups/sidechannel.h.
DRAIN_OUTPUT, GET_BIDI, GET_DEVICE_ID, GET_STATE, GET_CONNECTED = 2, 3, 4, 5, 8
OK, BAD_MESSAGE, NOT_IMPLEMENTED = 1, 5, 7
ONLINE, ERROR, MEDIA_LOW, MEDIA_EMPTY = 1, 4, 16, 32


def _mode(fd: int) -> int:
    try:
        return os.fstat(fd).st_mode
    except OSError:
        return 0


class Channels:
    """Make this before opening any file, which could take the number of a channel that is not there."""

    def __init__(self) -> None:
        self._back = stat.S_ISFIFO(_mode(BACK_FD)) or stat.S_ISSOCK(_mode(BACK_FD))
        self._side = stat.S_ISSOCK(_mode(SIDE_FD))
        self._requests = b""
        self.unfinished_filters = 0
        for fd in [BACK_FD] * self._back + [SIDE_FD] * self._side:
            os.set_blocking(fd, False)

    def _read_requests(self) -> None:
        if self._side and select.select([SIDE_FD], [], [], 0)[0]:
            with contextlib.suppress(OSError):
                data = os.read(SIDE_FD, 1 << 17)
                self._requests, self._side = self._requests + data, bool(data)

    def filter_said(self, command: int) -> bool:
        """Whether the first filter began with FILTER_PASSES or FILTER_REDRAWS. Ask once its first byte has come."""
        self._read_requests()
        return self._requests.startswith(bytes((FILTER_BEGAN, 0, 0, 0, command)))

    def serve(self, runner: Runner, device_id: str, *, input_waits: bool) -> None:
        replies = runner.session.monitor.back_channel
        if replies and self._back:
            with contextlib.suppress(OSError):  # full or closed, because no filter reads it
                os.write(BACK_FD, replies)
        replies.clear()
        self._read_requests()
        while len(self._requests) >= (size := 4 + int.from_bytes(self._requests[2:4])):
            command = self._requests[0]
            if command == DRAIN_OUTPUT and (input_waits or not runner.idle):
                return
            self._requests = self._requests[size:]
            if command in (FILTER_PASSES, FILTER_REDRAWS):
                continue
            if command in (FILTER_BEGAN, FILTER_FINISHED):
                self.unfinished_filters += 1 if command == FILTER_BEGAN else -1
                continue
            status, data = _answer(command, runner, device_id)
            with contextlib.suppress(OSError):
                os.write(SIDE_FD, bytes((command, status)) + len(data).to_bytes(2) + data)


def _answer(command: int, runner: Runner, device_id: str) -> tuple[int, bytes]:
    session = runner.session
    conditions = session.conditions or frozenset()
    state = ERROR if session.faults else ONLINE * session.linked
    state |= MEDIA_LOW * (PAPER_LOW in conditions) | MEDIA_EMPTY * (PAPER_OUT in conditions)
    answers = {
        DRAIN_OUTPUT: b"",
        GET_BIDI: bytes([session.two_way]),
        GET_DEVICE_ID: ((runner.link and runner.link.device_id) or device_id).encode("latin-1", "replace"),
        GET_STATE: bytes([state]),
        GET_CONNECTED: bytes([session.linked]),
    }
    if command in answers:
        return OK, answers[command]
    return NOT_IMPLEMENTED if 1 <= command <= GET_CONNECTED else BAD_MESSAGE, b""
