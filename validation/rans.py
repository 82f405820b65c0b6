"""The validation cases of the Reynolds-averaged models. validate.py runs them.

The values for the plate, the airfoil and the step are from NASA's Turbulence Modeling Resource.
"""

import cmath
import math
import statistics
from pathlib import Path
from typing import Iterator

from driver import INPUTS, Results, make_mesh, rows_of, run_case
from figures import Figure, at_least, at_most, near
from grids import write_grid

FOLDER = Path(__file__).with_name("cases")
SA, SST = "spalart-allmaras", "k-omega-sst"
# u⁺ on the plate at x = 0.97, by log₁₀ y⁺, for the two models.
PLATE_PROFILE = {0.4: (2.5105, 2.5104), 1.0: (8.9525, 8.2123), 1.4: (12.890, 11.973),
                 2.0: (16.347, 16.208), 2.6: (19.964, 19.996), 3.2: (24.867, 24.768)}


def interpolated(rows: list[dict[str, float]], along: str, place: float, name: str) -> float:
    below, above = next((a, b) for a, b in zip(rows, rows[1:]) if a[along] <= place <= b[along])
    share = (place - below[along]) / (above[along] - below[along])
    return (1 - share) * below[name] + share * above[name]


def friction_at(results: Results, x: float) -> float:
    rows = sorted(rows_of(results.folder / "surfaces" / "plate.csv"), key=lambda row: row["x"])
    return interpolated(rows, "x", x, "cf")


def iterations(results: Results, most: int = 150) -> Figure:
    return at_most("its iterations", results.summary["iterations"]["nonlinear"], most)


def turbulent_plate(work: Path, coarse: bool) -> Iterator[Figure]:
    example = INPUTS / "turbulent-plate"

    def run(fineness: float, *settings: str, ranks: int = 1) -> Results:
        mesh = make_mesh(example / "plate.geo", work / "mesh.msh", "-setnumber", "fineness",
                         fineness)
        return run_case(example / "case.toml", work / "results", f"mesh.file={mesh}", *settings,
                        ranks=ranks)

    def profile(results: Results, column: int) -> Figure:
        speed = math.sqrt(friction_at(results, 0.97008) / 2)
        rows = rows_of(results.folder / "lines" / "across.csv")
        errors = [interpolated(rows, "y", 10 ** power * 2e-7 / speed, "u") / speed / both[column]
                  for power, both in PLATE_PROFILE.items()]
        return at_most("error in u⁺", max(abs(error - 1) for error in errors), 0.02 + 0.02 * coarse)

    results = run(0.5 if coarse else 1, ranks=3)
    yield near("SA's Cf", friction_at(results, 0.97008), 2.72909e-3, 3 if coarse else 1)
    yield profile(results, 0)
    yield iterations(results)
    frictions = []
    for fineness in (0.5,) if coarse else (0.5, 1, 2):
        results = run(fineness, f"turbulence={{ model = '{SST}', k = 2.25e-7, omega = 125 }}",
                      ranks=2 if fineness > 1 else 1)
        frictions.append(friction_at(results, 0.97008))
        yield iterations(results)
    if coarse:
        yield near("SST's Cf", frictions[0], 2.71736e-3, 6)
        return
    first, second, third = frictions
    yield near("SST's Cf, extrapolated",
               third + (third - second) ** 2 / (2 * second - first - third), 2.71736e-3, 1)
    yield profile(results, 1)


def turbulent_airfoil(work: Path, coarse: bool) -> Iterator[Figure]:
    """The references are CFL3D's, at a Mach number of 0.15."""
    example = INPUTS / "turbulent-airfoil"
    sizes = ("-clscale", 2, "-setnumber", "along", 90, "-setnumber", "growth", 1.3)
    mesh = make_mesh(example / "airfoil.geo", work / "mesh.msh", *(sizes if coarse else ()))
    references = [(SA, 10, 1.0909, 0.01231), (SA, 0, 0, 0.00819), (SA, 15, 1.5461, 0.02124),
                  (SST, 0, 0, 0.00809), (SST, 10, 1.0778, 0.01236), (SST, 15, 1.5068, 0.02219)]
    for model, degrees, lift, drag in references[:1] if coarse else references:
        results = run_case(example / "case.toml", work / "results", f"mesh.file={mesh}",
                           f"turbulence.model={model}", f"constants.degrees={degrees}", ranks=2)
        last = results.summary["last"]
        yield near(f"{model}, drag at {degrees}°", last["airfoil.cd"], drag, 20 if coarse else 6)
        if lift != 0:
            yield near("its lift", last["airfoil.cl"], lift, 5 if coarse else 2.5)
        yield iterations(results)


def backward_step(work: Path, coarse: bool) -> Iterator[Figure]:
    example = INPUTS / "backward-step"
    mesh = make_mesh(example / "step.geo", work / "mesh.msh", "-setnumber", "fineness",
                     0.5 if coarse else 1)
    for model, reference in ((SST, 6.54),) if coarse else ((SA, 6.07), (SST, 6.54)):
        own = [f"turbulence={{ model = '{SA}' }}"] if model == SA else []
        results = run_case(example / "case.toml", work / "results", f"mesh.file={mesh}", *own,
                           ranks=2)
        rows = sorted(rows_of(results.folder / "surfaces" / "floor.csv"), key=lambda row: row["x"])
        last_negative = max(k for k, row in enumerate(rows) if row["cf"] < 0 and row["x"] < 20)
        yield near(f"{model}, reattachment", interpolated(rows[last_negative:], "cf", 0, "x"),
                   reference, 8 if coarse else 4)
        yield near("speed before the step", results.summary["last"]["centre.u"], 1, 1)
        yield iterations(results)


def layers(first: float, growth: float, most: float, height: float) -> list[float]:
    """Grid lines from zero, whose spacing grows from `first` to `most`."""
    lines, spacing = [0.0], first
    while lines[-1] + 1.5 * spacing < height:
        lines.append(lines[-1] + spacing)
        spacing = max(min(spacing * growth, most), first)
    return [*lines, height]


def strip(path: Path, heights: list[float], shape: str = "quadrilateral") -> Path:
    write_grid(path, shape, (3, len(heights) - 1), lambda at: (at[0] / 3, heights[at[1]]),
               lambda _, axis, side: "xy"[axis] + ("max" if side > 0 else "min"))
    return path


def turbulent_channel(work: Path, coarse: bool) -> Iterator[Figure]:
    """The references are those of the model's equation in 1D, converged to 0.001."""
    cases = [(395, 17.650, 1), (2000, 21.524, 1), (5200, 23.850, 1), (2000, 21.524, 2),
             (2000, 21.524, 3)]
    for reynolds, bulk, order in cases[::3] if coarse else cases:
        heights = layers(0.5 * order / reynolds, 1.08 ** order, 0.02 * order, 1)
        results = run_case(FOLDER / "turbulent-channel.toml", work / "results",
                           f"mesh.file={strip(work / 'mesh.msh', heights)}",
                           f"constants.Re_tau={reynolds}", f"discretization.order={order}")
        yield near(f"Re_τ = {reynolds}, order {order}", results.summary["last"]["xmax.flow_rate"],
                   bulk, 0.5)


def turbulent_pipe(work: Path, coarse: bool) -> Iterator[Figure]:
    """Against the laws of Prandtl and of Gnielinski, with first cells up to 12% of the radius."""
    prandtl = 0.71
    for model in (SA, SST):
        for reynolds in (1e5,) if coarse else (2e4, 1e5, 1e6):
            friction = 0.02
            for _ in range(50):
                friction = (2 * math.log10(reynolds * math.sqrt(friction)) - 0.8) ** -2
            shear = friction / 8
            nusselt = (shear * (reynolds - 1000) * prandtl
                       / (1 + 12.7 * math.sqrt(shear) * (prandtl ** (2 / 3) - 1)))
            errors: list[tuple[float, float]] = []
            for y_plus in (1, 11, 100) if coarse else (1, 3, 6, 11, 20, 40, 100, 300):
                first = y_plus / (reynolds * math.sqrt(shear))
                if first > 0.061:
                    continue
                radii = [0.5 - y for y in reversed(layers(first, 1.2, 0.025, 0.5))]
                last = run_case(FOLDER / "turbulent-pipe.toml", work / "results",
                                f"mesh.file={strip(work / 'mesh.msh', radii)}",
                                f"turbulence.model={model}",
                                f"constants.Re={reynolds}").summary["last"]
                own = -last["ymax.T_flux"] / math.pi / last["xmax.T_bulk"] * reynolds * prandtl
                errors.append((2 * last["bulk_force"] / friction - 1, own / nusselt - 1))
            of_friction, of_heat = (max(abs(both[k]) for both in errors) for k in (0, 1))
            yield at_most(f"{model}, Re = {reynolds:g}", of_friction, 0.05)
            yield at_most("error in its Nusselt number", of_heat, 0.12)


def turbulent_bend(work: Path, coarse: bool) -> Iterator[Figure]:
    """The bend must lose more than a straight pipe of its length does by Prandtl's law."""
    mesh = make_mesh(INPUTS / "turbulent-bend" / "bend.geo", work / "mesh.msh",
                     *(("-setnumber", "size", 0.12) if coarse else ()))
    results = run_case(INPUTS / "turbulent-bend" / "case.toml", work / "results",
                       f"mesh.file={mesh}", ranks=2)
    loss = results.summary["last"]["inlet.pressure"] / (998 * 2 ** 2 / 2)
    yield at_least("loss of pressure", loss, 0.0137 * (4.5 + 0.75 * math.pi))
    yield iterations(results, 200)
    forces = results.history["wall.fx"]
    yield at_most("those to a force within 0.1%",
                  max(k for k, force in enumerate([0, *forces], 1)
                      if abs(force / forces[-1] - 1) > 1e-3), 200)


def detached_plate(work: Path, coarse: bool) -> Iterator[Figure]:
    """DDES must leave an attached layer to the Reynolds-averaged model, where DES97 does not."""
    mesh = make_mesh(FOLDER / "detached-plate.geo", work / "mesh.msh",
                     *(("-setnumber", "cells", 50) if coarse else ()))
    settings = [f"mesh.file={mesh}", "boundary.inlet.velocity=[1, 0, 0]",
                "output={ every = 0, surfaces = ['plate'], "
                "reference = { velocity = [1, 0, 0], area = 1, lift = [0, 1, 0] } }"]
    case = INPUTS / "turbulent-plate" / "case.toml"
    steady = friction_at(run_case(case, work / "steady", *settings, ranks=2), 0.18)
    for model in ("ddes",) if coarse else ("ddes", "des97"):
        results = run_case(case, work / model, *settings, f"turbulence.model={model}",
                           f"initial.checkpoint={work / 'steady'}",
                           f"time={{ step = 0.03, end = {0.12 if coarse else 0.45} }}", ranks=2)
        if model == "ddes":
            yield near("DDES's Cf", friction_at(results, 0.18), steady, 3)
        else:
            yield at_least("DES97's loss of Cf", 1 - friction_at(results, 0.18) / steady, 0.1)


def square_cylinder(work: Path, coarse: bool) -> Iterator[Figure]:
    """Experiments give a drag coefficient of about 2.1, and a Strouhal number of about 0.13."""
    example = INPUTS / "square-cylinder"
    mesh = make_mesh(example / "cylinder.geo", work / "mesh.msh", "-setnumber", "fineness",
                     0.4 if coarse else 1)
    history = run_case(example / "case.toml", work / "results", f"mesh.file={mesh}",
                       *(["time={ step = 0.4, end = 32 }"] if coarse else []), ranks=2).history
    times, drag, lift, across = (history[name][len(history["time"]) // 3:]
                                 for name in ("time", "cylinder.cd", "cylinder.cl", "wake.w"))
    yield near("mean drag", statistics.mean(drag), 2.1, 30 if coarse else 20)
    strongest = max((k / 1000 for k in range(50, 300)), key=lambda frequency: abs(sum(
        value * cmath.exp(2j * math.pi * frequency * time) for time, value in zip(times, lift))))
    yield near("Strouhal number", strongest, 0.13, 20 if coarse else 10)
    if not coarse:
        yield at_least("rms velocity along the span", statistics.pstdev(across), 0.05)


CASES = [turbulent_plate, turbulent_airfoil, backward_step, turbulent_channel, turbulent_pipe,
         turbulent_bend, detached_plate, square_cylinder]
