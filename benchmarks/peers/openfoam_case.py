"""Schäfer and Turek's case 2D-3 for OpenFOAM v1912."""

import os
import shutil
from pathlib import Path
from typing import Mapping

from driver import install_packages

from .measure import Cost, execute, find_program, measure

TEMPLATE = Path(__file__).with_name("cases") / "openfoam-cylinder"
# Debian's etc/bashrc calls scripts that it does not ship, and only this variable is needed.
VARIABLES = {"WM_PROJECT_DIR": os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam")}

END = 8  # as in controlDict
STEPS = 800
AROUND = 20  # cells in a quarter turn
SHARES_OF_AROUND = {"around": 1, "across": 0.6, "beside": 0.45, "upstream": 0.3, "wake": 1.5}


def find_openfoam(program: str) -> Path:
    if shutil.which(program) is None:
        install_packages("benchmark_packages")
    return find_program(program, "Install OpenFOAM.")


def write_sizes(folder: Path, sizes: Mapping[str, object]) -> None:
    """The values that a template's dictionaries include."""
    (folder / "system" / "sizes").write_text(
        "".join(f"{name} {value};\n" for name, value in sizes.items()))


def read_forces(folder: Path) -> list[list[float]]:
    """The time, and the force's x and y components, at each step."""
    lines = (folder / "postProcessing/forces/0/force.dat").read_text().splitlines()
    return [[float(word.strip("()")) for word in line.split()[:3]]
            for line in lines if not line.startswith("#")]


class OpenFoamCase:
    def __init__(self, folder: Path, scale: float, ranks: int):
        """Makes the mesh, and its parts, in a new folder."""
        self.program = find_openfoam("pimpleFoam")
        self.folder, self.ranks, self.steps = folder, ranks, max(round(STEPS / scale), 1)
        sizes = {"ranks": ranks, "steps": self.steps, "step": END / self.steps,
                 **{name: max(round(share * round(AROUND / scale)), 2)
                    for name, share in SHARES_OF_AROUND.items()}}
        shutil.copytree(TEMPLATE, folder)
        write_sizes(folder, sizes)
        execute(["blockMesh"], folder, VARIABLES)
        execute(["renumberMesh", "-overwrite"], folder, VARIABLES)
        if ranks > 1:
            execute(["decomposePar"], folder, VARIABLES)

    def run_copy(self, folder: Path) -> tuple[Cost, list[list[float]]]:
        """Returns the cost, and the time and the force's x and y components at each step."""
        shutil.copytree(self.folder, folder, dirs_exist_ok=True)
        cost = measure([self.program, *(["-parallel"] if self.ranks > 1 else [])], folder,
                       self.ranks, VARIABLES)
        return cost, read_forces(folder)
