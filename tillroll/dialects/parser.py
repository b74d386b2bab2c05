"""Finds the commands in a stream that arrives in pieces."""

import re
from typing import Any, NamedTuple

from tillroll.dialects.fields import IncompleteError, take
from tillroll.dialects.table import Command, Dialect
from tillroll.errors import CommandError, StreamError

# Long text comes out in short items, so that the backend can pace it.
TEXT = re.compile(rb"[\x20-\xff]{1,256}")
PADDING = re.compile(rb"\x00{1,256}")
# After ESC, FS or GS a printer drops an undefined command whole, and otherwise one byte: "Exception processing" in
# Bixolon's SRP-275 manual, 4.3, and in Star's Line Mode manual, 3.2.
INTRODUCERS = b"\x1b\x1c\x1d"


class Item(NamedTuple):
    """A command by its function's name, or `text`, `padding` or `smart_card_data`."""

    offset: int
    name: str
    raw: bytes
    values: tuple[Any, ...] = ()


class Parser:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._by_prefix = {command.prefix: (name, command) for name, command in dialect.commands.items()}
        self._stems = {prefix[:size] for prefix in self._by_prefix for size in range(1, len(prefix))}
        self._buffer = b""
        self._position = 0
        self._in_smart_card_mode = self._is_last = False
        self.offset = 0

    def feed(self, data: bytes, *, is_last: bool = False) -> None:
        """At the stream's end, a command is whole even if a longer one begins with it."""
        self._is_last = is_last
        self._buffer = self._buffer[self._position :] + data
        self._position = 0

    @property
    def waiting(self) -> int:
        """How many bytes were fed and not yet returned."""
        return len(self._buffer) - self._position

    def skip(self, count: int) -> bytes:
        skipped = self._buffer[self._position : self._position + count]
        self._position += len(skipped)
        self.offset += len(skipped)
        return skipped

    def next(self) -> Item | None:
        """The next whole item, or None until more is fed. After a StreamError, `skip` moves on."""
        if not self.waiting:
            return None
        try:
            name, values, end = self._smart_card_item() if self._in_smart_card_mode else self._item()
        except IncompleteError:
            return None
        if name in ("enter_smart_card", "leave_smart_card"):
            self._in_smart_card_mode = name == "enter_smart_card"
        return Item(self.offset, name, self.skip(end - self._position), values)

    def finish(self) -> None:
        if self.waiting:
            begun = self._buffer[self._position : self._position + 3].hex(" ").upper()
            raise StreamError(self.offset, f"the stream ends inside the command that begins {begun}")

    def _item(self) -> tuple[str, tuple[Any, ...], int]:
        for name, pattern in (("text", TEXT), ("padding", PADDING))[not self.dialect.has_text :]:
            if match := pattern.match(self._buffer, self._position):
                return name, (match[0],), match.end()
        name, command = self._command()
        position = self._position + len(command.prefix)
        values: list[Any] = []
        try:
            for field in command.fields:
                value, position = field.read(self._buffer, position, values)
                field.check(value, values)
                values.append(value)
            if take(self._buffer, position, len(command.suffix)) != command.suffix:
                raise CommandError(f"it must end with {command.suffix.hex().upper()}")
            if command.rule:
                command.rule(*values)
        except CommandError as error:
            raise StreamError(
                self.offset, f"{command.mnemonic}: {error}", getattr(error, "end", position) - self._position
            ) from None
        return name, tuple(values), position + len(command.suffix)

    def _command(self) -> tuple[str, Command[...]]:
        """The command with the longest prefix that matches."""
        found, stem = None, b""
        while not stem or stem in self._stems:
            if found and self._is_last and len(stem) == self.waiting:
                break
            stem = take(self._buffer, self._position, len(stem) + 1)
            found = self._by_prefix.get(stem, found)
        if found is None:
            length = len(stem) if stem[0] in INTRODUCERS else 1
            raise StreamError(self.offset, f"{stem.hex(' ').upper()} is not a {self.dialect.name} command", length)
        return found

    def _smart_card_item(self) -> tuple[str, tuple[Any, ...], int]:
        leave = self.dialect.commands["leave_smart_card"].prefix
        end = self._buffer.find(leave, self._position)
        if end == self._position:
            return "leave_smart_card", (), end + len(leave)
        if end < 0:
            end = len(self._buffer) - max(size for size in range(len(leave)) if self._buffer.endswith(leave[:size]))
        if end <= self._position:
            raise IncompleteError
        return "smart_card_data", (self._buffer[self._position : end],), end


def parse(dialect: Dialect, stream: bytes) -> list[Item]:
    """Every item of a whole stream."""
    parser = Parser(dialect)
    parser.feed(stream, is_last=True)
    items = list(iter(parser.next, None))
    parser.finish()
    return items
