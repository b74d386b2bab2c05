"""How much of 200 generated documents can be read from the emulator's paper: ours, and after the stock CUPS chain.

Run it as `.venv/bin/python -m benchmarks.layouts`. Receipts go to 58 mm and 80 mm rolls, labels to a 4-inch head.
"""

import argparse
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.specimens import KINDS, labels, specimen
from devtools.printing import printed
from devtools.reading import on_one_line, read_lines
from devtools.scanning import scan
from devtools.stock import stock_ppd, stock_raster
from tillroll.errors import DocumentError
from tillroll.models import find

MODELS = {"58mm": "woosim-i250", "80mm": "woosim-dt380", "4in": "woosim-i450"}
OURS, STOCK = "Tillroll", "stock"


class Result(NamedTuple):
    seed: int
    kind: str
    chain: str
    roll: str
    codes: int
    pairs: int
    lost_codes: list[str]
    lost_pairs: list[str]
    notes: str


def measure(seed: int, chains: Sequence[str], save: Path | None) -> list[Result]:
    made, results = specimen(seed), []
    with tempfile.TemporaryDirectory() as name:
        source = (save or Path(name)) / f"{seed:03}-source.{made.suffix}"
        source.write_bytes(made.document)
        for chain in chains:
            for roll in ("4in",) if made.kind in labels.KINDS else ("58mm", "80mm"):
                model, warnings = MODELS[roll], list[str]()
                codes, lines = set[str](), list[str]()
                try:
                    if chain == OURS:
                        paper = printed(model, source, None, warnings)
                    else:
                        # Fit=None keeps our own layout from helping the stock chain's raster.
                        raster = stock_raster(stock_ppd(find(model), Path(name), bits=1), source)
                        paper = printed(model, raster, {"Fit": "None"})
                except DocumentError as error:
                    warnings.append(f"refused: {error}")
                else:
                    codes, lines = scan(paper), read_lines(paper.image()) if made.pairs else []
                    if save:
                        paper.picture().save(save / f"{seed:03}-{chain.lower()}-{roll}.png")
                        (save / f"{seed:03}-{chain.lower()}-{roll}.txt").write_text("\n".join([*lines, *warnings, ""]))
                lost_codes = [kind for text, kind in made.codes.items() if text not in codes]
                lost_pairs = [" ".join(pair) for pair in made.pairs if not on_one_line(*pair, lines)]
                notes = "; ".join([made.traits, *(warning[:50] for warning in warnings)])
                counts = len(made.codes), len(made.pairs)
                results.append(Result(seed, made.kind, chain, roll, *counts, lost_codes, lost_pairs, notes))
    return results


def _share(lost: int, total: int) -> str:
    return f"{total - lost:>4}/{total:<4} {100 * (total - lost) / total:5.1f}%" if total else ""


def _cells(results: list[Result]) -> str:
    codes = _share(sum(len(result.lost_codes) for result in results), sum(result.codes for result in results))
    pairs = _share(sum(len(result.lost_pairs) for result in results), sum(result.pairs for result in results))
    return f"{codes:>19}{pairs:>19}"


def report(results: list[Result], chains: Sequence[str]) -> None:
    for result in results:
        if result.chain == OURS and (result.lost_codes or result.lost_pairs):
            lost = result.lost_codes + [f"{len(result.lost_pairs)}/{result.pairs} pairs"] * bool(result.lost_pairs)
            print(f"seed {result.seed:3} {result.roll:<4} {result.kind}: lost {', '.join(lost)} ({result.notes})")
    print(f"\n{'':<15}" + "".join(f"{f'{chain} codes':>19}{f'{chain} pairs':>19}" for chain in chains))
    for group in (*KINDS, *MODELS, "all"):
        if chosen := [result for result in results if group in (result.kind, result.roll, "all")]:
            print(f"{group:<15}" + "".join(_cells([one for one in chosen if one.chain == chain]) for chain in chains))


def _seeds(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=_seeds, default=[range(200)], help="such as 7 or 0-199 (the default)")
    parser.add_argument("--kind", action="append", choices=KINDS, help="only the seeds of this kind")
    parser.add_argument("--only-ours", action="store_true", help="leave out the stock chain")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep each source, its paper and what was read")
    given = parser.parse_args()
    if given.save:
        given.save.mkdir(parents=True, exist_ok=True)
    chains = (OURS,) if given.only_ours else (OURS, STOCK)
    seeds = [seed for span in given.seeds for seed in span if KINDS[seed % len(KINDS)] in (given.kind or KINDS)]
    with ProcessPoolExecutor() as pool:
        batches = list(pool.map(partial(measure, chains=chains, save=given.save), seeds))
    report([result for batch in batches for result in batch], chains)


if __name__ == "__main__":
    main()
