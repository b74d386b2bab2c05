"""Every command's bytes and ranges, transcribed from the manuals and never from the dialect tables.

ESC/POS is checked against Epson's public reference.
"""

import pytest

from tillroll import dialects
from tillroll.dialects import escpos, star, weihuang, woosim
from tillroll.dialects.parser import parse
from tillroll.errors import CommandError

DIALECTS = {name: dialects.load(name) for name in dialects.NAMES}
MOBILE = "woosim star"
EPSON_LIKE = "woosim star wizarpos escpos"
ALL = "woosim star wizarpos weihuang escpos"
L, M, Q, H = 0x4C, 0x4D, 0x51, 0x48

# Weihuang's worked examples of ESC &.
GLYPH_16 = "30 30 30 3F 3F 30 30 30  00 08 06 FC FC 00 00 00"
GLYPH_24 = "18 18 18 18 18 1F 1F 18 18 18 18 18  00 00 00 00 00 FF FF 00 00 00 00 00  00 00 00 80 08 F8 F8" + " 00" * 5

# Under the dialects that share them: (function, arguments, bytes).
BYTES = {
    ALL: [
        ("initialize", (), "1B 40"),
        ("line_feed", (), "0A"),
        ("tab", (), "09"),
        ("feed_dots", (1,), "1B 4A 01"),
        ("feed_dots", (255,), "1B 4A FF"),
        ("underline", (0,), "1B 2D 00"),
        ("underline", (1,), "1B 2D 01"),
        ("tab_stops", (b"",), "1B 44 00"),
        ("tab_stops", (bytes([3, 8, 16]),), "1B 44 03 08 10 00"),
    ],
    EPSON_LIKE: [
        ("feed_dots", (0,), "1B 4A 00"),
        ("feed_lines", (0,), "1B 64 00"),
        ("feed_lines", (255,), "1B 64 FF"),
        ("default_line_spacing", (), "1B 32"),
        ("line_spacing", (30,), "1B 33 1E"),
        ("character_spacing", (255,), "1B 20 FF"),
        ("print_mode", (0xB1,), "1B 21 B1"),
        ("underline", (2,), "1B 2D 02"),
        ("underline", (50,), "1B 2D 32"),
        ("bold", (1,), "1B 45 01"),
        ("upside_down", (1,), "1B 7B 01"),
        ("invert", (1,), "1D 42 01"),  # the Star manual has the sense backwards, and wizarPOS prints "412"
        ("international_set", (10,), "1B 52 0A"),
        ("code_page", (5,), "1B 74 05"),
        ("character_size", (1, 1), "1D 21 00"),
        ("character_size", (8, 8), "1D 21 77"),
        ("position", (300,), "1B 24 2C 01"),
        ("move", (300,), "1B 5C 2C 01"),
        ("move", (-300,), "1B 5C D4 FE"),
        ("justify", (2,), "1B 61 02"),
        ("justify", (48,), "1B 61 30"),
        ("tab_stops", (bytes(range(224, 256)),), "1B 44" + bytes(range(224, 256)).hex() + "00"),
        ("column_image", (0, 2, b"\x80\x01"), "1B 2A 00 02 00 80 01"),
        ("column_image", (1, 1023, b"\x55" * 1023), "1B 2A 01 FF 03" + "55" * 1023),
        ("column_image", (32, 1, b"\x01\x02\x03"), "1B 2A 20 01 00 01 02 03"),
        ("column_image", (33, 2, b"\x01\x02\x03\x04\x05\x06"), "1B 2A 21 02 00 01 02 03 04 05 06"),
    ],
    "woosim wizarpos weihuang escpos": [("carriage_return", (), "0D")],
    "star wizarpos escpos": [("character_size", (2, 5), "1D 21 14")],  # width in the high nibble
    "woosim star weihuang escpos": [
        ("barcode_height", (60,), "1D 68 3C"),
        ("barcode_height", (255,), "1D 68 FF"),
        ("barcode_width", (3,), "1D 77 03"),
        ("barcode_text", (1,), "1D 48 01"),
        ("barcode", (2, b"400638133393"), "1D 6B 02 34 30 30 36 33 38 31 33 33 33 39 33 00"),
        ("barcode", (3, b"9638507"), "1D 6B 03 39 36 33 38 35 30 37 00"),
    ],
    "woosim star escpos": [
        ("left_margin", (264,), "1D 4C 08 01"),
        ("print_width", (576,), "1D 57 40 02"),
        ("barcode_text", (49,), "1D 48 31"),
        ("barcode", (0, b"03600029145"), "1D 6B 00 30 33 36 30 30 30 32 39 31 34 35 00"),
        ("barcode", (1, b"04210000526"), "1D 6B 01 30 34 32 31 30 30 30 30 35 32 36 00"),
        ("barcode", (4, b"AZ09 $%+-./"), "1D 6B 04 41 5A 30 39 20 24 25 2B 2D 2E 2F 00"),
        ("barcode", (5, b"12"), "1D 6B 05 31 32 00"),
        ("barcode", (6, b"A9$+-./:D"), "1D 6B 06 41 39 24 2B 2D 2E 2F 3A 44 00"),
        ("barcode", (65, b"036000291452"), "1D 6B 41 0C 30 33 36 30 30 30 32 39 31 34 35 32"),
        ("barcode", (66, b"042100005264"), "1D 6B 42 0C 30 34 32 31 30 30 30 30 35 32 36 34"),
        ("barcode", (67, b"4006381333931"), "1D 6B 43 0D 34 30 30 36 33 38 31 33 33 33 39 33 31"),
        ("barcode", (68, b"96385074"), "1D 6B 44 08 39 36 33 38 35 30 37 34"),
        ("barcode", (69, b"A"), "1D 6B 45 01 41"),
        ("barcode", (70, b"1234"), "1D 6B 46 04 31 32 33 34"),
        ("barcode", (71, b"B1C"), "1D 6B 47 03 42 31 43"),
        ("barcode", (72, b"\x00\x7f"), "1D 6B 48 02 00 7F"),
    ],
    MOBILE: [
        ("realtime_status", (), "10 04 04"),
        ("status", (), "1B 76"),
        ("code_page", (255,), "1B 74 FF"),
        ("page_mode", (), "1B 4C"),
        ("standard_mode", (), "1B 53"),
        ("print_page", (), "1B 0C"),
        ("print_and_leave_page", (), "0C"),
        ("clear_page", (), "18"),
        ("page_area", (1, 258, 384, 2400), "1B 57 01 00 02 01 80 01 60 09"),
        ("page_direction", (3,), "1B 54 03"),
        ("page_direction", (51,), "1B 54 33"),
        ("page_position", (258, 772), "1B 4F 02 01 04 03"),
        ("vertical_position", (2400,), "1D 24 60 09"),
        ("vertical_move", (258,), "1D 5C 02 01"),
        ("vertical_move", (-24,), "1D 5C E8 FF"),
        ("box", (384, 0, 3), "1D 69 80 01 00 00 03"),
        ("define_image", (2, 3, b"\x01\x02\x03\x04\x05\x06"), "1B 58 34 02 03 01 02 03 04 05 06"),
        ("print_image", (1,), "1B 58 32 01"),
        ("print_image", (255,), "1B 58 32 FF"),
        # From the vendors' libraries. The run crosses the end of the first row.
        ("define_compressed_image", (4, 2, b"\xff" * 5 + b"\x01\x02\x03"), "1B 58 33 04 02 C5 FF 83 01 02 03"),
        ("barcode_width", (1,), "1D 77 01"),
        ("barcode_width", (8,), "1D 77 08"),
        ("barcode", (5, b"123"), "1D 6B 05 31 32 33 00"),  # the printer pads an odd count
        ("barcode", (73, b"\xc1a\xc4"), "1D 6B 49 03 C1 61 C4"),
        ("symbol_type", (2,), "1D 5A 02"),  # the Star manual's decimal line is wrong
        ("print_symbol", (1, 2, 3, b"A" * 258), "1B 5A 01 02 03 02 01" + "41" * 258),
        ("read_first_track", (), "1B 4D 43"),
        ("read_second_track", (), "1B 4D 44"),
        ("read_two_tracks", (), "1B 4D 45"),
        ("cancel_card", (), "04"),
    ],
    "woosim escpos": [
        ("barcode_text", (3,), "1D 48 03"),
        ("barcode_text", (51,), "1D 48 33"),
        ("pulse", (0, 50, 250), "1B 70 00 32 FA"),
        ("pulse", (49, 0, 255), "1B 70 31 00 FF"),
        ("lock_buttons", (1,), "1B 63 35 01"),
        ("cut", (0,), "1D 56 00"),
        ("cut", (1,), "1D 56 01"),
    ],
    "woosim": [
        ("code_page", (50,), "1B 74 32"),
        ("character_size", (2, 5), "1D 21 41"),  # width in the low nibble
        ("define_compressed_image", (70, 1, bytes(70)), "1B 58 33 46 01 FE 00 C8 00"),  # runs stop at 62
        ("print_logo", (1,), "1B 66 01 0C"),  # note 1 of ESC f
        ("motion_units", (180, 203), "1D 50 B4 CB"),  # from the PORTI-S operator's manual
        ("battery_status", (), "1B 56"),
        ("model_id", (), "1B 59 FF"),
        # The size comes high byte first, then the XOR of the even places and of the odd places.
        ("download", (0x33, b"\x01\x02\x04\x08\x10"), "1B 59 33 00 00 00 05 15 0A 01 02 04 08 10"),
        ("download", (0x11, b"\x07" * 258), "1B 59 11 00 00 01 02 07 07" + "07" * 258),
        ("download", (0x22, b"AB"), "1B 59 22 00 00 00 02 41 42 41 42"),
        ("download", (0x44, b"AB"), "1B 59 44 00 00 00 02 41 42 41 42"),
        ("download", (0x55, b"A"), "1B 59 55 00 00 00 01 41 00 41"),
        ("databar", (0, 0, b"0001234567890"), "1D 31 00 00 30 30 30 31 32 33 34 35 36 37 38 39 30 00"),
        ("databar", (6, 20, b"[3103]012233"), "1D 31 06 14 5B 33 31 30 33 5D 30 31 32 32 33 33 00"),
        ("symbol_type", (6,), "1D 5A 06"),
        ("mark_offset", (300,), "1B 50 2C 01"),
        ("feed_to_mark", (), "1B 7A 1B 79"),
        ("partial_cut", (), "1B 69"),
        # Woosim's library sends the first two with ASCII digits.
        ("draw_line", (1, 258, 300, 4, 5), "1B 67 31 01 00 02 01 2C 01 04 00 05"),
        ("draw_ellipse", (300, 258, 30, 20, 2), "1B 67 32 2C 01 02 01 1E 00 14 00 02"),
        ("fill", (300, 258), "1B 67 33 2C 01 02 01"),
        ("truetype_font", (b"a.ttf",), "1B 67 46 61 2E 74 74 66 00"),
        ("truetype_font", (b"a" * 29,), "1B 67 46" + "61" * 29 + "00"),
        ("truetype_ascii", (20, 30, b"Hi"), "1B 67 41 14 1E 48 69 00"),
        # Two NULs that belong to different characters do not end the string.
        ("truetype_unicode", (20, 30, b"\xac\x00\x00A"), "1B 67 55 14 1E AC 00 00 41 00 00"),
        ("print_pcx_file", (b"a.pcx",), "1B 67 50 61 2E 70 63 78 00"),
        ("measure_ascii", (20, 30, b"Hi"), "1B 67 4E 41 14 1E 48 69 00"),
        ("measure_unicode", (20, 30, b"\x00A"), "1B 67 4E 55 14 1E 00 41 00 00"),
        ("read_three_tracks", (), "1B 4D 46"),
        ("read_third_track", (), "1B 4D 47"),
        ("read_secured", (), "1B 4D 4A"),
        ("cancel_secured", (), "1B 4D 58"),
        ("secured_command", (b"ABC",), "1B 4D 53 00 03 41 42 43"),  # nH comes first
        ("enter_smart_card", (), "1B 4E"),
        ("leave_smart_card", (), "7E 04 7E"),
    ],
    "star weihuang": [("barcode_height", (0,), "1D 68 00")],
    "star": [("define_compressed_image", (70, 1, bytes(70)), "1B 58 33 46 01 FA 00 CC 00")],  # runs stop at 58
    "wizarpos escpos": [
        ("double_strike", (1,), "1B 47 01"),
        ("font", (1,), "1B 4D 01"),
        ("font", (48,), "1B 4D 30"),
        ("international_set", (17,), "1B 52 11"),
        ("rotate_clockwise", (1,), "1B 56 01"),
        ("rotate_clockwise", (49,), "1B 56 31"),
        ("code_page", (53,), "1B 74 35"),
        ("raster_image", (0, 2, 3, b"\x01\x02\x03\x04\x05\x06"), "1D 76 30 00 02 00 03 00 01 02 03 04 05 06"),
        ("raster_image", (3, 128, 1, bytes(128)), "1D 76 30 03 80 00 01 00" + "00" * 128),
        ("raster_image", (51, 1, 2303, bytes(2303)), "1D 76 30 33 01 00 FF 08" + "00" * 2303),
    ],
    "wizarpos": [
        ("double_width_on", (2,), "1B 0E 02"),
        ("double_width_off", (2,), "1B 14 02"),
        ("left_margin_columns", (47,), "1B 42 2F"),
        ("international_set", (115,), "1B 52 73"),
        ("international_set", (130,), "1B 52 82"),
        ("bitmap", (3, 2, b"\x01\x02\x03\x04\x05\x06"), "12 2A 03 02 01 02 03 04 05 06"),
        ("rows_msb_first", (2, b"\x80" * 96), "12 56 02 00" + "80" * 96),
        ("rows_lsb_first", (256, b"\x01" * 12288), "12 76 00 01" + "01" * 12288),
        ("self_test", (), "12 54"),
        ("version", (), "1B 41"),
        ("font_library", (), "1B 3E"),
        ("density", (0,), "1D 45 00"),
        ("density", (3,), "1D 45 03"),
    ],
    "weihuang escpos": [("double_byte_on", (), "1C 26")],
    # From the hex and decimal lines, because the letters are often in the wrong case.
    "weihuang": [
        ("small_font_1", (), "1B 36"),
        ("small_font_2", (), "1B 37"),
        ("line_gap", (3,), "1B 31 03"),
        ("character_spacing", (255,), "1B 70 FF"),
        ("vertical_tab_stops", (b"",), "1B 42 00"),
        ("vertical_tab_stops", (bytes(range(1, 9)),), "1B 42 01 02 03 04 05 06 07 08 00"),
        ("vertical_tab", (), "0B"),
        ("tab_stops", (bytes(range(1, 9)),), "1B 44 01 02 03 04 05 06 07 08 00"),
        ("blank", (0, 5), "1B 66 00 05"),
        ("blank", (1, 255), "1B 66 01 FF"),
        ("right_margin_columns", (4,), "1B 51 04"),
        ("left_margin_columns", (4,), "1B 6C 04"),
        ("density", (1,), "1B 6D 01"),
        ("density", (6,), "1B 6D 06"),
        ("magnify_width", (8,), "1B 55 08"),
        ("magnify_height", (8,), "1B 56 08"),
        ("magnify", (1,), "1B 57 01"),
        ("overline", (1,), "1B 2B 01"),
        ("invert", (1,), "1B 69 01"),
        ("upside_down", (1,), "1B 63 01"),
        ("rotate_characters", (1,), "1C 49 01"),
        ("rotate_characters", (4,), "1C 49 04"),
        ("script_position", (1,), "1C 72 01"),
        ("define_character", (32, bytes.fromhex(GLYPH_24)), "1B 26 20" + GLYPH_24),
        ("replace_characters", (bytes([32, 61, 61, 32]),), "1B 25 20 3D 3D 20 00"),
        ("replace_characters", (b"0" * 60,), "1B 25" + "30" * 60 + "00"),
        ("restore_characters", (), "1B 3A"),
        ("column_image", (b"\x80" * 258,), "1B 4B 02 01" + "80" * 258),
        ("row_image", (0, b"\xaa" * 48), "1C 4B 00 30" + "AA" * 48),
        ("row_image", (1, b"\xaa" * 48), "1C 4B 01 30" + "AA" * 48),
        ("row_image", (3, b"\xaa" * 24), "1C 4B 03 18" + "AA" * 24),
        ("curve", (weihuang.points([13, 384]),), "1B 27 02 00 0D 00 80 01 0D"),
        ("joined_curve", (weihuang.points([300]),), "1B 2C 01 00 2C 01 0D"),
        ("bar_widths", (3, 7), "1D 57 03 07"),
        ("barcode_width", (1,), "1D 77 01"),
        ("barcode_width", (4,), "1D 77 04"),
        ("accept_data", (0,), "1B 64 00"),
        ("status", (), "1C 76"),  # the summary table adds an n that section 12 does not have
    ],
    # From Star's Line mode and SM-L specifications, its CUPS driver, receiptline and ReceiptPrinterEncoder.
    "starprnt stargraphic": [
        ("initialize", (), "1B 40"),
        ("realtime_status", (), "1B 06 01"),
        ("automatic_status", (1,), "1B 1E 61 01"),
        ("count_print", (), "17"),
        ("density", (6,), "1B 1E 64 06"),
        ("identity", (), "1B 23 2A 0A 00"),
        ("end_of_transmission", (), "04"),
    ],
    "starprnt": [
        ("line_feed", (), "0A"),
        ("tab", (), "09"),
        ("carriage_return", (), "0D"),
        ("confirm_print", (0, 2), "1B 1D 03 01 00 02"),
        ("feed_dots", (8,), "1B 49 08"),
        ("feed_quarter_mm", (4,), "1B 4A 04"),
        ("feed_to_mark", (), "0C"),
        ("tight_lines", (), "1B 30"),
        ("line_pitch", (49,), "1B 7A 31"),
        ("cut", (3,), "1B 64 03"),
        ("pulse_length", (10, 20), "1B 07 0A 14"),
        ("pulse", (), "07"),
        ("second_pulse", (), "1A"),
        ("font", (1,), "1B 1E 46 01"),
        ("code_page", (32,), "1B 1D 74 20"),
        ("international_set", (56,), "1B 52 38"),
        ("character_size", (1, 0), "1B 69 01 00"),
        ("character_spacing", (48,), "1B 20 30"),
        ("double_byte_spacing", (48, 48), "1B 73 30 30"),
        ("shift_jis", (49,), "1B 24 31"),
        ("underline", (49,), "1B 2D 31"),
        ("bold", (), "1B 45"),
        ("bold_off", (), "1B 46"),
        ("invert", (), "1B 34"),
        ("invert_off", (), "1B 35"),
        ("upside_down", (), "0F"),
        ("upright", (), "12"),
        ("justify", (1,), "1B 1D 61 01"),
        ("position", (300,), "1B 1D 41 2C 01"),
        ("move", (-12,), "1B 1D 52 F4 FF"),
        ("left_margin_columns", (2,), "1B 6C 02"),
        ("right_margin_columns", (48,), "1B 51 30"),
        ("raster_image", (2, 1, 0, b"\x80\x01"), "1B 1D 53 01 02 00 01 00 00 80 01"),
        ("compressed_image", (5, 1, b"\0\0\0\0\x81"), "1B 1D 58 01 05 00 01 00 04 00 00 00 00 FD 00 00 81"),
        ("column_image", (1, b"\1\2\3"), "1B 58 01 00 01 02 03"),
        ("barcode", (54, 50, 49, 72, b"Hi"), "1B 62 36 32 31 48 48 69 1E"),
        ("qr_setting", (50, 4), "1B 1D 79 53 32 04"),
        ("qr_data", (b"Hi",), "1B 1D 79 44 31 00 02 00 48 69"),
        ("print_qr", (), "1B 1D 79 50"),
    ],
    "stargraphic": [
        ("enter_raster", (), "1B 2A 72 41"),
        ("leave_raster", (), "1B 2A 72 42"),
        ("reset_raster", (), "1B 2A 72 52"),
        ("page_length", (0,), "1B 2A 72 50 30 00"),
        ("speed", (2,), "1B 2A 72 51 32 00"),
        ("row_image", (b"\x80\x01",), "62 02 00 80 01"),
        ("feed_dots", (240,), "1B 2A 72 59 32 34 30 00"),
        ("cut", (13,), "1B 2A 72 45 31 33 00"),
        ("page_cut", (9,), "1B 2A 72 46 39 00"),
        ("end_page", (), "1B 0C 00"),
        ("end_job", (), "1B 0C 04"),
        ("clear_raster", (), "1B 2A 72 43"),
        ("block_cut", (13,), "1B 2A 72 65 31 33 00"),
        ("end_block", (), "1B 0C 19"),
        ("buzzer", (2, 10, 5), "1B 1D 07 02 0A 05"),
        ("pulse_length", (10, 20), "1B 07 0A 14"),
        ("first_pulse", (), "07"),
        ("second_pulse", (), "1A"),
        ("open_drawer", (3,), "1B 2A 72 44 33 00"),
        ("pulse", (1,), "1B 2A 72 52 1B 2A 72 41 1B 2A 72 44 31 00 1B 2A 72 42"),
    ],
    "escpos": [
        ("rotate_clockwise", (2,), "1B 56 02"),
        ("smoothing", (1,), "1D 62 01"),
        ("identity", (67,), "1D 49 43"),
        ("motion_units", (180, 180), "1D 50 B4 B4"),
        ("graphics_function", (b"02",), "1D 28 4C 02 00 30 32"),
        (
            "long_graphics_function",
            (b"0p0\1\0011\1\0\1\0\x80",),
            "1D 38 4C 0B 00 00 00 30 70 30 01 01 31 01 00 01 00 80",
        ),
        ("control_function", (b"1\xfe",), "1D 28 4B 02 00 31 FE"),
        ("response_function", (b"000001",), "1D 28 48 06 00 30 30 30 30 30 31"),
        ("label_function", (b"C0",), "1C 28 4C 02 00 43 30"),
        ("feed_to_mark", (), "1D 0C"),
        ("buzzer_function", (b"ad\2\2\1",), "1B 28 41 05 00 61 64 02 02 01"),
        ("beep", (2, 9), "1B 42 02 09"),
        ("double_byte_off", (), "1C 2E"),
        ("kanji_code", (49,), "1C 43 31"),
        ("barcode", (69, b"*A*"), "1D 6B 45 03 2A 41 2A"),
        ("barcode", (73, b"{BNo.{C\x0c\x22\x38"), "1D 6B 49 0A 7B 42 4E 6F 2E 7B 43 0C 22 38"),
        ("barcode_width", (2,), "1D 77 02"),
        ("barcode_width", (6,), "1D 77 06"),
        ("barcode_font", (1,), "1D 66 01"),
        ("symbol_function", (b"\x31\x51\x30",), "1D 28 6B 03 00 31 51 30"),
        ("cut", (49,), "1D 56 31"),
        ("feed_and_cut", (3,), "1D 56 41 03"),
        ("feed_and_partial_cut", (255,), "1D 56 42 FF"),
        ("realtime_status", (1,), "10 04 01"),
        ("realtime_status", (4,), "10 04 04"),
        ("status", (1,), "1D 72 01"),
        ("status", (50,), "1D 72 32"),
    ],
}

# GS Z and ESC Z for the data "Hi": (type, m, n, k) and the bytes before the length.
SYMBOLS = {
    MOBILE: [
        ((0, 1, 0, 2), "1D 5A 00  1B 5A 01 00 02"),  # PDF417
        ((0, 30, 8, 5), "1D 5A 00  1B 5A 1E 08 05"),
        ((1, 0, 0, 1), "1D 5A 01  1B 5A 00 00 01"),  # Data Matrix
        ((1, 16, 48, 4), "1D 5A 01  1B 5A 10 30 04"),
        ((1, 144, 144, 8), "1D 5A 01  1B 5A 90 90 08"),
        ((2, 0, L, 1), "1D 5A 02  1B 5A 00 4C 01"),  # QR
        ((2, 1, M, 4), "1D 5A 02  1B 5A 01 4D 04"),
        ((2, 2, Q, 4), "1D 5A 02  1B 5A 02 51 04"),
        ((2, 40, H, 8), "1D 5A 02  1B 5A 28 48 08"),
    ],
    "woosim": [
        ((3, 1, 0, 2), "1D 5A 03  1B 5A 01 00 02"),  # Micro PDF417
        ((3, 4, 44, 5), "1D 5A 03  1B 5A 04 2C 05"),
        ((4, 4, 8, 5), "1D 5A 04  1B 5A 04 08 05"),  # truncated PDF417
        ((5, 6, 255, 0), "1D 5A 05  1B 5A 06 FF 00"),  # MaxiCode
        ((6, 32, 3, 8), "1D 5A 06  1B 5A 20 03 08"),  # Aztec
        ((6, 104, 0, 1), "1D 5A 06  1B 5A 68 00 01"),
    ],
}

# Under the dialects that share them, each function's refused arguments. A tuple is one call with several.
REFUSED = {
    ALL: {"feed_dots": [-1, 256], "character_spacing": [-1, 256], "tab_stops": [b"\2\2", b"\2\1", b"\0\1"]},
    EPSON_LIKE: {
        **dict.fromkeys(("feed_lines", "line_spacing", "print_mode", "bold", "upside_down", "invert"), (-1, 256)),
        "underline": [3, 47, 51],
        "justify": [3, 47, 51],
        "character_size": [(0, 1), (1, 0), (9, 1), (1, 9)],
        "position": [-1, 65536],
        "move": [-32769, 65536],
        "tab_stops": [bytes(range(1, 34))],
        "column_image": [(2, 1, b"A"), (31, 1, b"A"), (34, 1, b"ABC"), (0, 1, b"AB"), (33, 1, b"AB")],
    },
    "woosim star wizarpos": {"column_image": [(0, 1024, bytes(1024))]},
    "woosim star weihuang escpos": {
        "barcode_height": [256],
        "barcode": [(2, b"0" * 10), (2, b"0" * 14), (3, b"0" * 6), (3, b"0" * 9), (3, b"000000:")],
    },
    "woosim star escpos": {
        "left_margin": [-1, 65536],
        "print_width": [-1, 65536],
        "barcode": [
            *((7, b"12"), (64, b"12"), (74, b"12"), (0, b"0" * 10), (0, b"0" * 13), (1, b"0" * 10), (1, b"0" * 13)),
            *((1, b"14210000526"), (4, b""), (4, b"a"), (5, b"1A"), (6, b"A1E"), (69, b"A" * 256), (72, b"\x80")),
            *((73, b"A"), (73, b"{B\xc0"), (73, b"{B\xc5")),
        ],
    },
    MOBILE: {
        "international_set": [11],
        "page_area": [(0, 0, 0, 1), (0, 0, 1, 0), (65536, 0, 1, 1), (0, 0, 1, 65536)],
        "page_direction": [4, 47, 52],
        "page_position": [(-1, 0), (0, 65536)],
        "vertical_position": [-1, 65536],
        "box": [(65536, 0, 1), (0, 65536, 1), (1, 1, 256)],
        "define_image": [(256, 1, bytes(256)), (1, 256, bytes(256)), (2, 2, bytes(3)), (2, 2, bytes(5))],
        "define_compressed_image": [(1, 256, bytes(256)), (2, 2, bytes(3))],
        "print_image": [0, 256],
        "barcode_width": [0, 9],
        "barcode": [(4, b"*A*")],
        "print_symbol": [(0, 0, 1, bytes(65536))],
        "symbol": [
            (*values, b"Hi")
            for values in (
                *((0, 0, 0, 2), (0, 31, 0, 2), (0, 1, 9, 2), (0, 1, 0, 1), (0, 1, 0, 6)),
                *((1, 0, 0, 0), (1, 0, 0, 9), (1, 28, 28, 1), (1, 18, 8, 1), (1, 145, 145, 1)),
                *((2, 41, L, 1), (2, 0, 0, 1), (2, 0, L, 0), (2, 0, L, 9)),
            )
        ],
    },
    "woosim escpos": {
        "barcode_height": [0],
        "barcode_text": [4, 47, 52],
        "barcode": [(2, b"0" * 11)],
        "pulse": [(2, 1, 1), (47, 1, 1), (50, 1, 1), (0, 256, 1), (0, 1, 256)],
        "lock_buttons": [256],
    },
    "woosim": {
        "code_page": [51, 254],
        "print_logo": [256],
        "download": [(0x10, b"A"), (0x66, b"A"), (0xFF, b"A")],
        "databar": [(7, 2, b"[10]1"), (0, 0, b"0" * 14), (4, 0, b"A"), *((6, n, b"[10]1") for n in (0, 3, 22))],
        "symbol_type": [7],
        "symbol": [
            (*values, b"Hi")
            for values in (
                *((3, 0, 0, 2), (3, 5, 0, 2), (3, 1, 3, 2), (3, 4, 45, 2), (3, 1, 0, 1), (3, 1, 0, 6)),
                *((4, 0, 0, 2), (4, 5, 0, 2), (4, 1, 9, 2), (4, 1, 0, 6), (5, 1, 0, 0), (5, 7, 0, 0)),
                *((6, 33, 0, 1), (6, 100, 0, 1), (6, 105, 0, 1), (6, 0, 4, 1), (6, 0, 0, 0), (6, 0, 0, 9)),
                (7, 0, 0, 1),
            )
        ],
        "mark_offset": [-1, 65536],
        "cut": [2, 48],
        "truetype_font": [b"a" * 30, b"a\0b"],
        "print_pcx_file": [b"a" * 30],
        "truetype_ascii": [(20, 30, b"a\0b")],
        "truetype_unicode": [(20, 30, b"\0AB"), (20, 30, b"\0\0\0A")],
        "secured_command": [bytes(65536)],
    },
    "star": {"code_page": [6, 254], "barcode_text": [2, 47, 50], "symbol_type": [3], "symbol": [(3, 1, 0, 2, b"Hi")]},
    "wizarpos escpos": {
        "double_strike": [256],
        "code_page": [256],
        "international_set": [18],
        "raster_image": [
            *((mode, 1, 1, b"A") for mode in (4, 47, 52)),
            *((0, 0, 1, b""), (0, 1, 0, b""), (0, 1, 2304, bytes(2304)), (0, 2, 2, bytes(3))),
        ],
    },
    "wizarpos": {
        "left_margin_columns": [48],
        "font": [2, 47, 50],
        "rotate_clockwise": [2, 47, 50],
        "raster_image": [(0, 129, 1, bytes(129))],
        "bitmap": [(0, 1, b""), (256, 1, bytes(256)), (1, 256, bytes(256))],
        "rows_msb_first": [(0, b""), (1, bytes(47)), (1, bytes(49))],
        "rows_lsb_first": [(0, b""), (1, bytes(47)), (1, bytes(49))],
        "density": [4],
    },
    "weihuang": {
        **dict.fromkeys(("underline", "overline", "invert", "upside_down", "script_position"), (2,)),
        **dict.fromkeys(("magnify_width", "magnify_height", "magnify"), (0, 9)),
        **dict.fromkeys(("tab_stops", "vertical_tab_stops"), (bytes(range(1, 10)),)),
        **dict.fromkeys(("curve", "joined_curve"), (b"\x81\x01", bytes(2 * 385), b"\x01")),
        "feed_dots": [0],
        "line_gap": [256],
        "blank": [(2, 1), (1, 0), (1, 256)],
        "density": [0, 7],
        "rotate_characters": [5],
        "define_character": [(31, bytes(36)), (62, bytes(36)), (32, bytes(35)), (32, bytes(37))],
        "define_small_character": [(31, bytes(16)), (62, bytes(16)), (32, bytes(15)), (32, bytes(17))],
        "replace_characters": [b"\x1f0", b">0", b"0\x1f", b"0>", b"0", b"0" * 62],
        "row_image": [(4, b"A"), (0, bytes(49)), (2, bytes(25))],
        "barcode": [(1, b"04210000526"), (4, b"A"), (67, b"400638133393")],
        "barcode_text": [2],
        "barcode_width": [0, 5],
        "accept_data": [2],
    },
    "escpos": {
        "rotate_clockwise": [3, 47, 51],
        "kanji_code": [2, 47, 50],
        "barcode": [(73, b"AB"), (73, b"{DAB")],
        "barcode_width": [1, 7],
        "cut": [2, 47, 50],
        "feed_and_cut": [256],
        "realtime_status": [0, 5],
        "status": [0, 3, 48, 51],
        "qr_code": [(b"A", 0, "L"), (b"A", 17, "L"), (b"A", 3, "X"), (bytes(7090), 3, "L")],
    },
}


def each(table):
    return [(dialect, *row) for names, rows in table.items() for dialect in names.split() for row in rows]


def short(value):
    return (value if isinstance(value, str) else repr(value))[:24]


def read_back(dialect, stream):
    return [(item.name, item.values) for item in parse(dialect, stream)]


@pytest.mark.parametrize(("dialect", "function", "arguments", "literal"), each(BYTES), ids=short)
def test_command(dialect, function, arguments, literal):
    stream = bytes.fromhex(literal)
    assert DIALECTS[dialect].commands[function](*arguments) == stream
    if function == "leave_smart_card":  # outside that mode, "~" is text
        assert read_back(DIALECTS[dialect], b"\x1b\x4e" + stream) == [("enter_smart_card", ()), (function, ())]
    else:
        assert read_back(DIALECTS[dialect], stream) == [(function, arguments)]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_command_has_a_case(dialect):
    assert {function for name, function, *_ in each(BYTES) if name == dialect} == set(DIALECTS[dialect].commands)


@pytest.mark.parametrize(("dialect", "values", "literal"), each(SYMBOLS), ids=short)
def test_symbol(dialect, values, literal):
    stream = bytes.fromhex(literal + "02 00 48 69")
    assert {"woosim": woosim, "star": star}[dialect].symbol(*values, b"Hi") == stream
    assert read_back(DIALECTS[dialect], stream) == [("symbol_type", values[:1]), ("print_symbol", (*values[1:], b"Hi"))]


@pytest.mark.parametrize(
    ("module_dots", "level", "size_byte", "level_byte"),
    [(1, "L", "01", "30"), (3, "M", "03", "31"), (8, "Q", "08", "32"), (16, "H", "10", "33")],
)
def test_escpos_qr_code(module_dots, level, size_byte, level_byte):
    functions = [  # 165, 167, 169, 180 and 181
        bytes.fromhex("1D 28 6B 04 00 31 41 32 00"),
        bytes.fromhex("1D 28 6B 03 00 31 43" + size_byte),
        bytes.fromhex("1D 28 6B 03 00 31 45" + level_byte),
        bytes.fromhex("1D 28 6B 05 00 31 50 30 48 69"),
        bytes.fromhex("1D 28 6B 03 00 31 51 30"),
    ]
    stream = b"".join(functions)
    assert escpos.qr_code(b"Hi", module_dots, level) == stream
    assert read_back(escpos.DIALECT, stream) == [("symbol_function", (function[5:],)) for function in functions]


def test_weihuang_16_dot_character():
    columns, stream = bytes.fromhex(GLYPH_16), bytes.fromhex("1B 26 3D" + GLYPH_16)
    assert weihuang.define_small_character(61, columns) == stream
    assert read_back(weihuang.DIALECT_16, stream) == [("define_character", (61, columns))]


@pytest.mark.parametrize(
    ("dialect", "function", "arguments"),
    [
        (dialect, function, call if isinstance(call, tuple) else (call,))
        for dialect, function, calls in each({names: table.items() for names, table in REFUSED.items()})
        for call in calls
    ],
    ids=short,
)
def test_out_of_range(dialect, function, arguments):
    command = getattr(getattr(dialects, dialect), function)
    with pytest.raises(CommandError):
        command(*arguments)
