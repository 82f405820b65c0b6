"""A homogeneous direction, through files: ranks, restarts, starts from 2D, and pictures."""

import math
import unittest

from driver import INPUTS, Results, rotini, rows_of, set_options
from program import CHANNEL, TIGHT, pvpython
from restarts import RestartTest

WAVY = CHANNEL.replace('0]\n\n[boundary.xmax]', '0, "0.3*y*(1 - y)*cos(pi*z)"]\n\n[boundary.xmax]'
                       ).replace("[1, 0.5]", "[1, 0.5, 0.3]") + """
[homogeneous]
length = 2
planes = 6

[checkpoint]
every = 3
keep = 0
"""
DYE = "scalar.dye={ diffusivity = 0.05, buoyancy = [0, 1, 0], boundary.xmin.value = 'sin(pi*z)' }"
ENDS = ["homogeneous.basis=legendre", "mesh.box.cells=[4, 3]", "discretization.order=2"]


class Planes(RestartTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("wavy.toml", WAVY)

    def test_a_restart_repeats_the_run_bit_for_bit(self):
        for ranks, settings in ((1, [DYE, "output.averages_from=0.1"]), (3, []), (2, ENDS)):
            with self.subTest(ranks=ranks, settings=settings):
                self.assert_restart_repeats(*settings, ranks=ranks)

    def test_any_number_of_ranks_agree(self):
        for settings in ([*TIGHT, DYE], [*TIGHT, *ENDS]):
            expected = self.solve(*settings).history
            self.assertGreater(expected["mode_1.energy"][-1], 1e-5)
            self.assert_histories_agree(self.solve(*settings, ranks=2).history, expected, 1e-8)
            self.lose_checkpoints_after(3)
            self.assert_histories_agree(self.restart(*settings, ranks=3).history, expected, 1e-8)

    def test_a_restart_may_change_the_planes_but_not_their_length(self):
        self.case = self.write("abc.toml", (INPUTS / "abc-flow" / "case.toml").read_text())
        settings = ["discretization.order=4", "time.end=0.3", "checkpoint={ every = 3, keep = 0 }",
                    "output.averages_from=0"]
        self.solve(*settings)
        for planes in (3, 12):
            self.lose_checkpoints_after(3)
            results = self.restart(*settings, f"homogeneous.planes={planes}", ranks=2)
            self.assertLess(results.summary["errors"]["velocity"], 1e-3)
            self.assertEqual(f"mode_{(planes - 1) // 2}.energy", list(results.summary["last"])[-1])
        process = rotini("run", self.case, "--restart",
                         *set_options([*settings, "homogeneous.length=3"]))
        self.assert_fails(process, 2, "third direction", "initial.checkpoint")

    def test_a_2d_solution_starts_a_3d_run_with_a_perturbation(self):
        wavy, self.case = self.case, self.write("flat.toml", CHANNEL)
        flat = self.solve("time.scheme=steady").summary["last"]
        self.output.rename(self.work / "flat")
        self.case = wavy
        self.solve("initial={ checkpoint = 'flat', perturbation = [0, 0, 'y*(1 - y)*sin(pi*z)'] }",
                   "time={ step = 0.1, end = 0.1, scheme = 'backward-euler' }", "output.every=1",
                   "output.lines.span={ from = [1, 0.5, 0], to = [1, 0.5, 2], points = 5 }",
                   ranks=3)
        for row in rows_of(self.output / "lines" / "span.csv")[:5]:
            self.assertAlmostEqual(row["u"], flat["middle.u"])
            self.assertAlmostEqual(row["p"], flat["middle.p"])
            self.assertAlmostEqual(row["w"], math.sin(math.pi * row["z"]) / 4)

    def test_paraview_and_catalyst_see_the_body_in_cartesian_axes(self):
        self.case = INPUTS / "offset-kovasznay" / "case.toml"
        script = self.write("bounds.py", (
            "# script-version: 2.0\nfrom paraview import catalyst, simple\n"
            "flow = simple.TrivialProducer(registrationName='input')\n"
            "options = catalyst.Options()\n"
            "def catalyst_execute(info):\n    flow.UpdatePipeline()\n"
            "    print('span', *flow.GetDataInformation().GetBounds()[4:],\n"
            "          flow.PointData['velocity'].GetRange(0)[1])\n"))
        log = self.solve(f"catalyst.scripts=['{script}']").log
        shown = next(line for line in log.splitlines() if line.startswith("span")).split()[1:]
        decay = 20 - math.sqrt(400 + 4 * math.pi ** 2)
        for found, expected in zip(shown, (-0.5, 0.5, 1 + math.exp(-decay / 2))):
            self.assertAlmostEqual(float(found), expected, delta=0.01)

        self.solve(ranks=3)
        series = pvpython("read_series.py", self.output / "solution.pvd")
        self.assertAlmostEqual(sum(series["Volume"]) / (1.5 * math.pi / 4), 1, delta=0.01)
        for (x, y, z), velocity in zip(series["points"], series["velocity"]):
            phase = 2 * math.pi * ((y - z) / math.sqrt(2) + 0.1)
            across = decay / (2 * math.pi) * math.exp(decay * x) * math.sin(phase) / math.sqrt(2)
            exact = (1 - math.exp(decay * x) * math.cos(phase), across, -across)
            self.assertLess(math.dist(velocity, exact), 0.005)

    def test_a_closed_domain_refuses_a_net_flow_whenever_it_comes(self):
        closed = ["boundary.xmax.type=wall", "time.step=0.01"]
        for pulse, steps in (("t > 0.4", 0), ("abs(t - 0.45) < 0.002", 44)):
            self.assert_run_fails([*closed, f"boundary.xmin.velocity=['{pulse} ? y : 0', 0, 0]"], 2,
                                  "net inflow", ranks=2)
            self.assertEqual(Results(self.output).summary["steps"] if self.output.exists() else 0,
                             steps)

    def test_a_preconditioner_that_needs_a_matrix_is_refused(self):
        self.assert_run_fails(["solver.petsc_options=-pc_type lu"], 2, "petsc_options", ranks=2)

    def test_the_first_checkpoint_of_format_4_still_opens(self):
        self.assert_fixture_continues("format-4", "mode_1.energy", "ymax.fx", "dye.max")


if __name__ == "__main__":
    unittest.main()
