"""Runs the built solver and reads its results. Shared by tests, validation and benchmarks."""

import csv
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parent.parent
INPUTS = ROOT / "inputs"
ROTINI = os.environ.get("ROTINI", str(ROOT / "build" / "bin" / "rotini"))

ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",  # one machine: skips the search for networks
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OPENBLAS_NUM_THREADS": "1",
    **os.environ,
}


def install_packages(list_name: str) -> None:
    """Installs what is missing of a list in packages.sh."""
    subprocess.run(["bash", "-ec", f'source packages.sh; install_packages "${{{list_name}[@]}}"'],
                   cwd=ROOT / "scripts", check=True)


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-np", str(ranks)] if ranks > 1 else []


def command(arguments: Sequence[object], ranks: int = 1) -> list[str]:
    return [*launcher(ranks), ROTINI, *map(str, arguments)]


def rotini(
    *arguments: object, ranks: int = 1, timeout: float | None = None
) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(
        command(arguments, ranks), env=ENVIRONMENT, stdin=subprocess.DEVNULL,
        capture_output=True, text=True, errors="replace", timeout=timeout, check=False)


@dataclass
class Results:
    folder: Path
    log: str = ""

    @property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def history(self) -> dict[str, list[float]]:
        with open(self.folder / "history.csv", newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        return {name: [float(row[i]) for row in rows] for i, name in enumerate(header)}


def rows_of(path: Path) -> list[dict[str, float]]:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(lines)]


def set_options(settings: Sequence[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def run_case(case: Path, output: Path, *settings: str, ranks: int = 1) -> Results:
    """Each setting is KEY=VALUE. Raises unless the run succeeds."""
    process = rotini("run", case, "--output", output, "--overwrite", *set_options(settings),
                     ranks=ranks)
    if process.returncode != 0:
        raise RuntimeError(f"{case} {settings} failed:\n{process.stdout}{process.stderr}")
    return Results(output, process.stdout)


def make_mesh(geometry: Path, mesh: Path, *options: object) -> Path:
    """Meshes a .geo file in the highest dimension that it has."""
    subprocess.run(["gmsh", "-3", geometry, "-o", mesh, *map(str, options)], env=ENVIRONMENT,
                   capture_output=True, check=True)
    return mesh


def run_example(
    name: str, work: Path, *settings: str, ranks: int = 2, mesh_scale: float = 1
) -> Results:
    """Runs a case from inputs/ with its mesh and results in `work`."""
    for geometry in (INPUTS / name).glob("*.geo"):
        mesh = make_mesh(geometry, work / f"{name}.msh", "-clscale", mesh_scale)
        settings = (f"mesh.file={mesh}", *settings)
    return run_case(INPUTS / name / "case.toml", work / name, *settings, ranks=ranks)
