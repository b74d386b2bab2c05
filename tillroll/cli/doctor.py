"""`doctor`."""

import platform
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from tillroll import __version__
from tillroll.admin import checks
from tillroll.cli.arguments import add_json, examples, report
from tillroll.printable import printable
from tillroll.transport.discovery import discover


def define_doctor(parser: ArgumentParser) -> None:
    parser.add_argument("-d", "--queue", help="check this queue only")
    add_json(parser)
    examples(parser, "doctor", "doctor --json > report.json")


def run_doctor(arguments: Namespace) -> int:
    findings = [*checks.check_installation(), *checks.check_warm_filter(), *checks.check_scheduler(arguments.queue)]
    lines = [
        printable(f"{finding.level:<8} {finding.subject}: {finding.message}")
        + (f"\n{'':9}{printable(finding.fix)}" if finding.fix else "")
        for finding in findings
    ]
    # No job's name, owner or content goes in, so that the report can be shared.
    facts: dict[str, object] = {
        "tillroll": __version__,
        "python": platform.python_version(),
        "machine": platform.machine(),
    }
    with suppress(OSError):
        facts["system"] = platform.freedesktop_os_release()["PRETTY_NAME"]
    facts["findings"] = [finding._asdict() for finding in findings]
    if arguments.json:
        facts["devices"] = [
            {"uri": str(found.uri), "description": found.description, "id": found.device_id} for found in discover()
        ]
    report(arguments, facts, "\n".join(lines))
    return int(any(finding.level == checks.PROBLEM for finding in findings))
