"""Has other people's libraries write jobs. `make test-apps` installs them."""

import json
import subprocess
import textwrap

from devtools.cupsd import ROOT

ESCPOS_PYTHON = ROOT / ".venv/escpos/bin/python"
RECEIPTLINE = ROOT / ".venv/receiptline/node_modules/receiptline"

# python-escpos prints its own remarks on standard output.
ESCPOS_PROGRAM = """\
import contextlib, sys
from escpos.printer import Dummy
p = Dummy(profile=sys.argv[1])
with contextlib.redirect_stdout(sys.stderr):
    exec(sys.stdin.read())
sys.stdout.buffer.write(p.output)
"""
RECEIPTLINE_PROGRAM = """\
const [, library, options] = process.argv;
const receiptline = require(library), printer = JSON.parse(options);
if (!receiptline.commands[printer.command]) throw new Error(`receiptline has no command ${printer.command}`);
process.stdout.write(Buffer.from(receiptline.transform(require("fs").readFileSync(0, "utf8"), printer), "binary"));
"""


def _output(argv, source):
    done = subprocess.run(argv, input=textwrap.dedent(source).encode(), capture_output=True, check=False, timeout=120)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def python_escpos(script, profile="TM-T20II"):
    """The bytes of a script that calls the printer `p`."""
    return _output([ESCPOS_PYTHON, "-c", ESCPOS_PROGRAM, profile], script)


def receiptline(document, command="escpos", **options):
    """The bytes of a document in one of receiptline's printer languages. The options are its own, such as `cpl`."""
    printer = {"command": command, "cpl": 48, "encoding": "cp437"} | options
    return _output(["node", "-e", RECEIPTLINE_PROGRAM, RECEIPTLINE, json.dumps(printer)], document)
