"""The status bytes and the catalogue, against tables transcribed from the manuals and the vendors' software."""

import pytest

from tillroll.dialects.status import DRAWER_OPEN
from tillroll.models import find, status

OUT, LOW, COVER, CUTTER = status.PAPER_OUT, status.PAPER_LOW, status.COVER_OPEN, status.CUTTER_JAM
LOWER, UPPER, FRONT, OFFLINE = status.NO_MARK, status.NO_UPPER_MARK, status.FRONT_EMPTY, status.OFFLINE

# Each table's models, and the byte that each condition gives alone. 30 is "all is well", and other bits are unused.
# The manuals' "roll end" is LOW.
TABLES = {
    "WOOSIM_1": ("i250(ARM) i350 BT300", {0x31: OUT, 0x32: COVER, 0x34: LOWER}),
    "WOOSIM_2": ("R231 R240 R241", {0x31: OUT, 0x32: COVER}),
    "WOOSIM_3": ("M410C MC340 MC350", {0x31: OUT, 0x32: COVER, 0x38: CUTTER}),
    "WOOSIM_4": ("DM360", {0x31: OUT, 0x32: COVER, 0x38: CUTTER, 0x70: UPPER}),
    "WOOSIM_5": ("DT282 DT382", {0x31: OUT, 0x32: COVER, 0x34: UPPER, 0x38: CUTTER}),
    "WOOSIM_6": ("DT381", {0x31: OUT, 0x32: COVER, 0x34: LOW, 0x38: CUTTER}),
    "WOOSIM_7": (
        "CP280 CP281 CP380 CP381 CP383 DT280 DT380 M210C M310C",
        {0x31: OUT, 0x32: COVER, 0x34: LOW, 0x38: CUTTER},
    ),
    "WOOSIM_8": ("i250(RX) i450 R350", {0x31: OUT, 0x32: COVER, 0x34: LOWER, 0x38: UPPER}),
    "WOOSIM_9": ("R242 R341", {0x31: OUT, 0x32: COVER, 0x34: LOWER, 0x38: UPPER}),
    "WOOSIM_10": ("T280 T380", {0x31: LOW, 0x32: LOWER, 0x34: OUT, 0x38: CUTTER}),
    "WOOSIM_11": ("BT200", {0x31: OUT, 0x32: COVER, 0x34: LOWER, 0x38: CUTTER, 0x70: LOW, 0xB0: FRONT}),
    "WOOSIM_12": ("T80", {0x31: LOW, 0x34: OUT, 0x70: FRONT}),
    "WOOSIM_13": ("P PP40 S SC SD40 SB50 SM SP ST SW SWC W WC KT40", {0x31: OUT}),
    "STAR_1": ("SM-S2xx SM-S4xx", {0x31: OUT}),
    "STAR_2": ("SM-T3xx SM-S3xx", {0x31: OUT, 0x32: COVER, 0x34: LOWER}),
}
TABLE_OF = {name: table for table, (names, _) in TABLES.items() for name in names.split()}

EOT_1, EOT_2, EOT_3, EOT_4 = find("escpos-80").poll_layouts
# None: not a status byte.
OTHER_REPLIES = [
    (status.WOOSIM_PANEL, {0x00: set(), 0x0C: {OUT}, 0x30: None, 0x31: None}),
    (status.WOOSIM_13, {0x00: set(), 0x0C: {OUT}}),  # the table's panel printers
    (status.WEIHUANG, {0x00: set(), 0x04: {OUT}, 0x01: None, 0x0C: None, 0x30: None}),
    (status.ESCPOS, {0x00: set(), 0x60: set(), 0x03: {LOW}, 0x0C: {OUT}, 0x0F: {LOW, OUT}, 0x12: None, 0x80: None}),
    (EOT_1, {0x12: {DRAWER_OPEN}, 0x16: set(), 0x1A: {OFFLINE, DRAWER_OPEN}, 0x1E: {OFFLINE}}),
    (EOT_2, {0x12: set(), 0x1A: set(), 0x16: {COVER}, 0x32: {OUT}, 0x36: {COVER, OUT}}),  # bit 3 is the feed button
    (EOT_3, {0x12: set(), 0x1A: {CUTTER}}),
    (EOT_4, {0x12: set(), 0x1E: {LOW}, 0x72: {OUT}, 0x7E: {LOW, OUT}}),
    *(
        (layout, dict.fromkeys((0x13, 0x10, 0x02, 0x92))) for layout in (EOT_1, EOT_2, EOT_3, EOT_4)
    ),  # a wrong fixed bit
]

# (dialect, dots, default graphics): models.
HEADS = {
    # Named in Woosim's library.
    ("woosim", 384, "Compressed"): "R240, R241, R242, i250, i250(ARM), i250(RX), SM40",
    ("woosim", 576, "Compressed"): "i350, R341, R350, DM360, DT380, DT381, DT382",
    ("woosim", 832, "Compressed"): "i450",
    # The first of three digits gives the inches. An unknown width is 384.
    ("woosim", 192, "PageMode"): "Woosim 1 inch",
    ("woosim", 384, "PageMode"): "Woosim 2 inch, R231, DT280, DT282, CP280, CP281, M210C, T280, BT200, "
    "T80, P, PP40, S, SC, SD40, SB50, SM, SP, ST, KT40",
    ("woosim", 576, "PageMode"): "Woosim 3 inch, BT300, MC340, MC350, CP380, CP381, CP383, M310C, T380, SW, SWC",
    ("woosim", 832, "PageMode"): "Woosim 4 inch, M410C, W, WC",
    ("star", 384, "Raw"): "SM-S2xx",
    ("star", 576, "Raw"): "SM-S3xx, SM-T3xx",
    ("star", 832, "Raw"): "SM-S4xx",
    ("star", 384, "Compressed"): "SM-S210i, SM-S220i, SM-S230i",
    ("star", 576, "Compressed"): "SM-T300i",
    ("star", 832, "Compressed"): "SM-T400i",
    ("wizarpos", 384, "Raster"): "wizarPOS 58 mm",
    ("wizarpos", 576, "Raster"): "wizarPOS D3, wizarPOS W22",
    ("weihuang", 384, "Row"): "Weihuang WH 16-dot, Weihuang WH 24-dot",
    ("escpos", 384, "Raster"): "Generic ESC/POS 58 mm",
    ("escpos", 576, "Raster"): "Generic ESC/POS 80 mm",
}
HEAD_OF = {name: head for head, names in HEADS.items() for name in names.split(", ")}


@pytest.mark.parametrize("table", TABLES)
def test_every_byte_of_a_bit_table(table):
    layout, alone = getattr(status, table), TABLES[table][1]
    for byte in range(256):
        if byte & 0x30 == 0x30:
            assert layout.decode(byte) == {name for bits, name in alone.items() if byte & bits == bits}, f"{byte:02X}"
        elif (table, byte) not in (("WOOSIM_13", 0x00), ("WOOSIM_13", 0x0C)):
            assert layout.decode(byte) is None, f"{byte:02X}"
    assert {layout.encode(frozenset({name})): name for name in alone.values()} == alone


@pytest.mark.parametrize(("layout", "replies"), OTHER_REPLIES, ids=lambda value: getattr(value, "name", ""))
def test_other_replies(layout, replies):
    assert {byte: layout.decode(byte) for byte in replies} == replies


def test_battery_volts():
    assert {code: volts for code, (volts, _) in status.BATTERY.items()} == {8: 7.4, 9: 7.5, 10: 7.8, 11: 8.2}


@pytest.mark.parametrize(("name", "table"), TABLE_OF.items())
def test_a_model_has_its_table(name, table):
    model = find(name)
    assert model.status is getattr(status, table)
    assert model.cutter == (CUTTER in TABLES[table][1].values())
    assert model.drawer == (name in ("DT380", "DT381", "DT382"))
    assert name in HEAD_OF


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("WSP-i350", status.WOOSIM_1),
        ("R240(RX)", status.WOOSIM_2),
        ("PORTI-SM", status.WOOSIM_13),
        ("Woosim Panel", status.WOOSIM_PANEL),
        ("SM-S200", status.STAR_1),
        ("SM-T300", status.STAR_2),
        ("Weihuang WH 16-dot", status.WEIHUANG),
        ("Weihuang WH 24-dot", status.WEIHUANG),
        ("Generic ESC/POS 58 mm", status.ESCPOS),
        ("Generic ESC/POS 80 mm", status.ESCPOS),
        ("wizarPOS 58 mm", None),
        ("wizarPOS D3", None),
        ("wizarPOS W22", None),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_layout_for_other_names(name, layout):
    assert find(name).status is layout


@pytest.mark.parametrize("name", HEAD_OF)
def test_head_width_and_default_graphics(name):
    model = find(name)
    assert (model.dialect, model.dots, model.graphics) == HEAD_OF[name]
    assert model.graphics in model.graphics_modes


@pytest.mark.parametrize(
    ("name", "mnemonic"),
    [("R240", "ESC X 3"), ("SM-S2xx", "ESC X 4"), ("D3", "GS v 0"), ("WH 24-dot", "FS K"), ("ESC/POS 80 mm", "GS v 0")],
)
def test_the_command_behind_the_default_graphics(name, mnemonic):
    model = find(name)
    assert model.graphics_modes[model.graphics].mnemonic == mnemonic
