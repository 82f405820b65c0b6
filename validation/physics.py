"""The validation cases of heat, blood flow and turbulence. validate.py runs them."""

import cmath
import math
from pathlib import Path
from typing import Iterator

from driver import rows_of, run_example
from figures import Figure, at_most, near
from taylor_green import error_of_run


def heated_cavity(work: Path, coarse: bool) -> Iterator[Figure]:
    """The references are those of Hortmann and others, and of Le Quéré at Ra = 1e6."""
    for order, cells in [(3, 20)] if coarse else [(3, 20), (1, 160)]:
        for rayleigh, nusselt in (("1e4", 2.245), ("1e5", 4.522), ("1e6", 8.8252)):
            last = run_example("heated-cavity", work, f"constants.Ra={rayleigh}",
                               f"discretization.order={order}", f"mesh.box.cells={[cells] * 2}"
                               ).summary["last"]
            hot, cold = last["xmin.temperature_flux"], last["xmax.temperature_flux"]
            yield near(f"Nu at order {order}, Ra = {rayleigh}", hot, nusselt, 0.5)
            yield at_most("imbalance of the walls", abs(1 + cold / hot), 1e-6)


def skew_step(work: Path, coarse: bool) -> Iterator[Figure]:
    for shape in ("triangle", "quadrilateral"):
        for degrees in (30,) if coarse else (30, 45, 70):
            last = run_example("skew-step", work, f"mesh.box.shape={shape}",
                               f"constants.angle={math.radians(degrees)}").summary["last"]
            yield at_most(f"{shape}, {degrees} degrees",
                          max(last["dye.max"] - 1, -last["dye.min"]), 0.02)


def bessel(order: int, z: complex) -> complex:
    return complex(sum((-1) ** k * (z / 2) ** (2 * k + order)
                       / (math.factorial(k) * math.factorial(k + order)) for k in range(40)))


def womersley(work: Path, coarse: bool) -> Iterator[Figure]:
    """Errors in the second period, over the largest values. The flow is sin 25t in a unit pipe."""
    root = 5 * cmath.exp(0.75j * math.pi)
    scale = math.pi * (bessel(0, root) - 2 * bessel(1, root) / root)
    shear = -root * bessel(1, root) / scale  # −du/dr at the wall

    def at(amplitude: complex, time: float) -> float:
        return (amplitude * cmath.exp(25j * time)).imag

    def outlet_pressure(time: float) -> float:
        stored = 100 / (1 + 2.5j)
        return at(10 + stored, time) - stored.imag * math.exp(-10 * time)

    for order, mesh_scale in [(3, 1.0)] if coarse else [(3, 1.0), (1, 0.125)]:
        results = run_example("womersley", work, f"discretization.order={order}",
                              mesh_scale=mesh_scale)
        rows = [row for row in rows_of(results.folder / "lines" / "radius.csv")
                if row["step"] > 100]
        speeds = [at((bessel(0, root) - bessel(0, root * row["y"])) / scale, row["time"])
                  for row in rows]
        yield at_most(f"profile at order {order}",
                      max(abs(row["u"] - u) for row, u in zip(rows, speeds)) / max(speeds), 0.02)
        yield at_most("wall shear", max(
            abs(row["wall_shear_stress.x"] - at(shear, row["time"])) / abs(shear)
            for row in rows if row["y"] == 1), 0.02)
        yield near("tawss", rows[-1]["tawss"], 2 / math.pi * abs(shear), 2)
        yield near("osi", rows[-1]["osi"], 0.5, 1)
        history = results.history
        pressures = [outlet_pressure(time) for time in history["time"][100:]]
        yield at_most("outlet pressure", max(
            abs(found - exact) for found, exact in zip(history["outlet.pressure"][100:], pressures)
        ) / max(pressures), 0.005)


def power_law(work: Path, coarse: bool) -> Iterator[Figure]:
    for index in (0.5,) if coarse else (0.25, 0.5, 1.5):
        summary = run_example("power-law", work, f"constants.n={index}").summary
        yield at_most(f"profile at n = {index}", summary["errors"]["velocity"], 0.01)
        yield near("force", summary["last"]["bulk_force"], 0.1 * (2 + 1 / index) ** index, 1)


def branching_vessel(work: Path, coarse: bool) -> Iterator[Figure]:
    """The vessel's own resistance is small, so the mean flow divides as the windkessels' do."""
    history = run_example("branching-vessel", work, mesh_scale=2.5 if coarse else 1).history
    inflow, wide, narrow = (history[f"{name}.flow_rate"] for name in ("inlet", "wide", "narrow"))
    yield near("wide flow over narrow", sum(wide[200:]) / sum(narrow[200:]), 77500 / 42000, 2)
    yield at_most("mass lost", max(abs(sum(flows)) for flows in zip(inflow, wide, narrow))
                  / max(wide), 1e-3)


def taylor_green_3d(work: Path, coarse: bool) -> Iterator[Figure]:
    cells, end = (3, 3) if coarse else (8, 10)
    results = run_example("taylor-green-3d", work, f"mesh.box.cells={[cells] * 3}",
                          f"time.end={end}", "output.every=0")
    yield at_most("error in the mean energy", error_of_run(results), 0.002 if coarse else 0.005)


def channel_les(work: Path, coarse: bool) -> Iterator[Figure]:
    """Moser, Kim and Mansour, Phys. Fluids 11 (1999) 943, have Re_τ = 178."""
    results = run_example("channel-les", work, f"time.end={2 if coarse else 200}",
                          mesh_scale=3 if coarse else 1)
    last = results.summary["last"]
    yield near("force over the walls' drag",
               last["bulk_force"] * last["volume"] / last["walls.fx"], 1, 1)
    if not coarse:
        forces = results.history["bulk_force"][1600:]
        yield near("friction Reynolds number", 2800 * math.sqrt(sum(forces) / len(forces)), 178, 8)


CASES = (heated_cavity, skew_step, womersley, power_law, branching_vessel, taylor_green_3d,
         channel_les)
