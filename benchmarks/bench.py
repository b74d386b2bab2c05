"""`make bench`: Tillroll beside its baselines, in one run. It writes build/bench.md and build/click-to-cut.svg."""

import io
import shutil
import statistics
import subprocess
import time

from PIL import Image

from benchmarks import chart, first_ink, sizes
from benchmarks.documents import receipt_pdf, receipt_text
from benchmarks.rig import PYTHON, Rig, machine
from devtools.cupsd import ROOT, Cupsd
from devtools.generate import table
from devtools.inputs import raster, saved
from devtools.printing import convert, printed
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import PtyServer
from tillroll.models import find

MODEL = "woosim-dt380"
ESCPOS_PYTHON = ROOT / ".venv/escpos/bin/python"
ESCPOS = (
    "import sys; from escpos.printer import Dummy; p = Dummy(); p.image(sys.argv[1]); sys.stdout.buffer.write(p.output)"
)


def row(measure, ours, baseline, ratio, target, *, at_least=False):
    if target is None:
        return [measure, str(ours), str(baseline), f"{ratio:.2f}", "none", ""]
    met = ratio >= target if at_least else ratio <= target
    return [
        measure,
        str(ours),
        str(baseline),
        f"{ratio:.2f}",
        f"{'≥' if at_least else '≤'} {target:g}",
        "met" if met else "**missed**",
    ]


def timed(measure, pair, target):
    return row(measure, *pair, pair[0].median / pair[1].median, target)


def grey_page(document):
    page = subprocess.run(
        ["pdftoppm", "-gray", "-r", "203.2", "-x", "32", "-W", "576", "-"],
        input=document,
        capture_output=True,
        check=True,
    )
    return Image.open(io.BytesIO(page.stdout))


def first_ink_table(chart_jobs: dict[str, tuple[float, int, float]]) -> str:
    model, rows = find(MODEL), []
    for cores, where in ((None, ""), (1, ", one core")):
        for job, (ours, cold, stock) in first_ink.race(model, rounds=9 if cores else 21, cores=cores):
            measured = timed(job.title + where, (ours, stock), None if cores else job.target)
            rows.append([*measured[:2], str(cold), *measured[2:4], f"{cold.median / stock.median:.2f}", *measured[4:]])
            print(" | ".join(rows[-1]), flush=True)
            if job.chart_name and not cores:
                paper_mm = printed(MODEL, job.data).row / model.dots_per_mm
                if job.data.startswith(b"%PDF"):
                    chart_jobs["Stock chain, PDF"] = (stock.median, sizes.measure(MODEL, "Raw", job.data)[1], paper_mm)
                chart_jobs[job.chart_name] = (ours.median, len(convert(MODEL, job.data)), paper_mm)
    heads = ["From `lp` to the first ink", "Tillroll", "Without the warm filter", "Stock chain", "Ratio", "Without"]
    return table([*heads, "Target", ""], rows)


def byte_rows():
    documents = [receipt_pdf(lines, seed=lines) for lines in (3, 6, 10, 20, 40)]
    for cases, target in ((sizes.COMPRESSED, None), (sizes.WITH_OFFSET, 0.7), (sizes.NO_OFFSET, 0.85)):
        for name, mode in cases:
            results = sorted(
                (sizes.measure(name, mode, document) for document in documents), key=lambda sizes: sizes[0] / sizes[1]
            )
            (ours, plain, _), spread = (
                results[2],
                "-".join(f"{results[end][0] / results[end][1]:.2f}" for end in (0, -1)),
            )
            yield row(f"Bytes, {name} `{mode}`, against plain rows ({spread})", ours, plain, ours / plain, target)
            if mode == "Compressed":
                ours, _, vendor = max(results, key=lambda sizes: sizes[0] / sizes[2])
                yield row("The same, against the vendors' scheme, at worst", ours, vendor, ours / vendor, 1)
    ours, fewest = sizes.token_bytes(MODEL, documents[2])
    yield row("Run-length tokens, against the fewest that can spell those bands", ours, fewest, ours / fewest, None)


def time_rows(rig):
    documents = (
        ("A browser's PDF", first_ink.SAMPLES / "browser-80mm.pdf", 0.6),
        ("The generated PDF", rig.file("receipt.pdf", receipt_pdf()), 0.6),
        ("Text", rig.file("receipt.txt", receipt_text()), 0.3),
    )
    for title, path, target in documents:
        pair = rig.race(rig.chain(path), rig.chain(path, stock=True))
        yield timed(f"{title} under `cupsfilter`, against the stock chain to raster", pair, target)
    grey = grey_page(receipt_pdf())
    png = rig.file("receipt.png", saved(grey.crop((0, 0, 576, 1040)), "PNG"))
    pair = rig.race([PYTHON, "-m", "tillroll", "convert", "-m", "escpos-80", png], [ESCPOS_PYTHON, "-c", ESCPOS, png])
    yield timed("`tillroll convert` of a PNG, against python-escpos", pair, 0.4)
    dots = grey.point(lambda level: 255 * (level > 160), "1")
    for title, page, target in (("1-bit", dots, 5), ("grey", grey, 8)):
        command = rig.program("filter/rastertotillroll", rig.file("page.ras", raster(page)))
        yield timed(
            f"`rastertotillroll`, {title}, against `python3 -c pass`", rig.race(command, [PYTHON, "-c", "pass"]), target
        )
    commands = (
        rig.program("filter/rastertotillroll", rig.file(f"{count}.ras", raster(*[dots] * count))) for count in (100, 1)
    )
    yield timed("First byte of 100 raster pages, against one", rig.race(*commands, rounds=9, to_first_byte=True), 2)


def line_row(rig):
    path, rates = rig.file("job", convert(MODEL, receipt_pdf(300))), []
    for _ in range(3):
        device = Device(find(MODEL), Behaviour(baud=115200, speed_mm_s=150, buffer_bytes=4096, flow_control=False))
        with PtyServer(device) as server:
            began = time.perf_counter()
            rig.run(rig.program("backend/tillroll", path), DEVICE_URI=server.uri)
            rates.append(path.stat().st_size / (time.perf_counter() - began))
        assert device.paper.cuts and not device.errors and not device.dropped_bytes
    rate = statistics.median(rates)
    ours = f"{rate:.0f} B/s ({min(rates):.0f}-{max(rates):.0f})"
    yield row("Backend on a 115200-baud line, start to exit", ours, "11520 B/s", rate / 11520, 0.95, at_least=True)


def growth_rows(rig):
    grey = grey_page(receipt_pdf(200))
    long_grey = Image.frombytes("L", (576, grey.height * 10), grey.tobytes() * 10)
    cases = {
        "PDF, 10 m against 1 m": ("pdf", receipt_pdf(2150), receipt_pdf(196)),
        "PDF, 100 pages against 10": ("pdf", receipt_pdf(pages=100), receipt_pdf(pages=10)),
        "Grey raster, 10 m against 1 m": ("raster", raster(long_grey), raster(grey)),
    }
    for title, (kind, *documents) in cases.items():
        commands = [
            rig.program(f"filter/{kind}totillroll", rig.file(f"size{index}", data))
            for index, data in enumerate(documents)
        ]
        yield timed(f"{title}: time", rig.race(*commands, rounds=3), 11)
        large, small = map(rig.peak_mb, commands)
        yield row(
            f"{title}: memory (limit 80 MB)",
            f"{large:.0f} MB",
            f"{small:.0f} MB",
            large / small if large < 80 else float("inf"),
            1.3,
        )


def profile(rig):
    """What the two chains are made of, each as a whole process."""
    pdf, a4 = first_ink.SAMPLES / "browser-80mm.pdf", first_ink.SAMPLES / "browser-a4.pdf"
    render = ["pdftoppm", "-gray", "-rx", "609.6", "-ry", "203.2"]
    start = "from tillroll.cups.startup import hurry; hurry(); print(); import tillroll.models.woosim"
    steps = {
        "Stock chain, PDF to raster": rig.chain(pdf, stock=True),
        "Python starting": [PYTHON, "-c", "pass"],
        "... without `site`": [PYTHON, "-S", "-c", "import os; print()"],
        "Python and the backend's imports": [PYTHON, "-c", f"{start}, tillroll.cups.backend, tillroll.transport.tcp"],
        "Python and a filter's imports": [PYTHON, "-c", f"{start}, tillroll.cups.filters"],
        "... and Pillow": [PYTHON, "-c", f"{start}, tillroll.cups.filters, tillroll.imaging.readers.pdf"],
        "`pdfinfo`": ["pdfinfo", pdf],
        "`pdftoppm`, 80 mm": [*render, pdf],
        "`pdftoppm`, A4": [*render, a4],
        "`pdftotillroll` in all": rig.program("filter/pdftotillroll", pdf),
        "`texttotillroll` in all": rig.program("filter/texttotillroll", rig.file("receipt.txt", receipt_text())),
    }
    times = rig.race(*steps.values())
    rows = (
        [name, str(timing), f"{timing.median / times[0].median:.2f}"] for name, timing in zip(steps, times, strict=True)
    )
    return table(["Step", "Time", "Of the stock chain"], rows)


def main():
    cups, jobs, rows = Cupsd(), {}, []
    try:
        rig = Rig(cups, find(MODEL))
        headline = first_ink_table(jobs)
        for section in (byte_rows(), time_rows(rig), line_row(rig), growth_rows(rig)):
            for result in section:
                print(" | ".join(result), flush=True)
                rows.append(result)
        print(steps := profile(rig))
    finally:
        shutil.rmtree(cups.root)
    (ROOT / "build").mkdir(exist_ok=True)
    heads = ["Measure", "Tillroll", "Baseline", "Ratio", "Target", ""]
    (ROOT / "build/bench.md").write_text(f"{headline}\n{table(heads, rows)}\n{steps}\nMachine: {machine()}.\n")
    (ROOT / "build/click-to-cut.svg").write_text(chart.svg(jobs))
    print(f"Wrote {ROOT / 'build/bench.md'} and click-to-cut.svg")


if __name__ == "__main__":
    main()
