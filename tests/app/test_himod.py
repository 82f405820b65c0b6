"""HiMod, through files: ranks, restarts, results, and what it refuses."""

import math
import unittest

from driver import rotini, rows_of, set_options
from program import pvpython
from restarts import RestartTest

CASE = """\
problem.kind = "transport"
mesh.channel = { length = 2, y = [0, "1 + 0.2*sin(x)"], cells = [10, 8, 8] }
discretization = { method = "himod", modes = 12 }
time = { step = 0.1, end = 0.6 }
checkpoint = { every = 3, keep = 0 }

[scalar.dye]
diffusivity = 0.2
velocity = ["1 + z", 0, 0]
initial = "z"
source = "t^3*exp(-20*(z - 0.3)^2)"
boundary.xmin.value = "z"
boundary.zmax.value = "1 + t*x"
boundary.ymax = { robin = 1, flux = "z*(1 + t*x)" }

[output]
every = 2
boundaries = ["xmin", "ymax", "zmax"]
probes = { middle = [1, 0.5, 0.4] }
"""
AUTO = "discretization={ method = 'himod', max_modes = 40, modal_tolerance = 8e-3 }"
STEADY = "time={ scheme = 'steady' }"


class Himod(RestartTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("channel.toml", CASE)

    def test_a_restart_repeats_the_run_bit_for_bit(self):
        table = self.output / "lines" / "dye.modes.csv"
        for ranks, step, settings in ((1, 3, ["output.averages_from=0.1"]), (3, 3, [AUTO]),
                                      (2, 1, [AUTO, STEADY, "checkpoint.every=1"])):
            with self.subTest(ranks=ranks, settings=settings):
                self.solve(*settings, ranks=ranks)
                expected = self.outcome(), table.read_text()
                self.lose_checkpoints_after(step)
                self.assertIn(f"after step {step}", self.restart(*settings, ranks=ranks).log)
                self.assertEqual((self.outcome(), table.read_text()), expected)

    def test_any_number_of_ranks_agree(self):
        expected = self.solve(AUTO).history
        self.assert_histories_agree(self.solve(AUTO, ranks=2).history, expected, 1e-12)
        self.lose_checkpoints_after(3)
        self.assert_histories_agree(self.restart(AUTO, ranks=3).history, expected, 1e-12)

    def test_a_restart_may_change_the_modes_and_the_walls(self):
        for setting in ("discretization.modes=30", AUTO, "scalar.dye.boundary.ymin.robin=1e-3"):
            expected = self.solve(setting).summary["last"]["middle.dye"]
            self.solve("time.end=0.3")
            self.assertAlmostEqual(self.restart(setting).summary["last"]["middle.dye"], expected,
                                   delta=3e-3)

    def test_the_full_solver_agrees_and_each_starts_from_the_other(self):
        fine = ["discretization.order=2", "discretization.modes=60", "checkpoint.every=0"]
        full = [*fine, "discretization.method=vms"]
        expected = self.solve(*full).summary["last"]
        found = self.solve(*fine).summary["last"]
        for column in ("volume", "middle.dye", "dye.mean", "ymax.dye_flux"):
            self.assertAlmostEqual(found[column], expected[column], delta=5e-3, msg=column)
        self.assert_fails(rotini("run", self.case, "--restart", *set_options(full)), 2,
                          "himod", "initial.checkpoint")
        for name, settings in (("reduced", full), ("full", fine)):
            self.output.rename(self.work / name)
            last = self.solve(*settings, f"initial.checkpoint={name}",
                              "time={ step = 1e-6, end = 1e-6 }",
                              "scalar.dye.boundary.zmax.value=1 + 0.6*x", ranks=3).summary["last"]
            self.assertAlmostEqual(last["middle.dye"], expected["middle.dye"], delta=0.01)

    def test_paraview_the_lines_and_the_table_have_the_solution(self):
        self.solve(STEADY, "mesh.channel.y=[0, 2]", """scalar.dye={ diffusivity = 1, boundary = { \
xmin.value = 'sin(pi*y)*cos(pi*z)', xmax.flux = 0, ymin.value = 0, ymax.value = 0 }, \
source = '2*pi^2*sin(pi*y)*cos(pi*z)' }""",
                   "output.lines.across={ from = [1, 0, 0.1], to = [1, 2, 0.1] }", ranks=3)
        series = pvpython("read_series.py", self.output / "solution.pvd")
        self.assertAlmostEqual(sum(series["Volume"]), 4)
        rows = rows_of(self.output / "lines" / "across.csv")
        for (_, y, z), value in [*zip(series["points"], series["dye"]),
                                 *(((1, row["y"], 0.1), row["dye"]) for row in rows)]:
            self.assertAlmostEqual(value, math.sin(math.pi * y) * math.cos(math.pi * z), delta=1e-6)
        table = rows_of(self.output / "lines" / "dye.modes.csv")
        self.assertEqual(len(table), 11)
        for row in table:
            self.assertAlmostEqual(row["mode_2_2"], 0.5)
            self.assertAlmostEqual(row["mode_1_1"], 0)

    def test_it_warns_if_the_modes_run_out(self):
        log = self.solve(STEADY, AUTO, "discretization.modal_tolerance=1e-9").log
        self.assertEqual(log.count("warning: with 40 modes"), 1)

    def test_what_it_cannot_reach_is_refused_with_the_reason(self):
        for settings, hint in (
                (["mesh={ file = 'pipe.msh' }"], "general mesh"),
                (["scalar.dye.boundary.ymin.robin=x < 1 ? 0 : 2"], "changes along 'ymin'"),
                (["problem.kind=flow", "fluid.viscosity=1", "boundary.default.type=wall",
                  "scalar.dye={ diffusivity = 1 }"], "transport"),
                (["boundary.zmin={ type = 'periodic', partner = 'zmax' }"], "periodic"),
                (["discretization.order=3"], "order above 2"),
                (["scalar.dye.capturing=true"], "capturing"),
                (["discretization.modes=many"], '"auto"'),
                (["discretization.modes=4000", "mesh.refine=8"], "GB"),
                (["mesh.channel.y=[0, '1 - x']"], "closed at x = 1"),
                (["mesh.channel.z=[0, '1 + y']"], "x alone"),
                (["scalar.dye.diffusivity=y - 0.5"], "negative")):
            with self.subTest(settings):
                self.assert_run_fails(settings, 2, hint, ranks=1 + 2 * ("ymin" in hint))

    def test_the_first_checkpoint_of_format_5_still_opens(self):
        self.assert_fixture_continues("format-5", "dye.mean", "ymin.dye_flux", "dye.modal_error")


if __name__ == "__main__":
    unittest.main()
