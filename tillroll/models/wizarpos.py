"""The printers inside wizarPOS terminals."""

from tillroll.models.record import VENDOR, Model

_EVIDENCE = {"dots": VENDOR, "graphics": VENDOR}

RECORDS = tuple(
    Model(f"wizarpos-{name}", label, "wizarpos", dots, "Raster", None, _EVIDENCE, maker="wizarPOS")
    for name, label, dots in (("58", "58 mm", 384), ("d3", "D3", 576), ("w22", "W22", 576))
)
