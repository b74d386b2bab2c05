"""Everything that Tillroll knows about one model."""

from collections.abc import Mapping
from typing import NamedTuple

from tillroll import dialects
from tillroll.dialects.driver import Driver
from tillroll.dialects.status import Layout
from tillroll.dialects.table import Dialect, Graphics, Head

DOTS_PER_MM = 8  # on a head that its maker calls 203 dpi
DOCUMENTED, VENDOR, COMMUNITY, INFERRED = "documented", "vendor software", "community", "inferred"
FACTS = ("dialect", "dots", "graphics", "status", "cutter", "drawer", "mark")
# Inferred, as no manual gives a speed. A figure that is too low costs only time.
PORTABLE_TOO_FAST_MM_S, MAINS_TOO_FAST_MM_S = 125, 250
PAPER_MM = {192: 30, 384: 58, 512: 80, 576: 80, 768: 112, 832: 112}
NARROW_ROLL_MM = 58
# By resolution. 360 is Epson's figure for its 180 dpi heads, and 384 is what every 58 mm printer has at least.
NARROW_ROLL_DOTS = {180: 360, 203: 384}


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
    feed_steps: int = 1  # units of ESC J in one dot, after a reset
    maker: str = "Generic"
    dpi: int = 203
    table: str = "DIALECT"  # which of its dialect's tables of commands
    traits: frozenset[str] = frozenset()  # in which it differs from related models; its dialect names them
    code_pages: Mapping[int, str] = {}  # by number, where the makers who share a dialect differ
    blade_mm: float = 12  # from the head; a common figure, where the maker gives none
    speed_mm_s: int = 30  # a cautious figure, for when the printer does not say how far it is
    # Where no manual says that a checkpoint waits for the paper: a speed that the motor is taken never to reach.
    too_fast_mm_s: int = 0
    sleeps: bool = False  # to save its battery, and loses the data that wakes it
    buzzer: str = "None"  # one of its driver's `buzzers`
    drawer_sensor: str = "Low"  # the level of the drawer's switch while it is open
    ieee_id: str = ""  # its real IEEE 1284 ID, where that is known
    other_ids: tuple[str, ...] = ()  # of its variants, and of printers that need the same PPD
    usb_ids: tuple[str, ...] = ()  # as "vendor:product", that no other model uses; shared ones are in recognition.py
    aliases: tuple[str, ...] = ()
    other_paper_mm: tuple[int, ...] = ()  # narrower rolls that its PPD offers too
    codes: str = "Auto"  # who draws barcodes, as the option Codes says
    has_wider_head: bool = False  # than `dots`, so the printer's own centre and right edge may be off the paper

    @property
    def device_id(self) -> str:
        """The IEEE 1284 ID by which a dialog matches a found printer with its PPD."""
        return self.ieee_id or f"MFG:{self.maker};MDL:{self.label};"

    @property
    def language(self) -> Dialect:
        return dialects.load(self.dialect, self.table)

    @property
    def language_with_others(self) -> Dialect:
        """The table for reading a stream that is not ours."""
        language = self.language
        return dialects.load(language.others) if language.others else language

    @property
    def driver(self) -> Driver:
        return dialects.load_driver(self.dialect)(self)

    @property
    def dots_per_mm(self) -> float:
        return DOTS_PER_MM if self.dpi == 203 else self.dpi / 25.4

    @property
    def exact_dpi(self) -> float:
        return DOTS_PER_MM * 25.4 if self.dpi == 203 else self.dpi

    def to_dots(self, length_mm: float) -> int:
        return round(length_mm * self.dots_per_mm)

    @property
    def paper_mm(self) -> int:
        return PAPER_MM.get(self.dots, 58 if self.dots < 512 else 80)

    def on_narrow_roll(self) -> "Model":
        """A guide holds a 58 mm roll at the side where lines begin, so it is as if the head ended early."""
        dots = min(self.dots, NARROW_ROLL_DOTS.get(self.dpi, NARROW_ROLL_DOTS[203]))
        return self._replace(dots=dots, codes="Drawn", has_wider_head=True)

    @property
    def feeds_to_mark(self) -> bool:
        return self.mark and self.can("feed_to_mark")

    @property
    def graphics_modes(self) -> dict[str, Graphics]:
        return self.driver.graphics_modes

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        return self.driver.poll_layouts

    @property
    def head(self) -> Head:
        driver = self.driver
        return Head(self.dots, driver.feed, driver.dialect.column_dots, self.dpi)

    def basis(self, fact: str) -> str:
        return self.evidence.get(fact, DOCUMENTED)

    def is_unsure(self, fact: str) -> bool:
        """Whether the maker has not vouched for the fact, so that the owner may correct it."""
        return self.basis(fact) in (COMMUNITY, INFERRED)

    def can(self, function: str) -> bool:
        """Whether the dialect has the command."""
        return function in self.language.commands

    def feed(self, dots: int) -> bytes:
        return self.driver.feed(dots)
