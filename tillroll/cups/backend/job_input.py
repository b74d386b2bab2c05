"""The bytes of the job, which a backend that resumes must look at before it may skip any."""

import os
import select
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple

from tillroll.scratch import scratch_file

READ_AHEAD_BYTES = 1 << 16
WAIT_SECONDS = 0.1  # between looks for a SIGTERM


class Digest(NamedTuple):
    """Stands for the beginning of a stream."""

    size_bytes: int = 0
    crc: int = 0

    def plus(self, data: bytes) -> "Digest":
        return Digest(self.size_bytes + len(data), zlib.crc32(data, self.crc))


NOTHING_READ = Digest()


def chunks_of(file: BinaryIO) -> Iterator[bytes]:
    """A regular file, which keeps its position."""
    for offset in range(0, os.fstat(file.fileno()).st_size, READ_AHEAD_BYTES):
        yield os.pread(file.fileno(), READ_AHEAD_BYTES, offset)


class JobInput:
    def __init__(self, file: BinaryIO, copies: int) -> None:
        """With more than one copy, `file` is a regular file."""
        self.digest = NOTHING_READ  # of all that `read` has returned
        self._file, self._copies, self.fd = file, copies, file.fileno()
        self._previewed: BinaryIO | None = None

    @property
    def waits(self) -> bool:
        return self._previewed is not None or bool(select.select([self._file], [], [], 0)[0])

    def read(self, size_bytes: int = READ_AHEAD_BYTES) -> bytes:
        """Empty at the end of a copy."""
        data = self._previewed.read(size_bytes) if self._previewed else b""
        if self._previewed and self._previewed.tell() == os.fstat(self._previewed.fileno()).st_size:
            self._previewed.close()
            self._previewed = None
        data = data or os.read(self.fd, size_bytes)
        self.digest = self.digest.plus(data)
        return data

    def rewind(self) -> None:
        os.lseek(self._file.fileno(), 0, os.SEEK_SET)

    def preview(self, interrupted: Callable[[], bool]) -> Iterator[bytes]:
        """The job from its beginning, with its copies. `read` still returns all of it. Call it before `read`."""
        fd = self._file.fileno()
        if self._copies > 1:
            for _ in range(self._copies):
                yield from chunks_of(self._file)
            return
        if self._previewed:
            yield from chunks_of(self._previewed)
        while not interrupted():
            if select.select([fd], [], [], WAIT_SECONDS)[0]:
                if not (data := os.read(fd, READ_AHEAD_BYTES)):
                    return
                self._previewed = self._previewed or scratch_file()
                self._previewed.seek(0, os.SEEK_END)
                self._previewed.write(data)
                self._previewed.flush()
                self._previewed.seek(0)
                yield data
