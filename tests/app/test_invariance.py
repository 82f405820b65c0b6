"""One small case of every solver, whose answer must survive changes that mean nothing.

A new feature adds its case to CASES. A case is written in the constants L, U and rho for its units,
P0 for its pressure level, and x0 and y0 for its position. X, Y and T in its text stand for the
coordinates and the time in those units.
"""

import random
import re
import shutil
import unittest
from dataclasses import dataclass, field

from driver import run_case
from gmsh_files import even, graded, rectangle, with_line, write_mesh
from restarts import RestartTest

PLAIN = {"L": 1, "U": 1, "rho": 1, "P0": 0, "x0": 0, "y0": 0}
PROBE = "output.probes.a = ['x0 + 0.83*L', 'y0 + 0.37*L'{}]\n"
MESH = "mesh.file = 'mesh.msh'\n"
BOX = "mesh.box = { min = ['x0', 'y0'], max = ['x0 + 2*L', 'y0 + L'], cells = [8, 5] }\n"
STEADY = "time.scheme = 'steady'\nsolver.tolerance = 1e-10\n"
TRANSIENT = """time = { step = '0.1*L/U', end = '0.6*L/U' }
solver = { tolerance = 1e-10, max_correctors = 50 }
"""
FLUID = "fluid = { density = 'rho', viscosity = 'rho*U*L/40' }\n"
DUCT = FLUID + """boundary.xmin = { type = 'velocity', velocity = ['6*U*Y*(1 - Y)^2', 0] }
boundary.xmax = { type = 'outflow', pressure = 'P0' }
boundary.default.type = 'wall'
output.boundaries = ['ymin']
"""
TURBULENT = DUCT.replace("L/40", "L/5000") + "turbulence.viscosity_ratio = 20\n"
DYE = """scalar.c.diffusivity = 'U*L/50'
scalar.c.boundary = { xmin.value = 'Y^2', ymin.value = 0 }
"""
FLOW_COLUMNS = {"a.u": "U", "a.v": "U", "a.p": "P", "ymin.fx": "rho*U*U*L"}
FLOW_GUESS = ("initial.velocity=['-30*U*Y', '7*U*X']", "initial.pressure=1e4*rho*U^2*X")
WILD_GUESS = ("initial.velocity=['-300*U*Y', '7*U*X']", FLOW_GUESS[1])


@dataclass
class Case:
    text: str
    columns: dict = field(default_factory=lambda: FLOW_COLUMNS)  # with their units; P is a pressure
    guess: tuple = ()  # a poor first guess
    steps: bool = False  # whether its steady state can be continued as a transient
    triangles: bool = False
    probe: str = PROBE.format("")
    tolerance: float = 1e-6


CASES = {
    "steady flow": Case(MESH + STEADY + DUCT + DYE, {**FLOW_COLUMNS, "a.c": "1"}, FLOW_GUESS, True),
    "order 3": Case(MESH + STEADY + DUCT + "discretization.order = 3\n", guess=FLOW_GUESS,
                    steps=True),
    "least squares": Case(MESH + STEADY + DUCT + "discretization.method = 'gls'\n",
                          guess=FLOW_GUESS, steps=True, triangles=True),
    "mini": Case(MESH + STEADY + DUCT + "discretization.method = 'mini'\n", guess=FLOW_GUESS,
                 steps=True, triangles=True),
    "crouzeix-raviart": Case(MESH + STEADY + DUCT + "discretization.method = 'crouzeix-raviart'\n",
                             guess=FLOW_GUESS, triangles=True),
    "a solid, a filter and a thin wall": Case(
                MESH + STEADY + DUCT.replace("['ymin']", "['ymin', 'block']") + """
        boundary.plate.type = 'wall'
        zone.block = { type = 'solid', where = 'X > 0.25 && X < 0.75 && Y < 0.18' }
                zone.filter.type = 'porous'
        zone.filter.where = 'X > 1.5'
        zone.filter.permeability = 'L^2/50'
        zone.filter.forchheimer = 1
        scalar.c.capacity = 'rho'
        scalar.c.conductivity = 'rho*U*L/50'
        scalar.c.zone.block = { conductivity = 'rho*U*L', source = 'rho*U/L' }
        scalar.c.boundary.xmin.value = 'Y^2'
        """, {**FLOW_COLUMNS, "a.c": "1", "block.c_flux": "rho*U*L"}, WILD_GUESS, True, True),
    "a rotating zone": Case(
        MESH + STEADY + DUCT + DYE + """zone.all.type = 'rotating'
        zone.all.where = 1
        zone.all.rotation = { origin = ['x0 + L', 'y0'], speed = '0.2*U/L' }
        """, {**FLOW_COLUMNS, "a.c": "1", "all.power": "rho*U**3*L"},
        FLOW_GUESS, True),
    "a far field": Case(
        MESH + STEADY + FLUID + """boundary.ymin.type = 'wall'
        boundary.default = { type = 'far-field', velocity = ['U', '-0.2*U'], pressure = 'P0' }
        output.boundaries = ['ymin']
        output.reference.velocity = ['U', '-0.2*U']
        output.reference.length = 'L'
        output.reference.pressure = 'P0'
        output.reference.about = ['x0', 'y0']
        """, {**FLOW_COLUMNS, "ymin.cl": "1", "ymin.cm": "1"}, FLOW_GUESS, True),
    "spalart-allmaras": Case(
        MESH + STEADY + TURBULENT + DYE + "turbulence.model = 'spalart-allmaras'\n",
        {**FLOW_COLUMNS, "a.c": "1", "a.nu_tilde": "U*L/100"}, FLOW_GUESS, True),
    "sst with wall functions": Case(
        MESH + STEADY + TURBULENT + DYE + "turbulence.model = 'k-omega-sst'\n"
        "turbulence.walls = 'function'\n",
        {**FLOW_COLUMNS, "a.c": "1", "a.k": "U*U"}, FLOW_GUESS, True, True),
    "windkessel": Case(
        MESH + TRANSIENT + FLUID + DYE + """scalar.c.capturing = true
        boundary.xmin = { type = 'flow-rate', flow_rate = 'U*L*sin(3*T)', profile = 'plug' }
        boundary.default.type = 'wall'
        output.boundaries = ['ymin']
        boundary.xmax.type = 'windkessel'
        boundary.xmax.pressure = 'P0'
        boundary.xmax.proximal = 'rho*U/L'
        boundary.xmax.distal = '5*rho*U/L'
        boundary.xmax.capacitance = '0.1*L^2/rho/U^2'
        """, {**FLOW_COLUMNS, "a.c": "1"}, triangles=True),
    "free surface": Case(
        MESH + TRANSIENT + DYE + """boundary.ymax = { type = 'free-surface', pressure = 'P0' }
        boundary.default.type = 'slip'
        fluid = { density = 'rho', viscosity = 'rho*U*L/40', gravity = [0, '-U^2/L'] }
        initial.velocity = ['0.1*U*sin(pi*X/2)', '-0.05*pi*U*Y*cos(pi*X/2)']
        """, {"a.u": "U", "a.v": "U", "a.p": "P", "a.c": "1"}),
    "planes": Case(
        MESH + STEADY + DUCT.replace("^2', 0]", "^2*(1 + 0.3*sin(pi*z/L))', 0, 0]")
        + "homogeneous = { length = '2*L', planes = 4 }\n",
        {**FLOW_COLUMNS, "ymin.fx": "rho*U*U*L*L", "a.w": "U"},
        ("initial.velocity=['-300*U*Y', '7*U*X', 0]", FLOW_GUESS[1]), True,
        probe=PROBE.format(", '0.3*L'")),
    "windkessel on planes": Case(
        MESH + TRANSIENT + FLUID + """homogeneous = { length = '2*L', planes = 2 }
        boundary.xmin = { type = 'flow-rate', flow_rate = '2*U*L^2*sin(3*T)' }
        boundary.default.type = 'wall'
        boundary.xmax.type = 'windkessel'
        boundary.xmax.pressure = 'P0'
        boundary.xmax.proximal = 'rho*U/L^2'
        boundary.xmax.distal = '5*rho*U/L^2'
        boundary.xmax.capacitance = '0.1*L^3/rho/U^2'
        """, {"a.u": "U", "a.v": "U", "a.p": "P"}, probe=PROBE.format(", '0.3*L'")),
    # Rounding decides between equal cells, so its meshes differ in detail, and its answers by their
    # error.
    "adaptation": Case(MESH + STEADY + DUCT + DYE
                       + "adapt = { vertices = 700, fields = ['velocity', 'c'] }\n",
                       {**FLOW_COLUMNS, "a.c": "1"}, triangles=True, tolerance=0.01),
    "transport": Case(
        MESH + STEADY + DYE + "problem.kind = 'transport'\nscalar.c.velocity = ['U', '0.2*U*X']\n",
        {"a.c": "1"}, ("scalar.c.initial=1e9*X",), True),
    "himod": Case(
        BOX + STEADY + DYE + """problem.kind = 'transport'
        scalar.c.velocity = ['U', 0]
        discretization = { method = 'himod', modes = 6 }
        """, {"a.c": "1"}, ("scalar.c.initial=1e9*X",)),
    "darcy": Case(
        BOX + """problem.kind = 'darcy'
        darcy.mobility = 'L/rho/U*(1 + X*Y)'
        solver.tolerance = 1e-12
        boundary.xmin = { type = 'flux', flux = '-U*Y' }
        boundary.xmax = { type = 'pressure', pressure = 'P0' }
        boundary.default.type = 'wall'
        """, {"a.u": "U", "a.p": "P"}),
}


def in_units(text):
    for name, meaning in (("X", "((x - x0)/L)"), ("Y", "((y - y0)/L)"), ("T", "(t*U/L)")):
        text = re.sub(rf"\b{name}\b", meaning, text)
    return text


class Invariance(RestartTest):
    def prepare(self, case, constants, seed=None):
        self.constants = {**PLAIN, **constants}
        size, x0, y0 = (self.constants[name] for name in ("L", "x0", "y0"))
        heights = graded(1, 6, 1.7)
        mesh = rectangle(even(0, 2, 8), heights, triangles=case.triangles)
        write_mesh(self.work / "mesh.msh", with_line(mesh, "plate", (1, 0), (1, heights[4])),
                   place=lambda x, y: (x0 + size * x, y0 + size * y), seed=seed)
        table = ", ".join(f"{name} = {value!r}" for name, value in self.constants.items())
        self.write("case.toml", f"constants = {{ {table} }}\n" + in_units(case.text) + case.probe)

    def answer(self, case, results):
        """Its columns, without their units."""
        dynamic = self.constants["rho"] * self.constants["U"] ** 2
        last = results.summary["last"]
        return {name: (last[name] - self.constants["P0"]) / dynamic if unit == "P"
                else last[name] / eval(unit, dict(self.constants))
                for name, unit in case.columns.items()}

    def assert_same(self, change, found, expected, least_tolerance=0):
        with self.subTest(change=change):
            for name, value in expected.items():
                self.assertAlmostEqual(found[name], value, msg=name,
                                       delta=max(self.tolerance, least_tolerance))

    def check(self, case, generator):
        def solve(constants=(), *settings, seed=None, ranks=1):
            self.prepare(case, dict(constants), seed)
            results = self.solve(*map(in_units, settings), ranks=ranks)
            return self.answer(case, results), results.summary["iterations"]["nonlinear"]

        def decades(least, most):
            return 10 ** generator.uniform(least, most)

        self.tolerance = case.tolerance
        expected, cost = solve()
        self.assertGreater(min(map(abs, expected.values())), 1e-5)
        for change, constants in (
                ("small units", {"L": decades(-7, -5), "U": decades(-4, -2), "rho": decades(2, 4)}),
                ("large units", {"L": decades(2, 4), "U": decades(1, 3), "rho": decades(-3, 0)}),
                ("pressure level", {"P0": decades(7, 8)}),
                ("position", {"x0": decades(1, 2), "y0": -decades(1, 2)})):
            found, its_cost = solve(constants)
            self.assert_same(change, found, expected)
            self.assertLessEqual(its_cost, 1.15 * cost + 1, change)
        if case.text.startswith(MESH):
            self.assert_same("numbering", solve(seed=generator.random())[0], expected)
        self.assert_same("ranks", solve(ranks=3)[0], expected)
        if case.guess:
            found, its_cost = solve((), *case.guess)
            self.assert_same("first guess", found, expected)
            self.assertLessEqual(its_cost, cost + 3, "first guess")

        solve((), "checkpoint={ every = 1, keep = 0 }")
        self.lose_checkpoints_after(max(1, len(self.checkpoints()) // 2))
        self.assert_same("restart", self.answer(case, self.restart(ranks=2)), expected)
        for step in (decades(-5, -3), decades(-1, 1)) if case.steps else ():
            settled = run_case(self.case, self.work / "settled", "initial.checkpoint=results",
                               f"time={{ step = {step}, end = {3 * step} }}", "solver={}")
            self.assert_same(f"step of {step}", self.answer(case, settled), expected, 1e-5)
        shutil.rmtree(self.output)

    def test_every_solver(self):
        for name, case in CASES.items():
            with self.subTest(case=name):
                self.check(case, random.Random(name))


if __name__ == "__main__":
    unittest.main()
