"""A steady flow on a gmsh mesh, for OpenFOAM v1912's simpleFoam."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping

from .measure import Cost, execute, measure
from .openfoam_case import VARIABLES, find_openfoam, read_forces, write_sizes

TEMPLATE = Path(__file__).with_name("cases") / "openfoam-steady"
SIDES = "sides"  # of a 2D mesh that is made one cell deep
# The gmsh type of each 2D element, and of what it sweeps out.
SWEPT_TYPES = {"1": "3", "2": "6", "3": "5"}

ZERO = "fixedValue; value uniform 0"
# For each of Rotini's fields: OpenFOAM's name, its units, and its condition on a resolved wall.
MODEL_FIELDS = {
    "nu_tilde": ("nuTilda", "0 2 -1", ZERO),
    "k": ("k", "0 2 -2", ZERO),
    "omega": ("omega", "0 0 -1", "omegaWallFunction; value $internalField"),
    "eddy_viscosity": ("nut", "0 2 -1", "nutLowReWallFunction; value uniform 0"),
}
MODEL_NAMES = {"spalart-allmaras": "SpalartAllmaras", "k-omega-sst": "kOmegaSST"}

Velocity = tuple[float, float, float]
AT_REST = (0, 0, 0)


@dataclass(frozen=True)
class Turbulence:
    """In Rotini's names."""

    model: str
    free_stream: Mapping[str, float]


@dataclass(frozen=True)
class SteadyFlow:
    """Of unit density."""

    mesh: Path  # in gmsh's format 2.2, as text
    dimension: int
    viscosity: float
    velocities: Mapping[str, Velocity]
    outlets: tuple[str, ...]
    monitored: str  # the boundary whose force is compared
    first_guess: Velocity = AT_REST  # OpenFOAM's, and the velocity of any far field
    far_fields: tuple[str, ...] = ()
    slips: tuple[str, ...] = ()
    turbulence: Turbulence | None = None

    def walls(self) -> list[str]:
        return [name for name, velocity in self.velocities.items() if velocity == AT_REST]

    def drag(self, fx: float, fy: float) -> float:
        """The force along the far field's velocity, or else along x."""
        u, v, _ = self.first_guess if self.far_fields else (1, 0, 0)
        return u * fx + v * fy


def one_cell_deep(text: str) -> str:
    """Sweeps a 2D mesh from z = 0 to 1."""
    def section(name: str) -> list[list[str]]:
        return [line.split() for line in text.split(f"${name}\n")[1].split("$")[0].splitlines()[1:]]

    names = [f"{int(size) + 1} {tag} {name}" for size, tag, name in section("PhysicalNames")]
    points = section("Nodes")
    offset = max(int(point[0]) for point in points)
    nodes = [f"{int(number) + z * offset} {x} {y} {z}"
             for z in (0, 1) for number, x, y, _ in points]
    place = {number: complex(float(x), float(y)) for number, x, y, _ in points}
    elements = []
    for _, kind, tags, group, *rest in section("Elements"):
        low = rest[int(tags) - 1:]
        if kind != "1":
            a, b, c = (place[number] for number in low[:3])
            low = low if ((c - a) / (b - a)).imag > 0 else low[::-1]
        high = [str(int(number) + offset) for number in low]
        swept = low + (high[::-1] if kind == "1" else high)
        elements.append(f"{SWEPT_TYPES[kind]} 2 {group} {group} {' '.join(swept)}")
        elements += [f"{kind} 2 999 999 {' '.join(face)}" for face in (low, high) if kind != "1"]
    parts = {"PhysicalNames": [*names, f'2 999 "{SIDES}"'], "Nodes": nodes,
             "Elements": [f"{number} {each}" for number, each in enumerate(elements, 1)]}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in parts.items())


def uniform(velocity: Velocity) -> str:
    return f"uniform ({' '.join(map(str, velocity))})"


def write_fields(flow: SteadyFlow, folder: Path) -> None:
    def write(name: str, units: str, inside: str, conditions: dict[str, str]) -> None:
        kind = "volVectorField" if name == "U" else "volScalarField"
        every = {**conditions, **dict.fromkeys(flow.slips, "slip"), SIDES: "empty"}
        (folder / name).write_text(
            f"FoamFile {{ version 2.0; format ascii; class {kind}; object {name}; }}\n"
            f"dimensions [{units} 0 0 0 0];\ninternalField {inside};\nboundaryField {{\n"
            + "".join(f"{patch} {{ type {text}; }}\n" for patch, text in every.items()) + "}\n")

    folder.mkdir()
    stream = uniform(flow.first_guess)
    write("U", "0 1 -1", stream,
          {**{name: f"fixedValue; value {uniform(u)}" for name, u in flow.velocities.items()},
           **dict.fromkeys(flow.outlets, "zeroGradient"),
           **dict.fromkeys(flow.far_fields, f"freestreamVelocity; freestreamValue {stream}")})
    write("p", "0 2 -2", "uniform 0",
          {**dict.fromkeys(flow.velocities, "zeroGradient"),
           **dict.fromkeys(flow.outlets, "fixedValue; value uniform 0"),
           **dict.fromkeys(flow.far_fields, "freestreamPressure; freestreamValue uniform 0")})
    if flow.turbulence is None:
        return
    for key, number in {**flow.turbulence.free_stream, "eddy_viscosity": 0.0}.items():
        name, units, on_wall = MODEL_FIELDS[key]
        value = f"uniform {number}"
        is_open = f"inletOutlet; inletValue {value}" if number > 0 else "calculated"
        write(name, units, value,
              {**dict.fromkeys((*flow.velocities, *flow.outlets, *flow.far_fields),
                               f"{is_open}; value {value}"),
               **dict.fromkeys(flow.walls(), on_wall)})


class SimpleFoamCase:
    def __init__(self, flow: SteadyFlow, folder: Path, ranks: int):
        """Converts the mesh, and makes its parts, in a new folder."""
        self.program = find_openfoam("simpleFoam")
        self.flow, self.folder, self.ranks = flow, folder, ranks
        self.sizes = {"ranks": ranks, "viscosity": flow.viscosity, "monitored": flow.monitored,
                      "simulation": "RAS" if flow.turbulence else "laminar",
                      "model": MODEL_NAMES[flow.turbulence.model] if flow.turbulence else "none"}
        shutil.copytree(TEMPLATE, folder)
        write_sizes(folder, {**self.sizes, "iterations": 1})
        text = flow.mesh.read_text()
        (folder / "mesh.msh").write_text(one_cell_deep(text) if flow.dimension == 2 else text)
        execute(["gmshToFoam", "mesh.msh"], folder, VARIABLES)
        patches = folder / "constant/polyMesh/boundary"
        for name, kind in {SIDES: "empty", **dict.fromkeys(flow.walls(), "wall")}.items():
            patches.write_text(
                re.sub(rf"({name}\s*{{\s*type\s*)patch", rf"\1{kind}", patches.read_text()))
        write_fields(flow, folder / "0")
        execute(["renumberMesh", "-overwrite"], folder, VARIABLES)
        if ranks > 1:
            execute(["decomposePar"], folder, VARIABLES)

    def run_copy(self, folder: Path, iterations: int) -> tuple[Cost, list[float]]:
        """Returns the cost, and the force after each iteration. It ends early if it converges."""
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        write_sizes(folder, {**self.sizes, "iterations": iterations})
        cost = measure([self.program, *(["-parallel"] if self.ranks > 1 else [])], folder,
                       self.ranks, VARIABLES)
        return cost, [self.flow.drag(fx, fy) for _, fx, fy in read_forces(folder)]
