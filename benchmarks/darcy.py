#!/usr/bin/env python3
"""The iterations and the cost of Darcy flow from xmin to xmax, to a tolerance of 1e-8, on one core.

  uniform    each preconditioner, from 64 x 64 to 512 x 512, with a source
  contrast   a mobility that is random in each cell, from 1e-3 to 1e3, up to 1024 x 1024
  reservoir  60 x 220 x 85 cells with the proportions and the contrast of SPE10, between five wells

Runs all unless some are named. Exits with 1 if a target is missed.
"""

import math
import random
import sys
from pathlib import Path
from typing import Any

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import run_case  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

CASE = """
problem.kind = "darcy"
boundary.xmin = { type = "pressure", pressure = 1 }
boundary.xmax = { type = "pressure", pressure = 0 }
boundary.default.type = "wall"
"""
FROM_FILE = "darcy.mobility={ file = 'perm.dat' }"


def solve(work: Path, title: str, *settings: str) -> Any:
    case = work / "case.toml"
    case.write_text(CASE)
    summary = run_case(case, work / "run", *settings).summary
    seconds = summary["seconds"]
    print(f"{title:34}{summary['iterations']['linear']:6} iterations"
          f"{seconds['assembly'] + seconds['solve']:8.2f} s; whole run {seconds['total']:.1f} s, "
          f"{summary['peak_megabytes']:.0f} MB", flush=True)
    return summary


def iterations(work: Path, size: int, preconditioner: str, *settings: str) -> int:
    summary = solve(work, f"{size} x {size}, {preconditioner}", f"mesh.box.cells={[size] * 2}",
                    f"darcy.preconditioner={preconditioner}", *settings)
    return int(summary["iterations"]["linear"])


def uniform(work: Path) -> bool:
    growth = {}
    for name in ("multigrid", "two-level", "none"):
        counts = [iterations(work, size, name, "darcy.mobility=1", "darcy.source=exp(x*y)")
                  for size in (64, 128, 256, 512)]
        growth[name] = counts[-1] / counts[0]
    return judge(growth["two-level"] < 1.3 and 6 < growth["none"] < 10,
                 f"the iterations grow {growth['two-level']:.2f} times with two levels (target "
                 f"1.3), and {growth['none']:.1f} times with none")


def contrast(work: Path) -> bool:
    counts = []
    for size in (64, 128, 256, 512, 1024):
        draw = random.Random(size).uniform
        (work / "perm.dat").write_text(
            "\n".join(f"{10 ** draw(-3, 3):.6e}" for _ in range(size * size)))
        counts.append(iterations(work, size, "multigrid", FROM_FILE))
        if size <= 128:
            iterations(work, size, "two-level", FROM_FILE)
    return judge(max(counts) <= 40, f"at most {max(counts)} iterations (target 40)")


def reservoir(work: Path) -> bool:
    """Each layer has its own winding channels in a tight rock, with noise in every cell."""
    rng = random.Random(10)
    across, upwards = [], []
    for _ in range(85):
        phases = [rng.uniform(0, 2 * math.pi) for _ in range(2)]
        for j in range(220):
            bend = phases[0] + 2 * math.sin(j / 15 + phases[1])
            for i in range(60):
                is_sand = math.sin(i / 4 + bend) > 0.3
                power = min(max(rng.gauss(2.7 if is_sand else -1, 0.8), -3.2), 4.3)
                across.append(f"{10 ** power:.4e}")
                upwards.append(f"{10 ** power * (0.3 if is_sand else 1e-4):.4e}")
    (work / "perm.dat").write_text("\n".join(across + across + upwards))
    wells = [f"w{k} = {{ position = [{x}, {y}, 85], rate = {1 if k == 0 else -0.25} }}"
             for k, (x, y) in enumerate(((600, 1100), (0, 0), (1200, 0), (0, 2200), (1200, 2200)))]
    summary = solve(work, "60 x 220 x 85", FROM_FILE, "boundary={ default.type = 'wall' }",
                    "mesh.box={ max = [1200, 2200, 170], cells = [60, 220, 85] }",
                    f"darcy.wells={{ {', '.join(wells)} }}")
    return judge(summary["peak_megabytes"] < 1500,
                 f"{summary['peak_megabytes']:.0f} MB (target 1500)")


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (uniform, contrast, reservoir)))
