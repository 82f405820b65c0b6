"""A case folder in PHASTA's format, and how each of the two solvers runs it."""

import math
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping

from driver import set_options
from phasta_files import Solution, solution_by_position

from .measure import CannotCompare, Cost, end_of_log, find_program, find_rotini, measure

# PHASTA allocates and frees in its element loop. Unless malloc keeps that memory, page faults
# nearly double its time.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "4000000000"}


def find_phasta(name: str) -> Path:
    program = find_program(name, "Give --phasta the path of phastaIC.exe.")
    defaults = Path(os.environ.get("PHASTA_CONFIG", ""), "input.config")
    if not (defaults.is_absolute() and defaults.is_file()):
        raise CannotCompare("PHASTA needs its input.config. Set PHASTA_CONFIG to the absolute "
                            "path of phSolver/common in its source tree.")
    return program


def correctors(count: int) -> str:
    """A value for `Step Construction`."""
    return " ".join(["0 1"] * count)


def last_step(restart_folder: Path) -> int:
    return int((restart_folder / "numstart.dat").read_text().split()[0])


def velocity_error(found: Solution, reference: Solution) -> float:
    """The 2-norm over the nodes of the difference, relative to the reference's."""
    if found.keys() != reference.keys():
        raise CannotCompare("the solution and the reference are not on the same nodes.")
    difference = math.hypot(*(math.dist(found[x][1:], reference[x][1:]) for x in reference))
    size = math.hypot(*(math.hypot(*values[1:]) for values in reference.values()))
    if size == 0:
        raise CannotCompare("the reference is at rest, so an error cannot be relative to it.")
    # A NaN would slip through max().
    return math.inf if math.isnan(difference) else difference / size


@dataclass(frozen=True)
class PhastaCase:
    folder: Path
    ranks: int

    @property
    def parts(self) -> Path:
        return self.folder / f"{self.ranks}-procs_case"

    def copy_to(self, folder: Path) -> "PhastaCase":
        """Leaves out the other part counts, so that both solvers read the same files."""
        copy = PhastaCase(folder, self.ranks)
        for source, target in ((self.folder, copy.folder), (self.parts, copy.parts)):
            target.mkdir(parents=True, exist_ok=True)
            for file in filter(Path.is_file, source.iterdir()):
                shutil.copyfile(file, target / file.name)
        return copy

    def set_keys(self, keys: Mapping[str, object]) -> None:
        path = self.folder / "solver.inp"
        kept = [line for line in path.read_text().splitlines()
                if line.partition(":")[0].strip() not in keys]
        path.write_text("\n".join([*kept, *(f"{key}: {keys[key]}" for key in keys), ""]))

    def run_rotini(self, *settings: str) -> tuple[Cost, Path]:
        """Returns the cost, and the folder of the restart files."""
        cost = measure([find_rotini(), "run", "solver.inp", *set_options(settings)],
                       self.folder, self.ranks)
        return cost, self.folder / "results" / self.parts.name

    def run_phasta(self, program: Path) -> tuple[Cost, Path]:
        """Like run_rotini, but it advances numstart.dat, so a copy is good for one run."""
        first = last_step(self.parts)
        cost = measure([program], self.folder, self.ranks, KEEP_FREED_MEMORY)
        if last_step(self.parts) == first:  # Fortran's STOP exits with 0
            raise CannotCompare(f"PHASTA wrote no new restart:\n{end_of_log(self.folder)}")
        return cost, self.parts

    def last_solution(self, restart_folder: Path) -> Solution:
        return solution_by_position(self.parts, restart_folder, last_step(restart_folder))
