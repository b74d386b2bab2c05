"""Writes a model's PPD from its catalogue record."""

from collections.abc import Iterable, Iterator

from tillroll import __version__
from tillroll.cups.invocation import BANNERS, COMMANDS, MODEL_KEYWORD, UNTYPED
from tillroll.imaging.page import MAX_PAGE_MM
from tillroll.job.actions import commands_for
from tillroll.job.options import INSTALLABLE, PAPER_WIDTH, PER_JOB, Option
from tillroll.job.standard import DEFAULT_LENGTH_MM
from tillroll.models import Model
from tillroll.models.record import NARROW_ROLL_MM
from tillroll.text import encodings

ROLL_LENGTHS_MM = (DEFAULT_LENGTH_MM, 100, 150, 200, 500, 1000, 3000)
LABELS_MM = (
    (25, 25),
    (40, 30),
    (50, 25),
    (50, 30),
    (58, 40),
    (72, 40),
    (76, 51),
    (80, 50),
    (100, 50),
    (100, 150),
    (101.6, 152.4),
)
# The dialog's tabs, by what people look for. The other options stand beside the paper size.
GROUPS = {
    "Finishing": ("Cut and Drawer", ("CutMedia", "CutType", "Feed", "Drawer", "PulsePin", "PulseLength", "Buzzer")),
    "Page": ("Page", ("Logo", "Fit", "Trim", "HeaderFooter", "Rotate")),
    "Quality": ("Quality", ("Halftone", "Invert", "Darkness", "Speed", "Graphics")),
    "Text": ("Plain Text", ("TextMode", "Codes")),
}
# CUPS gives these types to text by its first bytes, such as "P1" or "/*". texttotillroll looks further.
DOUBTFUL = (
    *("application/x-csource", "application/x-cshell", "application/x-perl", "application/x-shell"),
    *("application/vnd.cups-ppd", "text/css", "image/x-xbitmap", "image/x-xpixmap"),
    *(f"image/x-portable-{kind}map" for kind in ("any", "bit", "gray", "pix")),
)
FILTERS = {
    "rastertotillroll": ("application/vnd.cups-raster", "image/pwg-raster", "image/urf"),
    "pdftotillroll": ("application/pdf", "application/postscript"),
    "imagetotillroll": ("image/png", "image/jpeg", "image/gif", "image/x-bitmap", "image/tiff", "image/webp"),
    "texttotillroll": ("text/plain", "text/html", "image/svg+xml", *DOUBTFUL, *UNTYPED, *BANNERS),
    "commandtotillroll": (COMMANDS,),
}


def nickname(model: Model) -> str:
    return f"{model.maker} {model.label.replace('(', ' ').rstrip(')')}"


def _points(mm: float) -> str:
    return f"{round(mm * 72 / 25.4, 2):g}"


def _menu(
    name: str, label: str, default: str, choices: Iterable[tuple[str, str, str]], kind: str = "PickOne"
) -> Iterator[str]:
    yield f"*OpenUI *{name}/{label}: {kind}"
    yield f"*OrderDependency: 10 AnySetup *{name}"
    yield f"*Default{name}: {default}"
    yield from (f'*{name} {keyword}/{text}: "{code}"' for keyword, text, code in choices)
    yield f"*CloseUI: *{name}"


def _with_every_number(option: Option, model: Model) -> dict[str, str]:
    """The usual choices, then the rest. lpadmin silently drops a value that the PPD does not list."""
    usual = option.choices_for(model)
    keyword, label = next(iter(usual.items()))
    unit = label.removeprefix(keyword)
    return usual | {str(number): f"{number}{unit}" for number in option.numbers or () if str(number) not in usual}


def _options(options: Iterable[Option], model: Model) -> Iterator[str]:
    for option in options:
        if option.offered(model):
            choices = [(keyword, label, "") for keyword, label in _with_every_number(option, model).items()]
            kind = "Boolean" if "True" in option.choices else "PickOne"
            yield from _menu(option.name, option.label, option.default_for(model), choices, kind)


def _narrow_sizes(model: Model) -> list[str]:
    """The sizes that need PaperWidth=58."""
    is_offered = PAPER_WIDTH.offered(model) and NARROW_ROLL_MM not in model.other_paper_mm
    return [f"{NARROW_ROLL_MM}x{length}mm" for length in ROLL_LENGTHS_MM] if is_offered else []


def _sizes(model: Model) -> Iterator[str]:
    paper, narrow = model.paper_mm, _narrow_sizes(model)
    sizes: dict[str, tuple[str, float, float]] = {
        f"{roll}x{length}mm": (f"Roll {roll} x {length} mm", roll, length)
        for roll in (paper, *model.other_paper_mm, *[NARROW_ROLL_MM] * bool(narrow))
        for length in ROLL_LENGTHS_MM
    }
    for width, length in LABELS_MM:
        if width <= paper:
            inches = width == 101.6
            name, text = ("4x6", "4 x 6 in") if inches else (f"{width}x{length}mm", f"{width} x {length} mm")
            sizes[name] = (f"Label {text}", width, length)
    # Without these, a word processor lays its page out on the roll, and clips it before we see it.
    sizes |= {"A4": ("A4, fitted to the roll", 210, 297), "Letter": ("Letter, fitted to the roll", 215.9, 279.4)}
    default = next(iter(sizes))
    choices = [
        (name, text, f"<</PageSize[{_points(width)} {_points(length)}]/ImagingBBox null>>setpagedevice")
        for name, (text, width, length) in sizes.items()
    ]
    yield from _menu("PageSize", "Media Size", default, choices)
    yield from _menu("PageRegion", "Media Size", default, choices)
    head_mm = model.dots * 25.4 / model.dpi  # so that CUPS rasters exactly one pixel for each dot
    yield f"*DefaultImageableArea: {default}"
    for name, (text, width, length) in sizes.items():
        inked_mm = model.on_narrow_roll().dots * 25.4 / model.dpi if name in narrow else head_mm
        margin = max(0, width - inked_mm) / 2 if width <= paper else 0
        yield f'*ImageableArea {name}/{text}: "{_points(margin)} 0 {_points(width - margin)} {_points(length)}"'
    yield f"*DefaultPaperDimension: {default}"
    for name, (text, width, length) in sizes.items():
        yield f'*PaperDimension {name}/{text}: "{_points(width)} {_points(length)}"'
    margin_points, longest = _points((paper - head_mm) / 2), round(MAX_PAGE_MM * 72 / 25.4)
    widest = _points(216)  # so that an A4 or Letter page can reach the filters as it is
    yield from (f'*MaxMediaWidth: "{widest}"', f'*MaxMediaHeight: "{longest}"')
    yield f"*HWMargins: {margin_points} 0 {margin_points} 0"
    yield '*CustomPageSize True: "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"'
    yield f"*ParamCustomPageSize Width: 1 points 36 {widest}"
    yield f"*ParamCustomPageSize Height: 2 points 14 {longest}"
    yield "*ParamCustomPageSize WidthOffset: 3 points 0 0"
    yield "*ParamCustomPageSize HeightOffset: 4 points 0 0"
    yield "*ParamCustomPageSize Orientation: 5 int 0 0"


def _lines(model: Model) -> Iterator[str]:
    yield from ('*PPD-Adobe: "4.3"', "*% Written by `tillroll ppd`. Change the catalogue, not this file.")
    yield from ('*FormatVersion: "4.3"', f'*FileVersion: "{__version__}"')
    yield from ("*LanguageVersion: English", "*LanguageEncoding: ISOLatin1", '*PCFileName: "TILLROLL.PPD"')
    yield from (f'*Manufacturer: "{model.maker}"', f'*Product: "({model.label})"')
    yield from (f'*ModelName: "{nickname(model)}"', f'*ShortNickName: "{nickname(model)}"')
    yield from (f'*NickName: "{nickname(model)}, Tillroll {__version__}"', f'*1284DeviceID: "{model.device_id}"')
    yield from ('*PSVersion: "(3010.000) 0"', '*LanguageLevel: "3"', "*ColorDevice: False", "*DefaultColorSpace: Gray")
    yield from ("*FileSystem: False", '*Throughput: "10"', "*LandscapeOrientation: Plus90", "*TTRasterizer: Type42")
    yield from ("*cupsVersion: 2.2", "*cupsManualCopies: True", "*cupsSNMPSupplies: False")
    yield f'{MODEL_KEYWORD} "{model.name}"'
    yield f'*cupsCommands: "{" ".join(commands_for(model))}"'
    if model.can("cut"):  # how a client with no driver asks for cuts
        yield '*cupsIPPFinishings 60/trim-after-pages: "*CutMedia EndOfPage"'
        yield '*cupsIPPFinishings 63/trim-after-job: "*CutMedia EndOfJob"'
    # CUPS's own conversions can cost 0. Only a *cupsFilter line is one step to the printer, and that wins a tie.
    # A cost below 0 would draw every other type to that filter.
    for program, types in FILTERS.items():
        yield from (f'*cupsFilter: "{source} 0 {program}"' for source in types)
    if installable := list(_options(INSTALLABLE, model)):
        yield from ("*OpenGroup: InstallableOptions/Installed Options", *installable, "*CloseGroup: InstallableOptions")
    if any(line.startswith("*OpenUI *MarkSensor") for line in installable):
        yield "*UIConstraints: *MarkSensor False *MediaType BlackMark"
        yield "*UIConstraints: *MediaType BlackMark *MarkSensor False"
    for size in _narrow_sizes(model):
        yield from (
            f"*UIConstraints: *PaperWidth 80 *PageSize {size}",
            f"*UIConstraints: *PageSize {size} *PaperWidth 80",
        )
    yield "*OpenGroup: General/General"
    yield from _sizes(model)
    grouped = {name for _, names in GROUPS.values() for name in names}
    yield from _options((option for option in PER_JOB if option.name not in grouped), model)
    yield "*CloseGroup: General"
    grey = f"<</HWResolution[{model.dpi} {model.dpi}]/cupsBitsPerColor 8/cupsColorOrder 0/cupsColorSpace 18>>"
    resolution = (f"{model.dpi}dpi", f"{model.dpi} dpi", grey + "setpagedevice")
    more = {
        "Quality": _menu("Resolution", "Resolution", resolution[0], [resolution]),
        "Text": _menu("Encoding", "Text Encoding", encodings.AUTO, [(*pair, "") for pair in encodings.CHOICES.items()]),
    }
    for group, (label, names) in GROUPS.items():
        yield f"*OpenGroup: {group}/{label}"
        yield from _options((option for option in PER_JOB if option.name in names), model)
        yield from more.get(group, ())
        yield f"*CloseGroup: {group}"


def ppd_text(model: Model) -> str:
    return "\n".join(_lines(model)) + "\n"
