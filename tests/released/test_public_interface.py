"""All that a release offered is still offered. More may be. `devtools.snapshot` writes the record; never edit it."""

import builtins
import inspect
import json
import pkgutil
from pathlib import Path

import pytest

from devtools.interfaces import members, menus, signature
from tillroll import errors
from tillroll.api import Printer, Receipt
from tillroll.cli import build_parser
from tillroll.cups.ppd import ppd_text
from tillroll.job.settings import check_names, resolve
from tillroll.models import find

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/interface.json")}
# The releases read these in code and kept no table of them.
STANDARD_VALUES = {
    "PageSize": "80x200mm Custom.3x4in Custom.200x300 w288h432 na_index-4x6_4x6in",
    "media": "Custom.8x15cm 80x100mm,Fixed Continuous",
    "copies": "1 9999",
    "collate": "true false yes no on off",
    "multiple-document-handling": "separate-documents-collated-copies separate-documents-uncollated-copies",
    "page-ranges": "1-3,7 2- -2",
    "page-set": "all odd even",
    "outputorder": "normal reverse",
    "landscape": "true false",
    "orientation-requested": "0 3 4 5 6 7",
    "fit-to-page": "true false",
    "print-scaling": "auto auto-fit fit fill none",
    "number-up": "1 2 4 6 9 16",
    "number-up-layout": "lrtb lrbt rltb rlbt tblr tbrl btlr btrl",
    "page-border": "none single single-thick double double-thick",
    "mirror": "true false",
    "cpi": "1 16.5 100",
    "lpi": "1 100",
    "Encoding": "utf-8 cp1252",
}
URI_VALUES = {
    "serial": "ABC",
    "port": "1-2",
    "baud": "9600",
    "parity": "even",
    "flow": "rtscts",
    "channel": "2",
    "model": "escpos-80",
    "status": "required",
    "buffer": "4096",
    "speed": "50",
}
BARCODES = {
    **dict.fromkeys(("code128", "code39", "code93", "itf", "datamatrix", "pdf417", "aztec"), "123456"),
    "codabar": "A123456B",
    "ean13": "400638133393",
    "ean8": "1234567",
    "upca": "03600029145",
    "upce": "0123456",
}


def for_each(argument, section, part=None):
    """Runs a test on each key of a section, in each release's record."""
    cases = [
        pytest.param(record, key, id=f"{release}-{key}")
        for release, record in sorted(RELEASES.items())
        for key in (record[section][part] if part else record[section])
    ]
    return pytest.mark.parametrize(("released", argument), cases)


def choices(released, section, model):
    for menu, models in released[section].items():
        if models == "*" or model in models.split():
            name, _, keywords = menu.partition("=")
            yield from ((name, keyword) for keyword in keywords.split())


def accept(model, name, value, **installed):
    """As `-o` does. It raises if the option or its value is refused."""
    check_names({name: value})
    return resolve(find(model), installed | {name: value})


@for_each("model", "models")
def test_a_model_answers_to_its_names(released, model):
    for text in (model, *released["models"][model]):
        assert {find(spelling).name for spelling in (text, text.lower(), text.upper())} == {model}, text


@for_each("model", "models")
def test_a_models_ppd_keeps_its_options_and_sizes(released, model):
    now = {(name, keyword) for name, keywords in menus(ppd_text(find(model))).items() for keyword in keywords}
    assert set(choices(released, "menus", model)) - now == set()


@for_each("model", "models")
def test_a_model_takes_its_options_and_sizes(released, model):
    sizes = [pair for pair in choices(released, "menus", model) if pair[0] == "PageSize"]
    ends = [(name, end) for name, both in released["numbers"].items() for end in both]
    # A PPD that lists MarkSensor allows black marks only together with it.
    has_switch = ("MarkSensor", "True") in choices(released, "menus", model)
    for name, value in (*choices(released, "options", model), *sizes, *ends):
        accept(model, name, value, **({"MarkSensor": "True"} if has_switch and value == "BlackMark" else {}))


@for_each("name", "numbers")
def test_an_option_takes_every_number(released, name):
    least, most = released["numbers"][name]
    for number in range(least, most + 1):
        assert accept("escpos-80", name, number).chosen[name] == str(number)


@for_each("name", "standard", "names")
def test_a_standard_option_takes_its_values(released, name):
    for value in STANDARD_VALUES[name].split() + released["standard"]["sizes"] * (name == "PageSize"):
        accept("escpos-80", name, value)


@for_each("command", "commands")
def test_a_command_takes_its_flags(released, command):
    for line in released["commands"][command]:
        assert callable(build_parser(command).parse_args([command, *line.split()]).run)


@pytest.mark.parametrize("flag", ["-h", "--help", "--version"])
def test_the_program_takes_its_own_flags(flag):
    with pytest.raises(SystemExit, match="0"):
        build_parser().parse_args([flag])


@for_each("example", "uris")
def test_a_uri_takes_its_parameters(released, example):
    given = {name: URI_VALUES[name] for name in released["uris"][example]}
    query = "&".join(f"{name}={value}" for name, value in given.items())
    assert given.items() <= Printer(f"{example.partition('?')[0]}?{query}").uri.parameters.items()
    assert str(Printer(example, "escpos-80").uri) == example


def old_calls(old):
    """The longest call by position, and by name the longest and the shortest. Each value is its parameter's name."""
    every = inspect.signature(eval(f"lambda {old[1:-1]}: None")).parameters.values()
    named = [each for each in every if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    keyword_only = {each.name: each.name for each in named if each.kind is each.KEYWORD_ONLY}
    more = ["more", "more"] * any(each.kind is each.VAR_POSITIONAL for each in every)
    yield [each.name for each in named if each.name not in keyword_only] + more, keyword_only
    yield [], {each.name: each.name for each in named}
    yield [], {each.name: each.name for each in named if each.default is each.empty}


@for_each("path", "python")
def test_a_python_name_is_there_and_old_calls_bind(released, path):
    owner, _, name = path.rpartition(".")
    owner, old = pkgutil.resolve_name(owner), released["python"][path]
    assert hasattr(owner, name) or (inspect.isclass(owner) and name in members(owner))
    for by_position, by_name in old_calls(old) if old else ():
        bound = signature(getattr(owner, name)).bind(*by_position, **by_name).arguments
        assert all(value == key for key, value in bound.items() if isinstance(value, str)), "the order has changed"


@for_each("name", "errors")
def test_an_error_is_caught_as_before(released, name):
    for base in released["errors"][name].split():
        assert issubclass(getattr(errors, name), getattr(errors, base, None) or getattr(builtins, base))


def test_a_receipt_takes_what_no_signature_shows():
    def stream(receipt):
        return receipt.to_bytes("escpos-80")

    for style in ("bold", "underline", "invert", "size", "width", "height"):
        value = 2 if style in ("size", "width", "height") else True
        assert stream(Receipt().text("a", **{style: value})) != stream(Receipt().text("a"))
        assert stream(Receipt().row("a", "b", **{style: value})) != stream(Receipt().row("a", "b"))
    assert len({stream(Receipt().text("a", align=side)) for side in ("left", "center", "right")}) == 3
    assert len({stream(Receipt().qr("a", level=level)) for level in "LMQH"}) == 4
    assert len({stream(Receipt().barcode(data, kind)) for kind, data in BARCODES.items()}) == len(BARCODES)
