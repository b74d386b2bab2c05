"""One definition for each option. The PPD, the parser, `--help` and the docs all read it."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from tillroll.dialects.status import DRAWER_OPEN
from tillroll.errors import OptionError
from tillroll.models import Model
from tillroll.models.record import NARROW_ROLL_MM, PAPER_MM

Choices = dict[str, str]
"""The label of each keyword."""

YES, NO = ("yes", "on", "true", "1"), ("no", "off", "false", "0", "none", "never")
CUT = "Cut"  # what people write for CutMedia and CutType, and the dialog's name for the first
# Woosim's manual, under ESC f.
MOST_LOGOS = 60
MOST_LOGOS_BY_FIRMWARE = {"M37702": 2, "M16C": 8}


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
    yes: str | None = None  # the keyword that a plain yes means
    no: str | None = None  # and a plain no, where that is not None or False
    lenient: bool = False  # a keyword that only other models take is ignored with a warning, and is no error

    def choices_for(self, model: Model) -> Choices:
        return {key: self.choices[key] for key in self.narrow(model)} if self.narrow else self.choices

    def default_for(self, model: Model) -> str:
        return str(getattr(model, self.fact)) if self.fact else self.default or next(iter(self.choices))

    def read(self, value: str, model: Model) -> str:
        """The keyword that `value` means."""
        choices = self.choices if self.lenient else self.choices_for(model)
        wanted = value.strip().lower().removeprefix("+")
        keywords = (*choices, *map(str, self.numbers or ()))
        meanings = {
            **dict.fromkeys(YES, self.yes or "True"),
            **dict.fromkeys(NO, self.no or ("False" if "False" in choices else "None")),
            **{keyword.lower(): keyword for keyword in keywords},
        }
        if meanings.get(wanted) in keywords:
            return meanings[wanted]
        valid = f"{self.numbers[0]} to {self.numbers[-1]}" if self.numbers else ", ".join(choices)
        raise OptionError(f"{self.name}={value} is not valid for {model.name}; use {valid}")


def _same(*keywords: object, unit: str = "") -> Choices:
    return {str(keyword): f"{keyword}{unit}" for keyword in keywords}


def _cuts(model: Model) -> bool:
    return model.can("cut")


def _pulses(model: Model) -> bool:
    return model.can("pulse")


def _may_have_mark_sensor(model: Model) -> bool:
    return model.can("feed_to_mark") and model.is_unsure("mark")


def _media_types(model: Model) -> Iterable[str]:
    marks = model.feeds_to_mark or _may_have_mark_sensor(model)
    return ("Continuous", "BlackMark", "Fixed") if marks else ("Continuous", "Fixed")


def _senses_drawer(model: Model) -> bool:
    return any(DRAWER_OPEN in layout.bits for layout in model.poll_layouts)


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
    "Compressed": "Compressed",
    "Raw": "Uncompressed (ESC X 4)",
    "PageMode": "Page mode",
    "Raster": "Raster",
    "Buffered": "Buffered (GS 8 L)",
    "Bitmap": "Bitmap (DC2 *)",
    "RowsMSB": "Rows, high bit first (DC2 V)",
    "RowsLSB": "Rows, low bit first (DC2 v)",
    "Row": "Row by row",
    "Column": "Columns",
}

PAPER_WIDTH = Option(
    "PaperWidth",
    "Paper Width",
    "58 is for a narrow roll in an 80 mm printer, with its paper guide fitted. Everything then prints 48 mm wide.",
    _same(80, NARROW_ROLL_MM, unit=" mm"),
    lambda model: model.paper_mm == 80,
    fact="paper_mm",
)

INSTALLABLE = (
    PAPER_WIDTH,
    Option(
        "HeadWidth",
        "Head Width",
        "Dots across the head, where no manual says.",
        _same(*PAPER_MM, unit=" dots"),
        lambda model: model.is_unsure("dots"),
        fact="dots",
    ),
    Option(
        "Cutter",
        "Cutter",
        "Whether a cutter is fitted, where no manual says.",
        FITTED,
        lambda model: _cuts(model) and model.is_unsure("cutter"),
        fact="cutter",
    ),
    Option(
        "CashDrawer",
        "Cash Drawer Port",
        "Whether the printer can open a drawer, where no manual says.",
        FITTED,
        lambda model: _pulses(model) and model.is_unsure("drawer"),
        fact="drawer",
    ),
    Option(
        "OpenDrawerLevel",
        "Open Drawer Signal",
        "The level of the drawer's switch while it is open. Change it if `status` has the drawer the wrong way round.",
        _same("Low", "High"),
        _senses_drawer,
        fact="drawer_sensor",
    ),
    Option(
        "MarkSensor",
        "Black-Mark Sensor",
        "Whether the printer can find a black mark, where no manual says.",
        FITTED,
        _may_have_mark_sensor,
        fact="mark",
    ),
    Option(
        "Sounder",
        "Buzzer Type",
        "Beep is the `ESC B` of most clones. Epson's internal buzzer is wired to the second drawer's pin. "
        "External is Epson's or Star's, on the drawer port.",
        {
            "None": "Not installed",
            "Beep": "Built in (ESC B)",
            "Internal": "Epson internal",
            "External": "External",
        },
        lambda model: bool(model.driver.buzzers),
        lambda model: model.driver.buzzers,
        fact="buzzer",
        lenient=True,
    ),
    Option(
        "MotorSteps",
        "Feed Unit",
        "2 where `ESC J` moves half a dot. Only a virtual queue and the last rows of Graphics=Column need it.",
        {"1": "One dot", "2": "Half a dot"},
        lambda model: model.driver.feed_unit_varies,
        fact="feed_steps",
    ),
    Option(
        "Firmware",
        "Firmware",
        "Woosim's generation, which decides the code pages, the feed unit and the room for a logo.",
        {"Unknown": "Unknown", "M37702": "M37702, in early PORTI models", "M16C": "M16C", "ARM": "ARM", "RX": "RX"},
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
        narrow=_media_types,
    ),
    Option(
        "CutMedia",
        "Cut",
        "When to cut. EndOfJob also cuts between whole copies.",
        {"EndOfJob": "After the job", "EndOfPage": "After each page", "None": "Never"},
        _cuts,
        yes="EndOfJob",
    ),
    Option(
        "CutType",
        "Cut Type",
        "A partial cut leaves the receipt hanging.",
        _same("Partial", "Full"),
        lambda model: _cuts(model) and model.driver.cuts_fully,
    ),
    Option(
        "Drawer",
        "Open Drawer",
        "Opens the cash drawer, once a job.",
        {"None": "Never", "Before": "Before printing", "After": "After printing"},
        _pulses,
        yes="After",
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
        "Buzzer",
        "Sound Buzzer",
        "Sounds the buzzer, once a job.",
        {"None": "Never", "Before": "Before printing", "After": "After printing"},
        lambda model: bool(model.driver.buzzers),
        yes="After",
    ),
    Option(
        "Logo",
        "Stored Logo",
        "Prints the logo with this number, from the printer's own memory, above each receipt.",
        _same("None", 1),
        lambda model: model.can("print_logo"),
        numbers=range(1, MOST_LOGOS + 1),
        yes="1",
    ),
    Option(
        "Fit",
        "Fit",
        "Auto keeps true size where it can, by closing up white and turning labels. Label prints only labels. "
        "Shrink only shrinks ink that is too wide. Width makes the ink fill the head, and Page the whole page. "
        "None never scales, and warns if it must clip.",
        {
            "Auto": "Automatic",
            "Label": "Labels only",
            "Shrink": "Shrink only",
            "Width": "Content to width",
            "Page": "Whole page",
            "None": "True size",
        },
        yes="Auto",
    ),
    Option(
        "Trim",
        "Trim White",
        "Which white ends of a page use no paper on a continuous roll.",
        {"Both": "Top and bottom", "Bottom": "Bottom", "None": "None"},
        yes="Both",
    ),
    Option(
        "HeaderFooter",
        "Browser Header and Footer",
        "What happens to the date, title, address and page count that a browser puts in the margins.",
        _same("Drop", "Keep"),
        yes="Keep",
        no="Drop",
    ),
    Option(
        "Halftone",
        "Halftone",
        "Auto keeps text and barcodes crisp and diffuses photos. The others treat the whole page alike.",
        {"Auto": "Automatic", **_same("Threshold", "Diffusion", "Ordered")},
    ),
    Option(
        "Invert",
        "Invert",
        "Swaps black and white in pictures and PDFs, as for a screenshot in dark mode.",
        {"False": "No", "True": "Yes"},
    ),
    Option(
        "Darkness",
        "Darkness",
        "The printer's density command where it has one, else a tone curve.",
        {"-3": "Lightest", "-2": "Lighter", "-1": "Light", "0": "Normal", "1": "Dark", "2": "Darker", "3": "Darkest"},
        default="0",
    ),
    Option(
        "Speed",
        "Speed",
        "The motor's speed. Slower print is darker and sharper.",
        {"Default": "Printer's setting", **_same("Slowest", "Slow", "Medium", "Fast")},
        lambda model: bool(model.driver.speeds),
    ),
    Option(
        "Feed",
        "Feed After Printing",
        "Millimetres after the last ink, to clear the blade or tear bar.",
        _same(0, 5, 10, 15, 20, 25, 30, 40, unit=" mm"),
        default="15",
        numbers=range(201),
        no="0",
    ),
    Option(
        "Rotate", "Rotate", "180 is for a printer that is mounted upside down.", _same(0, 180, unit=" degrees"), no="0"
    ),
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
        "Codes",
        "Receipt Barcodes",
        "Who draws a `Receipt`'s barcodes. Auto leaves them to the printer where every unit of the model can.",
        {"Auto": "Automatic", "Native": "Printer", "Drawn": "Tillroll"},
    ),
    Option(
        "Commands",
        "Other Programs' Commands",
        "Auto draws a till's ESC/POS for a model that speaks another language. Redrawn draws it for any model. "
        "Unchanged sends every job of commands as it is.",
        {"Auto": "Automatic", "Unchanged": "Send unchanged", "Redrawn": "Always redraw"},
    ),
    Option(
        "OnFault",
        "After a Fault",
        "Reprint prints a spoilt page again. Continue does too, but lets a page that the roll's end split go on on the "
        "new roll. Hold leaves it to a person, where a duplicate would do harm.",
        {"Reprint": "Reprint the page", "Continue": "Finish on the new roll", "Hold": "Hold the job"},
        lambda model: model.status is not None,
    ),
)

OPTIONS = (*INSTALLABLE, *PER_JOB)
CUT_CHOICES = ("None", "Yes", "Partial", "Full", "EndOfJob", "EndOfPage")


def spelt_out(given: Mapping[str, str], defaults: Mapping[str, str] | None = None) -> dict[str, str]:
    """The options, whose names are in lower case, with `Cut` as CutMedia and CutType.

    A queue's defaults come mixed with the job's options, and never hold `Cut`, so it wins.
    """
    options = dict(given)
    if (value := options.pop(CUT.lower(), None)) is None:
        return options
    wanted = value.strip().lower()
    if wanted in NO:
        options["cutmedia"] = "None"
    elif wanted in ("endofjob", "endofpage"):
        options["cutmedia"] = wanted
    elif wanted in (*YES, "partial", "full"):
        if wanted not in YES:
            options["cuttype"] = wanted
        if {**(defaults or {}), **options}.get("cutmedia", "").lower() in NO:
            options["cutmedia"] = "EndOfJob"
    else:
        raise OptionError(f"{CUT}={value} is not valid; use {', '.join(CUT_CHOICES)}")
    return options
