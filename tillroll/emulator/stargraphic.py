"""A virtual TSP100, which prints only rows of dots."""

from tillroll.dialects.stargraphic import FULL_CUT, PARTIAL_CUT, TEAR_BAR
from tillroll.emulator.engine import unpack
from tillroll.emulator.paper import Pulse
from tillroll.emulator.starstatus import StarStatus
from tillroll.errors import CommandError

PULSE_MS = 200


class StarGraphic(StarStatus):
    def initialize(self) -> None:
        super().initialize()
        self._in_raster = self._has_rows = False
        self.reset_raster()

    def reset_raster(self) -> None:
        self._job_ending = self._page_ending = 0

    def enter_raster(self) -> None:
        self._in_raster = True

    def leave_raster(self) -> None:
        if self._in_raster:
            self.end_job()
        self._in_raster = False

    def _need_raster(self) -> None:
        if not self._in_raster:
            raise CommandError("it works only in raster mode")

    def count_print(self) -> bytes:
        return b"" if self._in_raster else super().count_print()

    def identity(self) -> None:
        """No source says that this generation answers."""

    def page_length(self, rows: int) -> None:
        if rows:
            self.remark("pages of a fixed length are not drawn")

    def speed(self, slower: int) -> None:
        """Changes nothing that the emulator draws."""

    def row_image(self, data: bytes) -> None:
        self._need_raster()
        self.paper.stamp(unpack(len(data), 1, data))
        self.feed_dots(1)

    def feed_dots(self, rows: int) -> None:
        self._need_raster()
        self.paper.feed(rows)
        self._has_rows = True

    def cut(self, at_end_of_job: int) -> None:
        self._job_ending = at_end_of_job

    def page_cut(self, at_end_of_page: int) -> None:
        self._page_ending = at_end_of_page

    def _end(self, ending: int) -> None:
        """0 is the model's own way: a cut if it has a cutter. With nothing printed, nothing happens."""
        has_rows, self._has_rows = self._has_rows, False
        ending = ending or (PARTIAL_CUT if self.model.cutter else TEAR_BAR)
        if has_rows and ending in (TEAR_BAR, FULL_CUT, PARTIAL_CUT):
            self.paper.feed(self.paper.blade_dots)
        if has_rows and ending > TEAR_BAR and self.model.cutter:
            self.paper.cut(partial=ending > FULL_CUT)

    def end_page(self) -> None:
        self._end(self._page_ending)

    def end_job(self) -> None:
        self._end(self._job_ending)

    def open_drawer(self, drawers: int) -> None:
        self._need_raster()
        self.pulse(drawers)

    def pulse(self, drawers: int) -> None:
        self.paper.pulses += (Pulse(self.paper.row, pin, PULSE_MS) for bit, pin in ((1, 2), (2, 5)) if drawers & bit)
