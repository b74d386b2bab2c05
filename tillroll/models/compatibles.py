"""The makers who have a few ESC/POS models each.

Widths, cutters and code pages are from escpos-printer-db (CC BY 4.0) and ReceiptPrinterEncoder.
"""

from typing import Any

from tillroll.dialects.escpos.traits import DRAWN_CODES, OFFSET, RASTER_ONLY
from tillroll.models.escpos import AGREED_PAGES, GENERIC
from tillroll.models.record import COMMUNITY, INFERRED, Model

_COMMON = AGREED_PAGES | {18: "cp852", 17: "cp866", 16: "cp1252"}
_PAGES = {
    "Bixolon": _COMMON | {47: "cp1250", 28: "cp1251", 37: "cp857", 29: "cp737"},
    "Citizen": {0: "cp437", 6: "cp852", 7: "cp866", 8: "cp857"},
    "Zjiang": _COMMON | {72: "cp1250", 61: "cp857"},
    "Xprinter": _COMMON | {23: "cp1251", 24: "cp737"},
    "Rongta": AGREED_PAGES
    | {18: "cp852", 7: "cp866", 16: "cp1252", 30: "cp1250", 6: "cp1251", 29: "cp857", 24: "cp737"},
    "Sunmi": _COMMON | {13: "cp857", 14: "cp737"},
}
_EVIDENCE = dict.fromkeys(("dialect", "dots", "graphics", "cutter"), COMMUNITY) | dict.fromkeys(
    ("status", "drawer", "mark"), INFERRED
)

_BIXOLON: dict[str, Any] = {"dots": 512, "dpi": 180, "buzzer": "None", "evidence": _EVIDENCE | {"dots": INFERRED}}
_SMALL: dict[str, Any] = {"dots": 384, "cutter": False, "traits": frozenset({RASTER_ONLY, DRAWN_CODES})}
_SUNMI: dict[str, Any] = {"cutter": False, "drawer": False, "buzzer": "None", "traits": frozenset({RASTER_ONLY})}


def _model(maker: str, label: str, **more: Any) -> Model:
    name = f"{maker}-{label}".lower().replace(" ", "-")
    pages = _PAGES.get(maker, AGREED_PAGES)
    return GENERIC._replace(name=name, label=label, maker=maker, evidence=_EVIDENCE, code_pages=pages)._replace(**more)


RECORDS = (
    _model("Bixolon", "SRP-350", **_BIXOLON),
    _model("Bixolon", "SRP-350III", **_BIXOLON),
    _model("Citizen", "CT-S310II", buzzer="None", traits=frozenset({OFFSET})),
    _model("Xprinter", "XP-N160II"),
    _model("Xprinter", "XP-T80Q"),
    _model("Generic", "POS-8360", name="pos-8360"),
    _model("Netum", "NT-80"),
    _model("Netum", "NT-5890K", **_SMALL),
    _model("Rongta", "RP326"),
    _model("Rongta", "RP332"),
    _model("Zjiang", "POS-5890", **_SMALL, aliases=("ZJ-5890",)),
    _model("Zjiang", "ZJ-5870", **_SMALL),
    _model("Sunmi", "V2", dots=384, **_SUNMI),
    _model("Sunmi", "P2SE", dots=384, **_SUNMI),
    _model("Sunmi", "P3 Mix", **_SUNMI),
)
