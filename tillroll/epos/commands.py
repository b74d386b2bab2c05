"""Passes on the ESC/POS of `command` elements, and keeps its modes in step with the document's style."""

from collections.abc import Iterator

from tillroll.dialects.effects import CUT, PULSE, PaperMeter
from tillroll.dialects.parser import Item, Parser
from tillroll.epos import budget
from tillroll.epos.roll import Roll
from tillroll.epos.style import CELLS, FONT_A, LINE_DOTS, Style
from tillroll.errors import DocumentError, StreamError
from tillroll.models import Model

# With a value other than zero these would move or reshape what follows, in a way that the drawing does not follow.
OBSTACLES = ("left_margin", "character_spacing", "rotate_clockwise", "own_characters")
PAGE_ENDS = ("standard_mode", "print_and_leave_page")
SIGNALS = ("beep", "buzzer_function", "realtime_function")
# These print something whose size they do not state.
STORED = ("barcode", "print_logo", "print_downloaded_image", "print_page", "print_and_leave_page")


class Commands:
    def __init__(self, model: Model, roll: Roll) -> None:
        driver = model.driver
        self._driver, self._roll, self._language = driver, roll, model.language_with_others
        self._meter = PaperMeter([cell[1] for cell in driver.cells], driver.model.feed_steps)
        self._obstacles: set[str] = set()
        self._has_unprinted_page = False

    def send(self, hexadecimal: str) -> None:
        try:
            stream = bytes.fromhex(hexadecimal)
        except ValueError:
            raise DocumentError("a command's data is not hexadecimal") from None
        roll, is_set_up = self._roll, False
        for item in self._items(stream):
            self._spend(item)
            if roll.has_text and not self._is_followed(item):
                roll.end_line()
                is_set_up = False
                if item.name == "line_feed":
                    continue
            roll.send((b"" if is_set_up else self._set_up()) + item.raw, is_foreign=True)
            is_set_up = True
            self._follow(item)

    def finish(self) -> None:
        if self._has_unprinted_page:
            raise DocumentError("the commands begin a page that they never print")

    def _items(self, stream: bytes) -> Iterator[Item]:
        parser = Parser(self._language)
        parser.feed(stream, is_last=True)
        try:
            yield from iter(parser.next, None)
            parser.finish()
        except StreamError as error:
            raise DocumentError(f"a command is not valid at {error}") from None

    def _set_up(self) -> bytes:
        """The printer's own units, and the style that the elements have chosen."""
        c, style = self._language.commands, self._roll.style
        font = style.font
        out = c["motion_units"](0, 0) if self._driver.set_units() else b""
        out += c["font"](int(font.cell != FONT_A.cell)) + c["character_size"](font.width, font.height)
        out += b"".join(c[name](int(getattr(font, name))) for name in ("bold", "underline", "invert"))
        return out + c["justify"](style.side)

    def _spend(self, item: Item) -> None:
        spend, font = self._roll.budget.spend, self._roll.style.font
        spend(budget.COMMANDS)
        effect = self._meter.measure(item.name, item.values, self._driver.effect(item.name, item.values))
        dots = effect.dots
        if item.name == "text":
            spend(budget.CHARACTERS, len(item.raw))
            dots = len(item.raw) * font.pitch_dots * max(font.rows, self._roll.style.line_dots) // self._roll.width_dots
        elif item.name == "feed_lines":
            dots = item.values[0] * max(LINE_DOTS, self._roll.style.line_dots)
        spend(budget.ROWS, dots)
        spend(budget.CUTS, effect.role == CUT)
        spend(budget.SIGNALS, effect.role == PULSE or item.name in SIGNALS)
        spend(budget.CODES, item.name in STORED or (item.name.endswith("_function") and _prints_stored(item)))

    def _is_followed(self, item: Item) -> bool:
        """Whether it only sets a mode, and so may stand inside a line of text."""
        return item.name in ("code_page", "international_set", "padding") or _restyle(Style(), item, 1)

    def _follow(self, item: Item) -> None:
        name, roll = item.name, self._roll
        _restyle(roll.style, item, self._driver.model.feed_steps)
        if name == "initialize":
            roll.style.reset()
            self._obstacles = set()
        elif name in PAGE_ENDS:
            self._obstacles.discard("page_mode")
        elif name in (*OBSTACLES, "page_mode", "print_width", "select_device"):
            value = item.values[0] if item.values else 1
            is_set = {"print_width": value < roll.width_dots, "select_device": not value & 1}.get(name, value != 0)
            (self._obstacles.add if is_set else self._obstacles.discard)(name)
        if name in ("page_mode", "print_page", "initialize", *PAGE_ENDS):
            self._has_unprinted_page = name == "page_mode"
        roll.obstacle = ", ".join(sorted(self._language.commands[name].mnemonic for name in self._obstacles))
        if name in ("text", "column_image"):
            roll.has_foreign_text = True
        elif name in ("line_feed", "feed_lines", "feed_dots", "initialize", *PAGE_ENDS):
            roll.has_foreign_text = False


def _prints_stored(item: Item) -> bool:
    functions = {"symbol_function": b"Q", "graphics_function": b"EU", "long_graphics_function": b"EU"}
    return item.name in functions and item.values[0][1:2] in functions[item.name]


def _restyle(style: Style, item: Item, feed_steps: int) -> bool:
    """Whether the command is one of style."""
    font = style.font
    match item.name, item.values:
        case ("bold" | "double_strike", (on,)):
            style.font = font._replace(bold=bool(on & 1))
        case ("underline", (dots,)):
            style.font = font._replace(underline=bool(dots % 48))
        case ("invert", (on,)):
            style.font = font._replace(invert=bool(on & 1))
        case ("font", (number,)):
            style.font = font._replace(cell=CELLS["font_b" if number % 48 else "font_a"])
        case ("character_size", (width, height)):
            style.font = font._replace(width=width, height=height)
        case ("print_mode", (bits,)):
            font = font._replace(cell=CELLS["font_b" if bits & 1 else "font_a"], bold=bool(bits & 8))
            style.font = font._replace(height=1 + (bits >> 4 & 1), width=1 + (bits >> 5 & 1), underline=bits > 127)
        case ("justify", (side,)):
            style.side = side % 48 % 3
        case ("upside_down", (on,)):
            style.is_turned = bool(on & 1)
        case ("line_spacing", (steps,)):
            style.line_dots = steps // feed_steps
        case ("default_line_spacing", _):
            style.line_dots = LINE_DOTS
        case _:
            return False
    return True
