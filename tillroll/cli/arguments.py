"""Arguments and output that several commands share."""

import sys
from argparse import ArgumentParser, Namespace
from typing import BinaryIO

from tillroll.cups.invocation import split_options
from tillroll.errors import DocumentError
from tillroll.job.options import OPTIONS
from tillroll.job.settings import Settings, check_names, resolve
from tillroll.models import find


def examples(parser: ArgumentParser, *lines: str) -> None:
    parser.epilog = "\n".join(["examples:", *(f"  tillroll {line}" for line in lines), parser.epilog or ""])


def add_model(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "-m", "--model", required=required, help="a name from `tillroll models`, or as printed on the device"
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="report as JSON")


def add_bare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--bare", action="store_true", help="draw the head's dots alone, with no margins, cuts or marks"
    )


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", dest="options", metavar="NAME=VALUE", action="append", default=[], help="an option, as for lp"
    )
    lines = [f"  {option.name}={'|'.join(option.choices)}" for option in OPTIONS]
    parser.epilog = "\n".join(["", "choices for -o, besides PageSize and the standard CUPS options:", *lines])


def given_options(arguments: Namespace) -> dict[str, str]:
    options = split_options(" ".join(arguments.options))
    check_names(options)
    return options


def warn(message: str) -> None:
    print(f"tillroll: warning: {message}", file=sys.stderr)


def settings_from(arguments: Namespace) -> Settings:
    return resolve(find(arguments.model), given_options(arguments), warn)


def open_input(path: str) -> BinaryIO:
    if path == "-" and sys.stdin is None:
        raise DocumentError("standard input is closed")
    return sys.stdin.buffer if path == "-" else open(path, "rb")


def report(arguments: Namespace, facts: object, text: str) -> None:
    if arguments.json:
        import json

        text = json.dumps(facts, indent=2)
    print(text)
