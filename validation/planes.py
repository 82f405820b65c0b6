"""The validation cases of a homogeneous direction. validate.py runs them."""

import math
from pathlib import Path
from typing import Iterator, Sequence

from driver import run_example
from figures import Figure, at_most, near

# Amplitudes at an axial period of 2, from a Chebyshev solution of the linear problem.
TAYLOR_RATES = {60: -0.05307687, 80: 0.05849035, 100: 0.12763934}
# 0.8 Im c, by Squire's transformation of Orszag's mode, J. Fluid Mech. 50 (1971) 689.
OBLIQUE_RATE = 0.8 * 0.003739670623


def growth_rate(times: Sequence[float], sizes: Sequence[float], share: float) -> float:
    """Over this share of the run, at its end."""
    first = int((1 - share) * len(times))
    return math.log(sizes[-1] / sizes[first]) / (times[-1] - times[first])


def abc_flow(work: Path, coarse: bool) -> Iterator[Figure]:
    order, step, bound = (5, 0.1, 1e-4) if coarse else (8, 0.025, 1e-6)
    errors = run_example("abc-flow", work, f"discretization.order={order}", f"time.step={step}",
                         "solver.tolerance=1e-6", "output.every=0").summary["errors"]
    yield at_most("error of velocity", errors["velocity"], bound)
    yield at_most("error of pressure", errors["pressure"], 10 * bound)


def offset_kovasznay(work: Path, coarse: bool) -> Iterator[Figure]:
    def error(order: int, planes: int) -> float:
        summary = run_example("offset-kovasznay", work, f"discretization.order={order}",
                              f"homogeneous.planes={planes}", "solver.tolerance=1e-11").summary
        return float(summary["errors"]["velocity"])

    sweeps = ([(5, 8), (5, 12), (5, 16)],) if coarse else (
        [(8, planes) for planes in (8, 12, 16, 20, 24)], [(order, 28) for order in (2, 4, 6, 8)])
    for sweep in sweeps:
        bound = 1.0
        for order, planes in sweep:
            found = error(order, planes)
            yield at_most(f"order {order}, {planes} planes", found, bound)
            bound = found / 8
    if not coarse:
        yield at_most("the last", found, 1e-6)


def taylor_vortices(work: Path, coarse: bool) -> Iterator[Figure]:
    for reynolds in (100,) if coarse else TAYLOR_RATES:
        history = run_example("taylor-vortices", work, f"constants.Re={reynolds}",
                              "constants.disturbance=1e-6", "homogeneous.planes=1", "time.end=50",
                              "output.every=0", "output.probes.other=[0, 1.5, 0]", ranks=1).history
        # Half a period apart, which leaves out the error of the base flow.
        sizes = [out - back for out, back in zip(history["gap.v"], history["other.v"])]
        rate = growth_rate(history["time"], sizes, 0.2)
        yield near(f"growth rate at Re = {reynolds}", rate, TAYLOR_RATES[reynolds], 1)


def oblique_wave(work: Path, coarse: bool) -> Iterator[Figure]:
    settings = ("time.step=1", "time.end=250", "discretization.order=7") if coarse else ()
    history = run_example("oblique-wave", work, *settings).history
    sizes = list(map(math.hypot, history["first.v"], history["second.v"]))
    yield near("growth rate", growth_rate(history["time"], sizes, 0.2), OBLIQUE_RATE,
               10 if coarse else 2)


def rectangular_duct(work: Path, coarse: bool) -> Iterator[Figure]:
    """The series for a unit force and viscosity, between y = 0 and 1 and z = 0 and 2."""
    odd = range(1, 80, 2)
    profile = "y*(1 - y)/2" + "".join(
        f" - 4/({n}*pi)^3*sin({n}*pi*y)*cosh({n}*pi*(z - 1))/cosh({n}*pi)" for n in odd)
    flow = 1 / 6 - sum(16 * math.tanh(n * math.pi) / (n * math.pi) ** 5 for n in odd)
    for basis in ("legendre", "chebyshev"):
        summary = run_example("rectangular-duct", work, f"homogeneous.basis={basis}",
                              f"exact.velocity=['{profile}', 0, 0]",
                              *(("discretization.order=4",) if coarse else ())).summary
        yield at_most(f"{basis}: error", summary["errors"]["velocity"], 1e-3 if coarse else 1e-4)
        yield near("flow rate", summary["last"]["xmax.flow_rate"], flow, 0.01)


CASES = (abc_flow, offset_kovasznay, taylor_vortices, oblique_wave, rectangular_duct)
