#!/usr/bin/env python3
"""The cost of Fourier modes, on the ABC flow and one core.

  growth   the time of a step, from 8 to 64 planes
  solid    against a 3D mesh of the same order. The 2D mesh is the coarsest with no larger an
           error. The flow needs 4 planes, and the time of 8 is shown too

Runs both unless one is named. Exits with 1 if a target is missed.
"""

import math
import statistics
import sys
from pathlib import Path
from typing import Sequence

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import INPUTS, run_case  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

CASE = INPUTS / "abc-flow" / "case.toml"
STEPS = 40
MESHES = ((1, 41, 48), (4, 8, 8))  # the order, and the cells across in 2D and in 3D


def measure(work: Path, runs: Sequence[tuple[Path, list[str]]]) -> list[tuple[float, float]]:
    """The median seconds of assembly and solving, and the error, of each of some runs in turn."""
    rounds = [[run_case(case, work / "run", "output.every=0", f"time.step={1 / STEPS}",
                        *settings).summary for case, settings in runs] for _ in range(3)]
    return [(statistics.median(run["seconds"]["assembly"] + run["seconds"]["solve"] for run in own),
             own[0]["errors"]["velocity"]) for own in zip(*rounds)]


def growth(work: Path) -> bool:
    counts = (8, 16, 32, 64)
    found = measure(work, [(CASE, ["discretization.order=4", "mesh.box.cells=[8, 8]",
                                   f"homogeneous.planes={planes}"]) for planes in counts])
    for planes, (seconds, _) in zip(counts, found):
        print(f"{planes:3} planes {1000 * seconds / STEPS:8.1f} ms a step")
    factor = found[-1][0] / found[0][0]
    bound = counts[-1] * math.log(counts[-1]) / (counts[0] * math.log(counts[0]))
    return judge(factor <= bound, f"the time grows {factor:.1f} times (N log N: {bound:.0f})")


def solid(work: Path) -> bool:
    text = CASE.read_text()
    start = text.index("[homogeneous]")
    case = work / "solid.toml"
    case.write_text(text[:start] + text[text.index("\n\n", start):])
    met = []
    for order, across, cells in MESHES:
        method = f"discretization.order={order}"
        (seconds, error), (more_seconds, _), (its_seconds, its_error) = measure(work, [
            *((CASE, [method, f"mesh.box.cells={[across] * 2}", f"homogeneous.planes={planes}"])
              for planes in (4, 8)),
            (case, [method, "boundary.zmin={ type = 'periodic', partner = 'zmax' }",
                    f"mesh.box={{ max = {['2*pi'] * 3}, cells = {[cells] * 3} }}"])])
        print(f"order {order}: 4 planes {seconds:.2f} s, error {error:.2e}; 8 planes "
              f"{more_seconds:.2f} s; 3D mesh {its_seconds:.2f} s, error {its_error:.2e}")
        met.append(judge(error <= its_error and its_seconds >= 5 * seconds,
                         f"{its_seconds / seconds:.1f} times as fast (target 5)"))
    return all(met)


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (growth, solid)))
