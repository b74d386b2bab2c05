"""A virtual TSP100, which prints only rows of dots. Page numbers are those of Star's Graphic Mode specification 2.31.

Rows count as buffered until a command ends them. The specification does not say whether a skip alone counts as
data in that buffer, so it counts where that hinders: it locks the settings, and no ending runs for it.
"""

from collections.abc import Iterator

from tillroll.dialects.parser import Item
from tillroll.dialects.stargraphic import FULL_CUT, PARTIAL_CUT, TEAR_BAR
from tillroll.emulator.engine import unpack
from tillroll.emulator.paper import Paper, Pulse
from tillroll.emulator.starstatus import StarStatus
from tillroll.errors import CommandError, StreamError
from tillroll.models import Model

PULSE_MS = 200
BUFFER_ROWS = 64000  # page 29
CUTTER_ENDINGS, TEAR_BAR_ENDINGS = (0, 1, 2, 8, 9, 12, 13), (0, 1, 3)  # page 27
FEED_TO_BLADE, FULL_CUT_HERE, PARTIAL_CUT_HERE = 2, 8, 12


class StarGraphic(StarStatus):
    is_older = False  # a TSP100U, PU, IIU, GT or LAN, which lacks the requests for its status and its name (page 56)
    starts_by_page = False  # its print startup setting (page 42). By line, a row prints as it comes.
    _pulse_ms = PULSE_MS
    _in_raster = _has_rows = _is_locked = False
    _job_ending = _page_ending = _block_ending = 0

    def __init__(self, model: Model, paper: Paper) -> None:
        """The specification has no ESC @, so `initialize` neither ends raster mode nor restores a setting."""
        super().__init__(model, paper)
        self._waiting: list[bytes | int] = []  # rows, and the feeds between them

    def power_on(self) -> None:
        super().power_on()
        self.reset_raster()
        self._in_raster, self._pulse_ms = False, PULSE_MS

    def run(self, stream: bytes) -> Iterator[Item]:
        """A whole stream must be right under the stricter setting."""
        self.starts_by_page = True
        return super().run(stream)

    def finish(self, offset: int) -> None:
        if self._has_rows:
            raise StreamError(offset, "the stream ends with rows that nothing prints")

    # Status

    def answer_poll(self, request: bytes) -> bytes:
        return b"" if self.is_older else super().answer_poll(request)

    def realtime_status(self) -> bytes:
        return self.answer_poll(b"")

    def automatic_status(self, on: int) -> None:
        if not self.is_older:
            super().automatic_status(on)

    def identity(self) -> bytes:
        return b"" if self.is_older else self.reply(b"11", b"\x1b#*,TSP100IIIUVer1.0\n\0")

    def count_print(self) -> bytes:
        """In either mode it prints what is buffered, with no feed and no cut (page 19)."""
        self._print()
        return super().count_print()

    # The image buffer

    def reset_raster(self) -> None:
        self._job_ending = self._page_ending = 0
        self._clear()

    def enter_raster(self) -> None:
        if not self._in_raster:
            self._job_ending = self._page_ending = 0
        self._in_raster = True

    def leave_raster(self) -> None:
        self.end_job()
        self._in_raster = False

    def clear_raster(self) -> None:
        self._need_raster()
        self._clear()

    def _need_raster(self) -> None:
        if not self._in_raster:
            raise CommandError("it works only in raster mode")

    def _takes_settings(self) -> bool:
        self._need_raster()
        return not self._is_locked

    def row_image(self, data: bytes) -> None:
        self._need_raster()
        if data[self.model.dots // 8 :].strip(b"\0"):
            self.remark(f"ink past the head's {self.model.dots} dots is cut off")
        self._waiting += (data[: self.model.dots // 8], 1)
        self._has_rows = self._is_locked = True
        if not self.starts_by_page or len(self._waiting) > 2 * BUFFER_ROWS:
            self._burn()

    def feed_dots(self, rows: int) -> None:
        self._need_raster()
        self._waiting.append(rows)
        self._is_locked = True

    def _burn(self) -> None:
        waiting, self._waiting = self._waiting, []
        for piece in waiting:
            if isinstance(piece, int):
                self.paper.feed(piece)
            else:
                self.paper.stamp(unpack(len(piece), 1, piece))

    def _print(self) -> None:
        if self._has_rows:
            self._burn()
        self._clear()

    def _clear(self) -> None:
        self._waiting, self._has_rows, self._is_locked = [], False, False

    # Settings

    def page_length(self, rows: int) -> None:
        if self._takes_settings() and rows:
            self.remark("pages of a fixed length are not drawn")

    def speed(self, slower: int) -> None:
        """Changes nothing that the emulator draws."""
        self._need_raster()

    def density(self, lighter: int) -> None:
        self._print()
        super().density(lighter)

    # Endings

    def _takes_ending(self, ending: int) -> bool:
        return self._takes_settings() and ending in (CUTTER_ENDINGS if self.model.cutter else TEAR_BAR_ENDINGS)

    def cut(self, at_end_of_job: int) -> None:
        if self._takes_ending(at_end_of_job):
            self._job_ending = at_end_of_job

    def page_cut(self, at_end_of_page: int) -> None:
        if self._takes_ending(at_end_of_page):
            self._page_ending = at_end_of_page

    def block_cut(self, at_end_of_block: int) -> None:
        self._need_raster()
        self._block_ending = at_end_of_block

    def _end(self, ending: int, *, needs_rows: bool = True) -> None:
        """0 is the model's own way: a partial cut, or a feed to its tear bar."""
        self._need_raster()
        has_rows, ending = self._has_rows, ending or PARTIAL_CUT
        self._print()
        if needs_rows and not has_rows:
            return
        if ending in (FEED_TO_BLADE, TEAR_BAR, FULL_CUT, PARTIAL_CUT):
            self.paper.feed(self.paper.blade_dots)
        if ending >= FULL_CUT_HERE and self.model.cutter:
            self.paper.cut(partial=ending >= PARTIAL_CUT_HERE)

    def end_page(self) -> None:
        self._end(self._page_ending)

    def end_job(self) -> None:
        self._end(self._job_ending)

    def end_block(self) -> None:
        self._end(self._block_ending, needs_rows=False)

    # The drawer and the buzzer

    def pulse_length(self, on_10ms: int, off_10ms: int) -> None:
        self._pulse_ms = 10 * on_10ms

    def first_pulse(self) -> None:
        self._print()
        self.paper.pulses.append(Pulse(self.paper.row, 2, self._pulse_ms))

    def second_pulse(self) -> None:
        self._print()
        self.paper.pulses.append(Pulse(self.paper.row, 5, PULSE_MS))

    def open_drawer(self, drawers: int) -> None:
        if self._takes_settings():
            for bit, drive in ((1, self.first_pulse), (2, self.second_pulse)):
                if drawers & bit:
                    drive()

    def pulse(self, drawers: int) -> None:
        self.reset_raster()
        self.enter_raster()
        self.open_drawer(drawers)
        self.leave_raster()

    def buzzer(self, terminal: int, on_20ms: int, off_20ms: int) -> None:
        self.paper.beeps += 1
