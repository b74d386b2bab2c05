"""Takes root from the backend of a virtual or an ePOS queue, before the emulator sees any of the job.

A small process keeps root, and never sees the job. It writes the journal, and stores the finished picture if the
folder is root's own.
"""

import atexit
import contextlib
import importlib
import os
import resource
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe

from tillroll.cups.backend.job_input import NOTHING_READ, Digest
from tillroll.cups.backend.journal import Journal
from tillroll.cups.backend.privileges import NOBODY, Folder, become, open_folder
from tillroll.delivery.segments import Progress
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.folder import png_of, store
from tillroll.emulator.paper import Paper
from tillroll.emulator.virtual import VirtualTransport
from tillroll.job.settings import Settings
from tillroll.transport.base import Transport

KEEP, REMOVE, STORE = b"K", b"R", b"S"
MEMORY_BYTES = 512 << 20  # a whole roll's picture fits twice
MESSAGE_BYTES = 64 << 20


def _serve(line: Connection, journal: Journal, folder: Folder | None) -> None:
    while True:
        message, problem = line.recv_bytes(MESSAGE_BYTES), ""
        kind, body = message[:1], message[1:]
        if kind == KEEP:
            pages, pulses, size_bytes, crc = map(int, body[:128].split())
            journal.keep(Progress(pages, pulses), Digest(size_bytes, crc))
        elif kind == REMOVE:
            journal.remove()
        elif kind == STORE and folder and folder.uid == 0:
            try:
                store(body, folder.fd)
            except OSError as error:
                problem = error.strerror or "it cannot be written"
        line.send_bytes(problem.encode())


class RootHelper:
    """Stands in for the journal."""

    def __init__(self, journal: Journal, folder: Folder | None, done: Progress) -> None:
        self._folder, self._kept = folder, (*done, *NOTHING_READ)
        self._line, theirs = Pipe()
        if (pid := os.fork()) == 0:
            try:
                signal.signal(signal.SIGTERM, signal.SIG_IGN)
                low, high = sorted((folder.fd if folder else theirs.fileno(), theirs.fileno()))
                for first, end in ((0, low), (low + 1, high), (high + 1, 1 << 16)):
                    os.closerange(first, end)
                _serve(theirs, journal, folder)
            finally:
                os._exit(0)
        theirs.close()
        atexit.register(os.waitpid, pid, 0)
        atexit.register(self._line.close)

    def _ask(self, message: bytes) -> None:
        self._line.send_bytes(message)
        try:
            problem = self._line.recv_bytes().decode()
        except EOFError:
            problem = "the process that writes it has ended"
        if problem:
            raise OSError(0, problem)

    def keep(self, progress: Progress, digest: Digest) -> None:
        """A virtual printer's pages count only once their picture is saved, so the journal hears of them then."""
        has_changed, self._kept = progress != self._kept[: len(progress)], (*progress, *digest)
        if has_changed and not self._folder:
            self._write_journal()

    def _write_journal(self) -> None:
        with contextlib.suppress(OSError):
            self._ask(KEEP + " ".join(map(str, self._kept)).encode())

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self._ask(REMOVE)

    def save(self, paper: Paper) -> None:
        assert self._folder
        picture = png_of(paper)
        try:
            if self._folder.uid == 0:
                self._ask(STORE + picture)
            else:
                store(picture, self._folder.fd)
        except OSError as error:
            raise OSError(f"cannot save the virtual printer's paper: {error.strerror}") from None
        self._write_journal()


def confine(
    path: str, settings: Settings, journal: Journal, done: Progress
) -> tuple[RootHelper, Callable[[], Transport]]:
    """What to use from now on as the journal, and to open the link. After a LinkError, nothing has changed."""
    folder = open_folder(path)
    helper = _leave_root(settings, journal, folder, done)
    return helper, lambda: VirtualTransport(path, settings.model, settings.warn, helper.save)


def confine_epos(settings: Settings, journal: Journal, done: Progress) -> RootHelper:
    """What to use from now on as the journal."""
    importlib.import_module("tillroll.emulator.epos_link")
    return _leave_root(settings, journal, None, done)


def _leave_root(settings: Settings, journal: Journal, folder: Folder | None, done: Progress) -> RootHelper:
    # These load the model's modules, which in a checkout the next user may be unable to read.
    settings.model.driver.status_protocol()
    Device(settings.model, Behaviour(strict=False))
    helper = RootHelper(journal, folder, done)
    if folder and folder.uid == 0:
        os.close(folder.fd)
    become((folder and folder.uid) or NOBODY)
    os.environ["TMPDIR"] = "/tmp"  # the scheduler's is closed to other users
    hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
    limit = MEMORY_BYTES if hard == resource.RLIM_INFINITY else min(hard, MEMORY_BYTES)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    return helper
