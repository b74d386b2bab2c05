"""Runs another program's commands as a printer would: what it cannot do becomes a remark, and it goes on."""

from collections.abc import Iterator

from tillroll.dialects.parser import Item, Parser
from tillroll.emulator.engine import Engine
from tillroll.errors import StreamError


class Drawing:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._parser = Parser(engine.language)

    def items(self, data: bytes, *, is_last: bool = False) -> Iterator[Item]:
        self._parser.feed(data, is_last=is_last)
        while True:
            try:
                if (item := self._parser.next()) is None:
                    return
                yield item
            except StreamError as error:
                self._parser.skip(error.length)
                self.engine.remark(error.reason)

    def execute(self, item: Item) -> bytes:
        """Return what the printer would answer."""
        try:
            return self.engine.execute(item)
        except StreamError as error:
            self.engine.remark(error.reason)
            return b""

    def finish(self) -> None:
        try:
            self._parser.finish()
            self.engine.finish(self._parser.offset)
        except StreamError as error:
            self.engine.remark(error.reason)
