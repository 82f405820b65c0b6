"""Rotini against Nek5000, on the Taylor–Green vortex up to t = 10."""

import re
import shutil
from pathlib import Path

from driver import Results
from taylor_green import EXAMPLE, energy_error, error_of_run

from .contest import Errors, Solver, judge, print_table, run_in_turn
from .measure import CannotCompare, Cost, end_of_log, find_rotini, measure

SPEEDUP, MOST_ERROR, MOST_MEGABYTES = 3, 0.0043, 700
END = 10


def nek5000_in(built: Path, ranks: int) -> Solver:
    """For the example `tgv`, whose lines that end in "monitor" have the time and the energy."""
    program, inputs = built / "nek5000", [built / f"tgv.{kind}" for kind in ("par", "re2", "ma2")]
    for needed in (program, *inputs):
        if not needed.is_file():
            raise CannotCompare(f"{needed} does not exist. Give --nek5000 the folder in which "
                                "Nek5000's example tgv was built.")

    def solve(folder: Path) -> tuple[Cost, Errors]:
        for file in inputs:
            shutil.copy(file, folder)
        (folder / "SESSION.NAME").write_text(f"tgv\n{folder}/\n")
        cost = measure([program.resolve()], folder, ranks)
        samples = [(float(time), float(energy)) for time, energy in re.findall(
            r"(?m)^\s*(\S+)\s+(\S+)\s+\S+ monitor$", (folder / "log").read_text())]
        if not samples or abs(samples[-1][0] - END) > 0.1:
            raise CannotCompare(f"Nek5000's last energy is not that of t = {END}. Check endTime in "
                                f"tgv.par:\n{end_of_log(folder)}")
        return cost, {"energy": energy_error(samples)}
    return solve


def compare_on_vortex(built: Path | None, ranks: int, repeats: int, work: Path) -> bool:
    def rotini(folder: Path) -> tuple[Cost, Errors]:
        cost = measure([find_rotini(), "run", EXAMPLE / "case.toml", "--output", "results"],
                       folder, ranks)
        return cost, {"energy": error_of_run(Results(folder / "results"))}

    solvers: dict[str, Solver] = {"Rotini": rotini}
    if built is not None:
        solvers["Nek5000"] = nek5000_in(built, ranks)
    standings = run_in_turn(solvers, repeats, work)
    print_table(standings, ".4f")
    ours = standings["Rotini"]
    error = ours.worst_error("energy")
    verdicts = [judge(error <= MOST_ERROR, f"the error is {error:.4f} (target {MOST_ERROR})")]
    if ranks == 1:
        verdicts.append(judge(ours.megabytes <= MOST_MEGABYTES, "the peak memory is "
                              f"{ours.megabytes:.0f} MB (target {MOST_MEGABYTES} MB)"))
    if built is None:
        print("No Nek5000 case was given (--nek5000 DIR), so only Rotini ran.")
        return all(verdicts)
    ratio = standings["Nek5000"].seconds / ours.seconds
    return judge(ratio >= SPEEDUP,
                 f"Rotini is {ratio:.2f} times as fast (target {SPEEDUP})") and all(verdicts)
