#!/usr/bin/env python3
"""The error in velocity against the time of a run, for each method on one core.

  plane   Kovasznay's steady flow, on triangles
  solid   Ethier and Steinman's flow for 20 steps, on tetrahedra

Runs both unless one is named. Exits with 1 if a method falls short of its order.
"""

import math
import statistics
import sys
from pathlib import Path
from typing import Callable, Sequence

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import INPUTS, run_case  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

ORDERS = {"vms": 2, "gls": 2, "mini": 2, "crouzeix-raviart": 3}


def sweep(work: Path, example: str, cells: Sequence[int],
          settings: Callable[[int], list[str]]) -> bool:
    """The quadratic element has half the cells, and so as many nodes along an edge."""
    met = []
    for method, order in ORDERS.items():
        errors = []
        for size in (each // (order - 1) for each in cells):
            runs = [run_case(INPUTS / example / "case.toml", work / "run", "output.every=0",
                             f"discretization.method={method}", *settings(size)).summary
                    for _ in range(3)]
            seconds = statistics.median(
                run["seconds"]["assembly"] + run["seconds"]["solve"] for run in runs)
            errors.append(runs[0]["errors"]["velocity"])
            print(f"{method:17}{size:4} cells across{runs[0]['unknowns']:9,} unknowns"
                  f"{seconds:8.2f} s   error {errors[-1]:.2e}", flush=True)
        found = math.log(errors[-2] / errors[-1]) / math.log(cells[-1] / cells[-2])
        met.append(judge(found > order - 0.15, f"{method} has order {found:.2f} (target {order})"))
    return all(met)


def plane(work: Path) -> bool:
    return sweep(work, "kovasznay", (32, 64, 128),
                 lambda size: ["mesh.box.shape=triangle", f"mesh.box.cells={[size] * 2}"])


def solid(work: Path) -> bool:
    return sweep(work, "ethier-steinman", (8, 16, 24),
                 lambda size: ["time.step=0.005", f"mesh.box.cells={[size] * 3}"])


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (plane, solid)))
