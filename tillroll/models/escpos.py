"""The generic models, for any ESC/POS printer."""

from tillroll.models import status as s
from tillroll.models.record import INFERRED, Model

_GENERIC = dict.fromkeys(("dots", "cutter", "drawer", "mark"), INFERRED)

RECORDS = (
    Model("escpos-58", "ESC/POS 58 mm", "escpos", 384, "Raster", s.ESCPOS, _GENERIC, drawer=True),
    Model("escpos-80", "ESC/POS 80 mm", "escpos", 576, "Raster", s.ESCPOS, _GENERIC, cutter=True, drawer=True),
)
