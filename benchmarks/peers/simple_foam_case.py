"""A steady laminar flow on a gmsh mesh, for OpenFOAM v1912's simpleFoam."""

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

Velocity = tuple[float, float, float]


@dataclass(frozen=True)
class SteadyFlow:
    """Of unit density. Boundaries that have no velocity here are outlets."""

    mesh: Path  # in gmsh's format 2.2, as text
    dimension: int
    viscosity: float
    velocities: Mapping[str, Velocity]
    outlets: tuple[str, ...]
    monitored: str  # the boundary whose force along x is compared
    first_guess: Velocity = (0, 0, 0)  # OpenFOAM's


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
    def write(name: str, kind: str, units: str, inside: str, conditions: dict[str, str]) -> None:
        (folder / name).write_text(
            f"FoamFile {{ version 2.0; format ascii; class {kind}; object {name}; }}\n"
            f"dimensions [{units} 0 0 0 0];\ninternalField {inside};\nboundaryField {{\n"
            + "".join(f"{patch} {{ type {text}; }}\n"
                      for patch, text in {**conditions, SIDES: "empty"}.items()) + "}\n")

    folder.mkdir()
    write("U", "volVectorField", "0 1 -1", uniform(flow.first_guess),
          {**{name: f"fixedValue; value {uniform(u)}" for name, u in flow.velocities.items()},
           **dict.fromkeys(flow.outlets, "zeroGradient")})
    write("p", "volScalarField", "0 2 -2", "uniform 0",
          {**dict.fromkeys(flow.velocities, "zeroGradient"),
           **dict.fromkeys(flow.outlets, "fixedValue; value uniform 0")})


class SimpleFoamCase:
    def __init__(self, flow: SteadyFlow, folder: Path, ranks: int):
        """Converts the mesh, and makes its parts, in a new folder."""
        self.program = find_openfoam("simpleFoam")
        self.folder, self.ranks = folder, ranks
        self.sizes = {"ranks": ranks, "viscosity": flow.viscosity, "monitored": flow.monitored}
        shutil.copytree(TEMPLATE, folder)
        write_sizes(folder, {**self.sizes, "iterations": 1})
        text = flow.mesh.read_text()
        (folder / "mesh.msh").write_text(one_cell_deep(text) if flow.dimension == 2 else text)
        execute(["gmshToFoam", "mesh.msh"], folder, VARIABLES)
        patches = folder / "constant/polyMesh/boundary"
        patches.write_text(
            re.sub(rf"({SIDES}\s*{{\s*type\s*)patch", r"\1empty", patches.read_text()))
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
        return cost, [fx for _, fx, _ in read_forces(folder)]
