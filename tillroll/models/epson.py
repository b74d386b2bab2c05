"""Epson's TM printers. Widths, cutters and code pages are from escpos-printer-db (CC BY 4.0)."""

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
        ieee_id="" if region else f"MFG:EPSON;CMD:ESC/POS;MDL:{short};CLS:PRINTER;",
    )._replace(**more)


RECORDS = (
    _tm("TM-T20", **_WIDE, usb_ids=("04b8:0e03",), evidence=_EVIDENCE | {"dots": INFERRED, "cutter": INFERRED}),
    _tm("TM-T20II", **_WIDE, usb_ids=("04b8:0e15",)),
    _tm("TM-T20III", **_WIDE, usb_ids=("04b8:0e28",)),
    _tm("TM-T20IV", **_WIDE),
    _tm("TM-m30II", **_WIDE, usb_ids=("04b8:0e2a",)),
    _tm("TM-m30III", **_WIDE),
    _tm("TM-T88III", **_AT_180, **_OLD, traits=frozenset({UNITS, OFFSET})),
    _tm("TM-T88IV", **_AT_180, **_OLD),
    *(_tm(f"TM-T88{generation}", **_AT_180) for generation in ("V", "VI", "VII")),
    _tm("TM-T70", **_AT_180, **_OLD, traits=_TRAITS | {PARTIAL_ONLY}),
    _tm("TM-T70 Asia", **_WIDE, **_OLD, traits=_TRAITS | {PARTIAL_ONLY}),
    _tm("TM-T70II", **_AT_180),
    _tm("TM-P80", **_WIDE, **_MOBILE),
    _tm("TM-P20II", dots=384, cutter=False, **_MOBILE),
)
