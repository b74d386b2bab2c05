"""The Star SM commands, from the mobile printer command manual 1.0. `ESC X 3` comes from Star's library."""

from collections.abc import Mapping

from tillroll.dialects import barcodes, codepages, common, mobile, sizes
from tillroll.dialects.fields import Byte, digit_or_ascii, span
from tillroll.dialects.table import Command, Dialect, commands_in

initialize = common.initialize
line_feed = common.line_feed
tab = common.tab
feed_dots = common.feed_dots
feed_lines = common.feed_lines
default_line_spacing = common.default_line_spacing
line_spacing = common.line_spacing
character_spacing = common.character_spacing
print_mode = common.print_mode
underline = common.underline
bold = common.bold
upside_down = common.upside_down
invert = common.invert
position = common.position
move = common.move
justify = common.justify
tab_stops = common.tab_stops
column_image = common.column_image
left_margin = common.left_margin
print_width = common.print_width

realtime_status = mobile.realtime_status
status = mobile.status
international_set = mobile.international_set
page_mode = mobile.page_mode
standard_mode = mobile.standard_mode
print_page = mobile.print_page
print_and_leave_page = mobile.print_and_leave_page
clear_page = mobile.clear_page
page_area = mobile.page_area
page_direction = mobile.page_direction
page_position = mobile.page_position
vertical_position = mobile.vertical_position
vertical_move = mobile.vertical_move
box = mobile.box
define_image = mobile.define_image
print_image = mobile.print_image
barcode_width = mobile.barcode_width
print_symbol = mobile.print_symbol
read_first_track = mobile.read_first_track
read_second_track = mobile.read_second_track
read_two_tracks = mobile.read_two_tracks
cancel_card = mobile.cancel_card

code_page: Command[int] = Command("ESC t", "1B 74", Byte("page", (*span(0, 5), 255)))
character_size = sizes.character_size(width_shift=4)
define_compressed_image = mobile.compressed_image_command(58)
barcode = barcodes.barcode_command()
barcode_height: Command[int] = Command("GS h", "1D 68", Byte("dots"))
barcode_text: Command[int] = Command("GS H", "1D 48", Byte("place", digit_or_ascii(1)))
symbol_type: Command[int] = Command("GS Z", "1D 5A", Byte("kind", span(0, 2)))


def symbol(kind: int, m: int, n: int, k: int, data: bytes) -> bytes:
    """`GS Z` and `ESC Z` together, with the ranges of that kind of 2D code checked."""
    return mobile.checked_symbol(symbol_type, kind, m, n, k, data)


class _Driver(mobile.MobileDriver):
    title = "Star's ESC/POS emulation"

    @property
    def code_pages(self) -> Mapping[int, str]:
        return codepages.FIRST_SIX


DRIVER = _Driver
DIALECT = Dialect(
    "star",
    commands_in(globals()),
    mobile.graphics_modes(define_compressed_image),
    start=initialize(),
    poll=realtime_status(),
    checkpoint=status(),
    realtime=mobile.REALTIME,
)
