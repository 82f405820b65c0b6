"""Runs the random cases with default settings."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from driver import Results, rotini

from .families import RandomCase


@dataclass(frozen=True)
class Outcome:
    description: str
    has_converged: bool
    nonlinear: int = 0
    linear: int = 0
    has_escalated: bool = False


def run_seed(seed: int, work: Path) -> Outcome:
    with tempfile.TemporaryDirectory(dir=work) as temporary:
        folder = Path(temporary)
        case = RandomCase(seed, folder)
        process = rotini("run", folder / "case.toml", "--output", folder / "results",
                         ranks=case.ranks)
        facts = f"{seed}: {', '.join(case.facts)}"
        if process.returncode != 0:
            return Outcome(f"{facts}: {process.stderr.strip()}", has_converged=False)
        counts = Results(folder / "results").summary["iterations"]
        has_escalated = "so it now uses" in process.stdout
        return Outcome(f"{facts}: {counts['nonlinear']} iterations, {counts['linear']} linear"
                       + (", direct" if has_escalated else ""),
                       True, counts["nonlinear"], counts["linear"], has_escalated)
