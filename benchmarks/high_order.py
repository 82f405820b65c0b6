#!/usr/bin/env python3
"""What a higher order costs and gains.

  iterations   from order 2 to order 6 on one mesh
  accuracy     the time to an error of 1e-4 on Ethier and Steinman's flow, against order 1
  tangents     the assembled tangent against the matrix-free one, and the default's choice

Runs all of them unless some are named. Exits with 1 if a target is missed.
"""

import sys
from pathlib import Path
from typing import Sequence

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import INPUTS, Results, rotini, run_case, set_options  # noqa: E402
from peers.contest import Errors, Solver, judge, print_table, run_in_turn, run_parts  # noqa: E402
from peers.measure import Cost, find_rotini, measure  # noqa: E402

ETHIER_STEINMAN = INPUTS / "ethier-steinman" / "case.toml"
KOVASZNAY = INPUTS / "kovasznay" / "case.toml"
VORTICES = Path(__file__).resolve().with_name("cases") / "vortices.toml"
PLANE = ("triangle", "quadrilateral")
SOLID = ("tetrahedron", "hexahedron", "prism", "pyramid")
IN_THE_PLANE = ["initial.velocity=['sin(2*pi*x)*cos(pi*y)', '-2*cos(2*pi*x)*sin(pi*y)']",
                "time={ step = 0.0025, end = 0.25 }"]


def box(shape: str, cells: Sequence[int], order: int) -> list[str]:
    return [f"mesh.box.shape={shape}", f"mesh.box.cells={list(cells)}",
            f"discretization.order={order}", "output.every=0"]


def timed(case: Path, settings: Sequence[str]) -> Solver:
    def solve(folder: Path) -> tuple[Cost, Errors]:
        cost = measure([find_rotini(), "run", case, "--output", "results", *set_options(settings)],
                       folder, 1)
        return cost, Results(folder / "results").summary.get("errors", {})
    return solve


def iterations(work: Path) -> bool:
    met = []
    for shape in PLANE + SOLID:
        case, cells = (KOVASZNAY, [12, 16]) if shape in PLANE else (ETHIER_STEINMAN, [4, 4, 4])
        totals = [run_case(case, work / "run", *box(shape, cells, order)).summary["iterations"]
                  for order in (2, 6)]
        low, high = (total["linear"] / total["nonlinear"] for total in totals)
        met.append(judge(high <= 3 * low, f"{shape}: from {low:.1f} to {high:.1f} iterations a "
                                          f"solve, {high / low:.2f} times (target 3)"))
    return all(met)


def accuracy(work: Path) -> bool:
    """Order 1 needs 100^3 hexahedra and minutes. It stops at 48^3, so the ratio is a floor."""
    solvers = {f"order {order}, {cells}^3": timed(ETHIER_STEINMAN,
                                                  box("hexahedron", [cells] * 3, order))
               for order, cells in ((1, 48), (3, 5), (5, 2))}
    standings = run_in_turn(solvers, 3, work)
    print_table(standings, ".1e")
    linear, *others = standings.values()
    ratio = linear.seconds / min(other.seconds for other in others)
    errors = [standing.worst_error("velocity") for standing in standings.values()]
    return all([judge(max(errors[1:]) <= 1e-4 < errors[0],
                      "the higher orders reach 1e-4 in velocity, and order 1 has not yet"),
                judge(ratio >= 10, f"the faster is {ratio:.0f} times as fast (target 10)")])


def tangents(work: Path) -> bool:
    met = []
    for shape in PLANE + SOLID:
        for order in (2, 3, 4, 6, 8) if shape in PLANE else (2, 3, 4, 6):
            across = round((96 if shape in PLANE else 18 if shape == "pyramid" else 24) / order)
            settings = box(shape, [across] * (2 if shape in PLANE else 3), order)
            if shape in PLANE:
                settings += IN_THE_PLANE
            results = {form: run_case(VORTICES, work / form, *settings, f"solver.tangent={form}")
                       for form in ("assembled", "matrix-free")}
            seconds = {form: each.summary["seconds"]["total"] for form, each in results.items()}
            log = rotini("check", VORTICES, *set_options(settings)).stdout
            chosen = next(form for form in seconds if f"{form} tangent" in log)
            times = ", ".join(f"{form} {each:.1f} s" for form, each in seconds.items())
            met.append(judge(seconds[chosen] <= 1.3 * min(seconds.values()),
                             f"{shape}, order {order}: {times}; the default is {chosen}"))
    return all(met)


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (iterations, accuracy, tangents)))
