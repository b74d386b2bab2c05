"""Star's printers."""

from typing import Any

from tillroll.dialects.starstatus import SEVEN_DENSITIES
from tillroll.models import status as s
from tillroll.models.record import COMMUNITY, INFERRED, PORTABLE_TOO_FAST_MM_S, VENDOR, Model


def _star(label: str, dots: int, status: s.Layout, evidence: dict[str, str]) -> Model:
    graphics = "Compressed" if "graphics" in evidence else "Raw"
    mark = status is s.STAR_2
    model = Model(f"star-{label.lower()}", label, "star", dots, graphics, status, evidence, mark=mark, maker="Star")
    return model._replace(sleeps=True, too_fast_mm_s=PORTABLE_TOO_FAST_MM_S)


def _own(label: str, dots: int, **more: Any) -> Model:
    """A printer in one of Star's own languages."""
    evidence = {
        "dialect": VENDOR,
        "dots": INFERRED,
        "graphics": COMMUNITY,
        "cutter": INFERRED,
        "drawer": INFERRED,
        "mark": INFERRED,
    }
    name = f"star-{label.lower().replace(' ', '-')}"
    return Model(name, label, "starprnt", dots, "Raster", s.STAR_FRAME, evidence, maker="Star")._replace(**more)


def _ids(*names: str) -> tuple[str, ...]:
    return tuple(f"MFG:Star;MDL:{name};" for name in names)


_TILL: dict[str, Any] = {"cutter": True, "drawer": True, "speed_mm_s": 50, "drawer_sensor": "High"}
_TSP100 = _own("TSP100", 576, **_TILL, dialect="stargraphic", graphics="Row")
_TSP100_NAMES = (
    "TSP143",
    "TSP113",
    *(f"TSP143{interface}" for interface in ("U", "GT", "LAN")),
    "TSP100II",
    "TSP143II",
    "TSP143IIU",
    "TSP100III",
    *(f"TSP100III{interface}" for interface in ("U", "LAN", "W", "BI")),  # as they answer ESC # *
    "TSP143III",
    "TSP143IIIU",
    "TSP143IIILAN",
    "TSP143IIIW",
    "TSP143IIIBI",
)
_STAR_SDK = {"dialect": VENDOR, "dots": VENDOR, "graphics": VENDOR, "status": INFERRED, "mark": INFERRED}

RECORDS = (
    _star("SM-S2xx", 384, s.STAR_1, {}),
    _star("SM-S3xx", 576, s.STAR_2, {"dots": INFERRED}),
    _star("SM-T3xx", 576, s.STAR_2, {}),
    _star("SM-S4xx", 832, s.STAR_1, {"dots": INFERRED}),
    *(_star(f"SM-{name}", 384, s.STAR_1, _STAR_SDK) for name in ("S210i", "S220i", "S230i")),
    _star("SM-T300i", 576, s.STAR_2, _STAR_SDK),
    _star("SM-T400i", 832, s.STAR_2, _STAR_SDK),
    _own("SM-S230i StarPRNT", 384),
    _own("SM-T300i StarPRNT", 576, mark=True),
    _own("SM-T400i StarPRNT", 832, mark=True),
    _own("SM-L200", 384, mark=True),
    _own("SM-L300", 576, mark=True),
    _own(
        "mC-Print2",
        384,
        **_TILL,
        usb_ids=("0519:0049",),
        aliases=("MCP20", "MCP21"),
        other_ids=_ids("MCP20 (STR-001)", "MCP21 (STR-001)"),
    ),
    _own(
        "mC-Print3",
        576,
        **_TILL,
        usb_ids=("0519:0047",),
        aliases=("MCP30", "MCP31"),
        other_ids=_ids("MCP30 (STR-001)", "MCP31 (STR-001)"),
    ),
    _own("mPOP", 384, **_TILL, usb_ids=("0519:0017",), aliases=("POP10",), other_ids=_ids("POP10 (STR-001)")),
    _own(
        "TSP100IV",
        576,
        **_TILL,
        aliases=("TSP143IV", "TSP143IVUE"),
        traits=frozenset({SEVEN_DENSITIES}),
        ieee_id="MFG:Star;CMD:STAR;MDL:TSP143IV (STR-001);",
    ),
    _TSP100._replace(
        evidence={**_TSP100.evidence, "graphics": VENDOR},
        aliases=_TSP100_NAMES,
        other_ids=_ids("TSP113 (STR_T-001)", "Star TSP143IIU+"),
        ieee_id="MFG:Star;CMD:STAR;MDL:TSP143 (STR_T-001);",
    ),
)
