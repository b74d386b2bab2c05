"""`make generated`: rewrites the files, and the parts of the docs, that come from the code."""

import re
from functools import partial
from itertools import groupby

from devtools.cupsd import ROOT
from devtools.manpages import URI_PARAMETERS
from tillroll import dialects
from tillroll.cli import COMMANDS
from tillroll.cups.ppd import ppd_text
from tillroll.dialects.fields import Byte, describe
from tillroll.epos import budget
from tillroll.job.options import INSTALLABLE, PER_JOB
from tillroll.models import MODELS, Model, find
from tillroll.models.recognition import RECEIPT_PRODUCTS, USB_MIXED_VENDORS, usb_makers
from tillroll.models.record import COMMUNITY, DOCUMENTED, INFERRED, VENDOR
from tillroll.transport.uri import FOR_EVERY_KIND, PARAMETERS

SAMPLE_MODELS = ("woosim-dt380", "star-sm-t3xx", "wizarpos-58", "weihuang-wh24", "escpos-80", "epson-tm-t88v")
# A section lies between two comments, which are XML's or begin with "#".
SECTION = re.compile(r"((?:<!--|#) generated: (\w[\w -]*\w)(?: -->)?\n).*?^( *<!-- end -->|# end$)", re.DOTALL | re.M)
WITH_SECTIONS = ("docs/**/*.md", "backend/*.rules", "debian/*.metainfo.xml")
EVIDENCE_MARKS = {DOCUMENTED: "", VENDOR: " (v)", COMMUNITY: " (c)", INFERRED: " (i)"}  # the surest first
PRINTING_FACTS = ("dialect", "dots", "graphics")  # a page is spoilt if one of these is wrong
FEATURES = {"cutter": "Cutter", "drawer": "Drawer", "mark": "Mark sensor", "status": "Status"}


def table(heads, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (heads, ["---"] * len(heads), *rows))


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def model_row(model: Model) -> list[str]:
    def marked(fact: str, value: object) -> str:
        return f"{value}{EVIDENCE_MARKS[model.basis(fact)]}"

    return [
        ", ".join((model.label, *(alias for alias in model.aliases if alias not in model.label))),
        f"`{model.name}`",
        f"{model.paper_mm} mm",
        marked("dots", model.dots),
        str(model.dpi),
        max(map(model.basis, PRINTING_FACTS), key=list(EVIDENCE_MARKS).index),
        marked("graphics", model.graphics),
        *(marked(fact, "yes" if getattr(model, fact) else "no") for fact in FEATURES),
    ]


def models_by_maker() -> str:
    """A line of links, then a table for each maker."""
    heads = ["On the device", "Model", "Paper", "Dots", "dpi", "How sure", "Graphics", *FEATURES.values()]
    makers = sorted({model.maker for model in MODELS.values()}, key=lambda maker: (maker == "Generic", maker.lower()))
    parts = [" · ".join(f"[{maker}](#{maker.lower()})" for maker in makers) + "\n"]
    for maker in makers:
        models = [model for model in MODELS.values() if model.maker == maker]
        if len(models) > 20:  # shorter lists read best in the catalogue's order, which is by family and age
            models.sort(key=lambda model: (not model.label[0].isalpha(), model.label.lower()))
        parts.append(f"### {maker}\n\n{table(heads, map(model_row, models))}")
    return "\n".join(parts)


def options_table(options):
    def choices(option):
        if option.numbers:
            return f"{option.numbers[0]} to {option.numbers[-1]}; **{option.default}**"
        default = None if option.fact else option.default or next(iter(option.choices))
        return ", ".join(f"**{key}**" if key == default else key for key in option.choices)

    return table(["Option", "Choices", "Meaning"], ([f"`{o.name}`", choices(o), o.help] for o in options))


def commands_table(name):
    def parameter(field):
        limits = (
            f" ({describe(field.allowed)})"
            if isinstance(field, Byte) and len(field.allowed) not in (256, 65536)
            else ""
        )
        return field.name + (limits if len(limits) < 40 else "")

    commands = sorted(dialects.load(name).commands.items(), key=lambda pair: pair[1].prefix)
    rows = (
        [f"`{c.mnemonic}`", c.prefix.hex(" ").upper(), f"`{function}`", ", ".join(map(parameter, c.fields))]
        for function, c in commands
    )
    return table(["Command", "Begins", "Function", "Parameters"], rows)


def subcommands_table() -> str:
    rows = ([f"`{name}`", sentence(summary)] for name, (_, summary) in COMMANDS.items())
    return table(["Command", "Use it to"], rows)


def uri_parameters_table() -> str:
    def kinds(name: str) -> str:
        return ", ".join(f"`{kind}`" for kind, names in PARAMETERS.items() if name in names) or "all"

    names = dict.fromkeys((*(name for names in PARAMETERS.values() for name in names), *FOR_EVERY_KIND))
    return table(["Parameter", "Links", "Meaning"], ([f"`{n}`", kinds(n), URI_PARAMETERS[n]] for n in names))


def epos_limits_table() -> str:
    limits = (limit for limit in vars(budget).values() if isinstance(limit, budget.Limit))
    return table(["At most", "Of"], ([f"{limit.most:,}", limit.what] for limit in limits))


def server_limits_table() -> str:
    from tillroll.epos import envelope, response
    from tillroll.server import http_port, raw_port, spooler, till_stream  # these need aiohttp

    def mb(size_bytes: int) -> str:
        return f"{size_bytes // http_port.MB} MB"

    rows = [
        ["A document sent to `/print`", mb(http_port.MOST_DOCUMENT_BYTES), "The reply is 413."],
        ["An ePOS-Print request", mb(http_port.MOST_XML_BYTES), f"The code is `{response.TOO_LARGE}`."],
        [
            "All open requests together",
            mb(http_port.MOST_BYTES_AT_ONCE),
            f"The reply is 503, or the code `{response.TOO_MANY}`.",
        ],
        [
            "A request's XML",
            f"{envelope.MOST_ELEMENTS:,} elements, {envelope.MOST_DEPTH} deep, and no DTD",
            f"The code is `{response.SCHEMA_ERROR}`.",
        ],
        ["Waiting jobs", str(spooler.MOST_WAITING_JOBS), f"The reply is 503, or the code `{response.SPOOLER_FULL}`."],
        ["HTTP connections", str(http_port.MOST_CONNECTIONS), "The reply is 503."],
        ["Silence from an HTTP client", f"{http_port.SILENCE_SECONDS:g} seconds", "The connection is closed."],
        ["Connections to the raw port", str(raw_port.MOST_CONNECTIONS), "The new connection is reset."],
        ["A job on the raw port", mb(till_stream.LONG_JOB_BYTES), "A new job begins at the next line."],
        ["One picture or page on the raw port", mb(till_stream.LARGEST_JOB_BYTES), "The connection is reset."],
    ]
    return table(["What", "Limit", "Past the limit"], rows)


def udev_matches() -> str:
    """A rule for each vendor, under its maker's name."""
    makers, lines = usb_makers(), []
    for vendor, group in groupby(sorted(makers), key=lambda address: address[:4]):
        addresses = list(group)
        products = "|".join(address[5:] for address in addresses)
        product_match = "" if vendor in addresses else f'ATTRS{{idProduct}}=="{products}", '
        lines.append(f"# {', '.join(sorted({makers[address] for address in addresses}))}\n")
        lines.append(f'SUBSYSTEMS=="usb", ATTRS{{idVendor}}=="{vendor}", {product_match}GOTO="tillroll_printer"\n')
    for vendor, maker in sorted(USB_MIXED_VENDORS.items()):
        match = f'ATTRS{{idVendor}}=="{vendor}", ATTRS{{product}}=="{RECEIPT_PRODUCTS[maker]}"'
        lines.append(f"# {maker}, by name, as other kinds of printer have this number too\n")
        lines.append(f'SUBSYSTEMS=="usb", {match}, GOTO="tillroll_printer"\n')
    return "".join(lines)


def modaliases() -> str:
    addresses = (address.upper().partition(":") for address in sorted(usb_makers()))
    return "".join(
        f"    <modalias>usb:v{vendor}p{product and product + 'd'}*</modalias>\n" for vendor, _, product in addresses
    )


SECTIONS = {
    "udev matches": udev_matches,
    "modaliases": modaliases,
    **{name: partial(commands_table, name) for name in dialects.NAMES},
    "models": models_by_maker,
    "job options": lambda: options_table(PER_JOB),
    "installable options": lambda: options_table(INSTALLABLE),
    "subcommands": subcommands_table,
    "uri parameters": uri_parameters_table,
    "epos limits": epos_limits_table,
    "server limits": server_limits_table,
}


def generated():
    """Each file's path, and what it should hold."""
    files = {ROOT / f"ppd/{name}.ppd": ppd_text(find(name)) for name in SAMPLE_MODELS}
    for path in (path for pattern in WITH_SECTIONS for path in ROOT.glob(pattern)):
        files[path] = SECTION.sub(lambda match: match[1] + SECTIONS[match[2]]() + match[3], path.read_text())
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
