"""Runs solvers in turn, and reports how they compare."""

import argparse
import statistics
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Mapping, Sequence

from .measure import Cost

Errors = dict[str, float]
# Solves the case once in the empty folder that it is given.
Solver = Callable[[Path], tuple[Cost, Errors]]


@dataclass
class Standing:
    """One solver's runs."""

    costs: list[Cost] = field(default_factory=list)
    errors: list[Errors] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(cost.seconds for cost in self.costs)

    @property
    def cpu_seconds(self) -> float:
        return statistics.median(cost.cpu_seconds for cost in self.costs)

    @property
    def megabytes(self) -> float:
        return max(cost.megabytes for cost in self.costs)

    def worst_error(self, name: str) -> float:
        return max((errors[name] for errors in self.errors), key=abs)


def run_in_turn(solvers: Mapping[str, Solver], repeats: int, work: Path) -> dict[str, Standing]:
    """Alternating spreads any drift in the machine's speed over all the solvers."""
    standings = {name: Standing() for name in solvers}
    for repeat in range(1, repeats + 1):
        for name, solve in solvers.items():
            with tempfile.TemporaryDirectory(dir=work) as folder:
                cost, errors = solve(Path(folder))
            standings[name].costs.append(cost)
            standings[name].errors.append(errors)
            print(f"Run {repeat} of {repeats}, {name}: {cost.seconds:.2f} s", flush=True)
    return standings


def print_table(standings: Mapping[str, Standing], error_format: str) -> None:
    error_names = list(next(iter(standings.values())).errors[0])
    rows = [["", "Median time", "Range", "User CPU", "Peak memory",
             *(f"{name.capitalize()} error" for name in error_names)]]
    for name, standing in standings.items():
        times = [cost.seconds for cost in standing.costs]
        rows.append([name, f"{standing.seconds:.2f} s", f"{min(times):.2f}-{max(times):.2f} s",
                     f"{standing.cpu_seconds:.2f} s", f"{standing.megabytes:.0f} MB",
                     *(format(standing.worst_error(each), error_format) for each in error_names)])
    widths = [max(map(len, column)) for column in zip(*rows)]
    print()
    for label, *cells in rows:
        print(label.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="   ")
    print()


def judge(met: bool, statement: str) -> bool:
    print(f"{'Met' if met else 'MISSED'}: {statement}", flush=True)
    return met


def run_parts(description: str, parts: Sequence[Callable[[Path], bool]]) -> int:
    """A command that runs the parts that its arguments name, or all. Returns its exit status."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", metavar="PART", nargs="*")
    names = parser.parse_args().names or list(by_name)
    if not set(names) <= set(by_name):
        parser.error(f"the parts are {', '.join(by_name)}")
    with tempfile.TemporaryDirectory() as work:
        return 0 if all([by_name[name](Path(work)) for name in names]) else 1
