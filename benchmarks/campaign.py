"""Jobs with random faults on simulated time: the real session and runner against the emulator.

`python -m benchmarks.campaign [--epos] [FIRST] LAST` counts, and names the first seeds of each count. One seed tells
its story.
"""

import dataclasses
import sys
from collections import Counter
from collections.abc import Callable, Iterable

from benchmarks.trials import Trial, draw, draw_epos, random_page
from benchmarks.verdict import (
    CONFIRMED,
    ENDLESS,
    HELD,
    UNCONFIRMED,
    Delivery,
    copies,
    judge,
    printed_so_far,
    report,
    totals,
)
from devtools.simulation import Simulation, session_for
from tillroll.delivery.outcome import Outcome
from tillroll.emulator.controls import control
from tillroll.errors import LinkError

__all__ = ["campaign", "plain_sender", "random_page", "run_job", "tillroll_sender"]

Sender = Callable[[Simulation, Trial], Delivery]
ADAPTER_BYTES = 2048
ENDINGS = {Outcome.CONFIRMED: CONFIRMED, Outcome.HELD: HELD, Outcome.CANCELLED: ENDLESS}


def tillroll_sender(simulation: Simulation, trial: Trial) -> Delivery:
    session = session_for(trial.settings, trial.stream, query=trial.query, known=trial.known)
    outcome = simulation.deliver(session, limit_seconds=300 + 5 * trial.seconds)
    return Delivery(ENDINGS.get(outcome, UNCONFIRMED), session.sender.reprints, printed_so_far(simulation.device))


def plain_sender(simulation: Simulation, trial: Trial) -> Delivery:
    """Writes, closes and calls that printed. It stands for no real program: it shows that the campaign can fail."""
    for _ in range(100):
        try:
            link, left = simulation.connect(), trial.stream
            while left or link.pending():
                left = left[link.write(left, 0.1) :]
            link.close()
            return Delivery(CONFIRMED, 0, printed_so_far(simulation.device))
        except LinkError:
            simulation.sleep(1)
    return Delivery(ENDLESS, 0, b"")


def simulation_for(trial: Trial) -> Simulation:
    simulation = Simulation(
        trial.settings.model,
        dataclasses.replace(trial.behaviour),
        seed=trial.seed,
        link="tcp" if trial.link == "adapter" else trial.link,
        two_way=trial.two_way,
        adapter_bytes=ADAPTER_BYTES if trial.link == "adapter" else 0,
    )
    simulation.mend_seconds = trial.mend_seconds
    for seconds, lines in trial.events:
        if seconds:
            simulation.at(seconds, *lines)
        else:
            control(simulation.device, *lines)
    return simulation


def run_job(seed: int, sender: Sender, *, tell: bool = False, epos: bool = False) -> Counter[str]:
    trial = draw_epos(seed) if epos else draw(seed)
    simulation = simulation_for(trial)
    delivery = sender(simulation, trial)
    simulation.settle()
    if tell:
        print(trial, _story(simulation, trial, delivery), sep="\n")
    return judge(trial, simulation.device, delivery)


def _story(simulation: Simulation, trial: Trial, delivery: Delivery) -> str:
    device, paper = simulation.device, simulation.device.paper
    ended = f"{delivery.ending} at {simulation.finished_at:.2f} s"
    lines = [f"{ended}; {len(simulation.sent)} bytes, {delivery.reprints} reprints"]
    stride = paper.dots // 8
    for number, page in enumerate(trial.unharmed_pages(), 1):
        begun, whole = ([at // stride for at in copies(paper.rows(), part)] for part in (page[:stride], page))
        lines.append(f"page {number} begins at rows {begun}, and is whole at {whole}")
    return "\n".join(
        [
            *lines,
            f"paper: {paper.row} rows, {len(delivery.printed) // stride} when the sender finished",
            f"roll ends {device.roll_ends}, cuts {[cut.row for cut in paper.cuts]}, pulses {len(paper.pulses)}",
            f"{device.dropped_bytes} bytes overflowed, {device.discards} commands discarded",
            f"characters: {paper.lines[:3]}",
            f"errors: {[str(error) for error in device.errors[:3]]}",
        ]
    )


def campaign(sender: Sender, seeds: Iterable[int], *, epos: bool = False) -> dict[str, int]:
    return totals([run_job(seed, sender, epos=epos) for seed in seeds])


def main() -> None:
    epos = "--epos" in sys.argv
    seeds = range(*map(int, [word for word in sys.argv[1:] if word != "--epos"] or ["1000"]))
    print(report({seed: run_job(seed, tillroll_sender, tell=len(seeds) == 1, epos=epos) for seed in seeds}))


if __name__ == "__main__":
    main()
