"""Makes a case of cases/ in PHASTA's format, with its converged solution, and keeps both."""

import contextlib
import hashlib
import shutil
import tempfile
from pathlib import Path
from typing import Iterator

from driver import make_mesh
from phasta_files import Solution, part_by_position

from .measure import execute, find_rotini
from .phasta_case import PhastaCase, correctors, last_step

CASES = Path(__file__).with_name("cases")

SOLVER_KEYS: dict[str, object] = {
    "Step Construction": correctors(2),
    "Number of Solves per Left-hand-side Formation": 2,
    "Solver Type": "svLS",
    "Tolerance on Momentum Equations": 2.5e-3,  # at 1e-2, PHASTA's error on the pipe is 7%
    "Number of Krylov Vectors per GMRES Sweep": 50,
}
# This key chooses svLS's method. Plain GMRES is the faster on the cavity. It cannot carry the
# pressure along the pipe or the plate, where the block solver is far more accurate.
METHOD_KEY = "Number of Velocity Projection Vectors"
GMRES, BLOCK_SOLVER = 0, 10
OWN_KEYS: dict[str, dict[str, object]] = {
    "cavity": {METHOD_KEY: GMRES},
    "pipe": {METHOD_KEY: BLOCK_SOLVER},
    # The usual tolerance takes PHASTA over three times as long here. At 3e-2 its error is 30%.
    "boundary-layer": {METHOD_KEY: BLOCK_SOLVER, "Tolerance on Momentum Equations": 1e-2},
}

CONVERGED_ROTINI = ("solver.tolerance=1e-7", "solver.max_correctors=40")
CONVERGED_PHASTA = {"Step Construction": correctors(20), "Number of Timesteps": 1}


@contextlib.contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Results are renamed out of it when whole, so that an interruption spoils no cache."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        yield Path(folder)


class GeneratedCase:
    def __init__(self, name: str, scale: float, work: Path):
        self.geometry, self.case_file = CASES / f"{name}.geo", CASES / f"{name}.toml"
        self.scale = scale
        self.keys: dict[str, object] = {**SOLVER_KEYS, **OWN_KEYS[name]}
        recipe = (self.geometry.read_text(), self.case_file.read_text(), scale, CONVERGED_ROTINI)
        self.cache = work / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:8]}"
        self.cache.mkdir(exist_ok=True)

    def in_parts(self, ranks: int) -> PhastaCase:
        case = PhastaCase(self.cache / f"case-{ranks}", ranks)
        if not case.folder.exists():
            with scratch_beside(case.folder) as scratch:
                execute([find_rotini(), "convert", self.case_file, "--to", "phasta", "--parts",
                         ranks, "--output", "case", "--set", f"mesh.file={self.mesh()}"], scratch)
                (scratch / "case").rename(case.folder)
        case.set_keys(self.keys)
        return case

    def mesh(self) -> Path:
        mesh = self.cache / "mesh.msh"
        if not mesh.exists():
            print("Meshing.", flush=True)
            with scratch_beside(mesh) as scratch:
                make_mesh(self.geometry, scratch / mesh.name, "-clscale", self.scale).rename(mesh)
        return mesh

    def converged_restarts(self) -> tuple[Path, int]:
        """A folder with the last two steps' restart files in one part, and the last step."""
        restarts = self.cache / "converged"
        if not restarts.exists():
            case = self.in_parts(1)
            print("Converging every step with Rotini, for the reference.", flush=True)
            with scratch_beside(restarts) as scratch:
                _, written = case.copy_to(scratch).run_rotini(*CONVERGED_ROTINI, "output.every=1")
                for step in range(last_step(written) - 1):
                    (written / f"restart.{step}.1").unlink(missing_ok=True)
                written.rename(restarts)
        return restarts, last_step(restarts)

    def reference(self) -> Solution:
        restarts, last = self.converged_restarts()
        return self.read(restarts / f"restart.{last}.1")

    def last_step_by_phasta(self, program: Path) -> Solution:
        """PHASTA's converged answer to the reference's last step, which owes nothing to ours."""
        restarts, last = self.converged_restarts()
        answer = self.cache / f"phasta-restart.{last}.1"
        if not answer.exists():
            print("Converging the last step with PHASTA, to confirm the reference.", flush=True)
            with scratch_beside(answer) as scratch:
                case = self.in_parts(1).copy_to(scratch)
                case.set_keys(CONVERGED_PHASTA)
                shutil.copy(restarts / f"restart.{last - 1}.1", case.parts)
                (case.parts / "numstart.dat").write_text(f"{last - 1}\n")
                _, written = case.run_phasta(program)
                (written / f"restart.{last}.1").rename(answer)
        return self.read(answer)

    def read(self, restart: Path) -> Solution:
        return part_by_position(self.in_parts(1).parts / "geombc.dat.1", restart)
