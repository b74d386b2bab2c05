"""A command and a dialect: the one table behind the encoder, the backend, the emulator and `decode`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Generic, NamedTuple, ParamSpec

from tillroll.dialects.bands import Band, Shape
from tillroll.dialects.fields import Field
from tillroll.errors import CommandError

P = ParamSpec("P")


class Command(Generic[P]):
    """One command. Calling it checks the parameters and returns the bytes to send."""

    def __init__(
        self, mnemonic: str, prefix: str, *fields: Field, rule: Callable[..., None] | None = None, suffix: bytes = b""
    ) -> None:
        self.mnemonic = mnemonic
        self.prefix = bytes.fromhex(prefix)
        self.fields = fields
        self.rule = rule  # checks what no single field can
        self.suffix = suffix

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> bytes:
        names = [field.name for field in self.fields]
        if len(args) > len(names) or set(kwargs) != set(names[len(args) :]):
            raise TypeError(f"{self.mnemonic} takes ({', '.join(names)})")
        values = [*args, *(kwargs[name] for name in names[len(args) :])]
        parts = [self.prefix]
        try:
            for index, field in enumerate(self.fields):
                field.check(values[index], values[:index])
                parts.append(field.pack(values[index], values[:index]))
            if self.rule:
                self.rule(*values)
        except CommandError as error:
            raise CommandError(f"{self.mnemonic}: {error}") from None
        return b"".join(parts) + self.suffix

    def __repr__(self) -> str:
        return f"<{self.mnemonic} ({', '.join(field.name for field in self.fields)})>"


class Head(NamedTuple):
    """What an image encoder needs to know about one printer."""

    dots: int
    feed: Callable[[int], bytes]
    column_dots: int = 24
    dpi: int = 203


class Graphics(NamedTuple):
    """One way to send a picture. Each piece that `encode` yields leaves the printer in standard mode."""

    mnemonic: str
    shape: Callable[[Head], Shape]
    encode: Callable[[Iterable[Band | int], Head], Iterator[bytes]]
    only_dots: int | None = None  # the command has a fixed width


class Dialect(NamedTuple):
    name: str
    commands: Mapping[str, Command[...]]  # by function name
    graphics: Mapping[str, Graphics]
    start: bytes  # begins every page, from any state
    poll: bytes = b""  # asks for the status at once
    checkpoint: bytes = b""  # asks for the status after everything before it
    realtime: tuple[bytes, ...] = ()  # obeyed even inside image data
    density: Mapping[int, bytes] = {}  # by Darkness
    column_dots: int = 24  # the height of a column image
    has_text: bool = True  # printable bytes are characters
    others: str = ""  # the module with the further commands that other programs send


def commands_in(namespace: Mapping[str, Any]) -> dict[str, Command[...]]:
    return {name: value for name, value in namespace.items() if isinstance(value, Command)}
