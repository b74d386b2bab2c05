"""Everything that Tillroll knows about one model."""

from collections.abc import Mapping
from typing import NamedTuple

from tillroll import dialects
from tillroll.dialects.table import Dialect, Graphics, Head
from tillroll.models.status import ESCPOS, ESCPOS_REALTIME, Layout

DOTS_PER_MM = 8
DOCUMENTED, VENDOR, INFERRED = "documented", "vendor software", "inferred"
FACTS = ("dialect", "dots", "graphics", "status", "cutter", "drawer", "mark")
MAKERS = {"woosim": "Woosim", "star": "Star", "wizarpos": "wizarPOS", "weihuang": "Weihuang", "escpos": "Generic"}
PAPER_MM = {192: 30, 384: 58, 576: 80, 768: 112, 832: 112}


class Model(NamedTuple):
    name: str
    label: str  # as printed on the device
    dialect: str
    dots: int
    graphics: str  # what Graphics=Auto sends
    status: Layout | None
    evidence: Mapping[str, str]  # for each of FACTS that is not DOCUMENTED
    cutter: bool = False
    drawer: bool = False
    mark: bool = False  # a black-mark sensor
    battery: bool = False
    firmware: str = "Unknown"  # Woosim's generations differ in their code pages
    font_rows: int = 24
    double_byte: str = "None"  # the CJK font that is installed
    feed_steps: int = 1  # units of ESC J in one dot

    @property
    def maker(self) -> str:
        return MAKERS[self.dialect]

    @property
    def device_id(self) -> str:
        """An IEEE 1284 ID of our own making, by which a dialog matches a found printer with its PPD."""
        return f"MFG:{self.maker};MDL:{self.label};"

    @property
    def language(self) -> Dialect:
        return dialects.load(self.dialect, "DIALECT" if self.font_rows == 24 else "DIALECT_16")

    @property
    def paper_mm(self) -> int:
        return PAPER_MM.get(self.dots, 80)

    @property
    def feeds_to_mark(self) -> bool:
        return self.mark and self.can("feed_to_mark")

    @property
    def graphics_modes(self) -> dict[str, Graphics]:
        return {name: mode for name, mode in self.language.graphics.items() if mode.only_dots in (None, self.dots)}

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        """The layout of each byte that answers the dialect's `poll`."""
        if self.status is ESCPOS:
            return ESCPOS_REALTIME
        return (self.status,) if self.status else ()

    @property
    def head(self) -> Head:
        return Head(self.dots, self.feed, 24 if self.font_rows == 24 else 8)

    def basis(self, fact: str) -> str:
        return self.evidence.get(fact, DOCUMENTED)

    def can(self, function: str) -> bool:
        """Whether the dialect has the command."""
        return function in self.language.commands

    def feed(self, dots: int) -> bytes:
        command = self.language.commands["feed_dots"]
        most = 255 // self.feed_steps
        return b"".join(command(min(left, most) * self.feed_steps) for left in range(dots, 0, -most))
