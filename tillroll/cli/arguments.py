"""Arguments and output that several commands share."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Collection
from typing import BinaryIO

from tillroll.cups.invocation import split_options
from tillroll.errors import DocumentError, OptionError, QueueError
from tillroll.job.options import CUT, CUT_CHOICES, INSTALLABLE, OPTIONS
from tillroll.job.settings import Settings, check_names, resolve
from tillroll.models import find

EVERY_OPTION = frozenset({CUT, *(option.name for option in OPTIONS)})
FOR_DOCUMENTS = EVERY_OPTION - {"OpenDrawerLevel", "Codes"}  # those are for `status` and for a Receipt
FOR_CONVERTING = FOR_DOCUMENTS - {"OnFault"}
FOR_EMULATING = frozenset(option.name for option in INSTALLABLE)
QUEUE_HELP = "a CUPS queue (default: the only Tillroll queue, or the default one)"
DEVICE_HELP = "a host, host:port, device file, Bluetooth address or device URI"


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


def add_options(parser: ArgumentParser, shown: Collection[str] = EVERY_OPTION) -> None:
    """The help has only the options that affect the command. It takes the others too, as a queue would."""
    text = "an option, as for lp" if shown else SUPPRESS
    parser.add_argument("-o", dest="options", metavar="NAME=VALUE", action="append", default=[], help=text)
    choices = {option.name: tuple(option.choices) for option in OPTIONS} | {CUT: CUT_CHOICES}
    if lines := [f"  {name}={'|'.join(keywords)}" for name, keywords in choices.items() if name in shown]:
        more = ", besides PageSize and the standard CUPS options" * ("MediaType" in shown)
        parser.epilog = "\n".join(["", f"choices for -o{more}:", *lines])


def given_options(arguments: Namespace) -> dict[str, str]:
    options = split_options(" ".join(arguments.options))
    check_names(options)
    return options


def warn(message: str) -> None:
    print(f"tillroll: warning: {message}", file=sys.stderr)


def settings_from(arguments: Namespace) -> Settings:
    return resolve(find(arguments.model), given_options(arguments), warn)


def model_or_queue_settings(arguments: Namespace) -> Settings:
    """For the model that the arguments name, or else with a queue's model and defaults."""
    if arguments.model and not arguments.queue:
        return settings_from(arguments)
    if arguments.model:
        raise OptionError("give -m or -d, not both; a queue knows its own model")
    from tillroll.admin.queues import usual_queue
    from tillroll.cups.client.queues import Queue

    try:
        name = arguments.queue or usual_queue("-m MODEL")
    except QueueError as error:
        raise QueueError(str(error) if "-m MODEL" in str(error) else f"{error}; or use -m MODEL") from None
    ppd = Queue(name).ppd()
    return resolve(ppd.model, ppd.defaults | given_options(arguments), warn)


def open_input(path: str) -> BinaryIO:
    if path == "-" and sys.stdin is None:
        raise DocumentError("standard input is closed")
    return sys.stdin.buffer if path == "-" else open(path, "rb")


def report(arguments: Namespace, facts: object, text: str) -> None:
    if arguments.json:
        import json

        text = json.dumps(facts, indent=2)
    print(text)
