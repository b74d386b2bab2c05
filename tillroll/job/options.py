"""One definition for each option. The PPD, the parser, `--help` and the docs all read it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from tillroll.errors import OptionError
from tillroll.models import Model
from tillroll.models.record import INFERRED, PAPER_MM

Choices = dict[str, str]
"""The label of each keyword."""


class Option(NamedTuple):
    name: str
    label: str
    help: str
    choices: Choices
    offered: Callable[[Model], bool] = lambda model: True
    narrow: Callable[[Model], Iterable[str]] | None = None  # the keywords that a model takes
    default: str | None = None  # else the first choice
    numbers: range | None = None  # any of these works, beyond the dialog's list
    fact: str | None = None  # the field of Model that an installable option sets

    def choices_for(self, model: Model) -> Choices:
        return {key: self.choices[key] for key in self.narrow(model)} if self.narrow else self.choices

    def default_for(self, model: Model) -> str:
        return str(getattr(model, self.fact)) if self.fact else self.default or next(iter(self.choices))

    def read(self, value: str, model: Model) -> str:
        """The keyword that `value` means."""
        choices = self.choices_for(model)
        wanted = value.strip().lower().removeprefix("+")
        if "True" in choices:
            wanted = {"yes": "true", "on": "true", "no": "false", "off": "false"}.get(wanted, wanted)
        for keyword in (*choices, *map(str, self.numbers or ())):
            if keyword.lower() == wanted:
                return keyword
        valid = f"{self.numbers[0]} to {self.numbers[-1]}" if self.numbers else ", ".join(choices)
        raise OptionError(f"{self.name}={value} is not valid for {model.name}; use {valid}")


def _same(*keywords: object, unit: str = "") -> Choices:
    return {str(keyword): f"{keyword}{unit}" for keyword in keywords}


def _cuts(model: Model) -> bool:
    return model.can("cut")


def _pulses(model: Model) -> bool:
    return model.can("pulse")


FITTED = {"False": "Not installed", "True": "Installed"}
DOUBLE_BYTE = {
    "None": "None",
    "GB2312": "Simplified Chinese",
    "Big5": "Traditional Chinese",
    "ShiftJIS": "Japanese",
    "Korean": "Korean",
}
GRAPHICS = {
    "Auto": "Automatic",
    "Compressed": "Compressed (ESC X 3)",
    "Raw": "Uncompressed (ESC X 4)",
    "PageMode": "Page mode",
    "Raster": "Raster (GS v 0)",
    "Bitmap": "Bitmap (DC2 *)",
    "RowsMSB": "Rows, high bit first (DC2 V)",
    "RowsLSB": "Rows, low bit first (DC2 v)",
    "Row": "Row by row (FS K)",
    "Column": "Columns",
}

INSTALLABLE = (
    Option(
        "HeadWidth",
        "Head Width",
        "Dots across the head, where the catalogue's figure is inferred.",
        _same(*PAPER_MM, unit=" dots"),
        lambda model: model.basis("dots") == INFERRED,
        fact="dots",
    ),
    Option(
        "Cutter",
        "Cutter",
        "Whether a cutter is fitted, where no manual says.",
        FITTED,
        lambda model: _cuts(model) and model.basis("cutter") == INFERRED,
        fact="cutter",
    ),
    Option(
        "CashDrawer",
        "Cash Drawer Port",
        "Whether the printer can open a drawer, where no manual says.",
        FITTED,
        lambda model: _pulses(model) and model.basis("drawer") == INFERRED,
        fact="drawer",
    ),
    Option(
        "MotorSteps",
        "Feed Unit",
        "Use 2 on an ESC/POS printer whose white gaps come out half as tall as they should.",
        {"1": "One dot", "2": "Half a dot"},
        lambda model: model.driver.feed_unit_varies,
        fact="feed_steps",
    ),
    Option(
        "Firmware",
        "Firmware",
        "Woosim's generation, which decides the code pages. Unknown uses those that all share.",
        {"Unknown": "Unknown", "ARM": "M16C or ARM", "RX": "RX"},
        lambda model: bool(model.driver.firmwares),
        fact="firmware",
    ),
    Option(
        "DoubleByte",
        "Double-Byte Font",
        "The Chinese, Japanese or Korean font in the printer.",
        DOUBLE_BYTE,
        lambda model: bool(model.driver.double_byte_fonts),
        lambda model: model.driver.double_byte_fonts or DOUBLE_BYTE,
        fact="double_byte",
    ),
)

PER_JOB = (
    Option(
        "MediaType",
        "Media Type",
        "BlackMark feeds to the mark after each page. Fixed makes every page exactly its length.",
        {"Continuous": "Continuous roll", "BlackMark": "Black-mark labels", "Fixed": "Fixed length"},
        narrow=lambda model: ("Continuous", "BlackMark", "Fixed") if model.feeds_to_mark else ("Continuous", "Fixed"),
    ),
    Option(
        "CutMedia",
        "Cut",
        "When to cut. EndOfJob also cuts between whole copies.",
        {"EndOfJob": "After the job", "EndOfPage": "After each page", "None": "Never"},
        _cuts,
    ),
    Option("CutType", "Cut Type", "A partial cut leaves the receipt hanging.", _same("Partial", "Full"), _cuts),
    Option(
        "Drawer",
        "Open Drawer",
        "Opens the cash drawer, once a job.",
        {"None": "Never", "Before": "Before printing", "After": "After printing"},
        _pulses,
    ),
    Option("PulsePin", "Drawer Pin", "The pin of the drawer's connector.", _same(2, 5), _pulses),
    Option(
        "PulseLength",
        "Drawer Pulse",
        "The pulse's length in milliseconds.",
        _same(50, 100, 200, 400, unit=" ms"),
        _pulses,
        default="100",
        numbers=range(2, 511),
    ),
    Option(
        "Fit",
        "Fit",
        "Auto keeps true size and shrinks only ink that is wider than the head. Width makes the ink fill the head. "
        "Page makes the whole page fill it. None never scales, and warns if it must clip.",
        {"Auto": "Automatic", "Width": "Content to width", "Page": "Whole page", "None": "True size"},
    ),
    Option(
        "Trim",
        "Trim White",
        "Which white ends of a page use no paper on a continuous roll.",
        {"Both": "Top and bottom", "Bottom": "Bottom", "None": "None"},
    ),
    Option(
        "HeaderFooter",
        "Browser Header and Footer",
        "What happens to the date, title, address and page count that a browser puts in the margins.",
        _same("Drop", "Keep"),
    ),
    Option(
        "Halftone",
        "Halftone",
        "Auto keeps text and barcodes crisp and diffuses photos. The others treat the whole page alike.",
        {"Auto": "Automatic", **_same("Threshold", "Diffusion", "Ordered")},
    ),
    Option(
        "Darkness",
        "Darkness",
        "The printer's density command where it has one, else a tone curve.",
        {"-3": "Lightest", "-2": "Lighter", "-1": "Light", "0": "Normal", "1": "Dark", "2": "Darker", "3": "Darkest"},
        default="0",
    ),
    Option(
        "Feed",
        "Feed After Printing",
        "Millimetres after the last ink, to clear the blade or tear bar.",
        _same(0, 5, 10, 15, 20, 25, 30, 40, unit=" mm"),
        default="15",
        numbers=range(201),
    ),
    Option("Rotate", "Rotate", "180 is for a printer that is mounted upside down.", _same(0, 180, unit=" degrees")),
    Option(
        "Graphics",
        "Graphics Command",
        "The bit-image command. Try another if pictures come out as garbage.",
        GRAPHICS,
        narrow=lambda model: ("Auto", *model.graphics_modes),
    ),
    Option(
        "TextMode",
        "Plain Text",
        "Auto uses the printer's font and draws the lines that it cannot show. Native draws none; Rendered, all.",
        {"Auto": "Automatic", "Native": "Printer font", "Rendered": "System font"},
    ),
    Option(
        "OnFault",
        "After a Fault",
        "Reprint the interrupted page, or hold the job for a person to decide, where a duplicate would do harm.",
        {"Reprint": "Reprint the page", "Hold": "Hold the job"},
        lambda model: model.status is not None,
    ),
)

OPTIONS = (*INSTALLABLE, *PER_JOB)
