"""Runs other programs, with no shell and with a limit on how long they may stay silent."""

import contextlib
import fcntl
import os
import select
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from tillroll.errors import DocumentError, MissingToolError
from tillroll.scratch import scratch_file

PACKAGES = {
    "zint": "zint",
    "fc-match": "fontconfig",
    "pdftopdf": "cups-filters",
    "gs": "ghostscript",
    "qpdf": "qpdf",
    "gm": "graphicsmagick",
}
INPUT = "/proc/self/fd/0"  # unlike "-", it gives each program its own place in the file
READ_BYTES = 1 << 16
SILENCE_SECONDS = 20.0
PIPE_BYTES = 1 << 20
SIGKILL = 9
BUSY_FACTOR = 4  # on a busy machine, a program gets only this fraction of the clock's time
MAX_FILE_BYTES = 1 << 30


class Limits(NamedTuple):
    """For a program that runs the document's own instructions, and so may never end."""

    processor_seconds: int  # not the clock's, so that a busy machine refuses no more than an idle one
    memory_bytes: int


def _become(main: Callable[[], int], standard_fds: Sequence[int]) -> NoReturn:
    """Leave a fork with what a new program would have: three descriptors, and no handler for a cancel."""
    status = 1
    try:
        import gc
        import signal

        gc.freeze()  # a file of ours that was collected would close a descriptor that has since been used again
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for number, fd in enumerate(standard_fds):
            os.dup2(fd, number)
        os.closerange(len(standard_fds), os.sysconf("SC_OPEN_MAX"))
        with open(0) as sys.stdin, open(1, "w") as sys.stdout, open(2, "w") as sys.stderr:
            answer = main()
        status = answer
    finally:
        os._exit(status)


class Tool:
    """A running program. The subprocess module takes longer to import than a small page takes to render."""

    def __init__(
        self,
        argv: Sequence[str],
        stdin_fd: int | None = None,
        env: dict[str, str] | None = None,
        limits: Limits | None = None,
        loaded: Callable[[], int] | None = None,
    ) -> None:
        """`loaded` is the program's main function, if this process has it. A fork then runs it, on `stdin_fd`."""
        self.limits = limits
        self.name = os.path.basename(argv[0])
        self.status: int | None = None
        self._errors = scratch_file()
        reader, writer = os.pipe()
        with contextlib.suppress(OSError):  # a roomy pipe lets the program run ahead of us
            fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        actions: list[tuple[object, ...]] = [
            (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)
            if stdin_fd is None
            else (os.POSIX_SPAWN_DUP2, stdin_fd, 0),
            (os.POSIX_SPAWN_DUP2, writer, 1),
            (os.POSIX_SPAWN_DUP2, self._errors.fileno(), 2),
        ]
        try:
            if loaded and stdin_fd is not None:
                self._pid = os.fork() or _become(loaded, (stdin_fd, writer, self._errors.fileno()))
            else:
                self._pid = os.posix_spawnp(
                    argv[0], list(argv), {**(env or os.environ), "LC_ALL": "C.UTF-8"}, file_actions=actions
                )
        except FileNotFoundError:
            os.close(reader)
            self._errors.close()
            raise MissingToolError(self.name, PACKAGES.get(self.name, "poppler-utils")) from None
        finally:
            os.close(writer)
        self._output = reader
        if limits:
            self._confine(limits)

    def _confine(self, limits: Limits) -> None:
        import resource

        wanted = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_CPU: limits.processor_seconds,
            resource.RLIMIT_AS: limits.memory_bytes,
            resource.RLIMIT_FSIZE: MAX_FILE_BYTES,
        }
        for kind, most in wanted.items():
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or soft > most:
                with contextlib.suppress(ProcessLookupError):
                    resource.prlimit(self._pid, kind, (most, hard))

    def __enter__(self) -> "Tool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def read(self, size: int) -> bytes:
        """Exactly `size` bytes, or fewer where the output ends."""
        parts = []
        seconds = self.limits.processor_seconds * BUSY_FACTOR if self.limits else SILENCE_SECONDS
        while size:
            if not select.select([self._output], [], [], seconds)[0]:
                raise DocumentError(f"{self.name} made no progress in {seconds:g} s and was ended")
            parts.append(os.read(self._output, size))
            if not parts[-1]:
                break
            size -= len(parts[-1])
        return b"".join(parts)

    def finish(self) -> bytes:
        """The rest of the output. Sets `status`."""
        output = b"".join(iter(lambda: self.read(1 << 16), b""))
        if self.status is None:
            self.status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return output

    @property
    def stderr_lines(self) -> list[str]:
        return os.pread(self._errors.fileno(), 1 << 16, 0).decode(errors="replace").splitlines()

    @property
    def closed(self) -> bool:
        return self._errors.closed

    def close(self) -> None:
        if self.status is None:
            os.kill(self._pid, SIGKILL)
            self.status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        if not self.closed:
            self._errors.close()
            os.close(self._output)
