"""A filter's side of the warm filter: it offers its job to the service, and waits for the exit status.

    filter                                          the service's process for this job
    the offer, a tether and a cancel pipe   ->
                                            <-      READY, or why not
    the job's descriptors                   ->
                                            <-      STARTED
                                            <-      the exit status, on the tether

Until STARTED nothing is read or written, so the filter can take the job back. It does so by shutting the connection,
after which STARTED cannot be sent. The descriptors wait for READY because, lying in a hung service's queue, they would
keep the backend from ever seeing the end of its input. The kernel kills the job's process when the tether closes,
even if it is stopped, and sends it SIGTERM when something is written to the cancel pipe.

Every job pays for this module's imports, so it has only those that are built into the interpreter.
"""

import marshal
import os
import stat
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _socket import socket

SOCKET_VARIABLE = "TILLROLL_WARM_SOCKET"
DEFAULT_SOCKET = "/run/tillroll/filter.sock"
PATIENCE_SECONDS = 0.25  # a sound service answers in a few milliseconds, and this allows for a busy machine
READY, STARTED = b"ready", b"started"
USING, NOT_USING = "Using the warm filter", "Not using the warm filter: "  # in the scheduler's log
SILENT, RESTARTING = "it does not answer", "its files have changed, so it is starting again"
MESSAGE_BYTES = 1 << 17
CUPS_FDS = range(5)  # the standard three, the back channel and the side channel
PPD, DOCUMENT = "ppd", "document"
INT_BYTES = 4


def socket_path() -> str:
    return os.environ.get(SOCKET_VARIABLE, DEFAULT_SOCKET)


def installation() -> bytes:
    """What must be the same on both sides. The service watches for changes to the files itself."""
    folder = os.stat(os.path.dirname(__file__))
    return f"{folder.st_dev} {folder.st_ino} {sys.prefix} {sys.version}\0".encode(errors="replace")


def peer_uid(link: "socket") -> int:
    import _socket

    credentials = link.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, 3 * INT_BYTES)
    return int.from_bytes(credentials[INT_BYTES : 2 * INT_BYTES], sys.byteorder)


def _send(link: "socket", message: bytes, fds: list[int]) -> None:
    import _socket

    numbers = b"".join(fd.to_bytes(INT_BYTES, sys.byteorder) for fd in fds)
    link.sendmsg([message], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, numbers)])


def _log(line: str) -> None:
    try:
        os.write(2, line.encode() + b"\n")
    except OSError:
        return


class Offer:
    """One job, offered to the service. Closing it ends whatever the service has begun for it."""

    def __init__(self) -> None:
        import _socket

        self._link = _socket.socket(_socket.AF_UNIX, _socket.SOCK_SEQPACKET)
        self._tether, self._their_tether = _socket.socketpair()
        self._their_cancel, self._cancel = os.pipe()
        self._opened = [self._their_cancel, self._cancel]

    def make(self, name: str, patience_seconds: float = PATIENCE_SECONDS) -> bytes:
        """The answer: READY, or why not."""
        self._link.settimeout(patience_seconds)
        self._link.connect(socket_path())
        if peer_uid(self._link) not in (0, os.geteuid()):  # root, where systemd made the socket
            return b"it belongs to another user"
        job = marshal.dumps((name, sys.argv, dict(os.environb), os.nice(0)))
        try:
            _send(self._link, installation() + job, [self._their_tether.fileno(), self._their_cancel])
        except BrokenPipeError:
            return self._link.recv(MESSAGE_BYTES) or b"it hung up"  # a refusal need not wait for the offer
        self._their_tether.close()
        return self._link.recv(MESSAGE_BYTES) or b"it hung up"

    def start(self, channels: list[int], paths: dict[str, str]) -> bool:
        """Whether the service has the job. If not, it never will."""
        import _signal  # type: ignore[import-not-found]
        import _socket

        fds: dict[int | str, int] = {fd: fd for fd in channels}
        for role, path in paths.items():
            fds[role] = os.open(path, os.O_RDONLY)
            self._opened.append(fds[role])
        _signal.pthread_sigmask(_signal.SIG_BLOCK, [_signal.SIGTERM])  # until it is known whose job a cancel is for
        try:
            _send(self._link, marshal.dumps(list(fds)), list(fds.values()))
            try:
                answer = self._link.recv(MESSAGE_BYTES)
            except TimeoutError:
                self._link.shutdown(_socket.SHUT_RDWR)
                answer = self._link.recv(MESSAGE_BYTES)  # it may have come just before
            if answer == STARTED:
                _signal.signal(_signal.SIGTERM, lambda *_: os.write(self._cancel, b"!"))
            return answer == STARTED
        finally:
            _signal.pthread_sigmask(_signal.SIG_UNBLOCK, [_signal.SIGTERM])

    def exit_status(self) -> int:
        if status := self._tether.recv(1):
            return status[0]
        _log("ERROR: the warm filter was ended in the middle of the job")
        return 1

    def close(self) -> None:
        for link in (self._link, self._tether, self._their_tether):
            link.close()
        for fd in self._opened:
            os.close(fd)


def _is_open(fd: int) -> bool:
    try:
        os.fstat(fd)
    except OSError:
        return False
    return True


def hand_over(name: str) -> None:
    """Let the service run the filter of this name, and exit as it does. If this returns, the job is untouched."""
    if not os.path.exists(socket_path()):
        return
    channels = [fd for fd in CUPS_FDS if _is_open(fd)]
    paths = dict(zip((PPD, DOCUMENT), (os.environ.get("PPD", ""), *sys.argv[6:]), strict=False))
    try:
        if channels[:3] != [0, 1, 2] or not all(stat.S_ISREG(os.stat(path).st_mode) for path in paths.values()):
            return  # not as the scheduler calls a filter
        offer = Offer()
    except OSError:
        return
    try:
        answer = offer.make(name)
        is_taken = answer == READY and offer.start(channels, paths)
        cause = "it did not start the job" if answer == READY else answer.decode(errors="replace")
    except OSError as error:
        is_taken, cause = False, SILENT if isinstance(error, TimeoutError | BlockingIOError) else str(error.strerror)
    if is_taken:
        os._exit(offer.exit_status())
    offer.close()
    _log(f"DEBUG: {NOT_USING}{cause}")
