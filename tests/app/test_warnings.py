"""A set-up that misleads gets one warning, and its remedy silences it."""

import html
import unittest

from driver import rotini, set_options
from gmsh_files import even, rectangle, write_mesh
from program import ProgramTest

STEADY = "time={ scheme = 'steady' }"
UNIFORM = "boundary.xmin.velocity=[1, 0]"
DRIVEN = "boundary.xmin={ type = 'outflow', pressure = 1.2 }"
FRONT = "scalar.c={ diffusivity = 1e-6, boundary.xmin.value = 'y > 0.4' }"


class Warnings(ProgramTest):
    def assert_warns(self, settings, remedy, *hints):
        results = self.solve(*settings, ranks=3)
        found = [text for text in results.summary["warnings"] if hints[0] in text]
        self.assertEqual(len(found), 1, results.log)
        for hint in hints:
            self.assertIn(hint, found[0])
        self.assertEqual(results.log.count(hints[0]), 1)
        self.assertIn(found[0], html.unescape((self.output / "report.html").read_text()))
        mended = self.solve(*settings, *remedy)
        self.assertNotIn(hints[0], mended.log)
        return mended.summary

    def test_a_sound_case_has_none(self):
        self.assertEqual(self.solve().summary["warnings"], [])

    def test_a_uniform_inlet_that_loses_flow_to_its_rim(self):
        self.assert_warns(
            [UNIFORM], ["boundary.xmin={ type = 'flow-rate', flow_rate = 1, profile = 'plug' }"],
            "rim", "'xmin'", "0.8333", "17% short", '"plug"')

    def test_backflow_stabilization_on_an_inlet(self):
        mended = self.assert_warns([STEADY, DRIVEN], ["boundary.xmin.backflow=false"],
                                   "net inflow", "'xmin'", "backflow = false")
        self.assertAlmostEqual(mended["last"]["xmax.flow_rate"], 1, delta=0.08)

    def test_one_outlet_pressure_under_gravity(self):
        self.assert_warns(["fluid.gravity=[0, -3]"], ["boundary.xmax.pressure=-3*y"],
                          "fluid's weight", "'xmax'", "by 3.")
        self.assertEqual(self.solve("fluid.gravity=[3, 0]").summary["warnings"], [])

    def test_a_part_that_nothing_drives(self):
        write_mesh(self.work / "two.msh", rectangle(even(0, 2, 12), even(0, 1, 6)),
                   rectangle(even(3, 4, 4), even(0, 1, 4), ("ymin", "spur", "ymin", "ymin")))
        self.assert_warns(["mesh={ file = 'two.msh' }", "boundary.spur.type=outflow"],
                          ["boundary.spur.type=wall"], "nothing drives", "(3, 0)", "Coherence")

    def test_a_scalar_beyond_its_data(self):
        mended = self.assert_warns([FRONT], ["scalar.c.capturing=true"],
                                   "beyond the bound", "'c'", "capturing")
        self.assertGreater(mended["last"]["c.min"], -0.01)
        heated = self.solve(STEADY, "scalar.c={ diffusivity = 1, source = 9, "
                            "boundary.xmin.value = 2 }")
        self.assertEqual(heated.summary["warnings"], [])

    def test_a_boundary_layer_within_the_first_cell(self):
        plug = "boundary.xmin={ type = 'flow-rate', flow_rate = 1, profile = 'plug' }"
        self.assert_warns([STEADY, plug, "fluid.viscosity=1e-3"], ["mesh.box.cells=[12, 80]"],
                          "boundary layer on", "y+ =")
        heat = "scalar.T={ diffusivity = 1e-4, boundary = { xmin.value = 0, ymin.value = 1 } }"
        self.assert_warns([STEADY, heat], ["scalar.T.diffusivity=0.1"], "boundary layer of 'T'")

    def test_a_turbulent_reynolds_number_is_seen_by_check(self):
        process = rotini("check", self.case, *set_options(["fluid.viscosity=1e-6"]))
        self.assertRegex(process.stdout, r"warning: the Reynolds number is about 2e\+06")
        self.assertNotIn("warning", rotini("check", self.case).stdout)


if __name__ == "__main__":
    unittest.main()
