"""Rotini against PHASTA, on the same files."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

from phasta_files import Solution, part_by_position

from .contest import Errors, Solver, Standing, judge, print_table, run_in_turn
from .generated_case import GeneratedCase
from .measure import CannotCompare, Cost
from .phasta_case import PhastaCase, velocity_error

SPEEDUP = 6
# Far below the errors that are measured against the reference.
REFERENCE_AGREEMENT = 1e-5


@dataclass(frozen=True)
class Targets:
    max_error: float | None  # an error no larger than PHASTA's passes too
    memory: bool


GENERATED = {"cavity": Targets(max_error=4e-4, memory=True),
             "pipe": Targets(max_error=None, memory=False)}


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
        for needed in (folder / "solver.inp", case.parts, geombc, restart):
            if not needed.exists():
                raise CannotCompare(f"{needed} does not exist.")
        try:
            reference = part_by_position(geombc, restart)
        except (ValueError, StopIteration, struct.error) as error:
            raise CannotCompare(f"{restart} is not a restart file for {geombc}.") from error
        return self.compare(case, reference, Targets(max_error, memory=True))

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
            return judge_both(standings["Rotini"], standings["PHASTA"], targets)
        return judge_alone(standings["Rotini"], targets)


def judge_alone(ours: Standing, targets: Targets) -> bool:
    print("No PHASTA executable was given (--phasta EXE), so only Rotini ran, and no target that "
          "is relative to PHASTA was checked.")
    error = ours.worst_error("velocity")
    return targets.max_error is None or judge(
        error <= targets.max_error, f"the error is {error:.2e} (target {targets.max_error:.2e})")


def judge_both(ours: Standing, theirs: Standing, targets: Targets) -> bool:
    ratio = theirs.seconds / ours.seconds
    error, their_error = ours.worst_error("velocity"), theirs.worst_error("velocity")
    if their_error >= 1:
        raise CannotCompare("PHASTA's answer is nothing like the reference, so it sets no target.")
    bound = max(their_error, targets.max_error or 0)
    verdicts = [
        judge(ratio >= SPEEDUP, f"Rotini is {ratio:.2f} times as fast (target {SPEEDUP})"),
        judge(error <= bound, f"the error is {error:.2e} (target {bound:.2e}"
                              f"{', as in PHASTA' if bound == their_error else ''})")]
    if targets.memory:
        verdicts.append(judge(ours.megabytes <= theirs.megabytes,
                              f"the peak memory is {ours.megabytes:.0f} MB "
                              f"(target {theirs.megabytes:.0f} MB, as in PHASTA)"))
    return all(verdicts)
