"""Writes the manual pages into a folder, from the command's own parser. The package's build runs it."""

import os
import re
import sys
import time
from pathlib import Path

from devtools.parsers import arguments, commands, value_name
from tillroll import __version__
from tillroll.cli import COMMANDS, build_parser
from tillroll.cups.ppd import FILTERS
from tillroll.job.options import CUT, CUT_CHOICES, INSTALLABLE, PER_JOB
from tillroll.job.standard import NAMES
from tillroll.transport.uri import EXAMPLES, FOR_EVERY_KIND, PARAMETERS, SCHEME

DOCS = "/usr/share/doc/printer-driver-tillroll/docs"
URI_PARAMETERS = {
    "serial": "The printer's serial number, which tells identical printers apart.",
    "port": "The USB port, as in `1-2.3`, for identical printers that have no serial number.",
    "baud": "The speed of the line. The default is 9600.",
    "parity": "`none` (the default), `even` or `odd`.",
    "flow": "The flow control: `none` (the default), `rtscts`, `dsrdtr` or `xonxoff`.",
    "channel": "The RFCOMM channel. The default is 1.",
    "id": "The identity by which a queue follows its printer to a new address. `tillroll setup` fills it in.",
    "fingerprint": "The SHA-256 that the printer's certificate must have.",
    "tls": "`off` uses HTTP on port 80, in place of HTTPS.",
    "model": "The printer's model, for a queue that has no PPD.",
    "status": "`auto` (the default) finds out whether the printer answers, `required` waits until it does, and `off` "
    "never asks.",
    "buffer": "The most bytes that may be unconfirmed at one time. The default is 4096.",
    "speed": "How fast the printer really prints, in mm/s. It shortens the wait for one that does not confirm.",
}


def text(words):
    """Plain words as roff, with `code` in bold. Hyphens and quotes stay ASCII, so that they can be pasted."""
    for plain, roff in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("~", r"\(ti")):
        words = words.replace(plain, roff)
    return re.sub(r"(?m)^\.", r"\\&.", re.sub(r"`(.+?)`", r"\\fB\1\\fR", words))


def items(pairs):
    return "\n".join(f".TP\n{text(term)}\n{text(meaning or '')}".rstrip() for term, meaning in pairs)


def page(name, section, summary, parts, see_also):
    day = time.strftime("%Y-%m-%d", time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))))
    links = ", ".join(f"`{other}`({number})" for other, number in see_also)
    parts = {"NAME": text(f"{name} - {summary}"), **parts, "SEE ALSO": f"{text(links)}\n.PP\n{text(DOCS)}"}
    body = "".join(f'.SH "{title}"\n{roff}\n' for title, roff in parts.items() if roff)
    return f'.TH {text(name.upper())} {section} {day} "Tillroll {__version__}"\n.nh\n.ad l\n{body}'


def _term(action):
    value = value_name(action)
    flags = ", ".join(f"`{flag}`" for flag in action.option_strings)
    return f"{flags} {f'[{value}]' if action.nargs == '?' else value}".strip()


def _entry(line):
    term, _, meaning = line.strip().partition("  ")
    return items([(term, meaning.strip())]) if meaning else f".PP\n{text(term)}"


def _epilog(parser):
    """Each paragraph of the end of `--help`, which is a heading and indented lines."""
    parts = {}
    for paragraph in filter(None, (parser.epilog or "").strip().split("\n\n")):
        heading, *lines = paragraph.splitlines()
        title = heading.replace(",", " ").rstrip(":").split()[0].upper()
        if title == "CHOICES":  # tillroll(7) has them, with their meanings
            parts[title] = text("`tillroll`(7) lists the names and values for `-o`.")
        else:
            lead = "" if title == "EXAMPLES" else text(heading.capitalize()) + "\n"
            parts[title] = lead + "\n".join(_entry(line) for line in lines)
    return parts


def _parts(parser, **more):
    return {
        "SYNOPSIS": text(" ".join(parser.format_usage().split()[1:]).replace(parser.prog, f"`{parser.prog}`", 1)),
        "DESCRIPTION": text(parser.description),
        **more,
        "OPTIONS": items((_term(action), action.help) for action in arguments(parser)),
        **_epilog(parser),
    }


def _options(options):
    def values(option):
        return f"{option.numbers[0]} to {option.numbers[-1]}" if option.numbers else " | ".join(option.choices)

    return items((f"`{option.name}` = {values(option)}", option.help) for option in options)


def driver_page():
    kinds = (
        (f"`{SCHEME}{example}`", f"Takes {', '.join((*PARAMETERS.get(kind, ()), *FOR_EVERY_KIND))}.")
        for kind, example in EXAMPLES.items()
    )
    names = (*(name for names in PARAMETERS.values() for name in names), *FOR_EVERY_KIND)
    programs = {
        **{f"filter/{name}": f"Prints {', '.join(types)}." for name, types in FILTERS.items()},
        "backend/tillroll": "Carries a job to the printer, and waits through faults. CUPS runs it as root.",
        "driver/tillroll": "Lists and writes the PPDs, which are named tillroll:MODEL.ppd.",
    }
    cut = items([(f"`{CUT}` = {' | '.join(CUT_CHOICES)}", "Short for CutMedia and CutType.")])
    parts = {
        "SYNOPSIS": text(f"`lpadmin -p` QUEUE `-E -v {SCHEME}`KIND/ADDRESS `-m tillroll:`MODEL`.ppd`"),
        "DESCRIPTION": text(
            "CUPS runs these programs; `tillroll setup` makes a queue that uses them. `tillroll models` lists the "
            "models, and `tillroll discover` the device URIs. A virtual printer saves PNG files in a folder."
        ),
        "DEVICE URIS": items(kinds),
        "URI PARAMETERS": items((f"`{name}`", URI_PARAMETERS[name]) for name in names),
        "JOB OPTIONS": f"{_options(PER_JOB)}\n{cut}\n.PP\n{text('These work too: ' + ', '.join(NAMES) + '.')}",
        "INSTALLED OPTIONS": _options(INSTALLABLE),
        "FILES": items((f"`/usr/lib/cups/{name}`", meaning) for name, meaning in programs.items()),
    }
    see_also = [("tillroll", 1), ("lp", 1), ("backend", 7), ("filter", 7), ("lpadmin", 8)]
    return page("tillroll", 7, "CUPS backend, filters, device URIs and options for thermal printers", parts, see_also)


def pages():
    """Each file's name, and its text."""
    parser = build_parser()
    listed = items((f"`tillroll-{name}`(1)", summary) for name, (_, summary) in COMMANDS.items())
    summary = parser.description.rstrip(".").lower()
    yield "tillroll.1", page("tillroll", 1, summary, _parts(parser, COMMANDS=listed), [("tillroll", 7), ("lp", 1)])
    for name, command in commands(parser).items():
        title, see_also = f"tillroll-{name}", [("tillroll", 1), ("tillroll", 7)]
        yield f"{title}.1", page(title, 1, COMMANDS[name][1], _parts(command), see_also)
    yield "tillroll.7", driver_page()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, roff in pages():
        (folder / name).write_text(roff, encoding="utf-8")
