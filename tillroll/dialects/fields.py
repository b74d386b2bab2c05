"""The kinds of parameter that commands carry. Each can write, read and check itself."""

from collections.abc import Callable, Sequence
from typing import Any

from tillroll.errors import CommandError

Earlier = Sequence[Any]
"""The values of the fields before this one in the same command."""


def span(first: int, last: int) -> range:
    return range(first, last + 1)


def digit_or_ascii(last: int) -> tuple[int, ...]:
    """0 to `last`, which most commands also take as the characters "0" and up."""
    return (*span(0, last), *span(48, 48 + last))


def describe(allowed: Sequence[int]) -> str:
    if isinstance(allowed, range):
        return f"{allowed[0]} to {allowed[-1]}"
    return "one of " + ", ".join(map(str, allowed))


class IncompleteError(Exception):
    """The buffer ends inside the field."""


def take(buffer: bytes, start: int, count: int) -> bytes:
    if start + count > len(buffer):
        raise IncompleteError
    return buffer[start : start + count]


class Field:
    def __init__(self, name: str) -> None:
        self.name = name

    def check(self, value: Any, earlier: Earlier) -> None:
        if not isinstance(value, bytes):
            raise CommandError(f"{self.name} must be bytes, not {type(value).__name__}")

    def pack(self, value: Any, earlier: Earlier) -> bytes:
        return bytes(value)

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[Any, int]:
        """Return the value and the position after it."""
        raise NotImplementedError


class Byte(Field):
    size = 1

    def __init__(self, name: str, allowed: Sequence[int] | None = None) -> None:
        super().__init__(name)
        self.allowed = range(256**self.size) if allowed is None else allowed

    def check(self, value: Any, earlier: Earlier) -> None:
        if not isinstance(value, int) or value not in self.allowed:
            raise CommandError(f"{self.name} is {value!r}; it must be {describe(self.allowed)}")

    def pack(self, value: int, earlier: Earlier) -> bytes:
        return value.to_bytes(self.size, "little", signed=self.allowed[0] < 0)

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[int, int]:
        raw = take(buffer, start, self.size)
        return int.from_bytes(raw, "little", signed=self.allowed[0] < 0), start + self.size


class Word(Byte):
    """Two bytes, low first. Two's complement where the range goes below zero."""

    size = 2


class Sized(Field):
    """Data whose length follows from the earlier fields."""

    def __init__(self, name: str, size: Callable[..., int]) -> None:
        super().__init__(name)
        self.size = size

    def check(self, value: Any, earlier: Earlier) -> None:
        super().check(value, earlier)
        if len(value) != self.size(*earlier):
            raise CommandError(f"{self.name} has {len(value)} bytes; it must have {self.size(*earlier)}")

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        data = take(buffer, start, self.size(*earlier))
        return data, start + len(data)


class Counted(Field):
    """Data after its own length, which counts in units of `unit` bytes."""

    def __init__(self, name: str, allowed: range, *, size: int = 2, high_first: bool = False, unit: int = 1) -> None:
        super().__init__(name)
        self.allowed, self.size, self.unit = allowed, size, unit
        self.order: Any = "big" if high_first else "little"

    def check(self, value: Any, earlier: Earlier) -> None:
        super().check(value, earlier)
        count, spare = divmod(len(value), self.unit)
        if spare or count not in self.allowed:
            units = "bytes" if self.unit == 1 else f"items of {self.unit} bytes"
            raise CommandError(f"{self.name} has {len(value)} bytes; it must have {describe(self.allowed)} {units}")

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        return (len(value) // self.unit).to_bytes(self.size, self.order) + value

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        count = int.from_bytes(take(buffer, start, self.size), self.order) * self.unit
        return take(buffer, start + self.size, count), start + self.size + count


class Terminated(Field):
    """Data that ends at a NUL, or at a pair of them where characters have two bytes."""

    def __init__(self, name: str, allowed: range, *, unit: int = 1) -> None:
        super().__init__(name)
        self.allowed, self.unit = allowed, unit

    def check(self, value: Any, earlier: Earlier) -> None:
        super().check(value, earlier)
        if len(value) not in self.allowed or len(value) % self.unit:
            raise CommandError(f"{self.name} has {len(value)} bytes; it must have {describe(self.allowed)}")
        if self.read(self.pack(value, earlier), 0, earlier)[0] != value:
            raise CommandError(f"{self.name} holds a NUL, which would end the command early")

    def pack(self, value: bytes, earlier: Earlier) -> bytes:
        return value + bytes(self.unit)

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        for end in range(start, start + self.allowed.stop, self.unit):
            if not any(take(buffer, end, self.unit)):
                return buffer[start:end], end + self.unit
        raise CommandError(f"{self.name} has no NUL within {self.allowed[-1]} bytes")


class Stops(Terminated):
    """Tab stops. A printer takes the first one that does not rise as the end of the command."""

    def check(self, value: Any, earlier: Earlier) -> None:
        super().check(value, earlier)
        if list(value) != sorted(set(value)):
            raise CommandError(f"{self.name} must rise")
