"""The validation cases of plain flow: benchmarks, orders and invariants. validate.py runs them."""

import math
from pathlib import Path
from typing import Iterator

from driver import run_example
from figures import Figure, at_least, at_most, near, peaks

SHAPES = ("triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism", "pyramid")


# The cylinder cases are those of Schäfer and Turek, Notes Numer. Fluid Mech. 52 (1996) 547. The
# references are FeatFlow's converged values.
DRAG_2D1, LIFT_2D1, PRESSURE_DROP_2D1 = 5.57953523384, 0.010618948146, 0.11752016697


def street_figures(history: dict[str, list[float]], slack: float) -> Iterator[Figure]:
    lift = peaks(history["time"], [20 * force for force in history["cylinder.fy"]])
    drag = peaks(history["time"], [20 * force for force in history["cylinder.fx"]])
    period = (lift[-1][0] - lift[-3][0]) / 2
    yield near("Strouhal number", 0.1 / period, 0.30184, slack)
    yield near("peak drag", max(drag[-1][1], drag[-2][1]), 3.22739, slack)
    yield near("peak lift", lift[-1][1], 0.98657, 3 * slack)


def vortex_street(work: Path, coarse: bool) -> Iterator[Figure]:
    scale, step, slack = (1.7, 0.004, 3) if coarse else (0.7, 0.00125, 1)
    history = run_example("cylinder-2d2", work, f"time.step={step}", "output.every=0",
                          mesh_scale=scale).history
    yield from street_figures(history, slack)


def cylinder_2d1(work: Path, coarse: bool) -> Iterator[Figure]:
    scale, slack = (2, 2) if coarse else (1, 1)
    last = run_example("cylinder-2d1", work, mesh_scale=scale).summary["last"]
    yield near("drag", 500 * last["cylinder.fx"], DRAG_2D1, 0.3 * slack)
    yield near("lift", 500 * last["cylinder.fy"], LIFT_2D1, 5 * slack)
    yield near("pressure drop", last["front.p"] - last["back.p"], PRESSURE_DROP_2D1, slack)


def curved_cylinder(work: Path, _coarse: bool) -> Iterator[Figure]:
    summary = run_example("cylinder-2d1-curved", work).summary
    last = summary["last"]
    yield at_most("unknowns", summary["unknowns"], 40000)
    yield at_most("error in drag", abs(500 * last["cylinder.fx"] / DRAG_2D1 - 1), 1e-4)
    yield at_most("error in lift", abs(500 * last["cylinder.fy"] / LIFT_2D1 - 1), 3e-3)
    yield near("pressure drop", last["front.p"] - last["back.p"], PRESSURE_DROP_2D1, 0.1)


def cylinder_3d1z(work: Path, coarse: bool) -> Iterator[Figure]:
    scale, slack = (2, 4) if coarse else (1, 1)
    last = run_example("cylinder-3d1z", work, mesh_scale=scale).summary["last"]
    yield near("drag", 2 * last["cylinder.fx"] / (0.2**2 * 0.1 * 0.41), 6.18533, slack)
    yield near("pressure drop", last["front.p"] - last["back.p"], 0.170826996, 2 * slack)


# Botella and Peyret, Comput. Fluids 27 (1998) 421, tables 9 and 10, for a lid that moves in +x.
CAVITY_U_AT_Y = {
    0.0547: -0.1812881, 0.0625: -0.2023300, 0.0703: -0.2228955, 0.1016: -0.3004561,
    0.1719: -0.3885691, 0.2813: -0.2803696, 0.4531: -0.1081999, 0.5000: -0.0620561,
    0.6172: 0.0570178, 0.7344: 0.1886747, 0.8516: 0.3372212, 0.9531: 0.4723329,
    0.9609: 0.5169277, 0.9688: 0.5808359, 0.9766: 0.6644227}
CAVITY_V_AT_X = {
    0.0625: 0.2807056, 0.0703: 0.2962703, 0.0781: 0.3099097, 0.0938: 0.3330442,
    0.1563: 0.3769189, 0.2266: 0.3339924, 0.2344: 0.3253592, 0.5000: 0.0257995,
    0.8047: -0.3202137, 0.8594: -0.4264545, 0.9063: -0.5264392, 0.9453: -0.4103754,
    0.9531: -0.3553213, 0.9609: -0.2936869, 0.9688: -0.2279225}


def cavity(work: Path, coarse: bool) -> Iterator[Figure]:
    probes = [f"output.probes.u{i}=[0.5, {y}]" for i, y in enumerate(CAVITY_U_AT_Y)]
    probes += [f"output.probes.v{i}=[{x}, 0.5]" for i, x in enumerate(CAVITY_V_AT_X)]
    mesh = ["mesh.box.cells=[64, 64]"] if coarse else []
    last = run_example("cavity", work, *probes, *mesh).summary["last"]
    for name, table in (("u", CAVITY_U_AT_Y), ("v", CAVITY_V_AT_X)):
        error = max(abs(last[f"{name}{i}.{name}"] - value)
                    for i, value in enumerate(table.values()))
        yield at_most(f"largest error in {name}", error, 0.04 if coarse else 0.01)


def order_between(coarse_error: float, fine_error: float) -> float:
    return math.log2(coarse_error / fine_error)


def space_order(work: Path, coarse: bool) -> Iterator[Figure]:
    """Kovasznay's flow in 2D, and Ethier and Steinman's in 3D."""
    for shape in SHAPES:
        is_2d = shape in SHAPES[:2]
        errors = []
        for level in (1, 2) if coarse else (2, 4):
            cells = [24 * level, 32 * level] if is_2d else [8 * level] * 3
            results = run_example("kovasznay" if is_2d else "ethier-steinman", work,
                                  f"mesh.box.shape={shape}", f"mesh.box.cells={cells}",
                                  "output.every=0")
            errors.append(results.summary["errors"]["velocity"])
        yield at_least(f"{shape}, velocity", order_between(*errors), 1.8)


def exponential(work: Path, _coarse: bool) -> Iterator[Figure]:
    """Kovasznay's flow on 3 x 4 cells."""
    for shape in ("triangle", "quadrilateral"):
        bound = 1.0
        for order in (2, 4, 6, 8):
            error = run_example("kovasznay", work, f"mesh.box.shape={shape}",
                                "mesh.box.cells=[3, 4]", f"discretization.order={order}", ranks=1
                                ).summary["errors"]["velocity"]
            yield at_most(f"{shape}, order {order}", error, bound)
            bound = error / 25 if order < 6 else min(error / 25, 1e-5)


def high_orders(work: Path, coarse: bool) -> Iterator[Figure]:
    """The flows of `space_order` where viscosity rules, with steps too short to matter."""
    for shape in SHAPES:
        for order in (2, 3):
            errors = []
            for level in (1, 2) if coarse else (2, 4):
                name, *settings = (
                    ("kovasznay", "constants.nu=0.2", f"mesh.box.cells={[6 * level, 8 * level]}")
                    if shape in SHAPES[:2] else
                    ("ethier-steinman", "constants.nu=1", f"mesh.box.cells={[3 * level] * 3}",
                     "time={ step = 0.002, end = 0.02 }"))
                errors.append(run_example(
                    name, work, *settings, f"mesh.box.shape={shape}", "output.every=0",
                    f"discretization.order={order}", ranks=1 if coarse else 2
                ).summary["errors"]["velocity"])
            yield at_least(f"{shape}, order {order}", order_between(*errors), order + 0.7)


def time_order(work: Path, coarse: bool) -> Iterator[Figure]:
    """A flow that the elements hold exactly, so that all of its error is the time scheme's."""
    for rho in (0, 0.5):
        errors = [
            run_example("pulsating-strain", work, f"time.rho_infinity={rho}", f"time.step={step}",
                        ranks=1).summary["errors"]
            for step in ((0.01, 0.005) if coarse else (0.0025, 0.00125))]
        for field in ("velocity", "pressure"):
            yield at_least(f"rho_infinity {rho}, {field}",
                           order_between(errors[0][field], errors[1][field]), 1.9)


def taylor_couette(work: Path, coarse: bool) -> Iterator[Figure]:
    scales = (1, 0.25) if coarse else (0.5, 0.125)
    errors = [run_example("taylor-couette", work, ranks=3, mesh_scale=scale).summary["errors"]
              for scale in scales]
    for field, order in (("velocity", 1.8), ("pressure", 1)):
        yield at_least(f"order of {field}",
                       order_between(errors[0][field], errors[1][field]) / 2, order)


def slip_wall(work: Path, coarse: bool) -> Iterator[Figure]:
    last = run_example("slip-duct", work, ranks=3, mesh_scale=1 if coarse else 0.4).summary["last"]
    yield at_most("leak over through flow",
                  abs(last["walls.flow_rate"] / last["outlet.flow_rate"]), 1e-14)


def rank_counts(work: Path, coarse: bool) -> Iterator[Figure]:
    """Each history column on 2, 3 and 4 ranks against 1, relative where it is above 1e-3."""
    cases: list[tuple[str, float, list[str]]] = [
        ("cylinder-2d1", 6, []), ("cylinder-2d2", 4, ["time.end=0.1"]),
        ("slip-duct", 1, ["time.end=0.25"])]
    for name, scale, settings in cases:
        one, *others = [
            run_example(name, work, "solver.tolerance=1e-12", "solver.max_correctors=50",
                        *settings, ranks=ranks, mesh_scale=scale if coarse else scale / 2
                        ).summary["last"]
            for ranks in (1, 2, 3, 4)]
        yield at_most(name, max(
            abs(other[column] - value) / max(abs(value), 1e-3)
            for other in others for column, value in one.items()
            if column not in ("step", "time", "residual")), 1e-8)


CASES = (vortex_street, cylinder_2d1, curved_cylinder, cylinder_3d1z, cavity, space_order,
         exponential, high_orders, time_order, taylor_couette, slip_wall, rank_counts)
