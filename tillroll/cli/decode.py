"""`decode`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from tillroll.cli.arguments import (
    FOR_EMULATING,
    add_bare,
    add_json,
    add_model,
    add_options,
    examples,
    open_input,
    report,
    settings_from,
    warn,
)
from tillroll.emulator import Paper, interpreter_for
from tillroll.emulator.listing import listing
from tillroll.errors import StreamError


def save_paper(arguments: Namespace, paper: Paper, stream_bytes: int, notes: Sequence[str] = ()) -> None:
    """`notes` say what was done to the pages."""
    (paper.image() if arguments.bare else paper.picture()).save(arguments.output, "PNG", dpi=paper.dpi)
    counts = {"cuts": len(paper.cuts), "marks": len(paper.marks), "drawer_pulses": len(paper.pulses)}
    length_mm = paper.length_dots / paper.dots_per_mm
    events = "".join(f", {name.replace('_', ' ')}: {count}" for name, count in counts.items() if count)
    facts = {"output": arguments.output, "length_mm": length_mm, "bytes": stream_bytes, **counts, "layout": list(notes)}
    events += "".join(f"\n  {note}" for note in notes)
    report(arguments, facts, f"{arguments.output}: {length_mm:.0f} mm of paper from {stream_bytes} bytes{events}")


def define_decode(parser: ArgumentParser) -> None:
    add_model(parser)
    add_options(parser, FOR_EMULATING - {"OpenDrawerLevel"})
    parser.add_argument("stream", metavar="STREAM", help="a file of printer commands; - for standard input")
    parser.add_argument("--output", metavar="OUT.png", help="draw the paper instead of listing the commands")
    parser.add_argument(
        "--strict", action="store_true", help="refuse whatever Tillroll itself would not send this model"
    )
    add_bare(parser)
    add_json(parser)
    examples(parser, "decode -m escpos-80 job.bin", "decode -m escpos-80 job.bin --output paper.png")


def run_decode(arguments: Namespace) -> None:
    model = settings_from(arguments).model
    with open_input(arguments.stream) as file:
        stream = file.read()
    engine = interpreter_for(model, strict=arguments.strict)
    if arguments.output:
        try:
            for _ in engine.run(stream):
                pass
        except StreamError:
            engine.paper.picture().save(arguments.output, "PNG")  # what printed before the error shows where it is
            raise
        save_paper(arguments, engine.paper, len(stream))
    elif arguments.json:
        print(json.dumps([entry._asdict() for entry in listing(engine, stream)], indent=2))
    else:
        for entry in listing(engine, stream):
            print(entry)
    for remark in engine.remarks:
        warn(remark)
