"""Launches any solver in one way, and measures its whole process."""

import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from driver import ENVIRONMENT, ROTINI, launcher


class CannotCompare(Exception):
    """Something is missing, or a program failed. The message is for the user."""


@dataclass(frozen=True)
class Cost:
    seconds: float  # by the wall clock, from launch to exit
    cpu_seconds: float  # in user mode, summed over the ranks
    megabytes: float  # peak resident, summed over the ranks


def find_program(name: str, remedy: str) -> Path:
    """An absolute path, since each run has a working folder of its own."""
    found = shutil.which(name)
    if found is None:
        raise CannotCompare(f"cannot run {name}. {remedy}")
    return Path(found).absolute()


def find_rotini() -> Path:
    return find_program(ROTINI, "Build it with scripts/build.sh, or set ROTINI.")


def execute(words: Sequence[object], folder: Path, variables: Mapping[str, str] = {},
            statuses: Sequence[int] = (0,)) -> None:
    """Runs a command in `folder`, with its output in the file `log` there."""
    command, log = [str(word) for word in words], folder / "log"
    # OpenFOAM trusts PWD to be the working folder.
    environment = {**ENVIRONMENT, **variables, "PWD": str(folder)}
    with open(log, "wb") as file:
        status = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                                stdout=file, stderr=subprocess.STDOUT, check=False).returncode
    if status not in statuses:
        raise CannotCompare(f"`{' '.join(command)}` exited with {status}:\n{end_of_log(folder)}")


def end_of_log(folder: Path) -> str:
    return "\n".join((folder / "log").read_text(errors="replace").splitlines()[-20:])


def measure(
    words: Sequence[object], folder: Path, ranks: int, variables: Mapping[str, str] = {},
    statuses: Sequence[int] = (0,)
) -> Cost:
    """GNU time wraps each rank, as the kernel tells mpirun's parent only of the largest."""
    usage = folder / "usage"
    wrapper = [find_program("time", "Install GNU time, which is Debian's package `time`."),
               "--quiet", "--append", f"--output={usage}", "--format=%U %M"]
    start = time.perf_counter()
    execute([*launcher(ranks), *wrapper, *words], folder, variables, statuses)
    seconds = time.perf_counter() - start
    rows = [line.split() for line in usage.read_text().splitlines()]
    usage.unlink()
    return Cost(seconds, sum(float(cpu) for cpu, _ in rows),
                sum(int(kibibytes) for _, kibibytes in rows) * 1024 / 1e6)
