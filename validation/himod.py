"""The validation cases of HiMod. validate.py runs them.

As a script, it plots their convergence: pvpython validate_himod.py picture.png
"""

import itertools
import math
import sys
import tempfile
from pathlib import Path
from typing import Iterator

from driver import run_case, run_example
from figures import Figure, at_least, at_most

# A function f(s) that meets the walls' conditions, −f″, and the conditions at s = 0 and 1.
PROFILES = {
    "Dirichlet": ("s*(1 - s)*exp(s)", "s*(3 + s)*exp(s)", "value = 0", "value = 0"),
    "Robin": ("(1 + s - 0.75*s^3)", "4.5*s", "robin = 1", "robin = 1"),
    "mixed": ("(s + s^2 - 1.25*s^3)", "(7.5*s - 2)", "value = 0", "robin = 1"),
}
# The orders in L² of those functions' projections, on an interval and on a square. A wall with a
# value sets that of the mixed ones.
ORDERS = {"Dirichlet": (2.47, 1.21), "Robin": (3.50, 1.80), "mixed": (2.47, 1.21)}


def modal_error(work: Path, walls: str, dimension: int, modes: int) -> float:
    """For (1 + x) f(y) f(z) in a uniform flow. The cells hold its factor in x exactly."""
    profile, bend, low, high = PROFILES[walls]
    axes = "yz"[:dimension - 1]
    factors = [profile.replace("s", axis) for axis in axes]
    section = "*".join(factors)
    diffusion = " + ".join("*".join([bend.replace("s", axis), *factors[:k], *factors[k + 1:]])
                           for k, axis in enumerate(axes))
    case = work / "rates.toml"
    case.write_text(f"""
        problem.kind = "transport"
        mesh.box.cells = {[4] * dimension}
        discretization = {{ method = "himod", modes = {modes} }}
        time.scheme = "steady"
        [scalar.s]
        diffusivity = 1
        velocity = {[1] + [0] * len(axes)}
        source = "{section} + (1 + x)*({diffusion})"
        exact = "(1 + x)*{section}"
        boundary.xmin.value = "{section}"
        boundary.xmax.flux = "{section}"
        """ + "".join(f"boundary.{axis}min.{low}\nboundary.{axis}max.{high}\n" for axis in axes))
    return float(run_case(case, work / "rates").summary["errors"]["s"])


def modal_orders(work: Path, coarse: bool) -> Iterator[Figure]:
    for walls, dimension in itertools.product(PROFILES, (2, 3)):
        few, many = (16, 64) if dimension == 2 else (100, 800) if coarse else (400, 3200)
        ratio = modal_error(work, walls, dimension, few) / modal_error(work, walls, dimension, many)
        order = ORDERS[walls][dimension - 2]
        found = math.log(ratio) / math.log(many / few)
        yield Figure(f"{walls}, {dimension}D", found, f"{order} within 0.12",
                     abs(found - order) <= 0.12)


class Constriction:
    """The example, against the same case on a 3D mesh. Differences are in L², by a Gauss rule."""

    def __init__(self, work: Path, coarse: bool) -> None:
        self.work = work
        self.cells = 32 if coarse else 96
        across = [(0.5 + sign * point / 2, weight) for sign in (-1, 1) for point, weight in (
            (0.2386191861, 0.4679139346), (0.6612093865, 0.3607615730),
            (0.9324695142, 0.1713244924))]
        self.weights: list[float] = []
        points: list[str] = []
        for x in (0.2 * (k + 0.5) for k in range(40)):
            height = 1 - 0.4 * math.exp(-(x - 3) ** 2)
            for (eta, of_eta), (z, of_z) in itertools.product(across, across[:3]):
                points.append(f"p{len(points)} = [{x}, {eta * height}, {z}]")
                self.weights.append(height * of_eta * of_z)
        self.probes = f"output.probes={{ {', '.join(points)} }}"
        cells = [32, 4, 4] if coarse else [64, 6, 6]
        self.reference = self.solve("discretization={ order = 4 }", f"mesh.channel.cells={cells}")

    def solve(self, *settings: str) -> dict[str, float]:
        return dict(run_example("absorbed-solute", self.work, self.probes, *settings,
                                ranks=1).summary["last"])

    def reduced(self, *settings: str) -> tuple[dict[str, float], float]:
        """The last row of a run of HiMod, and its error."""
        last = self.solve(f"mesh.channel.cells=[{self.cells}, 1, 1]", *settings)
        error = size = 0.0
        for k, weight in enumerate(self.weights):
            size += weight * self.reference[f"p{k}.solute"] ** 2
            error += weight * (last[f"p{k}.solute"] - self.reference[f"p{k}.solute"]) ** 2
        return last, math.sqrt(error / size)


def absorbed_solute(work: Path, coarse: bool) -> Iterator[Figure]:
    case = Constriction(work, coarse)
    bound = 0.5
    for modes in (4, 16, 64) if coarse else (4, 16, 64, 256):
        last, error = case.reduced(f"discretization.modes={modes}")
        yield at_most(f"error with {modes} modes", error, bound)
        bound = error / 2
    for column in ("ymax.solute_flux", "zmin.solute_flux"):
        yield at_most(f"error of {column}", abs(last[column] / case.reference[column] - 1),
                      5e-3)
    for tolerance in (1e-2,) if coarse else (3e-2, 1e-2, 3e-3, 1e-3):
        last, error = case.reduced(f"discretization.modal_tolerance={tolerance}")
        ratio = last["solute.modal_error"] / error
        yield at_most(f"estimate, {last['solute.modes']:.0f} modes", last["solute.modal_error"],
                      tolerance)
        yield at_least("estimate over error", ratio, 1 / 3)
        yield at_most("the same", ratio, 3)


def plot(work: Path, picture: str) -> None:
    import matplotlib.figure
    figure = matplotlib.figure.Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    counts = [4, 8, 16, 32, 64, 128, 256]
    case = Constriction(work, False)
    axes.loglog(counts, [case.reduced(f"discretization.modes={m}")[1] for m in counts], "ko-",
                label="Constriction, against the 3D mesh")
    estimates = [case.reduced("discretization.modal_tolerance=1e-9",
                              f"discretization.max_modes={m}")[0] for m in counts]
    axes.loglog(counts, [each["solute.modal_error"] for each in estimates], "k+--",
                label="Its estimate")
    for walls in PROFILES:
        axes.loglog(counts, [modal_error(work, walls, 3, m) for m in counts], ".-",
                    label=f"Straight, {walls} walls")
    axes.set(xlabel="Modes", ylabel="Relative error in L²")
    axes.legend()
    figure.savefig(picture)


CASES = (modal_orders, absorbed_solute)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        plot(Path(folder), sys.argv[1])
