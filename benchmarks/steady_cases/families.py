"""Random flows that have a stable steady state, on the kinds of mesh that engineers make.

Each Reynolds or Rayleigh number stays below the one at which its flow begins to oscillate.
"""

import math
import random
from pathlib import Path
from typing import Callable, Sequence

from driver import make_mesh

from grids import Index, Point, graded, graded_at_both_ends, joined, mirrored, write_grid

GEOMETRIES = Path(__file__).resolve().parent.parent / "cases"


class RandomCase:
    """Writes `case.toml` and its mesh. Lengths and speeds are first those of a unit problem, and
    then scaled to the case's own units."""

    def __init__(self, seed: int, folder: Path):
        self.random = random.Random(seed)
        self.folder = folder
        self.length, self.speed = self.between(1e-5, 1e3), self.between(1e-4, 1e2)
        self.density = self.between(0.1, 1e4)
        self.order = self.random.choice([1, 1, 1, 2, 2, 3, 4])
        self.ranks = self.random.choice([1, 1, 2, 3, 5])
        self.lines = ["mesh.file = 'mesh.msh'", "time.scheme = 'steady'"]
        family = FAMILIES[seed % len(FAMILIES)]
        self.facts = [family.__name__]
        family(self)
        self.lines.append(f"discretization.order = {self.order}")
        self.facts += [f"order {self.order}", f"ranks {self.ranks}"]
        (folder / "case.toml").write_text("\n".join(self.lines) + "\n", encoding="utf-8")

    def between(self, least: float, most: float, name: str = "") -> float:
        """Uniform in the logarithm. With a name, it is among the case's facts."""
        value = math.exp(self.random.uniform(math.log(least), math.log(most)))
        if name:
            self.facts.append(f"{name} {value:.2g}")
        return value

    def shape(self, dimension: int) -> str:
        shape = self.random.choice(["quadrilateral", "triangle"] if dimension == 2 else
                                   ["hexahedron", "prism", "tetrahedron"])
        self.facts.append(shape)
        return shape

    def cells(self, at_order_one: int) -> int:
        """An even number, with about as many nodes at any order."""
        return 2 * max(1, round(at_order_one / math.pow(self.order, 0.8) / 2))

    def layers(self, first: float, least: int) -> int:
        """Enough cells to grow from that size to 1 by a factor of 1.4, or more at a high order."""
        return max(self.cells(least), self.cells(math.ceil(math.log(1 / first) / math.log(1.4))))

    def fluid(self, least_reynolds: float, most_reynolds: float) -> float:
        """Returns the kinematic viscosity."""
        viscosity = self.speed * self.length / self.between(least_reynolds, most_reynolds, "Re")
        self.lines += [f"fluid.density = {self.density}",
                       f"fluid.viscosity = {self.density * viscosity}"]
        return viscosity

    def boundaries(self, **kinds: str) -> None:
        self.lines += [f"boundary.{name}.type = '{kind}'" for name, kind in kinds.items()]

    def moving(self, name: str, *direction: float) -> None:
        self.boundaries(**{name: "velocity"})
        self.lines.append(f"boundary.{name}.velocity = {[self.speed * d for d in direction]}")

    def grid(self, axes: Sequence[Sequence[float]], boundary: Callable[[Index, int, int], str],
             has_cell: Callable[[Index], bool] = lambda cell: True) -> None:
        write_grid(self.folder / "mesh.msh", self.shape(len(axes)),
                   tuple(len(axis) - 1 for axis in axes),
                   lambda at: tuple(self.length * axis[i] for axis, i in zip(axes, at)), boundary,
                   has_cell)

    def geometry(self, name: str, **numbers: float) -> None:
        options = [word for pair in numbers.items() for word in ("-setnumber", *pair)]
        make_mesh(GEOMETRIES / f"{name}.geo", self.folder / "mesh.msh", *options, "-bin", "-string",
                  f"Mesh.ScalingFactor = {self.length};")


def side_name(_: Index, axis: int, side: int) -> str:
    return "xyz"[axis] + ("min" if side < 0 else "max")


def cavity(case: RandomCase) -> None:
    first = case.between(1e-5, 2e-2, "first cell")
    axis = graded_at_both_ends(1, first, 2 * case.layers(first, 24))
    case.grid([axis, axis], side_name)
    case.fluid(1, 2000)
    case.boundaries(default="wall")
    case.moving("ymax", 1, 0)


def channel(case: RandomCase) -> None:
    """Driven by a velocity, a flow rate or a pressure, and perhaps round an axis."""
    length, along = case.between(3, 1e4, "length"), case.cells(40)
    first = min(length / along / case.between(10, 1e6, "aspect"), 0.05)
    across = graded_at_both_ends(1, first, 2 * case.layers(first, 8))
    case.grid([graded(length, length, along), across], side_name)
    viscosity = case.fluid(0.01, 1500)
    case.boundaries(xmax="outflow", default="wall")
    drive = case.random.choice(["velocity", "flow-rate", "pressure", "pipe"])
    case.facts.append(drive)
    if drive == "pressure":
        drop = 12 * case.density * viscosity * case.speed * length / case.length
        case.lines.append(
            f"boundary.xmin = {{ type = 'outflow', pressure = {drop}, backflow = 0 }}")
    elif drive == "flow-rate":
        case.lines.append(
            f"boundary.xmin = {{ type = 'flow-rate', flow_rate = {case.speed * case.length} }}")
    else:
        case.moving("xmin", 1, 0)
    if drive == "pipe":
        case.lines += ["problem.coordinates = 'cylindrical'", "boundary.ymin.type = 'axis'"]


def step(case: RandomCase) -> None:
    """A backward-facing step of half the channel's height."""
    first = case.between(1e-4, 3e-2, "first cell")
    half = graded_at_both_ends(1, first, 2 * case.layers(first, 6))
    before = mirrored(graded(2, 0.05, case.cells(12)))
    case.grid([joined(before, graded(30, 0.05, case.cells(70))), joined(half, half)],
              lambda cell, axis, side: "inlet" if (cell[0], axis) == (0, 0) else
              "outlet" if (axis, side) == (0, 1) else "wall",
              lambda cell: cell[0] >= len(before) - 1 or cell[1] >= len(half) - 1)
    case.fluid(5, 300)
    case.boundaries(outlet="outflow", wall="wall", inlet="flow-rate")
    case.lines.append(f"boundary.inlet.flow_rate = {case.speed * case.length}")


def plate(case: RandomCase) -> None:
    """A boundary layer that carries heat."""
    first = 0.1 / case.between(1e3, 1e6, "aspect")
    ahead = mirrored(graded(0.3, 0.005, case.cells(12)))
    case.grid([joined(ahead, graded(1, 0.005, case.cells(36))),
               graded(1, first, case.layers(first, 36))],
              lambda cell, axis, side: "plate" if (axis, side) == (1, -1) and
              cell[0] >= len(ahead) - 1 else side_name(cell, axis, side))
    viscosity = case.fluid(1e2, 1e6)
    case.boundaries(plate="wall", ymin="slip", ymax="outflow", xmax="outflow")
    case.moving("xmin", 1, 0)
    case.lines += [f"scalar.T.diffusivity = {viscosity / case.between(0.1, 100, 'Pr')}",
                   "scalar.T.boundary = { xmin.value = 300, plate.value = 350 }"]


def cylinder(case: RandomCase) -> None:
    """In an O-grid."""
    around = case.cells(96)
    first = math.pi / around / case.between(1, 1e5, "aspect")
    radii = graded(30, first, case.layers(first / 30, 40))

    def position(at: Index) -> Point:
        radius, angle = case.length * (0.5 + radii[at[0]]), 2 * math.pi * (at[1] % around) / around
        return radius * math.cos(angle), radius * math.sin(angle)

    write_grid(case.folder / "mesh.msh", case.shape(2), (len(radii) - 1, around), position,
               lambda cell, axis, side: None if axis == 1 else "cylinder" if side < 0 else
               "far" if 0.15 < (cell[1] + 0.5) / around < 0.85 else "outlet")
    case.fluid(0.1, 40)
    case.boundaries(cylinder="wall", outlet="outflow")
    case.moving("far", 1, 0)


def airfoil(case: RandomCase) -> None:
    """Layers of quadrilaterals or triangles, within unstructured triangles."""
    case.geometry("airfoil", size=0.015 * case.order**0.8, growth=1.15 + 0.1 * case.order,
                  first=case.between(1e-6, 1e-3, "first cell"),
                  quadrilaterals=int(case.shape(2) == "quadrilateral"))
    case.fluid(100, 5000)
    case.boundaries(airfoil="wall", outlet="outflow")
    angle = math.radians(case.between(0.1, 3, "degrees"))
    case.moving("far", math.cos(angle), math.sin(angle))


def convection(case: RandomCase) -> None:
    """A cavity with a hot side and a cold one."""
    first = case.between(1e-4, 1e-2, "first cell")
    axis = graded_at_both_ends(1, first, 2 * case.layers(first, 20))
    case.grid([axis, axis], side_name)
    diffusivity, prandtl = case.speed * case.length, case.between(0.7, 7, "Pr")
    buoyancy = case.between(1e3, 1e6, "Ra") * prandtl * diffusivity**2 / (20 * case.length**3)
    case.boundaries(default="wall")
    case.lines += [
        f"fluid.density = {case.density}",
        f"fluid.viscosity = {case.density * prandtl * diffusivity}",
        f"scalar.T = {{ diffusivity = {diffusivity}, buoyancy = [0, {buoyancy}], reference = 300, "
        "boundary = { xmin.value = 310, xmax.value = 290 } }"]


def thinning(case: RandomCase) -> None:
    """A Carreau fluid in a cavity, or entering a channel."""
    first, is_cavity = case.between(1e-4, 2e-2, "first cell"), case.random.random() < 0.5
    across = graded_at_both_ends(1, first, 2 * case.layers(first, 12))
    case.grid([across if is_cavity else graded(10, 0.1, case.cells(30)), across], side_name)
    case.facts.append("cavity" if is_cavity else "channel")
    at_rest = case.density * case.speed * case.length / case.between(0.01, 10, "Re")
    case.lines += [
        f"fluid.density = {case.density}",
        f"fluid.viscosity = {{ model = 'carreau-yasuda', zero_shear = {at_rest}, "
        f"infinite_shear = {at_rest / 100}, index = {case.between(0.2, 0.9, 'index')}, "
        f"time = {case.between(1, 100, 'Carreau number') * case.length / case.speed} }}"]
    case.boundaries(default="wall", **({} if is_cavity else {"xmax": "outflow"}))
    case.moving("ymax" if is_cavity else "xmin", 1, 0)


def cube(case: RandomCase) -> None:
    """The lid-driven cavity in 3D."""
    first = case.between(3e-3, 6e-2, "first cell") * case.order
    axis = graded_at_both_ends(1, first, case.cells(14))
    case.grid([axis] * 3, side_name)
    case.fluid(1, 400)
    case.boundaries(default="wall")
    case.moving("ymax", 1, 0, 0)


def duct(case: RandomCase) -> None:
    """Between two plates, of which one has layers, and two walls."""
    length, along = case.between(2, 200, "length"), case.cells(10)
    first = min(length / along / case.between(10, 1e5, "aspect"), 0.05)
    case.grid([graded(length, length, along), graded(1, first, case.layers(first, 12)),
               graded(1, 1, case.cells(8))], side_name)
    case.fluid(1, 500)
    case.boundaries(xmax="outflow", default="wall")
    case.moving("xmin", 1, 0, 0)


def bend(case: RandomCase) -> None:
    """Prisms under tetrahedra."""
    case.order = min(case.order, 2)
    case.geometry("bend", size=0.16 * case.order**0.7, aspect=case.between(10, 1e4, "aspect"),
                  layers=case.cells(12))
    case.fluid(10, 500)
    case.boundaries(outlet="outflow", wall="wall", inlet="flow-rate")
    case.lines.append(f"boundary.inlet.flow_rate = {case.speed * case.length**2 * math.pi / 4}")


FAMILIES = (cavity, channel, step, plate, cylinder, airfoil, convection, thinning, cube, duct, bend)
