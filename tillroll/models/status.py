"""What each bit of each model's status byte means."""

from tillroll.dialects.status import (
    COVER_OPEN,
    CUTTER_JAM,
    FAULTS,
    FRONT_EMPTY,
    HEAD_ERROR,
    MESSAGES,
    NO_MARK,
    NO_UPPER_MARK,
    OFFLINE,
    PAPER_LOW,
    PAPER_OUT,
    Conditions,
    Layout,
)

# `tillroll.api.Status` holds these names, and programs take them from here.
__all__ = ["COVER_OPEN", "CUTTER_JAM", "FAULTS", "FRONT_EMPTY", "HEAD_ERROR", "MESSAGES", "NO_MARK", "NO_UPPER_MARK"]
__all__ += ["OFFLINE", "PAPER_LOW", "PAPER_OUT", "Conditions", "Layout"]


def _woosim(name: str, *low_bits: str | None, **high_bits: str) -> Layout:
    bits = {condition: 1 << bit for bit, condition in enumerate(low_bits) if condition}
    return Layout(name, bits | {condition: 1 << int(bit[-1]) for bit, condition in high_bits.items()})


# Numbered as in the Woosim manual. A roll-end sensor sits before the paper sensor, so it means "low".
WOOSIM_1 = _woosim("woosim-1", PAPER_OUT, COVER_OPEN, NO_MARK)
WOOSIM_2 = _woosim("woosim-2", PAPER_OUT, COVER_OPEN)
WOOSIM_3 = _woosim("woosim-3", PAPER_OUT, COVER_OPEN, None, CUTTER_JAM)
WOOSIM_4 = _woosim("woosim-4", PAPER_OUT, COVER_OPEN, None, CUTTER_JAM, bit6=NO_UPPER_MARK)
WOOSIM_5 = _woosim("woosim-5", PAPER_OUT, COVER_OPEN, NO_UPPER_MARK, CUTTER_JAM)
WOOSIM_6 = _woosim("woosim-6", PAPER_OUT, COVER_OPEN, PAPER_LOW, CUTTER_JAM)
WOOSIM_7 = WOOSIM_6._replace(name="woosim-7")
WOOSIM_8 = _woosim("woosim-8", PAPER_OUT, COVER_OPEN, NO_MARK, NO_UPPER_MARK)
WOOSIM_9 = WOOSIM_8._replace(name="woosim-9")
WOOSIM_10 = _woosim("woosim-10", PAPER_LOW, NO_MARK, PAPER_OUT, CUTTER_JAM)
WOOSIM_11 = _woosim("woosim-11", PAPER_OUT, COVER_OPEN, NO_MARK, CUTTER_JAM, bit6=PAPER_LOW, bit7=FRONT_EMPTY)
WOOSIM_12 = _woosim("woosim-12", PAPER_LOW, None, PAPER_OUT, bit6=FRONT_EMPTY)
# The manual does not say which of these older models answer in the panel form, so both forms count.
WOOSIM_13 = Layout("woosim-13", {PAPER_OUT: 0x01}, whole={0x00: frozenset(), 0x0C: frozenset({PAPER_OUT})})
WOOSIM_PANEL = Layout("woosim-panel", {PAPER_OUT: 0x0C}, fixed_mask=0xF3, fixed=0)

STAR_1 = Layout("star-1", {PAPER_OUT: 0x01})
STAR_2 = WOOSIM_1._replace(name="star-2")
STAR_FRAME = Layout("star-frame", {PAPER_LOW: 0x06, PAPER_OUT: 0x08}, fixed_mask=0x91, fixed=0)  # its sixth byte
WEIHUANG = Layout("weihuang", {PAPER_OUT: 0x04}, fixed_mask=0xFB, fixed=0)

ESCPOS = Layout("escpos", {PAPER_LOW: 0x03, PAPER_OUT: 0x0C}, fixed_mask=0x90, fixed=0)  # GS r 1

# ESC V gives the battery in its high four bits. The manual has volts; the percentages are our scale.
BATTERY = {0x8: (7.4, 10), 0x9: (7.5, 35), 0xA: (7.8, 65), 0xB: (8.2, 100)}
LOW_BATTERY_PERCENT = 10  # the lowest level that the printer reports


def battery_warning(battery: tuple[float, int] | None) -> str | None:
    is_low = battery is not None and battery[1] <= LOW_BATTERY_PERCENT
    return "the printer's battery is low, so charge it soon" if is_low else None
