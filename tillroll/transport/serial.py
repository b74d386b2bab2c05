"""Serial ports, through pyserial."""

import contextlib
import fcntl
import os
import stat
import termios
import time

from tillroll.errors import LinkError, MissingToolError, OptionError
from tillroll.transport.base import FdTransport
from tillroll.transport.uri import DeviceUri

PTY_MAJORS = range(136, 144)
DSR_CHUNK_BYTES = 16  # a printer drops DSR with about this much room left


def baud_of(uri: DeviceUri) -> int:
    return uri.number("baud", 9600, range(50, 4_000_001))


def check_terminal(path: str) -> None:
    """Refuse anything else before opening it: the backend runs as root, and some devices act on being opened."""
    try:
        info = os.stat(path)
    except OSError as error:
        raise LinkError(f"cannot open {path}: {error.strerror}") from None
    major, minor = os.major(info.st_rdev), os.minor(info.st_rdev)
    subsystem = os.path.realpath(f"/sys/dev/char/{major}:{minor}/subsystem")
    if not (stat.S_ISCHR(info.st_mode) and (major in PTY_MAJORS or subsystem.endswith("/tty"))):
        raise OptionError(f"{path} is not a serial port, so it was left untouched")


class SerialTransport(FdTransport):
    def __init__(self, uri: DeviceUri) -> None:
        try:
            import serial
        except ImportError:
            raise MissingToolError("pyserial", "python3-serial") from None
        baud = baud_of(uri)
        parity = uri.choice("parity", "none", "even", "odd")
        self._flow = uri.choice("flow", "none", "rtscts", "dsrdtr", "xonxoff")
        check_terminal(uri.path)
        try:
            self.port = serial.Serial(
                uri.path,
                baud,
                parity=parity[0].upper(),
                rtscts=self._flow == "rtscts",
                xonxoff=self._flow == "xonxoff",
                exclusive=True,
            )
        except ValueError as error:
            raise OptionError(f"{uri.path} cannot take these settings: {error}") from None
        except (OSError, termios.error) as error:
            number = error.args[0] if isinstance(error.args[0], int) else 0
            reason = "another program has it open" if "lock" in str(error) else os.strerror(number) if number else error
            raise LinkError(f"cannot open {uri.path}: {reason}") from None
        super().__init__(self.port.fileno(), uri.path)
        fcntl.ioctl(self._fd, termios.TIOCEXCL)  # pyserial's lock stops only those who ask for it too
        self.flow_control = self._flow != "none"
        self.bytes_per_second = baud / (10 if parity == "none" else 11)
        self.linger_seconds = min(1.0, 256 / self.bytes_per_second)  # a USB adapter's own buffer

    def write(self, data: bytes, timeout: float) -> int:
        if self._flow != "dsrdtr":
            return super().write(data, timeout)
        # Linux has no DSR flow control, so little may wait in the kernel when the line drops.
        deadline = time.monotonic() + timeout
        try:
            while not self.port.dsr or self.pending() > DSR_CHUNK_BYTES:
                if time.monotonic() >= deadline:
                    return 0
                time.sleep(0.001)
        except OSError as error:
            raise self._lost(error) from None
        return super().write(data[:DSR_CHUNK_BYTES], timeout)

    def close(self) -> None:
        with contextlib.suppress(OSError, LinkError, termios.error):
            if self.pending():  # the caller has given up on them, and closing would wait 30 s
                termios.tcflush(self._fd, termios.TCOFLUSH)
            fcntl.ioctl(self._fd, termios.TIOCNXCL)
        with contextlib.suppress(OSError):
            self.port.close()
