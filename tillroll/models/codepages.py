"""Which characters each printer's `ESC t` pages hold. Pages with no published table are left out."""

from tillroll.models.record import Model

KATAKANA = "shift_jis"  # its single bytes from A1 to DF
DOUBLE_BYTE_PAGE = 255
DOUBLE_BYTE_CODECS = {"GB2312": "gb2312", "Big5": "big5", "ShiftJIS": "shift_jis", "Korean": "euc_kr"}

_SHARED = {0: "cp437", 2: "cp850", 3: "cp860", 1: KATAKANA}
_STAR = _SHARED | {4: "cp863", 5: "cp865"}
_WOOSIM_ARM = _SHARED | {4: "iso8859_15"}
_WOOSIM_RX = _STAR | {
    **{6: "cp852", 7: "cp857", 8: "cp737", 9: "cp866", 10: "cp862", 11: "cp775", 13: "iso8859_15", 14: "cp1252"},
    **{15: "cp858", 16: "cp855", 17: "cp1251", 18: "cp1250", 19: "cp1253", 20: "cp1254", 21: "cp1255"},
    **{22: "cp1258", 23: "cp1257", 30: "cp874", 40: "cp720", 41: "cp1256"},
}
# Clones agree with Epson on these and number the rest as they please.
_ESCPOS = _STAR | {16: "cp1252", 17: "cp866", 18: "cp852", 19: "cp858"}
_WIZARPOS = _ESCPOS | {
    **{13: "cp857", 14: "cp737", 15: "iso8859_7", 32: "cp720", 33: "cp775", 34: "cp855", 35: "cp861", 36: "cp862"},
    **{37: "cp864", 38: "cp869", 39: "iso8859_2", 40: "iso8859_15", 44: "cp1125", 45: "cp1250", 46: "cp1251"},
    **{47: "cp1253", 48: "cp1254", 49: "cp1255", 50: "cp1256", 51: "cp1257", 52: "cp1258", 53: "kz1048"},
}


def code_pages(model: Model) -> dict[int, str]:
    """The pages that text may use on this model, the most widely supported first."""
    if model.dialect == "woosim":
        return {"ARM": _WOOSIM_ARM, "RX": _WOOSIM_RX}.get(model.firmware, _SHARED)
    return {"star": _STAR, "wizarpos": _WIZARPOS, "escpos": _ESCPOS}.get(model.dialect, {})


def likely_codec(model: Model, page: int) -> str | None:
    """How to read a page in someone else's stream, which may use more pages than we would."""
    fullest = {"woosim": _WOOSIM_RX, "escpos": _WIZARPOS}.get(model.dialect, {})
    return code_pages(model).get(page) or fullest.get(page)
