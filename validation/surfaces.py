"""The validation cases of free surfaces. validate.py runs them."""

import math
from pathlib import Path
from typing import Iterator

from driver import INPUTS, Results, make_mesh, run_case, run_example
from figures import Figure, at_most, near, peaks

QUADRATIC = "crouzeix-raviart"
ROUND_THE_AXIS = ("problem.coordinates=cylindrical", "boundary.axis.type=axis")
# The frequency and the decay rate of the linear viscous problem, for n = 2 and nu = 0.01.
CIRCLE = (2.44748323, 0.03814782)
SPHERE = (2.82574237, 0.04741484)


def swing(results: Results, column: str, after: float) -> tuple[float, float]:
    """The frequency and the decay rate, from the crests and the troughs after some time."""
    times, values = results.history["time"], results.history[column]
    crests = [crest for crest in peaks(times, values) if crest[0] > after]
    troughs = [trough for trough in peaks(times, [-value for value in values])
               if trough[0] > crests[0][0]]
    heights = [crest[1] + trough[1] for crest, trough in zip(crests, troughs)]
    period = (crests[-1][0] - crests[0][0]) / (len(crests) - 1)
    return 2 * math.pi / period, math.log(heights[0] / heights[-1]) / (len(heights) - 1) / period


def drift(results: Results) -> float:
    return max(results.history["volume"]) / min(results.history["volume"]) - 1


def run_drop(work: Path, kind: str, method: str, size: float, amplitude: float,
             *settings: str) -> Results:
    """The size is the spacing of the nodes."""
    folder = INPUTS / ("oscillating-drop-3d" if kind == "3D" else "oscillating-drop")
    order = 2 if method == QUADRATIC else 1
    numbers = {"size": order * size, "amplitude": amplitude, "half": int(kind == "axisymmetric")}
    mesh = make_mesh(folder / "drop.geo", work / "drop.msh", "-order", order,
                     *(word for pair in numbers.items() for word in ("-setnumber", *pair)))
    return run_case(folder / "case.toml", work / "drop", f"mesh.file={mesh}", "output.every=0",
                    f"discretization.method={method}",
                    *(ROUND_THE_AXIS if kind == "axisymmetric" else ()), *settings, ranks=2)


def drops(coarse: bool) -> list[tuple[str, str, float]]:
    if coarse:
        return [("2D", "vms", 0.08), ("axisymmetric", QUADRATIC, 0.1), ("3D", "vms", 0.12)]
    return [(kind, method, 0.08 if kind == "3D" else 0.05)
            for kind in ("2D", "axisymmetric", "3D") for method in ("vms", QUADRATIC)]


def oscillating_drop(work: Path, coarse: bool) -> Iterator[Figure]:
    for kind, method, size in drops(coarse):
        omega, decay = CIRCLE if kind == "2D" else SPHERE
        period, slack = 2 * math.pi / omega, 2 if kind == "3D" else 1
        results = run_drop(work, kind, method, size, 0.01, f"time.end={5.6 * period}")
        frequency, rate = swing(results, "surface.xmax", 0.9 * period)
        yield near(f"{kind}, {method[:5]}: omega", frequency, omega, slack)
        yield near("decay rate", rate, decay, 5 * slack)
        yield at_most("drift of the volume", drift(results), 1e-3)


def resting_drop(work: Path, coarse: bool) -> Iterator[Figure]:
    for kind, method, size in drops(coarse):
        results = run_drop(work, kind, method, size, 0, "fluid.viscosity=0.3", "time.step=0.2",
                           "time.end=8")
        energy = results.history["kinetic_energy"]
        yield near(f"{kind}, {method[:5]}: pressure", results.history["surface.pressure"][-1],
                   1 if kind == "2D" else 2, 0.5)
        # A regular polygon has no currents from the start.
        yield at_most("last energy over the most", energy[-1] / max(*energy, 1e-20), 1e-3)


def long_capillary_steps(work: Path, coarse: bool) -> Iterator[Figure]:
    """Ten times Brackbill's limit, for five periods."""
    for kind, method, size in drops(coarse):
        step = 10 * math.sqrt(size ** 3 / (2 * math.pi))
        results = run_drop(work, kind, method, size, 0.05, f"time.step={step}", "time.retry=false",
                           f"time.end={3 if coarse else 12}")
        yield at_most(f"{kind}, {method[:5]}: tip", max(results.history["surface.xmax"]), 1.055)
        yield at_most("drift of the volume", drift(results), 1e-3)


def sloshing(work: Path, coarse: bool) -> Iterator[Figure]:
    for method in ("vms",) if coarse else ("vms", "gls", "mini", QUADRATIC):
        results = run_example("sloshing", work, f"discretization.method={method}", "output.every=0")
        yield near(f"{method}: omega^2", swing(results, "xmin.ymax", 0)[0] ** 2,
                   9.81 * math.pi * math.tanh(math.pi / 2), 1)


CASES = (oscillating_drop, resting_drop, long_capillary_steps, sloshing)
