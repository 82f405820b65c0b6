"""Rotini against PHASTA, on the same files."""

import struct
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from phasta_files import Solution, part_by_position

from .contest import Errors, Solver, Standing, judge, print_table, run_in_turn
from .generated_case import CONVERGED_ROTINI, GeneratedCase
from .measure import CannotCompare, Cost
from .phasta_case import PhastaCase, velocity_error

# Far below the errors that are measured against the reference.
REFERENCE_AGREEMENT = 1e-5


@dataclass(frozen=True)
class Targets:
    max_error: float | None  # an error no larger than PHASTA's passes too
    speedup: float
    speedup_on_several_ranks: float
    memory: float | None = None  # over PHASTA's, on one rank


CAVITY = Targets(max_error=4e-4, speedup=12, speedup_on_several_ranks=10, memory=0.7)
LONG_RUN = Targets(max_error=None, speedup=16, speedup_on_several_ranks=16)
GENERATED = {"cavity": CAVITY,
             "pipe": Targets(max_error=None, speedup=25, speedup_on_several_ranks=25),
             "boundary-layer": Targets(max_error=None, speedup=12, speedup_on_several_ranks=12)}


def require_files(*paths: Path) -> None:
    for needed in paths:
        if not needed.exists():
            raise CannotCompare(f"{needed} does not exist.")


@dataclass(frozen=True)
class AgainstPhasta:
    """Each comparison returns whether it met its targets."""

    phasta: Path | None
    ranks: int
    repeats: int
    work: Path

    def on_generated_case(self, name: str, scale: float, max_error: float | None) -> bool:
        case, targets = GeneratedCase(name, scale, self.work), GENERATED[name]
        if max_error is not None:
            targets = replace(targets, max_error=max_error)
        reference = case.reference()
        confirmed = True
        if self.phasta:
            gap = velocity_error(case.last_step_by_phasta(self.phasta), reference)
            confirmed = judge(gap <= REFERENCE_AGREEMENT,
                              f"PHASTA's converged last step is {gap:.1e} from the reference "
                              f"(target {REFERENCE_AGREEMENT:.0e})")
        return self.compare(case.in_parts(self.ranks), reference, targets) and confirmed

    def on_folder(self, folder: Path, restart: Path, max_error: float | None) -> bool:
        case = PhastaCase(folder, self.ranks)
        geombc = PhastaCase(folder, 1).parts / "geombc.dat.1"
        require_files(folder / "solver.inp", case.parts, geombc, restart)
        try:
            reference = part_by_position(geombc, restart)
        except (ValueError, StopIteration, struct.error) as error:
            raise CannotCompare(f"{restart} is not a restart file for {geombc}.") from error
        return self.compare(case, reference, replace(CAVITY, max_error=max_error))

    def on_longer_run(self, folder: Path, steps: int, max_error: float | None) -> bool:
        given = PhastaCase(folder, self.ranks)
        require_files(folder / "solver.inp", given.parts)
        with tempfile.TemporaryDirectory(dir=self.work) as scratch:
            case = given.copy_to(Path(scratch) / "case")
            case.set_keys({"Number of Timesteps": steps})
            print("Converging every step with Rotini, for the reference.", flush=True)
            converged = case.copy_to(Path(scratch) / "converged")
            reference = converged.last_solution(converged.run_rotini(*CONVERGED_ROTINI)[1])
            return self.compare(case, reference, replace(LONG_RUN, max_error=max_error))

    def compare(self, case: PhastaCase, reference: Solution, targets: Targets) -> bool:
        def solver(phasta: Path | None) -> Solver:
            def solve(folder: Path) -> tuple[Cost, Errors]:
                copy = case.copy_to(folder)
                cost, restarts = copy.run_phasta(phasta) if phasta else copy.run_rotini()
                return cost, {"velocity": velocity_error(copy.last_solution(restarts), reference)}
            return solve

        solvers = {"Rotini": solver(None)}
        if self.phasta:
            solvers["PHASTA"] = solver(self.phasta)
        print(f"{len(reference):,} nodes, ranks {self.ranks}", flush=True)
        standings = run_in_turn(solvers, self.repeats, self.work)
        print_table(standings, ".2e")
        if self.phasta:
            return judge_both(standings["Rotini"], standings["PHASTA"], targets, self.ranks)
        return judge_alone(standings["Rotini"], targets)


def judge_alone(ours: Standing, targets: Targets) -> bool:
    print("No PHASTA executable was given (--phasta EXE), so only Rotini ran, and no target that "
          "is relative to PHASTA was checked.")
    error = ours.worst_error("velocity")
    return targets.max_error is None or judge(
        error <= targets.max_error, f"the error is {error:.2e} (target {targets.max_error:.2e})")


def judge_both(ours: Standing, theirs: Standing, targets: Targets, ranks: int) -> bool:
    ratio = theirs.seconds / ours.seconds
    error, their_error = ours.worst_error("velocity"), theirs.worst_error("velocity")
    if their_error >= 1:
        raise CannotCompare("PHASTA's answer is nothing like the reference, so it sets no target.")
    bound = max(their_error, targets.max_error or 0)
    speedup = targets.speedup if ranks == 1 else targets.speedup_on_several_ranks
    verdicts = [
        judge(ratio >= speedup, f"Rotini is {ratio:.2f} times as fast (target {speedup})"),
        judge(error <= bound, f"the error is {error:.2e} (target {bound:.2e}"
                              f"{', as in PHASTA' if bound == their_error else ''})")]
    if targets.memory is not None and ranks == 1:
        share = ours.megabytes / theirs.megabytes
        verdicts.append(judge(share <= targets.memory, f"the peak memory is {share:.2f} of "
                                                       f"PHASTA's (target {targets.memory})"))
    return all(verdicts)
