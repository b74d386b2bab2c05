"""One record for each model, and the search by name."""

from typing import Any

from tillroll.errors import OptionError
from tillroll.models import status as s
from tillroll.models.record import DOCUMENTED, INFERRED, VENDOR, Model

INCH_DOTS = {"1": 192, "2": 384, "3": 576, "4": 832}


def _woosim(label: str, status: s.Layout, dots: int = 0, *, library: bool = False, **more: Any) -> Model:
    """`library` marks a model that Woosim's software names. Elsewhere the first digit gives the inches."""
    short = label.removeprefix("WSP-").removeprefix("PORTI-").lower().replace("(", "-").rstrip(")").replace(" ", "")
    number = "".join(filter(str.isdigit, short))
    cutter = s.CUTTER_JAM in status.bits
    mark = s.NO_MARK in status.bits or s.NO_UPPER_MARK in status.bits
    evidence = {
        "dots": VENDOR if library else INFERRED,
        "graphics": VENDOR if library else DOCUMENTED,
        "cutter": DOCUMENTED if cutter else INFERRED,
        "drawer": DOCUMENTED if "drawer" in more else INFERRED,
        **({"mark": INFERRED} if "mark" in more else {}),
        **({"status": INFERRED} if more.pop("guess_status", False) else {}),
    }
    dots = dots or (INCH_DOTS[number[0]] if len(number) == 3 else 384)
    graphics = "Compressed" if library else "PageMode"
    model = Model(f"woosim-{short}", label, "woosim", dots, graphics, status, evidence, cutter=cutter, mark=mark)
    return model._replace(**more)


def _star(label: str, dots: int, status: s.Layout, evidence: dict[str, str]) -> Model:
    graphics = "Compressed" if "graphics" in evidence else "Raw"
    mark = status is s.STAR_2
    return Model(f"star-{label.lower()}", label, "star", dots, graphics, status, evidence, mark=mark)


_STAR_SDK = {"dialect": VENDOR, "dots": VENDOR, "graphics": VENDOR, "status": INFERRED, "mark": INFERRED}
_WIZARPOS = {"dots": VENDOR, "graphics": VENDOR}
_GENERIC = dict.fromkeys(("dots", "cutter", "drawer", "mark"), INFERRED)

_RECORDS = (
    _woosim("WSP-i250", s.WOOSIM_8, library=True, battery=True),
    _woosim("WSP-i250(ARM)", s.WOOSIM_1, library=True, battery=True, firmware="ARM"),
    _woosim("WSP-i350", s.WOOSIM_1, library=True, battery=True),
    _woosim("WSP-i450", s.WOOSIM_8, library=True, battery=True),
    _woosim("WSP-R231", s.WOOSIM_2, battery=True),
    _woosim("WSP-R240", s.WOOSIM_2, library=True, battery=True),
    _woosim("WSP-R241", s.WOOSIM_2, library=True, battery=True),
    _woosim("WSP-R242", s.WOOSIM_9, library=True, battery=True),
    _woosim("WSP-R341", s.WOOSIM_9, library=True, battery=True),
    _woosim("WSP-R350", s.WOOSIM_8, library=True, battery=True),
    _woosim("WSP-BT200", s.WOOSIM_11),
    _woosim("WSP-BT300", s.WOOSIM_1),
    _woosim("WSP-DM360", s.WOOSIM_4, library=True),
    _woosim("WSP-DT282", s.WOOSIM_5),
    _woosim("WSP-DT380", s.WOOSIM_7, library=True, drawer=True),
    _woosim("WSP-DT381", s.WOOSIM_6, library=True, drawer=True),
    _woosim("WSP-DT382", s.WOOSIM_5, library=True, drawer=True),
    *(_woosim(f"WSP-{name}", s.WOOSIM_3) for name in ("M410C", "MC340", "MC350")),
    *(_woosim(f"WSP-{name}", s.WOOSIM_7) for name in ("CP280", "CP281", "CP380", "CP381", "CP383")),
    *(_woosim(f"WSP-{name}", s.WOOSIM_7) for name in ("DT280", "M210C", "M310C")),
    _woosim("WSP-T280", s.WOOSIM_10),
    _woosim("WSP-T380", s.WOOSIM_10),
    _woosim("WSP-T80", s.WOOSIM_12),
    *(_woosim(f"PORTI-{name}", s.WOOSIM_13) for name in ("P", "PP40", "S", "SC", "SD40", "SB50", "SM", "SP", "ST")),
    *(_woosim(f"PORTI-{name}", s.WOOSIM_13) for name in ("SWC", "KT40")),
    _woosim("PORTI-SM40", s.WOOSIM_13, library=True),
    _woosim("PORTI-SW", s.WOOSIM_13, 576),
    _woosim("PORTI-W", s.WOOSIM_13, 832),
    _woosim("PORTI-WC", s.WOOSIM_13, 832),
    *(_woosim(f"{inch} inch", s.WOOSIM_13, dots, mark=True, guess_status=True) for inch, dots in INCH_DOTS.items()),
    _woosim("Panel", s.WOOSIM_PANEL),
    _star("SM-S2xx", 384, s.STAR_1, {}),
    _star("SM-S3xx", 576, s.STAR_2, {"dots": INFERRED}),
    _star("SM-T3xx", 576, s.STAR_2, {}),
    _star("SM-S4xx", 832, s.STAR_1, {"dots": INFERRED}),
    *(_star(f"SM-{name}", 384, s.STAR_1, _STAR_SDK) for name in ("S210i", "S220i", "S230i")),
    _star("SM-T300i", 576, s.STAR_2, _STAR_SDK),
    _star("SM-T400i", 832, s.STAR_2, _STAR_SDK),
    Model("wizarpos-58", "58 mm", "wizarpos", 384, "Raster", None, _WIZARPOS),
    Model("wizarpos-d3", "D3", "wizarpos", 576, "Raster", None, _WIZARPOS),
    Model("wizarpos-w22", "W22", "wizarpos", 576, "Raster", None, _WIZARPOS),
    Model("weihuang-wh16", "WH 16-dot", "weihuang", 384, "Row", s.WEIHUANG, {}, font_rows=16, double_byte="GB2312"),
    Model("weihuang-wh24", "WH 24-dot", "weihuang", 384, "Row", s.WEIHUANG, {}, double_byte="GB2312"),
    Model("escpos-58", "ESC/POS 58 mm", "escpos", 384, "Raster", s.ESCPOS, _GENERIC, drawer=True),
    Model("escpos-80", "ESC/POS 80 mm", "escpos", 576, "Raster", s.ESCPOS, _GENERIC, cutter=True, drawer=True),
)
MODELS = {model.name: model for model in _RECORDS}


def _key(name: str) -> str:
    """A name without its case, punctuation, maker or family."""
    key = "".join(filter(str.isalnum, name.lower()))
    for prefix in ("woosim", "star", "wsp", "porti", "generic"):
        key = key.removeprefix(prefix)
    return key


def find(name: str) -> Model:
    """The model with this name, or with this label on the device, in any letter case."""
    if name in MODELS:
        return MODELS[name]
    known = {_key(text): model for model in _RECORDS for text in (model.name, model.maker + model.label)}
    known |= {_key(model.label): model for model in _RECORDS if model.label[0].isalpha()}
    key = _key(name).removesuffix("rx")
    for candidate in (key, _key(name.partition("(")[0]), key[:-2] + "xx"):
        if candidate in known:
            firmware = name.upper().partition("(")[2].rstrip(")")
            return known[candidate]._replace(firmware=firmware) if firmware in ("RX", "ARM") else known[candidate]
    import difflib

    close = dict.fromkeys(known[match].name for match in difflib.get_close_matches(key, known, 4, 0.5))
    hint = f"did you mean {' or '.join(close)}? " if close else ""
    raise OptionError(f"unknown model {name!r}; {hint}`tillroll models` lists them all")
