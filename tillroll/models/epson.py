"""Epson's TM printers.

Widths, cutters and code pages are from escpos-printer-db (CC BY 4.0), and from the manuals of Epson's CUPS driver.
"""

from typing import Any

from tillroll.dialects.escpos.traits import BUFFERED, CONTROLS, LABELS, NUMBERED, OFFSET, PARTIAL_ONLY, UNITS
from tillroll.models.escpos import GENERIC
from tillroll.models.record import COMMUNITY, INFERRED, Model

_OLD_PAGES = {0: "cp437", 2: "cp850", 19: "cp858", 18: "cp852", 17: "cp866", 16: "cp1252"}
_PAGES = _OLD_PAGES | {45: "cp1250", 46: "cp1251", 13: "cp857", 14: "cp737"}
_TRAITS = frozenset({UNITS, OFFSET, BUFFERED, CONTROLS, NUMBERED, LABELS})
_EVIDENCE = {"dots": COMMUNITY, "cutter": COMMUNITY, "drawer": INFERRED, "mark": INFERRED}

_WIDE: dict[str, Any] = {"dots": 576}
_AT_180: dict[str, Any] = {"dots": 512, "dpi": 180}
_OLD: dict[str, Any] = {"code_pages": _OLD_PAGES, "buzzer": "Internal"}
_MOBILE: dict[str, Any] = {"drawer": False, "buzzer": "None"}
_T70: dict[str, Any] = {"feed_steps": 1}
_IN_MANUAL: dict[str, Any] = {"evidence": dict.fromkeys(("cutter", "drawer", "mark"), INFERRED)}
_BY_FAMILY: dict[str, Any] = {"evidence": dict.fromkeys(("dots", "cutter", "drawer", "mark"), INFERRED)}
# Epson's reference is not known to give GS ( H for these.
_UNNUMBERED: dict[str, Any] = {"traits": _TRAITS - {NUMBERED}}


def _id(name: str) -> str:
    return f"MFG:EPSON;CMD:ESC/POS;MDL:{name};CLS:PRINTER;"


def _tm(label: str, **more: Any) -> Model:
    short, _, region = label.partition(" ")
    return GENERIC._replace(
        name=f"epson-{label.lower().replace(' ', '-')}",
        label=label,
        maker="Epson",
        evidence=_EVIDENCE,
        traits=_TRAITS,
        code_pages=_PAGES,
        feed_steps=2,
        blade_mm=15,
        speed_mm_s=50,
        buzzer="External",
        aliases=(label.removeprefix("TM-"),),
        ieee_id="" if region else _id(short),
    )._replace(**more)


RECORDS = (
    # Its width is documented, but stored queues may have set the HeadWidth that an unsure width offers.
    _tm("TM-T20", **_WIDE, **_BY_FAMILY, usb_ids=("04b8:0e03",)),
    _tm("TM-T20II", **_WIDE, usb_ids=("04b8:0e15",)),
    _tm("TM-T20III", **_WIDE, usb_ids=("04b8:0e28",)),
    _tm("TM-T20IIIL", **_WIDE, **_BY_FAMILY),
    _tm("TM-T20IV", **_WIDE),
    _tm("TM-T20X", **_WIDE, **_BY_FAMILY, usb_ids=("04b8:0e27",), aliases=("T20X", "TM-T20X-II")),
    _tm("TM-T82", **_WIDE, **_BY_FAMILY, **_UNNUMBERED),
    _tm("TM-T82II", **_WIDE, **_IN_MANUAL, **_UNNUMBERED),
    *(_tm(f"TM-T82{generation}", **_WIDE, **_BY_FAMILY, **_UNNUMBERED) for generation in ("III", "X")),
    # Its head has 420 dots. Rows are whole bytes throughout Tillroll, so the last half millimetre stays white.
    _tm("TM-m10", dots=416, **_IN_MANUAL, **_UNNUMBERED),
    _tm("TM-m30", **_WIDE, **_IN_MANUAL, usb_ids=("04b8:0e20",)),
    _tm("TM-m30II", **_WIDE, usb_ids=("04b8:0e2a",)),
    _tm("TM-m30III", **_WIDE),
    _tm("TM-m50", **_AT_180, **_BY_FAMILY, **_UNNUMBERED),
    _tm("TM-T88III", **_AT_180, **_OLD, traits=frozenset({UNITS, OFFSET})),
    _tm("TM-T88IV", **_AT_180, **_OLD),
    _tm("TM-T88V", **_AT_180, other_ids=(_id("TM-T88V-JPN"),)),
    *(_tm(f"TM-T88{generation}", **_AT_180) for generation in ("VI", "VII")),
    _tm("TM-T70", **_AT_180, **_OLD, **_T70, traits=_TRAITS | {PARTIAL_ONLY}),
    _tm("TM-T70 Asia", **_WIDE, **_OLD, **_T70, traits=_TRAITS | {PARTIAL_ONLY}),
    _tm("TM-T70II", **_AT_180, **_T70),
    _tm("TM-T70II Asia", **_WIDE, **_T70, **_IN_MANUAL),
    _tm("TM-T90", **_AT_180, **_OLD, **_IN_MANUAL, **_UNNUMBERED),
    _tm("TM-T90 Asia", **_WIDE, **_OLD, **_IN_MANUAL, **_UNNUMBERED),
    _tm("TM-H6000IV", **_AT_180, **_IN_MANUAL, **_UNNUMBERED),
    _tm("TM-P80", **_WIDE, **_MOBILE),
    _tm("TM-P80II", **_WIDE, **_MOBILE, **_BY_FAMILY),
    _tm("TM-P20", dots=384, cutter=False, **_MOBILE, **_BY_FAMILY),
    _tm("TM-P20II", dots=384, cutter=False, **_MOBILE),
)
