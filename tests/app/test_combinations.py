"""Each cell of the manual's table of limits gives an exact solution, or is refused by name."""

import math
import unittest
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from driver import Results, rotini, set_options
from manual import table_under
from program import ProgramTest

# A plug flow between slip walls, in a channel or an annulus. W stands for any third component.
CASE = """
mesh.box = { min = [0, 0.5], max = [2, 1.5], cells = [4, 3], shape = "triangle" }
fluid.viscosity = 0.1
time = { step = 0.05, end = 0.2 }
boundary.xmax.type = "outflow"
boundary.default.type = "slip"
output.boundaries = ["xmin", "xmax", "ymin"]
"""
METHODS = {
    "`vms`": [],
    "Order 2 to 8": ["discretization.order=2"],
    **{f"`{name}`": [f"discretization.method={name}"]
       for name in ("gls", "mini", "crouzeix-raviart", "himod")},
    "`[homogeneous]`": ["homogeneous={ planes = 2, length = 1 }"],
    "Axisymmetric": ["problem.coordinates=cylindrical"],
}

STEADY = "time={ scheme = 'steady' }"
PLUG = ["boundary.xmin={ type = 'velocity', velocity = [1, 0W] }", "initial.velocity=[1, 0W]"]
SPEEDING_UP = [*PLUG, "boundary.xmin.velocity=['1 + t', 0W]"]
PISTON = ["boundary.xmin={ type = 'wall', displacement = ['t', 0W] }", "initial.velocity=[1, 0W]"]
DYE = ("scalar.dye={ diffusivity = 0.1, initial = 'x', "
       "boundary = { xmin.value = '-t', xmax.value = '2 - t' } }")
TRANSPORT = ["problem.kind=transport", DYE, "scalar.dye.velocity=[1, 0W]", "boundary={}"]
# A gap so far from the axis that it is all but flat.
GAP = ["mesh.box={ min = [0, 1000], max = [2, 1001], cells = [3, 12], shape = 'triangle' }", STEADY,
       "boundary={ default.type = 'wall', xmin = { type = 'periodic', partner = 'xmax' } }"]
COUETTE = [*GAP, "boundary.ymax={ type = 'velocity', velocity = [2, 0W] }"]


@dataclass
class Feature:
    settings: list
    column: str
    value: float
    tolerance: float = 1e-3  # relative
    is_per_depth: bool = False  # a column that grows with the depth, or with the circumference


FEATURES = {
    "Flow": Feature(SPEEDING_UP, "xmin.pressure", 2),
    "Transport alone": Feature(TRANSPORT, "dye.mean", 0.8),
    "A steady solve": Feature([*PLUG, STEADY, "fluid.body_force=[3, 0W]"], "xmin.pressure", -6),
    "Scalars in a flow": Feature([*PLUG, DYE], "dye.mean", 0.8),
    "Discontinuity capturing": Feature([*PLUG, DYE, "scalar.dye.capturing=true"], "dye.mean", 0.8),
    "A moving mesh": Feature([*PISTON, "output.probes.a=[1, 1W]"], "a.u", 1),
    "Scalars on a moving mesh": Feature([*PISTON, DYE, "scalar.dye.boundary.xmin.value=0"],
                                        "dye.mean", 0.9),
    "A viscosity law": Feature(
        [*COUETTE, "fluid.viscosity={ model = 'power-law', consistency = 1, index = 0.8 }"],
        "ymin.fx", 2 * 2 ** 0.8, is_per_depth=True),
    # The model adds nothing in pure shear.
    "WALE": Feature([*COUETTE, "turbulence.model=wale"], "ymin.fx", 0.4, is_per_depth=True),
    # Far below transition the models die out, and a wall function is the laminar shear.
    "Spalart–Allmaras": Feature([*COUETTE, "turbulence.model=spalart-allmaras"], "ymin.fx", 0.4,
                                is_per_depth=True),
    "k–ω SST": Feature([*COUETTE, "turbulence.model=k-omega-sst"], "ymin.fx", 0.4,
                       is_per_depth=True),
    "Wall functions": Feature([*COUETTE, "turbulence={ model = 'spalart-allmaras', walls = "
                               "'function' }"], "ymin.fx", 0.4, is_per_depth=True),
    "A flow-rate inlet": Feature(["boundary.xmin={ type = 'flow-rate', flow_rate = '3*t' }"],
                                 "xmax.flow_rate", 0.6),
    "A windkessel": Feature(
        [*PLUG, "boundary.xmax={ type = 'windkessel', distal = 2, capacitance = 0.25 }"],
        "xmax.pressure", 2 * (1 - math.exp(-0.4)), 0.01, is_per_depth=True),
    "A bulk velocity": Feature([*GAP, "fluid.bulk_velocity=[0.1, 0W]"], "bulk_force", 0.12, 0.02),
    "Wall shear": Feature([*COUETTE, "output.fields=['wall_shear_stress']"], "ymin.wall_shear",
                          0.2),
    "Conservative advection": Feature([*SPEEDING_UP, "discretization.advection=conservative"],
                                      "xmin.pressure", 2),
    # It takes a third of the gap.
    "A solid zone": Feature([*COUETTE, "zone.a={ type = 'solid', where = 'y < 1000 + 1/3' }",
                             "output.boundaries=['ymax']"],
                            "ymax.fx", -0.6, is_per_depth=True),
    "A porous zone": Feature(
        [*PLUG, STEADY, "zone.a={ type = 'porous', where = 1, permeability = 0.01 }"],
        "xmin.pressure", 20),
    # Seen from a frame that turns, a uniform stream stays what it is.
    "A rotating zone": Feature(
        [*PLUG, "boundary={ default = { type = 'velocity', velocity = [1, 0W] } }",
         "zone.a={ type = 'rotating', where = 1, rotation.speed = 1e-4 }",
         "output.probes.a=[1, 1W]"], "a.u", 1),
    "A far field": Feature(
        ["boundary.xmin={ type = 'far-field', velocity = ['1 + t', 0W] }"], "xmin.pressure", 2),
    "Surface results": Feature([*SPEEDING_UP, "output.surfaces=['ymin']"], "xmin.pressure", 2),
    "Mesh adaptation": Feature([*SPEEDING_UP, "adapt={ vertices = 150, every = 2 }"],
                               "xmin.pressure", 2),
}
# HiMod has no flow.
OF_HIMOD = {
    "Mesh adaptation": Feature([*TRANSPORT, "adapt.vertices=150"], "dye.mean", 0.8),
    "A steady solve": Feature([*TRANSPORT, STEADY, "scalar.dye.source=1"], "dye.mean", 1),
    "Discontinuity capturing": Feature([*TRANSPORT, "scalar.dye.capturing=true"], "dye.mean", 0.8),
}


class Combinations(ProgramTest):
    def attempt(self, number, feature, method):
        third = ", 0" if method == "`[homogeneous]`" else ""
        settings = [each.replace("W]", third + "]") for each in (*METHODS[method],
                                                                 *feature.settings)]
        return rotini("run", self.case, "--output", self.work / str(number), *set_options(settings))

    def test_each_gives_its_exact_solution_or_is_refused_by_name(self):
        self.write("case.toml", CASE)
        (_, *methods), *rows = table_under("limits.md", "What combines with what", "")
        self.assertEqual(([row[0] for row in rows], set(methods)), (list(FEATURES), set(METHODS)))
        cells = [(name, (OF_HIMOD if method == "`himod`" else {}).get(name, FEATURES[name]), method,
                  verdict)
                 for name, *verdicts in rows
                 for method, verdict in zip(methods, verdicts, strict=True)]
        with ThreadPoolExecutor(2) as pool:
            runs = pool.map(lambda k: self.attempt(k, *cells[k][1:3]), range(len(cells)))
            for number, (name, feature, method, verdict) in enumerate(cells):
                with self.subTest(feature=name, method=method):
                    self.check(next(runs), self.work / str(number), feature, verdict)

    def check(self, process, folder, feature, verdict):
        if verdict == "no":
            return self.assert_fails(process, 2, "cannot be combined with")
        self.assertEqual((process.returncode, process.stderr), (0, ""))
        self.assertNotRegex(process.stdout, "--set (?!initial|boundary.xmin).*no effect")
        last = Results(folder).summary["last"]
        depth = last["volume"] / 2 if feature.is_per_depth else 1
        self.assertAlmostEqual(last[feature.column] / depth / feature.value, 1,
                               delta=feature.tolerance)


if __name__ == "__main__":
    unittest.main()
