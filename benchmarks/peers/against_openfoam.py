"""Rotini against OpenFOAM: the time to a given accuracy on Schäfer and Turek's case 2D-3.

Each solver has the cheapest mesh and step that were found to pass together with three neighbours:
two more cells in a quarter turn, four fifths of the step, and both. Coarser ones pass only by luck.
"""

import tempfile
import tomllib
from pathlib import Path
from typing import Sequence

from driver import INPUTS, Results, make_mesh, set_options

from .contest import Errors, judge, print_table, run_in_turn
from .measure import Cost, find_rotini, measure
from .openfoam_case import OpenFoamCase

EXAMPLE = INPUTS / "cylinder-2d3"
# John, Int. J. Numer. Meth. Fluids 44 (2004).
PEAK_DRAG, PEAK_LIFT, PEAK_LIFT_TIME = 2.950921575, 0.47795, 5.693125
COEFFICIENT_PER_FORCE = 20
BOUNDS = {"peak drag": 0.01, "peak lift": 0.03}
AIM = 3


def peak_errors(rows: Sequence[Sequence[float]]) -> Errors:
    """Each row is a time, and the force's x and y components."""
    drag = max(fx for _, fx, _ in rows)
    lift, time = max((fy, time) for time, _, fy in rows)
    return {"peak drag": COEFFICIENT_PER_FORCE * drag / PEAK_DRAG - 1,
            "peak lift": COEFFICIENT_PER_FORCE * lift / PEAK_LIFT - 1,
            "lift time": time / PEAK_LIFT_TIME - 1}


def compare_on_cylinder(scale: float, ranks: int, repeats: int, work: Path) -> bool:
    """Returns whether both solvers are accurate enough. The ratio is only reported."""
    timing = tomllib.loads((EXAMPLE / "case.toml").read_text(encoding="utf-8"))["time"]
    steps = max(round(timing["end"] / timing["step"] / scale), 1)
    with tempfile.TemporaryDirectory(dir=work) as prepared:
        theirs = OpenFoamCase(Path(prepared, "openfoam"), scale, ranks)
        mesh = make_mesh(EXAMPLE / "cylinder.geo", Path(prepared, "mesh.msh"), "-clscale", scale)
        settings = set_options([f"mesh.file={mesh}", f"time.step={timing['end'] / steps}"])

        def rotini(folder: Path) -> tuple[Cost, Errors]:
            cost = measure([find_rotini(), "run", EXAMPLE / "case.toml", "--output",
                            folder / "results", *settings], folder, ranks)
            history = Results(folder / "results").history
            return cost, peak_errors(
                list(zip(history["time"], history["cylinder.fx"], history["cylinder.fy"])))

        def openfoam(folder: Path) -> tuple[Cost, Errors]:
            cost, rows = theirs.run_copy(folder)
            return cost, peak_errors(rows)

        print(f"{steps} steps for Rotini and {theirs.steps} for OpenFOAM, ranks {ranks}",
              flush=True)
        standings = run_in_turn({"Rotini": rotini, "OpenFOAM": openfoam}, repeats, work)

    print_table(standings, "+.2%")
    verdicts = [judge(abs(standing.worst_error(figure)) <= bound,
                      f"{name}'s {figure} is off by {standing.worst_error(figure):+.2%} "
                      f"(target {bound:.0%})")
                for name, standing in standings.items() for figure, bound in BOUNDS.items()]
    ratio = standings["OpenFOAM"].seconds / standings["Rotini"].seconds
    print(f"Rotini is {ratio:.2f} times as fast (the aim is {AIM}).")
    return all(verdicts)
