#!/usr/bin/env python3
"""Measures how steady solves converge from rest, with default settings.

  stretching  an airfoil at Re = 5000, as its first cell goes from 1e-3 to 1e-8 chords
  refinement  the Re = 100 cavity, from 32² to 512² cells and from 16³ to 64³
  bend        a pipe bend with prisms of aspect ratio 1e4 under tetrahedra, on 1 and 16 ranks
  sweep       200 random cases

Exits with 1 if a target is missed.
"""

import statistics
import sys
from pathlib import Path
from typing import Any

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import make_mesh, run_case  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402
from steady_cases.families import GEOMETRIES  # noqa: E402
from steady_cases.sweep import run_seed  # noqa: E402

MOST_NONLINEAR, MOST_LINEAR_EACH = 25, 30


def solve(case: str, work: Path, *settings: str, ranks: int = 1) -> Any:
    return run_case(GEOMETRIES / f"{case}.toml", work / "results", *settings, ranks=ranks).summary


def judge_iterations(name: str, summary: Any) -> bool:
    nonlinear, linear = summary["iterations"]["nonlinear"], summary["iterations"]["linear"]
    return judge(nonlinear <= MOST_NONLINEAR and linear <= MOST_LINEAR_EACH * nonlinear,
                 f"{name}: {nonlinear} iterations, with {linear / nonlinear:.1f} linear ones each, "
                 f"in {summary['seconds']['total']:.1f} s "
                 f"(targets {MOST_NONLINEAR} and {MOST_LINEAR_EACH})")


def judge_force(name: str, summary: Any, reference: Any, column: str) -> bool:
    error = abs(summary["last"][column] / reference["last"][column] - 1)
    return judge(error <= 1e-5, f"{column} is that of {name} to {error:.0e} (target 1e-5)")


def stretching(work: Path) -> bool:
    verdicts = []
    for first in (1e-3, 1e-5, 1e-8):
        mesh = make_mesh(GEOMETRIES / "airfoil.geo", work / "mesh.msh", "-setnumber", "first",
                         first)
        direct = solve("airfoil", work, f"mesh.file={mesh}", "solver.petsc_options=-pc_type lu")
        for ranks in (1, 3):
            summary = solve("airfoil", work, f"mesh.file={mesh}", ranks=ranks)
            verdicts += [judge_iterations(f"first cell {first:g}, ranks {ranks}", summary),
                         judge_force("a direct solve", summary, direct, "airfoil.fx")]
    return all(verdicts)


def refinement(work: Path) -> bool:
    def cost(dimension: int, cells: int, repeats: int) -> tuple[int, float]:
        """The linear iterations, and the microseconds of assembly and solving for each unknown."""
        shape = "quadrilateral" if dimension == 2 else "hexahedron"
        runs = [solve("cavity", work, f"mesh.box.cells={[cells] * dimension}",
                      f"mesh.box.shape={shape}",
                      f"boundary.ymax.velocity={[1, 0, 0][:dimension]}") for _ in range(repeats)]
        seconds = statistics.median(run["seconds"]["assembly"] + run["seconds"]["solve"]
                                    for run in runs)
        return runs[0]["iterations"]["linear"], 1e6 * seconds / runs[0]["unknowns"]

    verdicts = []
    for dimension, coarse, fine in ((2, 32, 512), (3, 16, 64)):
        (few, fast), (many, slow) = cost(dimension, coarse, 9), cost(dimension, fine, 3)
        name = f"{dimension}D, {coarse} to {fine} cells a side"
        verdicts += [judge(many <= 1.5 * few, f"{name}: {few} to {many} linear iterations, "
                                              f"{many / few:.2f} times (target 1.5)"),
                     judge(slow <= 2 * fast, f"{name}: {fast:.0f} to {slow:.0f} µs an unknown, "
                                             f"{slow / fast:.2f} times (target 2)")]
    return all(verdicts)


def bend(work: Path) -> bool:
    mesh = f"mesh.file={make_mesh(GEOMETRIES / 'bend.geo', work / 'mesh.msh', '-bin')}"
    runs = {ranks: solve("bend", work, mesh, ranks=ranks) for ranks in (1, 3, 16)}
    tight = solve("bend", work, mesh, "solver.tolerance=1e-12", ranks=2)
    growth = runs[16]["iterations"]["linear"] / runs[1]["iterations"]["linear"]
    kilobytes = 1e3 * runs[1]["peak_megabytes"] / runs[1]["unknowns"]
    return all([
        *(judge_iterations(f"ranks {ranks}", run) for ranks, run in runs.items()),
        *(judge_force("a solve to 1e-12", run, tight, "wall.fx") for run in runs.values()),
        judge(growth <= 2, f"16 ranks take {growth:.2f} times the linear iterations (target 2)"),
        judge(kilobytes < 3, f"each of {runs[1]['unknowns']} unknowns takes {kilobytes:.2f} kB "
                             "(target 3)")])


def sweep(work: Path) -> bool:
    outcomes = []
    for seed in range(200):
        outcomes.append(run_seed(seed, work))
        print(outcomes[-1].description, flush=True)
    converged = [each for each in outcomes if each.has_converged]
    counts = [each.nonlinear for each in converged]
    return judge(len(converged) >= 198,
                 f"{len(converged)} of {len(outcomes)} converge (target 198), in a median of "
                 f"{statistics.median(counts):g} iterations and at most {max(counts)}; "
                 f"{sum(each.has_escalated for each in converged)} move to a direct solve")


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, [stretching, refinement, bend, sweep]))
