"""Rotini against OpenFOAM's simpleFoam: the time to a steady force, on the same mesh.

simpleFoam is stopped at the first iteration from which its force stays within 0.1% of its own
converged value, which a longer run finds first. Rotini runs to its default tolerance. It is also
timed when it is stopped in the same way as simpleFoam.
"""

import itertools
import math
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Sequence

from driver import INPUTS, Results, make_mesh, set_options
from steady_cases.families import GEOMETRIES
from grids import write_grid

from .contest import Errors, Solver, judge, print_table, run_in_turn
from .measure import CannotCompare, Cost, find_rotini, measure
from .simple_foam_case import AT_REST, SimpleFoamCase, SteadyFlow, Turbulence

BOUND = 1e-3
# With a turbulence model its residuals may never meet their tolerance.
MOST_LAMINAR_ITERATIONS, MOST_TURBULENT_ITERATIONS = 20000, 3000
ALONG_X = (1, 0, 0)
AT_ITS_LIMIT = 3  # Rotini's exit status


def airfoil(scale: float, mesh: Path) -> SteadyFlow:
    make_mesh(GEOMETRIES / "airfoil.geo", mesh, "-format", "msh22", "-setnumber", "size",
              0.005 * scale)
    return SteadyFlow(mesh, 2, 1 / 5000, {"airfoil": AT_REST, "far": ALONG_X}, ("outlet",),
                      "airfoil", first_guess=ALONG_X)


def bend(scale: float, mesh: Path) -> SteadyFlow:
    make_mesh(GEOMETRIES / "bend-hexahedra.geo", mesh, "-format", "msh22", "-setnumber", "size",
              0.04 * scale)
    return SteadyFlow(mesh, 3, 1 / 500, {"wall": AT_REST, "inlet": ALONG_X}, ("outlet",), "wall")


def cavity(dimension: int, cells: int, mesh: Path) -> SteadyFlow:
    write_grid(mesh, "quadrilateral" if dimension == 2 else "hexahedron", (cells,) * dimension,
               lambda at: tuple(i / cells for i in at),
               lambda _, axis, side: "wall" if axis != 1 else "lid" if side > 0 else "floor")
    return SteadyFlow(mesh, dimension, 1 / 1000,
                      {"wall": AT_REST, "floor": AT_REST, "lid": ALONG_X}, (), "floor")


def free_turbulence(model: str, viscosity: float) -> Turbulence:
    """With Rotini's default free stream, at a unit speed."""
    if model == "sa":
        return Turbulence("spalart-allmaras", {"nu_tilde": 3 * viscosity})
    return Turbulence("k-omega-sst", {"k": 1.5e-4, "omega": 1.5e-5 / viscosity})


def turbulent_plate(model: str, scale: float, mesh: Path) -> SteadyFlow:
    make_mesh(INPUTS / "turbulent-plate" / "plate.geo", mesh, "-format", "msh22", "-setnumber",
              "fineness", 1 / scale)
    return SteadyFlow(mesh, 2, 2e-7, {"plate": AT_REST, "inlet": ALONG_X}, ("open",), "plate",
                      ALONG_X, slips=("symmetry",), turbulence=free_turbulence(model, 2e-7))


def turbulent_airfoil(model: str, scale: float, mesh: Path) -> SteadyFlow:
    make_mesh(INPUTS / "turbulent-airfoil" / "airfoil.geo", mesh, "-format", "msh22", "-clscale",
              scale, "-setnumber", "along", round(220 / scale))
    angle = math.radians(10)
    return SteadyFlow(mesh, 2, 1 / 6e6, {"airfoil": AT_REST}, (), "airfoil",
                      (math.cos(angle), math.sin(angle), 0), far_fields=("far",),
                      turbulence=free_turbulence(model, 1 / 6e6))


# How to make each case at a scale, and the ratio that it must reach.
STEADY: dict[str, tuple[Callable[[float, Path], SteadyFlow], float | None]] = {
    "steady-airfoil": (airfoil, 5),
    "steady-bend": (bend, 3),
    "steady-cavity": (lambda scale, mesh: cavity(2, round(128 / scale), mesh), None),
    "steady-cube": (lambda scale, mesh: cavity(3, round(40 / scale), mesh), None),
    **{f"{model}-{name}": (partial(make, model), 3) for model in ("sa", "sst")
       for name, make in (("plate", turbulent_plate), ("airfoil", turbulent_airfoil))},
}


def case_text(flow: SteadyFlow) -> str:
    lines = [f"mesh.file = '{flow.mesh}'", f"fluid.viscosity = {flow.viscosity}",
             "time.scheme = 'steady'", f"output.boundaries = ['{flow.monitored}']",
             *(f"boundary.{name}.type = 'outflow'" for name in flow.outlets),
             *(f"boundary.{name}.type = 'slip'" for name in flow.slips),
             *(f"boundary.{name} = {{ type = 'far-field', "
               f"velocity = {list(flow.first_guess[:flow.dimension])} }}"
               for name in flow.far_fields)]
    if flow.turbulence is not None:
        lines += [f"turbulence.model = '{flow.turbulence.model}'",
                  *(f"turbulence.{key} = {value}"
                    for key, value in flow.turbulence.free_stream.items())]
    for name, velocity in flow.velocities.items():
        lines.append(f"boundary.{name}.type = 'wall'" if velocity == AT_REST else
                     f"boundary.{name} = {{ type = 'velocity', "
                     f"velocity = {list(velocity[:flow.dimension])} }}")
    return "\n".join(lines) + "\n"


def iterations_to_settle(forces: Sequence[float]) -> int:
    """How many it takes until the force stays within the bound of the last."""
    return 1 + max((k for k, force in enumerate(forces, 1) if abs(force / forces[-1] - 1) > BOUND),
                   default=0)


def compare_steady(name: str, scale: float, ranks: int, repeats: int, work: Path) -> bool:
    make, target = STEADY[name]
    with tempfile.TemporaryDirectory(dir=work) as temporary:
        prepared = Path(temporary)
        flow = make(scale, prepared / "mesh.msh")
        (prepared / "case.toml").write_text(case_text(flow))
        theirs = SimpleFoamCase(flow, prepared / "openfoam", ranks)

        def run_rotini(folder: Path, *settings: str) -> tuple[Cost, dict[str, list[float]]]:
            cost = measure([find_rotini(), "run", prepared / "case.toml", "--output",
                            folder / "results", *set_options(settings)], folder, ranks,
                           statuses=(0, AT_ITS_LIMIT) if settings else (0,))
            return cost, Results(folder / "results").history

        def forces_of(history: dict[str, list[float]]) -> list[float]:
            return list(map(flow.drag, *(history[f"{flow.monitored}.f{axis}"] for axis in "xy")))

        history = run_rotini(prepared)[1]
        our_forces = forces_of(history)
        most = MOST_TURBULENT_ITERATIONS if flow.turbulence else MOST_LAMINAR_ITERATIONS
        their_forces = theirs.run_copy(prepared / "converged", most)[1]
        our_count, their_count = map(iterations_to_settle, (our_forces, their_forces))
        if their_count > most / 2:
            raise CannotCompare(f"simpleFoam's force has not settled in {their_count} iterations.")
        print(f"The force is {our_forces[-1]:.6g} for Rotini, within {BOUND:.1%} after "
              f"{our_count} of {len(our_forces)} iterations, and {their_forces[-1]:.6g} for "
              f"simpleFoam, after {their_count} of {len(their_forces)}.", flush=True)

        def rotini(*settings: str) -> Solver:
            def solve(folder: Path) -> tuple[Cost, Errors]:
                cost, own = run_rotini(folder, *settings)
                return cost, {"force": forces_of(own)[-1] / our_forces[-1] - 1}
            return solve

        def simple_foam(folder: Path) -> tuple[Cost, Errors]:
            cost, forces = theirs.run_copy(folder, their_count)
            return cost, {"force": forces[-1] / their_forces[-1] - 1}

        # A limit on the iterations leaves their path as it is. It also counts the rejected ones.
        for limit in itertools.count(our_count):
            early = f"solver.max_correctors={limit}"
            with tempfile.TemporaryDirectory(dir=work) as trial:
                if len(run_rotini(Path(trial), early)[1]["step"]) >= our_count:
                    break
        standings = run_in_turn({"Rotini": rotini(), "Rotini, stopped early": rotini(early),
                                 "simpleFoam": simple_foam}, repeats, work)

    print_table(standings, "+.3%")
    ratio, when_early = (standings["simpleFoam"].seconds / standings[each].seconds
                         for each in ("Rotini", "Rotini, stopped early"))
    statement = f"Rotini is {ratio:.2f} times as fast, and {when_early:.2f} times if stopped early"
    if target is None or scale != 1:
        print(f"{statement}.")
        return True
    return judge((when_early if flow.turbulence else ratio) >= target,
                 f"{statement} (target {target}{', if stopped early' if flow.turbulence else ''})")
