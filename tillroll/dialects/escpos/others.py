"""The rest of the ESC/POS that till software sends. Tillroll reads these commands, and never writes them."""

from typing import Any

from tillroll.dialects import barcodes, escpos, mobile
from tillroll.dialects.fields import Byte, Counted, Earlier, Field, Sized, Terminated, Word, span, take
from tillroll.dialects.table import Command, commands_in

_REALTIME_BYTES = {1: 2, 2: 2, 3: 5, 7: 1, 8: 7}  # the parameters of each DLE DC4 function


class _Items(Field):
    """Several pictures, each with its size before its data."""

    def count(self, earlier: Earlier) -> int:
        raise NotImplementedError

    def size(self, buffer: bytes, start: int, earlier: Earlier) -> int:
        raise NotImplementedError

    def read(self, buffer: bytes, start: int, earlier: Earlier) -> tuple[bytes, int]:
        end = start
        for _ in range(self.count(earlier)):
            end += self.size(buffer, end, earlier)
        return take(buffer, start, end - start), end


class _Characters(_Items):
    def count(self, earlier: Earlier) -> int:
        return int(earlier[2] - earlier[1] + 1)

    def size(self, buffer: bytes, start: int, earlier: Earlier) -> int:
        return 1 + take(buffer, start, 1)[0] * int(earlier[0])


class _Logos(_Items):
    def count(self, earlier: Earlier) -> int:
        return int(earlier[0])

    def size(self, buffer: bytes, start: int, earlier: Earlier) -> int:
        header = take(buffer, start, 4)
        return 4 + 8 * int.from_bytes(header[:2], "little") * int.from_bytes(header[2:], "little")


def _plain(mnemonic: str, prefix: str, *names: str) -> Command[...]:
    return Command[Any](mnemonic, prefix, *map(Byte, names))


def _function(mnemonic: str, prefix: str) -> Command[int, bytes]:
    return Command(mnemonic, prefix, Byte("letter"), Counted("data", span(0, 65535)))


def _of_any_length(ours: Command[bytes]) -> Command[bytes]:
    return Command(ours.mnemonic, ours.prefix.hex(" "), Counted("data", span(0, 65535)))


# Commands of ours, with the wider ranges that Epson's printers take.
font = _plain("ESC M", "1B 4D", "font")
international_set = _plain("ESC R", "1B 52", "country")
kanji_code = _plain("FS C", "1C 43", "shift_jis")
barcode_width = _plain("GS w", "1D 77", "dots")
barcode_font = _plain("GS f", "1D 66", "font")
status = _plain("GS r", "1D 72", "kind")
beep = _plain("ESC B", "1B 42", "times", "length")
barcode = barcodes.barcode_command((*span(0, 6), *span(65, 79)), rule=lambda number, data: None)
tab_stops: Command[bytes] = Command("ESC D", "1B 44", Terminated("columns", span(0, 32)))
column_image: Command[int, int, bytes] = Command(
    "ESC *", "1B 2A", escpos.column_image.fields[0], Word("columns"), escpos.column_image.fields[2]
)
raster_image: Command[int, int, int, bytes] = Command(
    "GS v 0",
    "1D 76 30",
    escpos.raster_image.fields[0],
    Word("width_bytes"),
    Word("rows"),
    escpos.raster_image.fields[3],
)
symbol_function = _of_any_length(escpos.symbol_function)
graphics_function = _of_any_length(escpos.graphics_function)
control_function = _of_any_length(escpos.control_function)
response_function = _of_any_length(escpos.response_function)
label_function = _of_any_length(escpos.label_function)
buzzer_function = _of_any_length(escpos.buzzer_function)
# Clones print 2D codes as the mobile printers do.
symbol_type = _plain("GS Z", "1D 5A", "kind")
print_symbol = mobile.print_symbol

page_mode = mobile.page_mode
standard_mode = mobile.standard_mode
print_page = mobile.print_page
print_and_leave_page = mobile.print_and_leave_page
clear_page = mobile.clear_page
page_area = mobile.page_area
page_direction = mobile.page_direction
vertical_position = mobile.vertical_position
vertical_move = mobile.vertical_move

other_gs_function = _function("GS (", "1D 28")
other_fs_function = _function("FS (", "1C 28")
other_esc_function = _function("ESC (", "1B 28")

automatic_status = _plain("GS a", "1D 61", "bits")
paper_status = _plain("ESC v", "1B 76")
drawer_status = _plain("ESC u", "1B 75", "pin")
select_device = _plain("ESC =", "1B 3D", "bits")
recover = _plain("DLE ENQ", "10 05", "kind")
realtime_function: Command[int, bytes] = Command(
    "DLE DC4", "10 14", Byte("function", tuple(_REALTIME_BYTES)), Sized("data", _REALTIME_BYTES.__getitem__)
)

partial_cut = _plain("ESC i", "1B 69")
three_point_cut = _plain("ESC m", "1B 6D")
later_cut = _plain("GS V a", "1D 56 61", "dots")
later_partial_cut = _plain("GS V b", "1D 56 62", "dots")
cut_and_return = _plain("GS V g", "1D 56 67", "dots")
partial_cut_and_return = _plain("GS V h", "1D 56 68", "dots")
vertical_tab = _plain("VT", "0B")
line_start = _plain("GS T", "1D 54", "print")
line_spacing_in_60ths = _plain("ESC A", "1B 41", "units")
line_spacing_in_360ths = _plain("ESC +", "1B 2B", "units")

double_byte_mode = _plain("FS !", "1C 21", "bits")
double_byte_underline = _plain("FS -", "1C 2D", "dots")
double_byte_spacing = _plain("FS S", "1C 53", "left_dots", "right_dots")
double_byte_quadruple = _plain("FS W", "1C 57", "on")
define_double_byte: Command[int, bytes] = Command("FS 2", "1C 32", Word("code"), Sized("data", lambda code: 72))
forget_double_byte = _plain("FS ?", "1C 3F", "first", "second")
define_characters: Command[int, int, int, bytes] = Command(
    "ESC &", "1B 26", Byte("column_bytes", span(1, 3)), Byte("first"), Byte("last"), _Characters("data")
)
own_characters = _plain("ESC %", "1B 25", "on")
forget_character = _plain("ESC ?", "1B 3F", "code")

define_logos: Command[int, bytes] = Command("FS q", "1C 71", Byte("count"), _Logos("data"))
print_logo = _plain("FS p", "1C 70", "number", "mode")
define_downloaded_image: Command[int, int, bytes] = Command(
    "GS *",
    "1D 2A",
    Byte("width_bytes", span(1, 255)),
    Byte("column_bytes", span(1, 255)),
    Sized("data", lambda x, y: x * y * 8),
)
print_downloaded_image = _plain("GS /", "1D 2F", "mode")

# These leave no trace on one-colour thermal paper.
colour = _plain("ESC r", "1B 72", "colour")
one_direction = _plain("ESC U", "1B 55", "on")
reverse_feed = _plain("ESC e", "1B 65", "lines")
station_setting = _plain("ESC c", "1B 63", "kind", "bits")
ink_status = _plain("GS j", "1D 6A", "bits")
clone_density = _plain("GS |", "1D 7C", "level")
clone_heating = _plain("ESC 7", "1B 37", "dots", "time", "pause")

DIALECT = escpos.DIALECT._replace(commands={**escpos.DIALECT.commands, **commands_in(globals())}, others="")
