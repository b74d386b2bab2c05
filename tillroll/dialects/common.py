"""Commands that mean the same in the Woosim, Star, wizarPOS and ESC/POS dialects."""

from tillroll.dialects.fields import Byte, Sized, Stops, Word, digit_or_ascii, span
from tillroll.dialects.table import Command

# Weihuang has these four too.
initialize: Command[[]] = Command("ESC @", "1B 40")
line_feed: Command[[]] = Command("LF", "0A")
tab: Command[[]] = Command("HT", "09")
carriage_return: Command[[]] = Command("CR", "0D")

feed_dots: Command[int] = Command("ESC J", "1B 4A", Byte("dots"))
feed_lines: Command[int] = Command("ESC d", "1B 64", Byte("lines"))
default_line_spacing: Command[[]] = Command("ESC 2", "1B 32")
line_spacing: Command[int] = Command("ESC 3", "1B 33", Byte("dots"))
character_spacing: Command[int] = Command("ESC SP", "1B 20", Byte("dots"))
print_mode: Command[int] = Command("ESC !", "1B 21", Byte("bits"))
underline: Command[int] = Command("ESC -", "1B 2D", Byte("dots", digit_or_ascii(2)))
bold: Command[int] = Command("ESC E", "1B 45", Byte("on"))
upside_down: Command[int] = Command("ESC {", "1B 7B", Byte("on"))
invert: Command[int] = Command("GS B", "1D 42", Byte("on"))
position: Command[int] = Command("ESC $", "1B 24", Word("dots"))
move: Command[int] = Command("ESC \\", "1B 5C", Word("dots", span(-32768, 32767)))
justify: Command[int] = Command("ESC a", "1B 61", Byte("side", digit_or_ascii(2)))
tab_stops: Command[bytes] = Command("ESC D", "1B 44", Stops("columns", span(0, 32)))
column_image: Command[int, int, bytes] = Command(
    "ESC *",
    "1B 2A",
    Byte("mode", (0, 1, 32, 33)),
    Word("columns", span(0, 1023)),
    Sized("data", lambda mode, columns: columns * (3 if mode >= 32 else 1)),
)

# wizarPOS lacks the rest.
left_margin: Command[int] = Command("GS L", "1D 4C", Word("dots"))
print_width: Command[int] = Command("GS W", "1D 57", Word("dots"))
barcode_height: Command[int] = Command("GS h", "1D 68", Byte("dots", span(1, 255)))
barcode_text: Command[int] = Command("GS H", "1D 48", Byte("place", digit_or_ascii(3)))

# So does Star.
pulse: Command[int, int, int] = Command(
    "ESC p", "1B 70", Byte("pin", digit_or_ascii(1)), Byte("on_2ms"), Byte("off_2ms")
)
lock_buttons: Command[int] = Command("ESC c 5", "1B 63 35", Byte("locked"))
