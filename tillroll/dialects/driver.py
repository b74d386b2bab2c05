"""The entry points that every printer language offers to the layers above.

The defaults suit the dialects that descend from ESC/POS. Each dialect overrides what its manual does otherwise.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from tillroll.dialects.bands import plan
from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS
from tillroll.dialects.effects import Effect, effect_of
from tillroll.dialects.font import Font
from tillroll.dialects.status import DRAWER_OPEN, Layout
from tillroll.dialects.table import Dialect, Graphics, Head

if TYPE_CHECKING:
    from tillroll.dialects.status_protocol import StatusProtocol

USUAL_BLADE_MM = 12  # from the head: what a Feed allows for
LEAST_MARGIN_MM = 1  # between the last ink and the cut


class Facts(Protocol):
    """What a driver reads from a model's record, which explains each field."""

    @property
    def language(self) -> Dialect: ...
    @property
    def dots(self) -> int: ...
    @property
    def dpi(self) -> int: ...
    @property
    def graphics(self) -> str: ...
    @property
    def status(self) -> Layout | None: ...
    @property
    def firmware(self) -> str: ...
    @property
    def font_rows(self) -> int: ...
    @property
    def double_byte(self) -> str: ...
    @property
    def feed_steps(self) -> int: ...
    @property
    def traits(self) -> frozenset[str]: ...
    @property
    def code_pages(self) -> Mapping[int, str]: ...
    @property
    def buzzer(self) -> str: ...
    @property
    def drawer(self) -> bool: ...
    @property
    def drawer_sensor(self) -> str: ...
    @property
    def codes(self) -> str: ...
    @property
    def head(self) -> Head: ...
    def to_dots(self, length_mm: float) -> int: ...


class Bars(NamedTuple):
    """A linear barcode for the printer to draw. `data` has no check digit."""

    kind: str
    data: bytes
    module_dots: int
    height_dots: int
    caption: bool


class Question(NamedTuple):
    request: bytes
    read: Callable[[bytes], str | None]  # None until the whole answer has come


class Driver:
    """A dialect, as one model speaks it."""

    title = ""  # the language, in a message
    firmwares: tuple[str, ...] = ()  # the generations that differ
    double_byte_fonts: tuple[str, ...] = ("None", *DOUBLE_BYTE_CODECS)  # that may be fitted; none if it is fixed
    buzzers: tuple[str, ...] = ()  # the kinds that may be fitted
    least_feed_mm = 0  # from the last ink to a cut, where the blade's distance is known
    is_escpos = False  # the language that tills write, and whose printers may have ePOS-Print
    centres_codes = False  # `justify` moves barcodes too
    # The drawer's and the flash's commands, which must not be sent twice even where they cannot be told from data.
    not_twice: tuple[bytes, ...] = (b"\x1bp", b"\x10\x14", b"\x1bY")

    def __init__(self, model: Facts) -> None:
        self.model = model
        self.dialect = model.language
        self.commands = self.dialect.commands

    # Paper

    def begin_page(self, darkness: int = 0, speed: str = "Default") -> bytes:
        return self.dialect.start + self.set_units() + self.densities.get(darkness, b"") + self.speeds.get(speed, b"")

    def end_page(self) -> bytes:
        return b""

    def end_job(self) -> bytes:
        """Leaves the printer in its default units and modes, which only a reset knows, for the next program.

        It is sent twice, which tells the backend that it begins no page, and needs no byte that a manual lacks.
        """
        return self.dialect.start * 2

    def restore_units(self) -> bytes:
        """Ends a job that has changed nothing but what `set_units` does."""
        return self.end_job() if self.set_units() else b""

    def between_pages(self, feed: bytes) -> bytes:
        """A feed that lies outside any page."""
        return feed

    def margin_dots(self, feed_dots: int) -> int:
        """Below the last ink, on a printer that feeds to its blade by itself."""
        return max(feed_dots - self.model.to_dots(USUAL_BLADE_MM), self.model.to_dots(LEAST_MARGIN_MM))

    def set_units(self) -> bytes:
        """What must have been sent since the last reset for `feed` to move the right distance."""
        return b""

    @property
    def feed_unit_varies(self) -> bool:
        return False

    @property
    def speeds(self) -> Mapping[str, bytes]:
        """By Speed."""
        return {}

    @property
    def densities(self) -> Mapping[int, bytes]:
        """By Darkness. Empty where the picture itself must be made darker."""
        return self.dialect.density

    def feed(self, dots: int) -> bytes:
        steps = self.model.feed_steps
        most = 255 // steps
        return b"".join(self.commands["feed_dots"](min(left, most) * steps) for left in range(dots, 0, -most))

    def feed_out(self, dots: int) -> bytes:
        """A feed after the last ink."""
        return self.feed(dots)

    def cut(self, *, partial: bool) -> bytes:
        """Cut where the paper stands."""
        return self.commands["cut"](int(partial))

    @property
    def cuts_fully(self) -> bool:
        return True

    def feed_and_cut(self, dots: int, *, partial: bool) -> bytes:
        """Cut below the last ink. `dots` is the feed that would bring it past a usual blade."""
        return self.feed(dots) + self.cut(partial=partial)

    def buzz(self, pin: int = 2) -> bytes:
        """`pin` is the drawer's, if the model has one."""
        raise NotImplementedError

    def feed_to_mark(self) -> bytes:
        return self.commands["feed_to_mark"]()

    def pulse(self, pin: int, length_ms: int) -> bytes:
        units = length_ms // 2
        # The pause is at least as long as the pulse, which the drawer's coil needs.
        return self.commands["pulse"](int(pin == 5), units, max(units, 50))

    # Pictures

    @property
    def graphics_modes(self) -> dict[str, Graphics]:
        return {name: mode for name, mode in self.dialect.graphics.items() if mode.only_dots in (None, self.model.dots)}

    def picture(self, rows: Iterable[bytes | int]) -> Iterator[bytes]:
        """`rows` holds inked rows and counts of white ones."""
        graphics, head = self.graphics_modes[self.model.graphics], self.model.head
        return graphics.encode(plan(rows, graphics.shape(head)), head)

    def picture_among_text(self, rows: Iterable[bytes | int], font: Font | None) -> tuple[bytes, Font | None]:
        """The picture's commands, and the font that is selected after them."""
        return b"".join(self.picture(rows)), font

    # Text

    @property
    def cells(self) -> tuple[tuple[int, int], ...]:
        """The built-in fonts by number, widest first."""
        return (12, 24), (9, 17)

    @property
    def code_pages(self) -> Mapping[int, str]:
        """The pages that text may use, the most widely supported first."""
        return {}

    def can_show(self, font: Font) -> bool:
        """Whether the printer has this size and style. A line in any other is drawn."""
        return not font.bold or "bold" in self.commands

    def likely_codec(self, page: int) -> str | None:
        """How to read a page in someone else's stream, which may use more pages than we would."""
        return self.code_pages.get(page)

    def select_page(self, page: int, before: int | None) -> bytes:
        """`before` is None while nothing is known of the printer's page."""
        return (self.commands["international_set"](0) if before is None else b"") + self.commands["code_page"](page)

    def select_font(self, font: Font, before: Font | None) -> bytes:
        """The commands that change `before` into `font`. None is the state at the start of a page."""
        old, out = before or Font(font.cell, 0), b""
        if font.number != old.number:
            out = self.commands["print_mode"](font.number)
            old = old._replace(width=1, height=1, bold=False, underline=False)
        if (font.width, font.height) != (old.width, old.height):
            out += self.commands["character_size"](font.width, font.height)
        if font.line_dots != old.line_dots:
            out += self.select_line_spacing(font.line_dots)
        if font.spacing != old.spacing:
            out += self.commands["character_spacing"](font.spacing)
        return out + self.select_style(font, old)

    def select_line_spacing(self, dots: int) -> bytes:
        return self.commands["line_spacing"](min(255, dots * self.model.feed_steps))

    def select_style(self, font: Font, before: Font) -> bytes:
        changed = (name for name in ("bold", "underline", "invert") if getattr(font, name) != getattr(before, name))
        return b"".join(self.commands[name](int(getattr(font, name))) for name in changed)

    def line(self, characters: bytes, font: Font) -> bytes:
        """One line in the selected font, and the white below it."""
        return characters + self.commands["line_feed"]()

    # Barcodes

    def barcode(self, bars: Bars) -> bytes | None:
        """None where the printer cannot be trusted to draw it."""
        return None

    def qr_code(self, data: bytes, module_dots: int, level: str) -> bytes | None:
        return None

    # Requests

    @property
    def poll_layouts(self) -> tuple[Layout, ...]:
        """The layout of each byte that answers the dialect's `poll`."""
        return (self.model.status,) if self.model.status else ()

    def with_drawer_polarity(self, layouts: tuple[Layout, ...]) -> tuple[Layout, ...]:
        """`layouts` are for a drawer's switch that is high while it is open, and the first has that bit."""
        inverted = layouts[0].bits[DRAWER_OPEN] if self.model.drawer_sensor == "Low" else 0
        return (layouts[0]._replace(inverted=inverted), *layouts[1:])

    @property
    def protocol_class(self) -> "type[StatusProtocol]":
        from tillroll.dialects.status_protocol import StatusProtocol  # late, because no filter needs it

        return StatusProtocol

    def status_protocol(self) -> "StatusProtocol":
        """For a model that has a status."""
        assert self.model.status
        return self.protocol_class(self.dialect, self.model.status, self.poll_layouts)

    @property
    def name_question(self) -> Question | None:
        """Asks the printer what it is."""
        return None

    # Delivery

    @property
    def is_silent_without_paper(self) -> bool:
        """Whether the printer may answer nothing while its roll is empty."""
        return False

    def wake_up(self) -> bytes:
        """Wakes a sleeping printer, asks nothing, and changes nothing in one that is awake."""
        return self.dialect.start

    def effect(self, name: str, values: tuple[Any, ...]) -> Effect:
        return effect_of(name, values)

    def filler(self, size: int) -> bytes:
        """Ends a command that lacks up to `size` bytes, and prints nothing if there is none. It may reset modes."""
        return bytes(size)
