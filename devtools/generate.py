"""`make generated`: rewrites the files, and the parts of the docs, that come from the code."""

import re
from functools import partial

from devtools.cupsd import ROOT
from tillroll import dialects
from tillroll.cups.ppd import ppd_text
from tillroll.dialects.fields import Byte, describe
from tillroll.job.options import INSTALLABLE, PER_JOB
from tillroll.models import MODELS, find
from tillroll.models.record import DOCUMENTED, INFERRED, VENDOR

SAMPLE_MODELS = ("woosim-dt380", "star-sm-t3xx", "wizarpos-58", "weihuang-wh24", "escpos-80", "epson-tm-t88v")
SECTION = re.compile(r"(<!-- generated: ([\w -]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(heads, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (heads, ["---"] * len(heads), *rows))


def models_table():
    def cell(model, fact):
        value = getattr(model, fact)
        text = (
            {True: "yes", False: "no", None: "none"}.get(value, value) if fact != "status" or not value else value.name
        )
        return f"{text}{ {DOCUMENTED: '', VENDOR: ' (v)', INFERRED: ' (i)'}[model.basis(fact)] }"

    facts = ("dots", "graphics", "status", "cutter", "drawer", "mark")
    rows = ([f"`{model.name}`", model.label, *(cell(model, fact) for fact in facts)] for model in MODELS.values())
    return table(["Model", "On the device", "Dots", "Graphics", "Status", "Cutter", "Drawer", "Mark sensor"], rows)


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


SECTIONS = {
    **{name: partial(commands_table, name) for name in dialects.NAMES},
    "models": models_table,
    "job options": lambda: options_table(PER_JOB),
    "installable options": lambda: options_table(INSTALLABLE),
}


def generated():
    """Each file's path, and what it should hold."""
    files = {ROOT / f"ppd/{name}.ppd": ppd_text(find(name)) for name in SAMPLE_MODELS}
    for path in (ROOT / "docs").glob("*.md"):
        files[path] = SECTION.sub(lambda match: match[1] + SECTIONS[match[2]]() + match[3], path.read_text())
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
