"""The error of a Taylor–Green vortex at Re = 1600. Shared by validation and benchmarks."""

import bisect
import math
from typing import Iterable

from driver import INPUTS, Results, rows_of

EXAMPLE = INPUTS / "taylor-green-3d"


def energy_error(samples: Iterable[tuple[float, float]]) -> float:
    """The largest difference of these times' mean energies from the spectral solution's."""
    rows = rows_of(EXAMPLE / "reference.csv")

    def reference(time: float) -> float:
        after = min(max(bisect.bisect([row["time"] for row in rows], time), 1), len(rows) - 1)
        early, late = rows[after - 1], rows[after]
        share = (time - early["time"]) / (late["time"] - early["time"])
        return early["energy"] + share * (late["energy"] - early["energy"])

    errors = [abs(energy - reference(time)) for time, energy in samples]
    return math.inf if math.isnan(sum(errors)) else max(errors)


def error_of_run(results: Results) -> float:
    history = results.history
    return energy_error((time, energy / (2 * math.pi) ** 3)
                        for time, energy in zip(history["time"], history["kinetic_energy"]))
