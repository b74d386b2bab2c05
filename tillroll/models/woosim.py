"""Woosim's printers."""

from typing import Any

from tillroll.dialects.woosim import MAY_BE_OLD
from tillroll.models import status as s
from tillroll.models.record import DOCUMENTED, INFERRED, MAINS_TOO_FAST_MM_S, PORTABLE_TOO_FAST_MM_S, VENDOR, Model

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
        # The manual gives ESC z ESC y for all printers, so a status with no mark bit does not rule a sensor out.
        # Table 9 calls its sensors an option.
        "mark": DOCUMENTED if mark and status is not s.WOOSIM_9 else INFERRED,
        **({"status": INFERRED} if more.pop("guess_status", False) else {}),
    }
    dots = dots or (INCH_DOTS[number[0]] if len(number) == 3 else 384)
    graphics = "Compressed" if library else "PageMode"
    model = Model(f"woosim-{short}", label, "woosim", dots, graphics, status, evidence, cutter=cutter, mark=mark)
    traits = frozenset({MAY_BE_OLD} if status in (s.WOOSIM_13, s.WOOSIM_PANEL) else ())
    sleeps = more.get("battery", False) or status is s.WOOSIM_13
    too_fast_mm_s = PORTABLE_TOO_FAST_MM_S if sleeps else MAINS_TOO_FAST_MM_S
    return model._replace(maker="Woosim", traits=traits, sleeps=sleeps, too_fast_mm_s=too_fast_mm_s, **more)


RECORDS = (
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
    # Star's manual calls its SM-S3xx an SWC40.
    _woosim("PORTI-SWC", s.WOOSIM_13, 576, mark=True)._replace(other_paper_mm=(58,)),
    _woosim("PORTI-KT40", s.WOOSIM_13),
    _woosim("PORTI-SM40", s.WOOSIM_13, library=True),
    _woosim("PORTI-SW", s.WOOSIM_13, 576),
    _woosim("PORTI-W", s.WOOSIM_13, 832),
    _woosim("PORTI-WC", s.WOOSIM_13, 832),
    *(_woosim(f"{inch} inch", s.WOOSIM_13, dots, mark=True, guess_status=True) for inch, dots in INCH_DOTS.items()),
    _woosim("Panel", s.WOOSIM_PANEL),
)
