#!/usr/bin/env python3
"""The cost of HiMod, on one core.

  speed    the time to an error of 1% in a channel 20 widths long, against the cheapest 3D mesh
           of order 1
  memory   2,000 cells with 100 modes, in the example's constriction

Runs both unless one is named. Exits with 1 if a target is missed.
"""

import statistics
import sys
from pathlib import Path
from typing import Any, Iterable

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import run_case, run_example  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

# A parabolic flow between walls that absorb all. The solution is in no finite set of modes.
SECTION = "y*(1 - y)*exp(y)*z*(1 - z)*exp(z)"
SPEED = "36*y*(1 - y)*z*(1 - z)"
CASE = f"""
problem.kind = "transport"
mesh.box = {{ max = [20, 1, 1], cells = [1, 1, 1] }}
time.scheme = "steady"

[scalar.s]
diffusivity = 0.1
velocity = ["{SPEED}", 0, 0]
exact = "(2 + sin(x))*{SECTION}"
source = '''({SPEED}*cos(x) + 0.1*sin(x))*{SECTION}
    + 0.1*(2 + sin(x))*exp(y + z)*y*z*((3 + y)*(1 - z) + (3 + z)*(1 - y))'''
boundary.xmin.value = "2*{SECTION}"
boundary.xmax.flux = "0.1*cos(x)*{SECTION}"
boundary.default.value = 0
"""


def own_seconds(summary: Any) -> float:
    return float(summary["seconds"]["assembly"] + summary["seconds"]["solve"])


def cheapest(case: Path, families: Iterable[Iterable[list[str]]]) -> list[str]:
    """Of the first settings in each family that reach 1%, those that take the least time."""
    found = []
    for family in families:
        for settings in family:
            summary = run_case(case, case.parent / "run", *settings).summary
            if summary["errors"]["s"] <= 0.01:
                found.append((own_seconds(summary), settings))
                break
    return min(found)[1]


def speed(work: Path) -> bool:
    case = work / "long.toml"
    case.write_text(CASE)
    reduced = cheapest(case, (
        [["discretization.method=himod", f"discretization.order={order}",
          f"mesh.box.cells=[{cells}, 1, 1]", f"discretization.modes={modes}"]
         for modes in range(8, 41, 2)] for order, cells in ((1, 40), (1, 60), (2, 12), (2, 16))))
    full = cheapest(case, (
        [[f"mesh.box.cells={[cells, across, across]}"] for across in range(12, 25)]
        for cells in (40, 50, 60, 80)))
    rounds = [[run_case(case, work / "run", *settings).summary for settings in (reduced, full)]
              for _ in range(7)]
    seconds = []
    for settings, runs in zip((reduced, full), zip(*rounds)):
        seconds.append(statistics.median(map(own_seconds, runs)))
        whole = statistics.median(run["seconds"]["total"] for run in runs)
        print(f"{' '.join(settings)}\n  error {runs[0]['errors']['s']:.2e}, assembly and solving "
              f"{1000 * seconds[-1]:.1f} ms, whole run {whole:.2f} s")
    ratio = seconds[1] / seconds[0]
    return judge(ratio >= 20, f"{ratio:.0f} times as fast (target 20)")


def memory(work: Path) -> bool:
    summary = run_example("absorbed-solute", work, "mesh.channel.cells=[2000, 24, 24]",
                          "discretization.order=1", "discretization.modes=100", ranks=1).summary
    return judge(summary["peak_megabytes"] <= 1000,
                 f"{summary['peak_megabytes']:.0f} MB in {summary['seconds']['total']:.1f} s "
                 "(target 1000 MB)")


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (speed, memory)))
