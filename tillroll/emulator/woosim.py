"""A virtual Woosim printer."""

import io
from collections.abc import Callable

from PIL import Image, ImageDraw

from tillroll.dialects.codepages import DOUBLE_BYTE_PAGE
from tillroll.dialects.mobile import PAGE_ROWS
from tillroll.dialects.parser import Item
from tillroll.dialects.woosim import LOGO, LOGO_BYTES, OLDEST
from tillroll.emulator.mobile import Mobile
from tillroll.emulator.paper import Paper
from tillroll.errors import CommandError, StreamError
from tillroll.imaging import symbols
from tillroll.imaging.masks import negative
from tillroll.models import Model
from tillroll.text.glyphs import draw_run

DATABAR_KINDS = (
    *("databar", "databar", "databar-stacked", "databar-stacked-omni"),
    *("databar-limited", "databar-expanded", "databar-expanded-stacked"),
)
GENERATIONS = (OLDEST, "M16C", "ARM", "RX")
# The first firmware that has each command, from the manual's "Application" lines.
SINCE = {
    "symbol_type": "M16C",
    **dict.fromkeys(("draw_line", "draw_ellipse", "fill", "print_pcx_file", "measure_ascii", "measure_unicode"), "ARM"),
    **dict.fromkeys(("truetype_font", "truetype_ascii", "truetype_unicode"), "ARM"),
    "databar": "RX",
}
# From the PORTI-S operator's manual: the default units of GS P, and the unit of each parameter that counts in them.
OLD_UNITS_PER_INCH = (180, 360)
ACROSS, ALONG = 0, 1
AXES = {
    **dict.fromkeys(("character_spacing", "position", "move", "left_margin", "print_width"), (ACROSS,)),
    **dict.fromkeys(("line_spacing", "feed_dots", "vertical_position", "vertical_move"), (ALONG,)),
    "page_area": (ACROSS, ALONG, ACROSS, ALONG),
}


class Woosim(Mobile):
    def __init__(self, model: Model, paper: Paper) -> None:
        super().__init__(model, paper)
        self.battery_code = 0xB
        self.logos: list[Image.Image] = []
        self.flash_writes = 0
        # The manual leaves both modules' protocols to their makers, so a test supplies its own.
        self.smart_card: Callable[[bytes], bytes] = lambda request: b""
        self.secured_reader: Callable[[bytes], bytes] = lambda request: b""

    @property
    def firmware(self) -> str:
        """The newest stands for one that is unknown."""
        return self.model.firmware if self.model.firmware in GENERATIONS else "RX"

    def _older_than(self, firmware: str) -> bool:
        return GENERATIONS.index(self.firmware) < GENERATIONS.index(firmware)

    def _need_rx(self) -> None:
        if self._older_than("RX"):
            raise CommandError("only RX firmware has it")

    def initialize(self) -> None:
        super().initialize()
        self._units_per_inch = OLD_UNITS_PER_INCH

    def execute(self, item: Item) -> bytes:
        if item.name in SINCE and self._older_than(SINCE[item.name]):
            mnemonic, since = self.model.language.commands[item.name].mnemonic, GENERATIONS.index(SINCE[item.name])
            raise StreamError(item.offset, f"{mnemonic}: only {' or '.join(GENERATIONS[since:])} firmware has it")
        if self.firmware == OLDEST and item.name in AXES:
            item = item._replace(values=self._in_dots(item))
        return super().execute(item)

    def _in_dots(self, item: Item) -> tuple[int, ...]:
        turned = self.is_sideways and item.name != "page_area"
        per_inch = self._units_per_inch[:: -1 if turned else 1]
        lengths = zip(item.values, AXES[item.name], strict=True)
        return tuple(int(units * self.model.dpi / per_inch[axis]) for units, axis in lengths)

    def motion_units(self, x_per_inch: int, y_per_inch: int) -> None:
        if self.firmware != OLDEST:
            raise CommandError(f"only {OLDEST} firmware is taken to have it")
        self._units_per_inch = (x_per_inch or OLD_UNITS_PER_INCH[ACROSS], y_per_inch or OLD_UNITS_PER_INCH[ALONG])

    def code_page(self, page: int) -> None:
        if self._older_than("RX") and 5 < page < DOUBLE_BYTE_PAGE:
            raise CommandError(f"{self.firmware} firmware has no page {page}")
        super().code_page(page)

    def font(self, number: int) -> None:
        if number == 2:
            self._need_rx()
        super().font(number)

    def symbol_type(self, kind: int) -> None:
        if kind >= 5:
            self._need_rx()
        super().symbol_type(kind)

    def partial_cut(self) -> None:
        self.cut(1)

    def mark_offset(self, dots: int) -> None:
        self.mark_offset_dots = dots

    def feed_to_mark(self) -> None:
        if not self.model.mark:  # an error even in someone else's stream
            raise CommandError(f"{self.model.name} has no mark sensor")
        super().feed_to_mark()

    def battery_status(self) -> bytes:
        return bytes([self.battery_code << 4 | self.status()[0] & 0x0F])

    def model_id(self) -> bytes:
        name = self.model.label.removeprefix("WSP-").removeprefix("PORTI-").partition("(")[0]
        return f"{name}({self.firmware})_10".encode()

    def download(self, kind: int, data: bytes) -> None:
        if kind == LOGO:
            if len(data) > LOGO_BYTES[self.firmware]:
                raise CommandError(f"{self.firmware} firmware holds {LOGO_BYTES[self.firmware] // 1024} KB of logo")
            try:
                logo = Image.open(io.BytesIO(data), formats=["PCX"])
                if logo.mode != "1" or logo.width % 8 or logo.width > self.model.dots or logo.height > PAGE_ROWS:
                    raise CommandError("a logo is 1-bit, a multiple of 8 dots wide, and no larger than a page")
                self.logos.append(negative(logo))
            except (OSError, Image.DecompressionBombError):
                raise CommandError("the logo is not a PCX file") from None
        self.flash_writes += 1
        self.initialize()

    def print_logo(self, number: int) -> None:
        self.print_block(self.logos[number] if number < len(self.logos) else self.placeholder(f"logo {number}"))
        self.print_and_leave_page()  # the closing 0C is FF

    def print_pcx_file(self, name: bytes) -> None:
        self.print_block(self.placeholder(name.decode("ascii", "replace")))

    def databar(self, kind: int, segments: int, data: bytes) -> None:
        narrow = self.bar_style.narrow
        if kind in (2, 3, 6):
            options = [f"--cols={segments // 2}"] if kind == 6 else []
            mask = symbols.enlarge(
                symbols.modules(DATABAR_KINDS[kind], data, "--compliantheight", *options), narrow, narrow
            )
        else:
            mask = symbols.bars(
                DATABAR_KINDS[kind], data, narrow, narrow, 13 * narrow if kind == 1 else self.bar_style.height
            )
        self.print_block(self.captioned(mask, data))

    def _sketch(self, draw: Callable[[ImageDraw.ImageDraw], object]) -> None:
        self.need_page_mode()
        width, height = self.page.size
        mask = Image.new("1", (width + 2, height + 2))  # room to see ink that leaves the area
        draw(ImageDraw.Draw(mask))
        self.page.draw(mask, 0, 0)

    def draw_line(self, x1: int, y1: int, x2: int, y2: int, thickness: int) -> None:
        self._sketch(lambda draw: draw.line((x1, y1, x2, y2), 255, thickness))

    def draw_ellipse(self, x: int, y: int, x_radius: int, y_radius: int, thickness: int) -> None:
        if x < x_radius or y < y_radius:
            raise CommandError("the ellipse leaves the page area")
        box = (x - x_radius, y - y_radius, x + x_radius, y + y_radius)
        self._sketch(lambda draw: draw.ellipse(box, outline=255, width=thickness))

    def fill(self, x: int, y: int) -> None:
        self.need_page_mode()
        view = self.page.view().convert("L")
        if x >= view.width or y >= view.height:
            raise CommandError("the point is outside the page area")
        ImageDraw.floodfill(view, (x, y), 255)
        self.page.draw(view.convert("1"), 0, 0)

    def truetype_font(self, name: bytes) -> None:
        """The system's font stands for every file."""

    def _truetype(self, width: int, height: int, text: str) -> Image.Image:
        if not (width and height):
            raise CommandError("the character size is 0")
        mask = draw_run("".join(filter(str.isprintable, text))[:256] or " ", None, height)
        return mask.resize((max(1, mask.width * width // height), height))

    def truetype_ascii(self, width: int, height: int, text: bytes) -> None:
        self.place(self._truetype(width, height, text.decode("ascii", "replace")))

    def truetype_unicode(self, width: int, height: int, text: bytes) -> None:
        self.place(self._truetype(width, height, text.decode("utf-16-be", "replace")))

    def measure_ascii(self, width: int, height: int, text: bytes) -> bytes:
        return self.measure_unicode(width, height, text.decode("ascii", "replace").encode("utf-16-be"))

    def measure_unicode(self, width: int, height: int, text: bytes) -> bytes:
        dots = self._truetype(width, height, text.decode("utf-16-be", "replace")).width
        return b"\x1bgN" + min(dots, 0xFFFF).to_bytes(2, "little")

    def read_three_tracks(self) -> None:
        self.card_mode = "F"

    def read_third_track(self) -> None:
        self.card_mode = "G"

    def read_secured(self) -> None:
        self.card_mode = "J"

    def cancel_secured(self) -> None:
        self.card_mode = ""

    def secured_command(self, data: bytes) -> bytes:
        return self.secured_reader(data)

    def enter_smart_card(self) -> None:
        """The parser keeps the mode, because it changes what the bytes mean."""

    leave_smart_card = enter_smart_card

    def smart_card_data(self, data: bytes) -> bytes:
        return self.smart_card(data)
