"""What a command does to the paper and the drawer, as far as delivery must know."""

from typing import Any, NamedTuple

START, CUT, PULSE = "start", "cut", "pulse"
FEED = "feed"  # it moves paper, and prints only what waits in the line buffer
WAITS = "waits"  # it stays in the line buffer, and no manual lets a request come before what prints it
FOLLOWS = "follows"  # it prints the command before it, with the same doubt
SIZES_PAGE, PRINTS_PAGE = "sizes page", "prints page"  # the second moves the dots of the first
POLL = "poll"
AT_ONCE = "at once"  # obeyed on arrival, in a fault too
MUTES = "mutes"  # the printer may answer nothing after it

CUTS = ("cut", "partial_cut", "feed_and_cut", "feed_and_partial_cut")
LINE_DOTS = 30
MARK_SEARCH_DOTS = 2400
CODE_DOTS = 255
CUT_DOTS = 200  # the feed to the blade, and the time that a cut takes
_MEASURED = ("feed_dots", "print_image", "row_image")  # these state their length; the others' is a guess
_ROLES = {"initialize": START, "pulse": PULSE, "column_image": WAITS, "print_image": FOLLOWS, "realtime_status": POLL}


class Effect(NamedTuple):
    role: str = ""
    dots: int = 0  # about how much paper it moves
    shuts_out_requests: bool | None = None  # from here on; None changes nothing
    least_dots: int = 0  # how much it is sure to move


class PaperMeter:
    """Follows the modes of a stream that decide how far its later commands move the paper."""

    def __init__(self, font_rows: list[int], feed_steps: int) -> None:
        """`font_rows` has the height of each built-in font."""
        self._font_rows, self._feed_steps = font_rows or [0], feed_steps
        self._page_dots, self._previous = 0, ""
        self._reset()

    def _reset(self) -> None:
        self._spacing_dots, self._gap_dots, self._height, self._in_page = 0, 0, 1, False

    def _line_dots(self, font_rows: int) -> int:
        return max(self._spacing_dots, font_rows * self._height + self._gap_dots)

    def measure(self, name: str, values: tuple[Any, ...], effect: Effect) -> Effect:
        previous, self._previous = self._previous, name
        match name, values:
            case ("initialize", _):
                self._reset()
            case ("line_spacing", (steps,)):
                self._spacing_dots = steps // self._feed_steps
            case ("default_line_spacing", _):
                self._spacing_dots = 0
            case ("line_gap", (dots,)):
                self._gap_dots = dots
            case ("character_size" | "magnify" | "magnify_height", (*_, height)):
                self._height = height
            case ("page_mode" | "standard_mode" | "print_and_leave_page", _):
                self._in_page = name == "page_mode"
            case ("line_feed" | "carriage_return", _) if not self._in_page:
                least_dots = self._line_dots(min(self._font_rows)) if previous == "text" else 0
                return effect._replace(
                    dots=max(effect.dots, self._line_dots(max(self._font_rows))), least_dots=least_dots
                )
        if effect.role == SIZES_PAGE:
            self._page_dots = effect.dots
            return Effect()
        if effect.role == PRINTS_PAGE:
            return Effect(dots=self._page_dots, least_dots=self._page_dots)
        return effect._replace(least_dots=effect.dots) if name in _MEASURED and not self._in_page else effect


def effect_of(name: str, values: tuple[Any, ...]) -> Effect:
    """For the dialects that descend from ESC/POS."""
    match name, values:
        case ("feed_dots", (rows,)):
            return Effect(FEED, rows)
        case ("motion_units" | "default_line_spacing", _):
            return Effect(FEED)
        case ("feed_to_mark", _):
            return Effect(FEED, MARK_SEARCH_DOTS)
        case ("raster_image", (mode, _, rows, data)):
            return Effect("" if data.strip(b"\0") else FEED, rows * (2 if mode & 2 else 1))
        case ("print_image" | "bitmap" | "rows_msb_first" | "rows_lsb_first", (rows, *_)):
            return Effect(_ROLES.get(name, ""), rows)
        case ("page_area", (_, top, _, rows)):
            return Effect(SIZES_PAGE, min(top + rows, MARK_SEARCH_DOTS))
        case ("print_page" | "print_and_leave_page", _):
            return Effect(PRINTS_PAGE)
        case ("row_image", _):
            return Effect(dots=1)
        case ("feed_lines", (lines,)):
            return Effect(FEED, lines * LINE_DOTS)
        case ("line_feed" | "carriage_return", _):
            return Effect(dots=LINE_DOTS)
        case ("text", (text,)):  # a line that wraps prints itself
            return Effect(dots=len(text) // 64 * 2 * LINE_DOTS)
        case ("print_logo" | "self_test", _):
            return Effect(dots=MARK_SEARCH_DOTS // 4)
        case ("barcode" | "print_symbol" | "databar", _):
            return Effect(dots=CODE_DOTS)
    return Effect(CUT, CUT_DOTS) if name in CUTS else Effect(_ROLES.get(name, ""))
