#!/usr/bin/env python3
"""The remesher's quality, speed and memory, and what adaptation saves.

  marks     UGAWG's cube in a given metric, and in those of two functions
  mmg       one core against Mmg, if MMG3D names its program
  ranks     one rank against two in time, and against eight in memory
  cylinder  the vertices and the time to a drag within 0.1%, against even meshes
  sphere    the same to 1%

Runs all unless some are named. Exits with 1 if a target is missed.
"""

import json
import math
import os
import re
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Callable

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import ENVIRONMENT, INPUTS, ROTINI, launcher, make_mesh, run_case  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

# NASA's refine, from UGAWG's error-est-results: vertices, and the L2 error.
OF_REFINE = {"sinfun3": ((1565, 8.713e-3), (6608, 3.194e-3), (23421, 1.152e-3)),
             "tanh3": ((1632, 2.133e-3), (5654, 7.702e-4), (21184, 2.916e-4))}


def last_pass(*arguments: object, ranks: int = 1) -> dict[str, float]:
    program = Path(ROTINI).with_name("remesh_benchmark")
    process = subprocess.run([*launcher(ranks), program, *map(str, arguments)], env=ENVIRONMENT,
                             capture_output=True, text=True, check=True)
    return dict(json.loads(process.stdout.splitlines()[-1]))


def marks(_work: Path) -> bool:
    cube = last_pass("linear", 1, 5)
    met = [judge(cube["unit_edges"] >= 0.9, f"the linear cube: {cube} (target 0.9 of the edges)")]
    for function, published in OF_REFINE.items():
        runs = [last_pass(function, vertices, 12) for vertices, _ in published]
        # Each published error is taken to our number of vertices along the slope of -2/3.
        ratios = [run["error"] / error * (run["vertices"] / vertices) ** (2 / 3)
                  for run, (vertices, error) in zip(runs, published)]
        slope = (math.log(runs[-1]["error"] / runs[0]["error"])
                 / math.log(runs[-1]["vertices"] / runs[0]["vertices"]))
        met.append(judge(max(ratios) <= 2 and slope < -0.6,
                         f"{function}: errors {[run['error'] for run in runs]} fall as "
                         f"N^{slope:.2f} (target -2/3), and are "
                         f"{', '.join(f'{r:.2f}' for r in ratios)} times refine's (target 2)"))
    return all(met)


def mmg(work: Path) -> bool:
    if "MMG3D" not in os.environ:
        print("Skipped: set MMG3D to the path of mmg3d_O3.")
        return True
    met = []
    for case in (("linear", 0.5, 4), ("tanh3", 20000, 4)):
        ours, theirs = [], []
        for _ in range(3):
            ours.append(last_pass(*case, work / "input")["seconds"])
            log = subprocess.run([os.environ["MMG3D"], "-hgrad", "-1", "-v", "2", work / "input"],
                                 capture_output=True, text=True, check=True).stdout
            theirs.append(sum(map(float, re.findall(r"PHASE \d COMPLETED\.\s+([\d.]+)s", log))))
        ratio = statistics.median(theirs) / statistics.median(ours)
        met.append(judge(ratio >= 2, f"{case[0]}: {statistics.median(ours):.2f} s, and Mmg "
                         f"{statistics.median(theirs):.2f} s, or {ratio:.1f} times (target 2)"))
    return all(met)


def ranks(_work: Path) -> bool:
    case = ("linear", 0.283, 6)
    one, two = zip(*((last_pass(*case), last_pass(*case, ranks=2)) for _ in range(3)))
    alone, shared = (statistics.median(run["seconds"] for run in runs) for runs in (one, two))
    eight = last_pass(*case, ranks=8)["megabytes"]
    return all([
        judge(alone / shared >= 1.5, f"{one[0]['cells']} tetrahedra: {alone:.1f} s on 1 rank and "
              f"{shared:.1f} s on 2, a gain of {alone / shared:.2f} (target 1.5)"),
        judge(eight < one[0]["megabytes"] / 4, f"{one[0]['megabytes']} MB on 1 rank and {eight} MB "
              f"on the largest of 8, or {eight / one[0]['megabytes']:.2f} of it (target 0.25)")])


def against_even_meshes(work: Path, case: Path, geometry: Path, vertices: int, sizes: list[float],
                        error_of: Callable[[dict[str, float]], float], tolerance: float) -> bool:
    """Refines evenly from the first size on, until the error is within the tolerance."""
    def solve(size: float, *settings: str) -> tuple[float, float, float]:
        mesh = make_mesh(geometry, work / "mesh.msh", "-setnumber", "size", size)
        # The case, without any table [adapt].
        text = re.sub(r"\[adapt]\n.*\n", "", case.read_text())
        (work / "case.toml").write_text(text)
        summary = run_case(work / "case.toml", work / "results", f"mesh.file={mesh}",
                           *settings).summary
        nodes = summary["unknowns"] / (3 if "channel" in geometry.name else 4)
        error, seconds = error_of(summary["last"]), summary["seconds"]["total"]
        print(f"  {'adapted' if settings else 'even':8}{nodes:9.0f} vertices {error:+8.3%} "
              f"{seconds:6.1f} s", flush=True)
        return nodes, abs(error), seconds

    adapted = solve(sizes[0], f"adapt.vertices={vertices}")
    for size in sizes:
        even = solve(size)
        if even[1] <= tolerance:
            break
    least = "" if even[1] <= tolerance else "over "
    return judge(adapted[1] <= tolerance and even[0] >= 5 * adapted[0] and even[2] > adapted[2],
                 f"an even mesh needs {least}{even[0] / adapted[0]:.1f} times the vertices "
                 f"(target 5), and {least}{even[2] / adapted[2]:.1f} times the time (target 1)")


def cylinder(work: Path) -> bool:
    return against_even_meshes(
        work, INPUTS / "cylinder-2d1" / "case.toml", INPUTS / "adaptive-wake" / "channel.geo", 5000,
        [0.025 / 2 ** (k / 2) for k in range(8)],
        lambda last: 500 * last["cylinder.fx"] / 5.57953523384 - 1, 1e-3)


def sphere(work: Path) -> bool:
    """The converged drag is that of order 2."""
    folder = INPUTS / "adaptive-sphere"
    mesh = make_mesh(folder / "sphere.geo", work / "first.msh")
    converged: float = run_case(
        folder / "case.toml", work / "converged", f"mesh.file={mesh}", "adapt.vertices=5000",
        "discretization.order=2", ranks=2).summary["last"]["sphere.cd"]
    return against_even_meshes(work, folder / "case.toml", folder / "sphere.geo", 8000,
                               [0.8, 0.4, 0.25], lambda last: last["sphere.cd"] / converged - 1,
                               0.01)


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (marks, mmg, ranks, cylinder, sphere)))
