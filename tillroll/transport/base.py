"""The one small interface behind which every kind of link sits."""

import fcntl
import os
import select
import sys
import termios
import time
from abc import ABC, abstractmethod

from tillroll.errors import LinkError


class Transport(ABC):
    """An open link. Any method but `close` raises LinkError once the printer has gone."""

    flow_control = True  # the link itself holds back what the printer cannot take
    bytes_per_second = 0.0  # 0 where the link is faster than any printer
    linger_seconds = 0.0  # to stay open after the last byte, when nothing confirms it
    two_way = True  # it can be read; this may turn False
    prints_at_once = False  # whatever it has taken is on paper
    takes_whole_pages = False  # each checkpoint would start and stop its motor
    device_id = ""  # IEEE 1284

    @abstractmethod
    def write(self, data: bytes, timeout: float) -> int:
        """Send what the link takes within the timeout, and return how much that was."""

    @abstractmethod
    def read(self, timeout: float) -> bytes:
        """What has arrived, after waiting up to the timeout for the first byte."""

    def wait(self, seconds: float, other_fd: int) -> float:
        """Return how long `read` may wait, which is not at all once the other descriptor can be read."""
        return 0.0 if select.select([other_fd], [], [], 0)[0] else seconds

    def pending(self) -> int:
        """Bytes that were written and have not yet left this machine."""
        return 0

    def hang_up(self, timeout: float) -> None:
        """Before closing, when nothing has confirmed the job."""
        time.sleep(self.linger_seconds)

    @abstractmethod
    def close(self) -> None: ...


class FdTransport(Transport):
    """A link that is a non-blocking file descriptor."""

    def __init__(self, fd: int, name: str) -> None:
        self._fd = fd
        self._name = name

    def _lost(self, error: Exception) -> LinkError:
        return LinkError(f"lost the link to {self._name}: {getattr(error, 'strerror', None) or error}")

    def write(self, data: bytes, timeout: float) -> int:
        try:
            return os.write(self._fd, data) if select.select([], [self._fd], [], timeout)[1] else 0
        except BlockingIOError:
            return 0
        except OSError as error:
            raise self._lost(error) from None

    def read(self, timeout: float) -> bytes:
        try:
            if not select.select([self._fd], [], [], timeout)[0]:
                return b""
            data = os.read(self._fd, 4096)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self._lost(error) from None
        if not data:
            self._at_end_of_input(timeout)
        return data

    def wait(self, seconds: float, other_fd: int) -> float:
        return seconds if select.select([self._fd, other_fd], [], [], seconds)[0] == [self._fd] else 0.0

    def _at_end_of_input(self, timeout: float) -> None:
        raise LinkError(f"{self._name} closed the link")

    def pending(self) -> int:
        try:
            return int.from_bytes(fcntl.ioctl(self._fd, termios.TIOCOUTQ, bytes(4)), sys.byteorder)
        except OSError as error:
            raise self._lost(error) from None
