"""The rest of the StarPRNT and Star Line Mode that till software sends. Tillroll reads these, and never writes them."""

from typing import Any

from tillroll.dialects import starprnt
from tillroll.dialects.fields import Byte, Counted, Sized, Terminated, Word, digit_or_ascii, span
from tillroll.dialects.table import Command, commands_in


def _plain(mnemonic: str, prefix: str, *names: str) -> Command[...]:
    return Command[Any](mnemonic, prefix, *map(Byte, names))


def _counted(mnemonic: str, prefix: str, *names: str) -> Command[...]:
    return Command[Any](mnemonic, prefix, *map(Byte, names), Counted("data", span(0, 65535)))


# Commands of ours, with wider ranges. A barcode is read to its end whatever its settings, so that it leaves no text.
barcode = Command[Any](
    "ESC b", "1B 62", *map(Byte, ("symbology", "caption", "mode", "height")), starprnt.barcode.fields[-1]
)
character_spacing = Command[Any]("ESC SP", "1B 20", Byte("dots", (*span(0, 15), *b"0123456789ABCDEF")))
font = _plain("ESC RS F", "1B 1E 46", "font")

cancel = _plain("CAN", "18")
reset = _plain("ESC ? LF NUL", "1B 3F 0A 00")
feed_lines = _plain("ESC a", "1B 61", "lines")
vertical_tab = _plain("VT", "0B")
tab_stops: Command[bytes] = Command("ESC D", "1B 44", Terminated("columns", span(0, 32)))

pitch_12 = _plain("ESC M", "1B 4D")
pitch_14 = _plain("ESC g", "1B 67")
pitch_15 = _plain("ESC P", "1B 50")
pitch_16 = _plain("ESC :", "1B 3A")
magnify_width: Command[int] = Command("ESC W", "1B 57", Byte("wider", digit_or_ascii(5)))
magnify_height: Command[int] = Command("ESC h", "1B 68", Byte("taller", digit_or_ascii(5)))
double_width_on = _plain("SO", "0E")
double_width_off = _plain("DC4", "14")
double_height_on = _plain("ESC SO", "1B 0E")
double_height_off = _plain("ESC DC4", "1B 14")
overline = _plain("ESC _", "1B 5F", "on")
other_function = _counted("ESC GS )", "1B 1D 29", "letter")

fine_image: Command[int, bytes] = Command(
    "ESC k", "1B 6B", Word("width_bytes"), Sized("data", lambda width_bytes: starprnt.TIGHT_LINE_DOTS * width_bytes)
)
coarse_image = _counted("ESC K", "1B 4B")
dense_image = _counted("ESC L", "1B 4C")
print_logo = _plain("ESC FS p", "1B 1C 70", "number", "mode")

pdf417_size = _plain("ESC GS x S 0", "1B 1D 78 53 30", "is_fixed", "rows", "columns")
pdf417_setting = _plain("ESC GS x S", "1B 1D 78 53", "setting", "value")
pdf417_data = _counted("ESC GS x D", "1B 1D 78 44")
print_pdf417 = _plain("ESC GS x P", "1B 1D 78 50")

immediate_pulse = _plain("FS", "1C")
immediate_second_pulse = _plain("EM", "19")
buzzer = _plain("ESC GS BEL", "1B 1D 07", "terminal", "on_20ms", "off_20ms")
page_mode = _plain("ESC GS P 0", "1B 1D 50 30")
standard_mode = _plain("ESC GS P 1", "1B 1D 50 31")

# These leave no trace on paper.
document_control = _plain("ESC GS ETX", "1B 1D 03", "kind", "first", "second")
enquiry = _plain("ENQ", "05")
clear_print_count = _plain("ESC RS E", "1B 1E 45", "zero")
speed = _plain("ESC RS r", "1B 1E 72", "slower")
slashed_zero = _plain("ESC /", "1B 2F", "on")
half_width_spacing = _plain("ESC t", "1B 74", "left_dots", "right_dots")

DIALECT = starprnt.DIALECT._replace(commands={**starprnt.DIALECT.commands, **commands_in(globals())}, others="")
