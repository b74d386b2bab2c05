"""Reads a stream as a printer with a small buffer does."""

import re
import struct

from tillroll.dialects.parser import Item, Parser
from tillroll.dialects.table import Dialect
from tillroll.emulator.behaviour import Behaviour
from tillroll.errors import StreamError

RASTER_HEADER = struct.Struct("<BHH")  # mode, bytes in a row, rows
NO_TOKENS = re.compile(rb"(?s).[\x00-\x80]*")


class BufferedParser(Parser):
    """A raster image that is longer than the buffer comes out as one image for each row."""

    def __init__(self, dialect: Dialect, behaviour: Behaviour) -> None:
        super().__init__(dialect)
        self._behaviour = behaviour
        self._mode = self._row_bytes = self._rows_left = 0

    def next(self) -> Item | None:
        while not self._rows_left:
            try:
                item = super().next()
            except StreamError as error:
                if not self._skip_bad_tokens(error):
                    raise
            else:
                if item or not self._begin_long_raster():
                    return item
        if self.waiting < self._row_bytes:
            return None
        self._rows_left -= 1
        offset, row = self.offset, self.skip(self._row_bytes)
        return Item(offset, "raster_image", row, (self._mode, self._row_bytes, 1, row))

    def finish(self) -> None:
        if self._rows_left:
            raise StreamError(self.offset, f"the stream ends {self._rows_left} rows before its image does")
        super().finish()

    def _inside(self, name: str) -> bytes:
        """The command's prefix, if the waiting bytes begin with it."""
        command = self.dialect.commands.get(name)
        return command.prefix if command and self._buffer.startswith(command.prefix, self._position) else b""

    def _begin_long_raster(self) -> bool:
        prefix = self._inside("raster_image")
        header_bytes = len(prefix) + RASTER_HEADER.size
        if not prefix or self.waiting < header_bytes:
            return False
        mode, row_bytes, rows = RASTER_HEADER.unpack_from(self._buffer, self._position + len(prefix))
        if not 0 < self._behaviour.buffer_bytes < header_bytes + row_bytes * rows:
            return False
        self.skip(header_bytes)
        self._mode, self._row_bytes, self._rows_left = mode, row_bytes, rows
        return True

    def _skip_bad_tokens(self, error: StreamError) -> bool:
        if not (self._behaviour.skips_bad_tokens and self._inside("define_compressed_image")):
            return False
        bad = NO_TOKENS.match(self._buffer, self._position + error.length - 1)
        if not bad or "run-length token" not in str(error):
            return False
        self._buffer = self._buffer[: bad.start()] + self._buffer[bad.end() :]
        self.offset += len(bad[0])
        return True
