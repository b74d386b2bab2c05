"""Star's printers."""

from tillroll.models import status as s
from tillroll.models.record import INFERRED, VENDOR, Model


def _star(label: str, dots: int, status: s.Layout, evidence: dict[str, str]) -> Model:
    graphics = "Compressed" if "graphics" in evidence else "Raw"
    mark = status is s.STAR_2
    return Model(f"star-{label.lower()}", label, "star", dots, graphics, status, evidence, mark=mark, maker="Star")


_STAR_SDK = {"dialect": VENDOR, "dots": VENDOR, "graphics": VENDOR, "status": INFERRED, "mark": INFERRED}

RECORDS = (
    _star("SM-S2xx", 384, s.STAR_1, {}),
    _star("SM-S3xx", 576, s.STAR_2, {"dots": INFERRED}),
    _star("SM-T3xx", 576, s.STAR_2, {}),
    _star("SM-S4xx", 832, s.STAR_1, {"dots": INFERRED}),
    *(_star(f"SM-{name}", 384, s.STAR_1, _STAR_SDK) for name in ("S210i", "S220i", "S230i")),
    _star("SM-T300i", 576, s.STAR_2, _STAR_SDK),
    _star("SM-T400i", 832, s.STAR_2, _STAR_SDK),
)
