"""Weihuang's WH panel printers."""

from tillroll.models import status as s
from tillroll.models.record import Model

_WH24 = Model(
    "weihuang-wh24", "WH 24-dot", "weihuang", 384, "Row", s.WEIHUANG, {}, double_byte="GB2312", maker="Weihuang"
)._replace(too_fast_mm_s=45)  # half as much again as its manual's 30 mm/s

RECORDS = (_WH24._replace(name="weihuang-wh16", label="WH 16-dot", font_rows=16, table="DIALECT_16"), _WH24)
