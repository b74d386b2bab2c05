"""Runs a document through CUPS's own filters to raster, as a driver with only a raster filter would get it."""

import re
import subprocess
from pathlib import Path

from tillroll.cups.ppd import ppd_text
from tillroll.models import Model


def stock_ppd(model: Model, folder: Path, bits: int = 8) -> Path:
    """Our PPD without our filters. At 1 bit CUPS does the halftoning too, as the usual ESC/POS drivers have it."""
    text = re.sub(r"\*cupsFilter:.*\n", "", ppd_text(model))
    text += '*cupsFilter: "application/vnd.cups-raster 0 -"\n'
    if bits == 1:
        text = text.replace("cupsBitsPerColor 8", "cupsBitsPerColor 1").replace("cupsColorSpace 18", "cupsColorSpace 3")
    path = folder / f"stock-{bits}.ppd"
    path.write_text(text)
    return path


def stock_command(ppd: Path, document: Path) -> list[str]:
    return ["/usr/sbin/cupsfilter", "-p", str(ppd), "-m", "application/vnd.cups-raster", str(document)]


def stock_raster(ppd: Path, document: Path) -> bytes:
    return subprocess.run(stock_command(ppd, document), capture_output=True, check=True).stdout
