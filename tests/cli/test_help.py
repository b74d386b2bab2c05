"""Each command's help lists the options that affect it, and no others."""

import re

import pytest

from devtools.parsers import commands
from tillroll.cli import build_parser
from tillroll.errors import TillrollError
from tillroll.job.actions import command_file_stream
from tillroll.job.options import OPTIONS
from tillroll.job.settings import resolve
from tillroll.models import MODELS

PARSERS = commands(build_parser())
EQUIPPED = {"Cutter": "True", "Sounder": "External"}
KINDS = {(model.dialect, model.table, tuple(model.evidence), model.dots): model for model in MODELS.values()}


def listed(command):
    return set(re.findall(r"(?m)^  (\w+)=", PARSERS[command].format_help()))


def result(command, model, options):
    try:
        return command_file_stream(command, resolve(model, options))
    except TillrollError:
        return None


def affects(option, command, model):
    results = {result(command, model, EQUIPPED | {option.name: keyword}) for keyword in option.choices_for(model)}
    results.discard(result(command, model, EQUIPPED))
    return bool(results if option.fact else results - {None})


@pytest.mark.parametrize("command", ["cut", "drawer", "buzzer", "feed", "mark"])
def test_an_option_is_listed_if_it_changes_what_is_sent(command):
    assert listed(command) == {
        option.name
        for option in OPTIONS
        if any(option.offered(model) and affects(option, command, model) for model in KINDS.values())
    }


def test_the_other_commands():
    assert listed("setup") > listed("print") > listed("convert") == listed("preview") > {"Halftone", "PaperWidth"}
    assert all("Halftone" not in listed(command) for command in ("status", "decode", "emulate"))
    assert "-o" not in PARSERS["card"].format_help().split()
    assert build_parser().parse_args(["card", "-o", "Feed=5"]).options == ["Feed=5"]
