"""The far field, force coefficients and surface results."""

import math
import unittest

from driver import INPUTS, make_mesh, rows_of
from program import ProgramTest, pvpython

FAR = """
constants.alpha = 0.3
mesh.box = { min = [-1, -1], max = [1, 1], cells = [8, 8], shape = 'triangle' }
fluid.viscosity = 1e-3
time.scheme = 'steady'
boundary.default = { type = 'far-field', velocity = ['2*cos(alpha)', '2*sin(alpha)'], pressure = 7 }
exact = { velocity = ['2*cos(alpha)', '2*sin(alpha)'] }
output.probes.a = [0.2, 0.3]
"""
# Plane Poiseuille flow, with p = 5 + 0.4 (2 − x), and a shear of 0.2 on each wall.
POISEUILLE = ["time={ scheme = 'steady' }", "discretization.order=2", "boundary.xmax.pressure=5",
              "fluid.density=4", "output.boundaries=['ymin']", "output.surfaces=['ymin']",
              "output.reference={ velocity = [0.5, 0], area = 2, length = 4, pressure = 5, "
              "about = [1, 1] }"]


class FarField(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", FAR)

    def test_an_empty_stream_is_undisturbed_at_any_angle(self):
        dye = "scalar.dye={ diffusivity = 1e-3, boundary.default.value = 3, exact = 3 }"
        for alpha, order, ranks in ((0, 1, 1), (0.3, 1, 3), (2.5, 3, 1), (-math.pi / 2, 2, 2)):
            results = self.solve(f"constants.alpha={alpha}", f"discretization.order={order}", dye,
                                 "initial.velocity=['y', 0]", ranks=ranks)
            self.assertLess(max(results.summary["errors"].values()), 1e-6, alpha)
            self.assertAlmostEqual(results.summary["last"]["a.p"], 7, delta=1e-6)

    def test_a_transient_starts_in_the_stream_and_follows_it_as_it_turns(self):
        """The far field has the pressure that turns the stream."""
        stream = "['cos(t)', 'sin(t)']"
        results = self.solve("time={ step = 0.05, end = 3.5 }", f"exact.velocity={stream}",
                             f"boundary.default.velocity={stream}",
                             "boundary.default.pressure=x*sin(t) - y*cos(t)")
        self.assertAlmostEqual(results.history["a.u"][0], math.cos(0.05), delta=1e-3)
        self.assertLess(results.summary["errors"]["velocity"], 2e-3)
        self.assertEqual(results.summary["retried_steps"], 0)

    def test_a_plume_leaves_where_the_stream_does(self):
        last = self.solve("constants.alpha=0", "output.boundaries=['xmax']", "scalar.dye={ "
                          "diffusivity = 1e-3, source = 5, boundary.default.value = 1 }"
                          ).summary["last"]
        self.assertAlmostEqual(last["xmax.dye_bulk"], 1 + 5 * 2 / 2, delta=0.01)


class Surfaces(ProgramTest):
    def test_coefficients_and_the_table_of_poiseuilles_wall(self):
        results = self.solve(*POISEUILLE, ranks=3)
        # ρU²A/2 is 1. The force is (0.4, −0.8), and its moment about (1, 1) is 0.4 + 0.8/3.
        for column, value in {"cd": 0.4, "cl": -0.8, "cm": -(0.4 + 0.8 / 3) / 4, "cd_pressure": 0,
                              "cd_friction": 0.4}.items():
            self.assertAlmostEqual(results.summary["last"][f"ymin.{column}"], value, delta=1e-6,
                                   msg=column)
        self.assertIn("ymin cd 0.4 cl -0.8", results.log)
        rows = rows_of(self.output / "surfaces" / "ymin.csv")
        self.assertEqual(len(rows), 25)
        for k, row in enumerate(rows):
            for column, value in {"x": k / 12, "p": 5.8 - k / 30, "cp": 1.6 - k / 15, "cf": 0.4,
                                  "shear.x": 0.2, "normal.y": -1,
                                  "y_plus": math.sqrt(0.8) / 0.05 / 12}.items():
                self.assertAlmostEqual(row[column], value, delta=1e-5, msg=column)

    def test_paraview_opens_the_series_and_a_restart_continues_it(self):
        settings = ["mesh.box={ max = [2, 1, 1], cells = [4, 3, 3], shape = 'prism' }",
                    "boundary.xmin.velocity=['4*y*(1 - y)', 0, 0]", "output.probes={}",
                    "output.surfaces=['zmin', 'ymax']"]
        self.solve(*settings, "time.end=0.3", ranks=3)
        self.restart(*settings, "time.end=0.6", ranks=2)
        for name in ("zmin", "ymax"):
            surface = pvpython("read_series.py", self.output / "surfaces" / f"{name}.pvd")
            self.assertEqual([round(time, 9) for time in surface["times"]], [0, 0.2, 0.3, 0.4, 0.6])
            self.assertAlmostEqual(sum(surface["Area"]), 2)
            self.assertLessEqual({"pressure", "shear", "y_plus"}, set(surface))
            rows = rows_of(self.output / "surfaces" / f"{name}.csv")
            self.assertEqual(len(rows), 20)
            self.assertAlmostEqual(sum(row["area"] for row in rows), 2)
            self.assertAlmostEqual(max(row["p"] for row in rows), max(surface["pressure"]))
        self.solve()
        self.assertEqual(list(self.output.glob("surfaces/*.*")), [])

    def test_a_finished_run_writes_a_new_surface_without_solving(self):
        steps = self.solve(*POISEUILLE, "output.surfaces=[]").summary["steps"]
        self.assertEqual(self.restart(*POISEUILLE).summary["steps"], steps)
        self.assertAlmostEqual(rows_of(self.output / "surfaces" / "ymin.csv")[3]["cf"], 0.4,
                               delta=1e-5)

    def test_an_airfoils_rows_start_at_its_tail_and_go_over_its_top(self):
        example = INPUTS / "airfoil-polar"
        self.write("case.toml", (example / "case.toml").read_text())
        make_mesh(example / "airfoil.geo", self.work / "airfoil.msh", "-setnumber", "size", 0.03)
        last = self.solve(ranks=3).summary["last"]
        rows = rows_of(self.output / "surfaces" / "airfoil.csv")
        self.assertEqual(rows[0]["x"], 1)
        half = len(rows) // 2
        self.assertTrue(all(row["y"] > 0 for row in rows[1:half]))
        self.assertEqual([row["x"] for row in rows[half:]], sorted(row["x"] for row in rows[half:]))
        self.assertGreater(last["airfoil.cl"], 0)

    def test_bad_input(self):
        for setting, hint in (("output.surfaces=['wing']", "no boundary 'wing'"),
                              ("output.reference={ velocity = [0, 0] }", "need a speed"),
                              ("output.reference={ velocity = [1, 0], lift = [2, 0] }", "across"),
                              ("output.reference={ velocity = [1, 0, 0], area = 1 }", "'lift'")):
            self.assert_run_fails([setting], 2, hint)


if __name__ == "__main__":
    unittest.main()
