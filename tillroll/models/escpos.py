"""The generic models, which are safe on any ESC/POS printer."""

from tillroll.dialects.escpos.traits import DRAWN_CODES
from tillroll.models import status
from tillroll.models.record import INFERRED, Model

# Every maker numbers these alike. They differ even on 852, 866 and 1252.
AGREED_PAGES = {0: "cp437", 2: "cp850", 19: "cp858"}
_EVIDENCE = dict.fromkeys(("dots", "cutter", "drawer", "mark"), INFERRED)

GENERIC = Model(
    "escpos-80",
    "ESC/POS 80 mm",
    "escpos",
    576,
    "Raster",
    status.ESCPOS,
    _EVIDENCE,
    cutter=True,
    drawer=True,
    code_pages=AGREED_PAGES,
    buzzer="Beep",
)

RECORDS = (
    GENERIC._replace(
        name="escpos-58",
        label="ESC/POS 58 mm",
        dots=384,
        cutter=False,
        traits=frozenset({DRAWN_CODES}),
        aliases=("POS-58", "XP-58", "ZJ-58"),
        other_ids=("MFG:Printer;MDL:POS-58;", "MFG:Zijiang;MDL:ZJ-58;", "MFG:J-speed;MDL:XP-58;"),
    ),
    GENERIC._replace(
        aliases=("POS-80", "XP-80", "ZJ-80"), other_ids=("MFG:Printer;MDL:POS-80;", "MFG:Zijiang;MDL:ZJ-80;")
    ),
    GENERIC._replace(name="escpos-80-180dpi", label="ESC/POS 80 mm 180 dpi", dots=512, dpi=180),
)
