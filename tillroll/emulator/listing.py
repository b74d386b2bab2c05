"""A stream as a listing that a person can read."""

from collections.abc import Iterator
from typing import NamedTuple

from tillroll.emulator.engine import Engine

SHOWN_BYTES = 48


class Entry(NamedTuple):
    offset: int
    command: str
    function: str
    parameters: dict[str, int | str]

    def __str__(self) -> str:
        parameters = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"{self.offset:8}  {self.command:<12} {self.function}({parameters})"


def _shown(function: str, value: int | bytes) -> int | str:
    if isinstance(value, int):
        return value
    private = function in ("smart_card_data", "secured_command")
    readable = len(value) <= SHOWN_BYTES and value.isascii() and value.decode().isprintable()
    return repr(value.decode()) if readable and not private and "image" not in function else f"<{len(value)} bytes>"


def listing(engine: Engine, stream: bytes) -> Iterator[Entry]:
    """List a stream while the engine prints it. A strict engine raises a StreamError at the first broken rule."""
    for item in engine.run(stream):
        if command := engine.language.commands.get(item.name):
            values = {
                field.name: _shown(item.name, value) for field, value in zip(command.fields, item.values, strict=True)
            }
            yield Entry(item.offset, command.mnemonic, item.name, values)
        else:
            shown = repr(engine.decode(item.raw)[0]) if item.name == "text" else _shown(item.name, item.raw)
            yield Entry(item.offset, "", item.name, {"data": shown})
