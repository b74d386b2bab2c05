"""A job's own process, which takes on the filter's arguments, environment and descriptors, and then is that filter."""

import contextlib
import fcntl
import gc
import marshal
import os
import select
import signal
import socket
import sys
import time
import traceback
from typing import BinaryIO

from tillroll.cups import filters, handover
from tillroll.cups.log import say
from tillroll.cups.startup import COLLECT_AFTER_OBJECTS

MOST_FDS = len(handover.CUPS_FDS) + 2  # and the PPD and the document
SILENCE_SECONDS = 10  # a filter sends each message at once, or takes its job back long before this


def _aside(fd: int) -> int:
    """Moves a descriptor out of the way of those that CUPS gives a filter."""
    moved = fcntl.fcntl(fd, fcntl.F_DUPFD_CLOEXEC, len(handover.CUPS_FDS))
    os.close(fd)
    return moved


def _receive(link: socket.socket) -> tuple[bytes, list[int]]:
    message, fds, flags, _ = socket.recv_fds(link, handover.MESSAGE_BYTES, MOST_FDS)
    if not message or flags & (socket.MSG_TRUNC | socket.MSG_CTRUNC):
        raise ConnectionError
    return message, [_aside(fd) for fd in fds]


def _signal_on_input(fd: int, number: int) -> None:
    """For the whole process group, as the scheduler signals a filter together with the programs that it runs."""
    fcntl.fcntl(fd, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(fd, fcntl.F_SETSIG, number)
    fcntl.fcntl(fd, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([fd], [], [], 0)[0]:
        raise ConnectionError  # the filter has gone already


def _obstacle() -> bytes | None:
    """What the job would miss in the service's confinement."""
    if not os.access(os.environ.get("TMPDIR", "/tmp"), os.W_OK):
        return b"it cannot write in the job's TMPDIR"
    server = os.environ.get("CUPS_SERVER")
    if server and not (server.startswith("/") and os.access(server, os.W_OK)):
        return b"it cannot reach the scheduler by a Unix socket"
    return None


def _adopt(fds: dict[int | str, int]) -> BinaryIO | None:
    """Returns the document, unless that comes on standard input."""
    for number in handover.CUPS_FDS:
        if number in fds:
            os.dup2(fds[number], number)
            os.close(fds[number])
        else:
            os.closerange(number, number + 1)
    # The service's own remember what kind of file they were opened on.
    sys.stdin, sys.stdout = open(0, closefd=False), open(1, "w", closefd=False)
    sys.stderr = open(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    os.environ["PPD"] = f"/proc/self/fd/{fds[handover.PPD]}"
    open(os.environ["PPD"]).close()
    return open(fds[handover.DOCUMENT], "rb") if handover.DOCUMENT in fds else None


def _run(name: str, document: BinaryIO | None) -> int:
    say("DEBUG", f"{handover.USING}, as process {os.getpid()}")
    try:
        status: int = getattr(filters, name)(document)
    except Exception:
        traceback.print_exc()
        return 1
    return status


def serve(link: socket.socket) -> None:
    """An exception before STARTED only leaves the job with its filter."""
    os.setpgid(0, 0)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    link = socket.socket(fileno=_aside(link.detach()))
    link.settimeout(SILENCE_SECONDS)
    offer, (tether, cancel) = _receive(link)
    if not offer.startswith(ours := handover.installation()):
        link.send(b"it is of another installation")
        return
    name, sys.argv, environment, niceness = marshal.loads(offer[len(ours) :])
    os.environb.clear()
    os.environb.update(environment)
    time.tzset()
    os.nice(max(0, niceness - os.nice(0)))
    if obstacle := _obstacle():
        link.send(obstacle)
        return
    _signal_on_input(tether, signal.SIGKILL)
    _signal_on_input(cancel, signal.SIGTERM)
    link.send(handover.READY)
    roles, fds = _receive(link)
    document = _adopt(dict(zip(marshal.loads(roles), fds, strict=True)))
    link.send(handover.STARTED)
    link.close()
    status = _run(name, document)
    os.closerange(0, len(handover.CUPS_FDS))  # now, because taking this process apart takes a while
    with contextlib.suppress(OSError):
        os.write(tether, bytes([status]))
