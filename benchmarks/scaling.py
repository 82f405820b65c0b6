#!/usr/bin/env python3
"""How the cost of a step grows.

  size       from 200,000 to 2 million tetrahedra, at one CFL number
  cuts       from 1 to 16 ranks, and from cubic prisms to flat ones
  second     the iterations of 2 ranks against 1, on a box of tetrahedra
  scalar     the time that a passive scalar adds
  speedup    from 1 to 2 ranks on a million unstructured tetrahedra, beside the speed of memory
  messages   the messages and reductions of an iteration, on 16 ranks
  network    how often a step waits for the network, over TCP with a delay; needs root

Runs all of them unless some are named. Exits with 1 if a target is missed.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Sequence

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import (  # noqa: E402
    ENVIRONMENT, ROTINI, Results, install_packages, launcher, make_mesh, rotini, run_case,
    set_options)
from peers.contest import Errors, Solver, judge, run_in_turn, run_parts  # noqa: E402
from peers.measure import Cost, execute, find_rotini, measure  # noqa: E402
from slow_network import slow_network  # noqa: E402

CASES = Path(__file__).resolve().with_name("cases")
CUBE, PLATE = CASES / "cube.toml", CASES / "plate.toml"
UNSTRUCTURED_CUBE = CASES.parent / "peers" / "cases" / "cavity.geo"
BUILT = Path(ROTINI).resolve().parent
REPEATS = 3


def cube(cells: int) -> list[str]:
    return [f"constants.cells={cells}", f"mesh.box.cells=[{cells}, {cells}, {cells}]"]


def iterations_a_step(results: Results) -> float:
    return float(results.summary["iterations"]["linear"] / results.summary["steps"])


def timed_cube(settings: Sequence[str], ranks: int = 1) -> Solver:
    def solve(folder: Path) -> tuple[Cost, Errors]:
        cost = measure([find_rotini(), "run", CUBE, "--output", "results", *set_options(settings)],
                       folder, ranks)
        return cost, {"iterations": iterations_a_step(Results(folder / "results"))}
    return solve


def judge_growth(what: str, before: float, after: float, most: float) -> bool:
    return judge(after <= most * before, f"{what}: from {before:.3g} to {after:.3g}, "
                                         f"{after / before:.2f} times (target {most})")


def size(work: Path) -> bool:
    cells = {"196,608 tetrahedra": 32, "2,058,000 tetrahedra": 70}
    standings = run_in_turn({name: timed_cube(cube(n)) for name, n in cells.items()}, REPEATS, work)
    small, large = (standings[name].worst_error("iterations") for name in cells)
    quick, slow = (1e6 * standings[name].seconds / (6 * n**3) for name, n in cells.items())
    return all([judge_growth("iterations a step", small, large, 1.3),
                judge_growth("microseconds an element, for the whole run", quick, slow, 1.6)])


def cuts(work: Path) -> bool:
    def plate(aspect: int, ranks: int) -> float:
        mesh = make_mesh(CASES / "plate.geo", work / "plate.msh", "-setnumber", "aspect", aspect)
        return iterations_a_step(run_case(PLATE, work / "plate", f"mesh.file={mesh}", ranks=ranks))

    one, many = (iterations_a_step(run_case(CUBE, work / "cube", ranks=n)) for n in (1, 16))
    cubic, flat, flat_on_many = plate(1, 1), plate(1000, 1), plate(1000, 16)
    return all([judge_growth("iterations a step, cube, 1 and 16 ranks", one, many, 2),
                judge_growth("plate, aspect ratios 1 and 1000", cubic, flat, 2),
                judge_growth("plate, both at once", cubic, flat_on_many, 2)])


def second(work: Path) -> bool:
    one, two = (iterations_a_step(run_case(CUBE, work / "cube", ranks=n)) for n in (1, 2))
    return judge_growth("iterations a step, cube, 1 and 2 ranks", one, two, 1.1)


def scalar(work: Path) -> bool:
    dye = ["scalar.dye={ diffusivity = 0.01, boundary = { ymax.value = 1, ymin.value = 0 } }"]
    alone, dyed = run_in_turn({"the flow": timed_cube([]), "with a scalar": timed_cube(dye)},
                              REPEATS, work).values()
    return judge_growth("seconds, without a scalar and with one", alone.seconds, dyed.seconds, 1.3)


def memory_speed(ranks: int) -> float:
    """In GB/s, over all ranks."""
    report = subprocess.run([*launcher(ranks), BUILT / "bandwidth_benchmark"], env=ENVIRONMENT,
                            capture_output=True, text=True, check=False).stdout
    return float(re.findall(r"reading memory: (\S+) GB/s", report)[0])


def speedup(work: Path) -> bool:
    whole = make_mesh(UNSTRUCTURED_CUBE, work / "cube.msh", "-clscale", 0.59, "-bin")
    mesh = work / "cube.h5"
    report = rotini("partition", whole, "--parts", 2, "--output", mesh)
    report.check_returncode()
    print(report.stdout, end="")
    settings = ["constants.cells=56", f"mesh={{ file = '{mesh}' }}",
                "boundary={ lid = { type = 'velocity', velocity = [1, 0, 0] }, "
                "walls.type = 'wall' }"]
    one, two = run_in_turn({f"ranks {n}": timed_cube(settings, n) for n in (1, 2)}, REPEATS,
                           work).values()
    rates = [memory_speed(ranks) for ranks in (1, 2)]
    for ranks, standing, rate in zip((1, 2), (one, two), rates):
        print(f"Ranks {ranks}: {standing.seconds:.1f} s, {standing.worst_error('iterations'):.1f} "
              f"iterations a step; memory gives {rate} GB/s")
    ratio, memory_gain = one.seconds / two.seconds, rates[1] / rates[0]
    return judge(ratio >= min(1.7, memory_gain),
                 f"2 ranks are {ratio:.2f} times as fast as 1 (target 1.7, or the "
                 f"{memory_gain:.2f} that they gain from memory)")


def messages(work: Path) -> bool:
    """From the difference of two runs, which leaves out the start and the end."""
    def totals(steps: int) -> list[int]:
        execute([*launcher(16), "env", f"LD_PRELOAD={BUILT / 'libcount_messages.so'}",
                 find_rotini(), "run", CUBE, "--output", "counted", "--overwrite", "--set",
                 f"constants.steps={steps}"], work)
        rows = re.findall(r"counted (\d+) reductions, (\d+) messages, (\d+) bytes",
                          (work / "log").read_text(encoding="utf-8"))
        busiest = max(rows, key=lambda row: int(row[1]))
        return [Results(work / "counted").summary["iterations"]["linear"], *map(int, busiest)]

    iterations, reductions, sent, volume = (
        (long - short) / 20 for short, long in zip(totals(10), totals(30)))
    print(f"A step has {iterations:.1f} iterations and {reductions:.0f} reductions. The busiest "
          f"rank sends {sent:.0f} messages in it, of {volume / sent:.0f} bytes on average.")
    return True


def network(work: Path) -> bool:
    """The time that a delay adds to 10 steps of the developed cube, over that delay."""
    hosts, delays = 8, (1e-3, 5e-3)
    if os.geteuid() != 0:
        return judge(False, "only root can make network namespaces")
    install_packages("network_packages")

    def seconds_a_step(delay: float) -> float:
        times = []
        with slow_network(hosts, delay, work) as start:
            for steps in (10, 20):
                execute([*start, find_rotini(), "run", CUBE, "--output", "delayed", "--overwrite",
                         "--set", f"constants.steps={steps}"], work)
                times.append(Results(work / "delayed").summary["seconds"]["total"])
        return float(times[1] - times[0]) / 10

    short, long = map(seconds_a_step, delays)
    print(f"On {hosts} hosts a step takes {short:.2f} s and {long:.2f} s with delays of "
          f"{delays[0]} s and {delays[1]} s, so it waits for "
          f"{(long - short) / (delays[1] - delays[0]):.0f} messages in a row.")
    return True


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (size, cuts, second, scalar, speedup, messages, network)))
