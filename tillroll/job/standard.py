"""The options that every CUPS queue takes."""

from collections.abc import Mapping
from typing import NamedTuple

from tillroll.errors import OptionError
from tillroll.imaging.page import MAX_PAGES

NAMES = (
    *("PageSize", "media", "copies", "collate", "multiple-document-handling", "page-ranges", "page-set"),
    *("outputorder", "landscape", "orientation-requested", "fit-to-page", "print-scaling", "number-up"),
    *("number-up-layout", "page-border", "mirror", "cpi", "lpi", "Encoding"),
)
UNITS_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "ft": 304.8, "pt": 25.4 / 72, "m": 1000.0}
NAMED_SIZES_MM = {"a4": (210.0, 297.0), "a5": (148.0, 210.0), "a6": (105.0, 148.0), "letter": (215.9, 279.4)}
BORDERS = ("none", "single", "single-thick", "double", "double-thick")
DEFAULT_LENGTH_MM = 297


class Standard(NamedTuple):
    size_mm: tuple[float, float]
    copies: int = 1
    collate: bool = False
    ranges: tuple[range, ...] = ()
    page_set: str = "all"
    reverse: bool = False
    quarter_turns: int = 0
    mirror: bool = False
    fit: str | None = None  # what fit-to-page or print-scaling asks of Fit
    imposition: Mapping[str, str] = {}  # options for pdftopdf
    cpi: float | None = None
    lpi: float | None = None
    encoding: str | None = None

    @property
    def selects_pages(self) -> bool:
        return bool(self.ranges) or self.page_set != "all"

    def wants(self, page_number: int) -> bool:
        in_set = self.page_set == "all" or page_number % 2 == (self.page_set == "odd")
        return in_set and (not self.ranges or any(page_number in span for span in self.ranges))


def size_mm(name: str) -> tuple[float, float] | None:
    """Read `80x200mm`, `Custom.3x4in`, a PWG name, `w288h432` or a common name."""
    name = name.lower()
    if name in NAMED_SIZES_MM:
        return NAMED_SIZES_MM[name]
    in_points = name.startswith(("custom.", "w"))
    size = name.removeprefix("custom.").rpartition("_")[2].removesuffix(".fullbleed")
    if size.startswith("w"):
        size = size[1:].replace("h", "x")
    unit = next((unit for unit in UNITS_MM if size.endswith(unit)), "pt" if in_points else "in")
    try:
        width, length = (float(part) * UNITS_MM[unit] for part in size.removesuffix(unit).split("x"))
    except ValueError:
        return None
    return (width, length) if 0 < width < 1e6 and 0 < length < 1e6 else None


def _one_of(given: Mapping[str, str], name: str, *valid: str) -> str:
    value = given.get(name, valid[0]).lower()
    if value not in valid:
        raise OptionError(f"{name}={given[name]} is not valid; use {', '.join(valid)}")
    return value


def _flag(given: Mapping[str, str], name: str) -> bool:
    return _one_of(given, name, "false", "true", "no", "yes", "off", "on") in ("true", "yes", "on")


def _number(given: Mapping[str, str], name: str, most: int) -> float | None:
    if name not in given:
        return None
    try:
        if 1 <= float(given[name]) <= most:
            return float(given[name])
    except ValueError:
        pass
    raise OptionError(f"{name}={given[name]} is not valid; use 1 to {most}")


def _ranges(text: str) -> tuple[range, ...]:
    try:
        parts = [part.partition("-") for part in text.split(",")]
        spans = tuple(
            range(int(first or 1), int(last or MAX_PAGES if dash else first) + 1) for first, dash, last in parts
        )
        if all(spans):
            return spans
    except ValueError:
        pass
    raise OptionError(f"page-ranges={text} is not valid; use a list such as 1-3,7")


def _size(given: Mapping[str, str], paper_mm: int) -> tuple[float, float]:
    for name in (*given.get("media", "").split(","), given.get("pagesize", "")):
        if size := size_mm(name):
            return size
    if "pagesize" in given:
        raise OptionError(f"PageSize={given['pagesize']} is not valid; use a size such as Custom.{paper_mm}x150mm")
    return paper_mm, DEFAULT_LENGTH_MM


def read_standard(given: Mapping[str, str], paper_mm: int) -> Standard:
    """`given` has its names in lower case."""
    turns = {"3": 0, "4": 1, "5": 3, "6": 2, "7": 0, "0": 0}
    orientation = _one_of(given, "orientation-requested", *turns)
    scaling = _one_of(given, "print-scaling", "auto", "auto-fit", "fit", "fill", "none")
    number_up = _one_of(given, "number-up", "1", "2", "4", "6", "9", "16")
    imposed = _one_of(given, "page-border", *BORDERS) != "none" or number_up != "1"
    _one_of(given, "number-up-layout", "lrtb", "lrbt", "rltb", "rlbt", "tblr", "tbrl", "btlr", "btrl")
    handling = given.get("multiple-document-handling", "uncollated")
    return Standard(
        _size(given, paper_mm),
        copies=int(_number(given, "copies", 9999) or 1),
        collate=_flag(given, "collate") if "collate" in given else "uncollated" not in handling,
        ranges=_ranges(given["page-ranges"]) if "page-ranges" in given else (),
        page_set=_one_of(given, "page-set", "all", "odd", "even"),
        reverse=_one_of(given, "outputorder", "normal", "reverse") == "reverse",
        quarter_turns=1 if _flag(given, "landscape") else turns[orientation],
        mirror=_flag(given, "mirror"),
        fit="Page" if _flag(given, "fit-to-page") else {"fit": "Page", "fill": "Width", "none": "None"}.get(scaling),
        imposition={
            name: given[name] for name in ("number-up", "number-up-layout", "page-border") if imposed and name in given
        },
        cpi=_number(given, "cpi", 100),
        lpi=_number(given, "lpi", 100),
        encoding=given.get("encoding"),
    )
