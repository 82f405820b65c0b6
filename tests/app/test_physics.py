"""Scalars, vessels and averages, as a user runs and restarts them."""

import math
import shutil
import unittest

from driver import rotini, rows_of, run_case
from program import CHANNEL, ProgramTest, pvpython

EVERYTHING = [
    "fluid.viscosity={ model = 'power-law', consistency = 0.05, index = 0.8 }",
    "turbulence.model=wale", "time.end=0.8",
    "boundary.xmin={ type = 'flow-rate', flow_rate.file = 'q.csv', profile = 'womersley' }",
    "boundary.xmax={ type = 'windkessel', proximal = 1, capacitance = 0.1, distal = 5 }",
    "boundary.ymax={ type = 'windkessel', proximal = 30 }",
    "scalar.heat={ diffusivity = 0.02, buoyancy = [0, 1], boundary.ymin.value = 1 }",
    "scalar.dye={ diffusivity = 1e-3, capturing = true, boundary.xmin.value = 'y' }",
    "output.fields=['wall_shear_stress', 'viscosity', 'eddy_viscosity']",
    "output.averages_from=0.15", "output.torque_about=[0, 0]", "checkpoint.every=4",
    "output.lines.across={ from = [1, 0], to = [1, 1.25], points = 6 }"]


def line_of(folder):
    return rows_of(folder / "lines" / "across.csv")


class Restarts(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("q.csv", "t;Q\n0;0,5\n0,3;1\n0,6;0,5\n")

    def test_repeat_the_unbroken_run(self):
        for method in ([], ["discretization.order=2", "mesh.box.cells=[4, 3]"]):
            whole = run_case(self.case, self.work / "whole", *EVERYTHING, *method)
            self.solve(*EVERYTHING, *method, "time.end=0.4")
            self.restart(*EVERYTHING, *method)
            for name in ("history.csv", "lines/across.csv"):
                self.assertEqual((self.output / name).read_text(),
                                 (whole.folder / name).read_text())

    def test_on_other_ranks_keep_every_average(self):
        tight = [*EVERYTHING, "solver={ tolerance = 1e-10, max_correctors = 40 }"]
        expected = line_of(run_case(self.case, self.work / "whole", *tight).folder)
        self.solve(*tight, "time.end=0.4", ranks=2)
        found = line_of(self.restart(*tight, ranks=3).folder)
        self.assertEqual(len(found), 5 * 6)
        self.assertTrue(math.isnan(found[-1]["u"]))
        self.assertGreater(found[-6]["tawss"], 0)
        for row, truth in zip(found[-6:-1], expected[-6:-1]):
            for column, value in truth.items():
                self.assertAlmostEqual(row[column], value, 6, column)

    def test_at_another_order(self):
        self.solve(*EVERYTHING, "time.end=0.4")
        history = self.restart(*EVERYTHING, "discretization.order=2").history
        self.assertAlmostEqual(history["heat.mean"][4], history["heat.mean"][3], delta=0.03)

    def test_may_add_a_scalar_and_averages(self):
        self.solve()
        results = self.restart("time.end=1", "scalar.age={ diffusivity = 0, source = 1 }",
                               "output.averages_from=0")
        self.assertIn("no 'age'", results.log)
        self.assertIn("no averages", results.log)
        self.assertAlmostEqual(results.summary["last"]["age.mean"], 0.5, 3)

    def test_of_a_transport_problem(self):
        self.write("case.toml", CHANNEL + "[problem]\nkind = 'transport'\n[scalar.s]\n"
                   "diffusivity = 1\nsource = 1\nvelocity = [1, 0]\n")
        self.assertIn("fluid has no effect", self.solve(ranks=2).log)
        self.assertAlmostEqual(self.restart("time.end=2").summary["last"]["middle.s"], 2, 3)

    def test_paraview_reads_the_fields(self):
        self.solve(*EVERYTHING, ranks=2)
        text = str(pvpython("read_series.py", self.output / "solution.pvd"))
        for name in ("heat", "reynolds_stress", "osi", "eddy_viscosity", "dye_variance"):
            self.assertIn(name, text)
        self.solve()
        self.assertFalse((self.output / "lines" / "across.csv").exists())


class HardSteps(ProgramTest):
    def test_a_wall_flux_sets_a_fluid_at_rest_going(self):
        """Nothing drives the flow at first, and all the heat stays in the box."""
        self.write("case.toml", """
            mesh.box = { max = [0.06, 0.08], cells = [12, 12], shape = "triangle" }
            fluid = { density = 1.2, viscosity = 1.8e-5 }
            time = { step = 0.02, end = 0.1 }
            boundary.default.type = "wall"
            [scalar.T]
            capacity = 1206
            conductivity = 0.026
            initial = 20
            reference = 20
            buoyancy = [0, 0.0335]
            boundary.xmin.flux = 50
            """)
        summary = self.solve().summary
        self.assertEqual(summary["retried_steps"], 0)
        self.assertGreater(summary["last"]["kinetic_energy"], 0)
        self.assertAlmostEqual(summary["last"]["T.mean"], 20 + 50 * 0.1 / (0.06 * 1206), delta=1e-4)

    def test_a_tracer_that_is_switched_off_stays_within_its_bounds(self):
        self.write("case.toml", """
            problem.kind = "transport"
            mesh.box = { max = [1, 0.3, 0.3], cells = [10, 4, 4], shape = "tetrahedron" }
            time = { step = 0.01, end = 0.1, cfl = 0.1 }
            [scalar.c]
            diffusivity = 1e-6
            capturing = true
            velocity = ["2000*y*(0.3 - y)*z*(0.3 - z)", 0, 0]
            initial = 1
            boundary.xmin.value = "t < 0.03"
            """)
        results = self.solve(ranks=3)
        self.assertLess(max(results.history["c.max"]), 1.005)
        self.assertEqual(results.log.count("did not settle"), 1)


class BadInput(ProgramTest):
    def test_gets_one_message(self):
        scalar = "scalar.s.diffusivity=1"
        for settings, *hints in (
            (["scalar.s.diffusivity='x - 1'"], "negative"),
            ([scalar, "scalar.s.boundary.xmni.value=1"], "xmni", "xmin"),
            ([scalar, "scalar.s.boundary.xmin={ value = 1, flux = 0 }"], "either"),
            ([scalar, "scalar.s.velocity=[1, 0]"], "transport"),
            ([scalar, "time.scheme=steady"], "level"),
            (["scalar.pressure.diffusivity=1"], "Choose another"),
            (["problem.kind=transport"], "needs a scalar"),
            (["boundary.xmin={ type = 'flow-rate', flow_rate = 'y' }"], "t alone"),
            (["boundary.xmin={ type = 'flow-rate', flow_rate.file = 'none.csv' }"], "none.csv"),
            (["boundary.xmin={ type = 'flow-rate', flow_rate = 1 }", "mesh.box.cells=[4, 1]"],
             "Refine"),
            (["boundary.xmin={ type = 'flow-rate', flow_rate = 1 }", "boundary.xmax.type=wall"],
             "closed"),
            (["boundary.xmax={ type = 'windkessel', capacitance = 1 }"], "distal"),
            (["fluid.viscosity={ model = 'power-law', zero_shear = 1 }"], "consistency"),
            (["fluid.bulk_velocity=[1, 0]"], "not periodic"),
            (["output.lines.a={ from = [5, 0], to = [6, 0] }"], "no point"),
        ):
            with self.subTest(settings):
                self.assert_run_fails(settings, 2, *hints, ranks=2)

    def test_an_axis_has_no_wall_shear(self):
        last = self.solve("problem.coordinates=cylindrical", "boundary.ymin.type=axis",
                          "output.fields=['wall_shear_stress']").summary["last"]
        self.assertEqual(last["ymin.wall_shear"], 0)


class MeshComplete(ProgramTest):
    def test_every_encoding_and_its_faults(self):
        pvpython("write_mesh_complete.py", self.work)
        for encoding in ("text", "inline", "base64", "raw", "quadratic"):
            log = rotini("info", self.work / encoding).stdout
            for line in ('"cap in": 18 el', '"cap_out": 18 el', '"wall": 96 el', "volume: 2\n",
                         "0 are in no group"):
                self.assertIn(line, log, encoding)
        last = self.solve(
            "mesh={ file = 'raw' }", "output={ boundaries = ['cap_out'] }", "time.scheme=steady",
            "boundary={ 'cap in' = { type = 'flow-rate', flow_rate = 1 }, wall.type = 'wall', "
            "cap_out.type = 'outflow' }", ranks=2).summary["last"]
        self.assertAlmostEqual(last["cap_out.flow_rate"], 1, 6)

        self.assert_fails(rotini("info", self.work / "lz4"), 2, "LZ4", "zlib")
        volume = self.work / "raw" / "mesh-complete.mesh.vtu"
        volume.write_bytes(volume.read_bytes()[:-300])
        self.assert_fails(rotini("info", volume.parent), 2, volume.name, "cut short")
        shutil.rmtree(self.work / "text" / "mesh-surfaces")
        self.assertIn("no boundary has a name", rotini("info", self.work / "text").stdout)
        self.assert_fails(rotini("info", self.work), 2, "mesh-complete.mesh.vtu")


if __name__ == "__main__":
    unittest.main()
