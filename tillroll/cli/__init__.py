"""The `tillroll` command."""

import argparse
import importlib
import io
import os
import sys

from tillroll import __version__
from tillroll.errors import MissingToolError, TillrollError

# Each command's module and summary. A module is imported only when its command runs.
COMMANDS = {
    "setup": ("setup", "find the printer and make its queue"),
    "doctor": ("doctor", "find out why nothing prints, and how to fix it"),
    "models": ("catalogue", "list the printers that Tillroll drives"),
    "ppd": ("catalogue", "write a model's PPD"),
    "convert": ("documents", "turn a document into the printer's bytes"),
    "preview": ("documents", "draw a document as it would print"),
    "decode": ("decode", "list or draw a stream of printer commands"),
    "print": ("sending", "print a document through a queue or straight to a device"),
    "cut": ("sending", "feed past the blade and cut"),
    "drawer": ("sending", "open the cash drawer"),
    "buzzer": ("sending", "sound the buzzer"),
    "feed": ("sending", "feed the paper"),
    "mark": ("sending", "feed to the next black mark, or set the offset from it"),
    "discover": ("status", "list the printers and ports at hand"),
    "status": ("status", "show paper, cover, cutter, drawer, mark and battery"),
    "card": ("extras", "read a magnetic card"),
    "logo": ("extras", "store a logo in a Woosim printer's flash memory"),
    "serve": ("serve", "take jobs from web tills, ePOS clients and tills that want port 9100"),
    "emulate": ("emulate", "run a virtual printer on a pty or a loopback port"),
}
EXAMPLES = """examples:
  sudo tillroll setup
  tillroll preview -m woosim-dt380 receipt.pdf --output paper.png
  tillroll convert --help"""


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The parser, with the arguments of one command or of all."""
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "tillroll", description="Print on small thermal printers.", epilog=EXAMPLES, formatter_class=raw
    )
    parser.add_argument("--version", action="version", version=f"tillroll {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + ".", formatter_class=raw
        )
        if only in (None, name):
            module = importlib.import_module(f"{__name__}.{module_name}")
            getattr(module, f"define_{name}")(command)
            command.set_defaults(run=getattr(module, f"run_{name}"))
    return parser


def _explained(error: TillrollError) -> str:
    """A virtual environment does not see the Debian package that the error names."""
    if isinstance(error, MissingToolError) and sys.prefix != sys.base_prefix:
        from tillroll.admin.libraries import PACKAGES, install_command

        for module, (debian, pip) in PACKAGES.items():
            if debian in str(error):
                return f"this Python cannot import {pip} (Debian's {debian}); run: {install_command(module)}"
    return str(error)


def main(argv: list[str] | None = None) -> int:
    words = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that is not UTF-8
    try:
        arguments = build_parser(words[0]).parse_args(words)
        status: int | None = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except TillrollError as error:
        print(f"tillroll: {_explained(error)}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        from tillroll.admin.libraries import PACKAGES, install_command

        if error.name not in PACKAGES:
            raise
        advice = f"this Python cannot import {PACKAGES[error.name][1]}; run: {install_command(error.name)}"
        print(f"tillroll: {advice}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"tillroll: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return status or 0
