"""The validation cases of zones and of external flow. validate.py runs them."""

import math
from pathlib import Path
from typing import Any, Iterator

from driver import INPUTS, make_mesh, rows_of, run_case, run_example
from figures import Figure, at_least, at_most, near

FOLDER = Path(__file__).with_name("cases")


def solve(name: str, work: Path, *settings: str, ranks: int = 1) -> Any:
    return run_case(FOLDER / f"{name}.toml", work / name, *settings, ranks=ranks).summary


def order_of(summaries: list[Any], field: str) -> float:
    """From two runs, of which the second has cells of half the size."""
    return math.log2(summaries[0]["errors"][field] / summaries[1]["errors"][field])


def heated_channel(work: Path, coarse: bool) -> Iterator[Figure]:
    """Its slabs conduct 1e4 times as well as its fluid, and take 18 units of heat."""
    for shape in ("triangle", "quadrilateral"):
        for order, first in ((1, 2), (2, 1), (3, 0)):
            runs = [solve("heated-channel", work, f"mesh.box.shape={shape}", f"mesh.refine={level}",
                          f"discretization.order={order}", ranks=1 if coarse else 3)
                    for level in (first + 1 - coarse, first + 2 - coarse)]
            yield at_least(f"{shape}, order {order}", order_of(runs, "T"), order + 0.8)
            last = runs[-1]["last"]
            conducted = sum(last[f"{side}.T_flux"] for side in ("xmin", "xmax", "ymin", "ymax"))
            carried = sum(20 * last[f"{side}.flow_rate"] * last[f"{side}.T_bulk"]
                          for side in ("xmin", "xmax"))
            yield at_most("imbalance of heat", abs(conducted - carried) / 18, 1e-6)
            yield near("heat into the fluid", last["slabs.T_flux"], 18, 0.5)


def porous_plug(work: Path, coarse: bool) -> Iterator[Figure]:
    for order in (1, 2):
        for permeability in (1e-9,) if coarse else (1e-6, 1e-9, 1e-13):
            summary = solve("porous-plug", work, f"constants.K={permeability}",
                            f"discretization.order={order}", ranks=order + 1)
            gradient = 1e-3 * 0.05 / permeability + 1000 * 0.5 * 0.05 ** 2 / math.sqrt(permeability)
            yield near(f"order {order}, K = {permeability:g}", summary["last"]["xmin.pressure"],
                       0.1 * gradient, 0.5)
            yield at_most("error in velocity", summary["errors"]["velocity"], 1e-4)


def brinkman_channel(work: Path, coarse: bool) -> Iterator[Figure]:
    for order in (1, 2, 3):
        runs = [solve("brinkman-channel", work, f"discretization.order={order}",
                      f"mesh.refine={level}") for level in (2 - coarse, 3 - coarse)]
        yield at_least(f"order {order}", order_of(runs, "velocity"), order + 0.7)


def turning_annulus(work: Path, coarse: bool) -> Iterator[Figure]:
    """The torque on the inner cylinder is −4π μ Ω r₁² r₂²/(r₂² − r₁²)."""
    zones = [("edge at 1.3", 1.3, ()), ("a jagged edge", 1.5, ("zone.ring.where=x^2+y^2<3",))]
    if not coarse:
        zones += [("edge at 1.8", 1.8, ()), ("the whole gap", 1.5, ("zone.ring.where=1",))]
    for name, edge, settings in zones:
        for order in (1, 2):
            mesh = make_mesh(FOLDER / "turning-annulus.geo", work / "mesh.msh", "-order", order,
                             "-setnumber", "edge", edge, "-clscale", 1 if coarse else 0.5)
            runs = [solve("turning-annulus", work, f"mesh.file={mesh}", *settings,
                          f"discretization.order={order}")]
            make_mesh(FOLDER / "turning-annulus.geo", mesh, "-order", order,
                      "-setnumber", "edge", edge, "-clscale", 0.5 if coarse else 0.25)
            runs.append(solve("turning-annulus", work, f"mesh.file={mesh}", *settings,
                              f"discretization.order={order}", ranks=2))
            yield at_least(f"{name}, order {order}", order_of(runs, "velocity"), order + 0.7)
            yield near("torque", runs[-1]["last"]["ring.torque"], -4 * math.pi * 0.05 * 4 / 3,
                       1 if order == 1 else 0.01)


def baffled_mixer(work: Path, coarse: bool) -> Iterator[Figure]:
    last = run_example("baffled-mixer", work, mesh_scale=2 if coarse else 1).summary["last"]
    yield near("torque on the tank", last["tank.tz"], -last["rotor.torque"], 1)


def heat_sink(work: Path, coarse: bool) -> Iterator[Figure]:
    last = run_example("heat-sink", work, mesh_scale=3 if coarse else 1).summary["last"]
    carried = sum(1.2 * 1005 * last[f"{end}.flow_rate"] * last[f"{end}.T_bulk"]
                  for end in ("inlet", "outlet"))
    yield near("heat into the air", last["aluminium.T_flux"], 5, 1e-4)
    yield near("heat that leaves", carried - last["inlet.T_flux"], 5, 1e-4)
    yield at_most("dip below the inlet's 20", (20 - last["T.min"]) / (last["T.max"] - 20), 0.005)


def turned(mesh: Path, radians: float) -> Path:
    """A copy of a mesh in gmsh's format 2.2, turned about the origin."""
    before, rest = mesh.read_text().split("$Nodes\n")
    (size, *nodes), after = rest.split("$EndNodes")[0].splitlines(), rest.split("$EndNodes")[1]
    turn = complex(math.cos(radians), math.sin(radians))
    points = {label: turn * complex(float(x), float(y)) for label, x, y, _ in map(str.split, nodes)}
    lines = "".join(f"{label} {z.real!r} {z.imag!r} 0\n" for label, z in points.items())
    copy = mesh.with_name("turned.msh")
    copy.write_text(f"{before}$Nodes\n{size}\n{lines}$EndNodes{after}")
    return copy


def airfoil(work: Path, coarse: bool) -> Iterator[Figure]:
    """A NACA 0012 at Re = 5000. Published codes give a drag of 0.051 to 0.056 at no incidence."""
    example = INPUTS / "airfoil-polar"
    mesh = make_mesh(example / "airfoil.geo", work / "mesh.msh", "-format", "msh22",
                     "-setnumber", "size", 0.015 if coarse else 0.007)

    def run(source: Path, degrees: float) -> Any:
        return run_case(example / "case.toml", work / "results", f"mesh.file={source}",
                        "constants.Re=5000", f"constants.degrees={degrees}").summary["last"]

    for degrees in (0,) if coarse else (0, 2):
        last = run(mesh, degrees)
        if degrees == 0:
            yield near("drag", last["airfoil.cd"], 0.0535, 100 * 0.0025 / 0.0535)
        stream = complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
        rows = rows_of(work / "results" / "surfaces" / "airfoil.csv")
        pressure, friction = 0j, 0j  # by the trapezoidal rule, with the stream along the real axis
        for start, end in zip(rows, rows[1:] + rows[:1]):
            edge = complex(end["x"] - start["x"], end["y"] - start["y"]) / stream
            pressure += 1j * edge * (start["cp"] + end["cp"]) / 2
            friction += edge * math.copysign(1, edge.real) * (start["cf"] + end["cf"]) / 2
        yield near(f"drag of the table at {degrees}°", (pressure + friction).real,
                   last["airfoil.cd"], 1)
        yield near("its pressure drag", pressure.real, last["airfoil.cd_pressure"], 1)
        yield near("its friction drag", friction.real, last["airfoil.cd_friction"], 1)
        if degrees != 0:
            yield near("its lift", (pressure + friction).imag, last["airfoil.cl"], 1)
        together = run(turned(mesh, math.radians(37)), degrees + 37)
        yield near("drag, turned by 37°", together["airfoil.cd"], last["airfoil.cd"], 0.01)


def flat_plate(work: Path, _: bool) -> Iterator[Figure]:
    """Blasius's friction is 0.664/√Re_x."""
    mesh = make_mesh(FOLDER / "flat-plate.geo", work / "mesh.msh")
    solve("flat-plate", work, f"mesh.file={mesh}")
    errors = [abs(row["cf"] * math.sqrt(1e5 * row["x"]) / 0.664 - 1)
              for row in rows_of(work / "flat-plate" / "surfaces" / "plate.csv")
              if 0.05 < row["x"] < 1.8]
    yield at_most("error in Cf, x = 0.05 to 1.8", max(errors), 0.02)


CASES = [heated_channel, porous_plug, brinkman_channel, turning_annulus, baffled_mixer, heat_sink,
         airfoil, flat_plate]
