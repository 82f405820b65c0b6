"""Moving meshes and the elements with bubbles, through files: restarts, pictures and tangles."""

import math
import unittest

from driver import INPUTS, Results, rotini, rows_of, set_options
from program import CHANNEL, TIGHT, pvpython
from restarts import RestartTest

TANK = (INPUTS / "sloshing" / "case.toml").read_text()
WAVE = ["constants.a=0.05", "mesh.box.cells=[8, 4]", "time.end=0.16", "output.every=4",
        "boundary.ymax.surface_tension=20", "checkpoint={ every = 3, keep = 0 }",
        "output.boundaries=['xmin', 'ymax']", "output.probes.deep=[0.3, 0.2]"]
SHAKEN = "boundary.xmax={ type = 'wall', displacement = ['0.01*sin(8*t)^2', 0] }"


def method(name):
    return f"discretization.method={name}"


class MovingMesh(RestartTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("tank.toml", TANK)

    def test_a_restart_repeats_the_run_bit_for_bit(self):
        for ranks, settings in ((1, []), (3, [SHAKEN, "time.scheme=theta"]),
                                (2, [method("crouzeix-raviart"), SHAKEN]),
                                (1, [method("mini"), "time.mesh_motion=first-order"])):
            with self.subTest(ranks=ranks, settings=settings):
                self.assert_restart_repeats(*WAVE, *settings, ranks=ranks)

    def test_so_does_one_with_a_moving_wall_and_a_windkessel(self):
        self.case = self.write("vessel.toml", CHANNEL)
        settings = ["boundary.ymax={ type = 'wall', displacement = [0, 'x*(2 - x)*sin(4*t)/10'] }",
                    "boundary.xmax={ type = 'windkessel', capacitance = 0.2, distal = 3 }",
                    "checkpoint={ every = 3, keep = 0 }"]
        self.assert_restart_repeats(*settings, ranks=2)

    def test_a_restart_may_change_the_ranks(self):
        for name in ("vms", "crouzeix-raviart"):
            settings = [*WAVE, *TIGHT, method(name), "fluid.density=1", "fluid.viscosity=1e-3",
                        "boundary.ymax.surface_tension=0.02"]
            expected = self.solve(*settings).history
            self.lose_checkpoints_after(3)
            self.assert_histories_agree(self.restart(*settings, ranks=3).history, expected, 1e-8)

    def test_a_restart_may_change_the_method_but_not_stop_the_mesh(self):
        expected = self.solve(*WAVE, method("crouzeix-raviart")).history["xmin.ymax"]
        for name in ("vms", "mini", "crouzeix-raviart"):
            self.solve(*WAVE, method("gls" if name != "vms" else "crouzeix-raviart"))
            self.lose_checkpoints_after(3)
            found = self.restart(*WAVE, method(name)).history["xmin.ymax"]
            self.assertAlmostEqual(found[-1], expected[-1], delta=0.002)
        process = rotini("run", self.case, "--restart",
                         *set_options([*WAVE, "boundary.ymax={ type = 'slip' }"]))
        self.assert_fails(process, 2, "the checkpoint's mesh has moved")

    def test_paraview_and_catalyst_see_the_mesh_where_it_is(self):
        script = self.write("top.py", (
            "# script-version: 2.0\nfrom paraview import catalyst, simple\n"
            "flow = simple.TrivialProducer(registrationName='input')\n"
            "options = catalyst.Options()\n"
            "def catalyst_execute(info):\n    flow.UpdatePipeline()\n"
            "    print('top', info.timestep, flow.GetDataInformation().GetBounds()[3])\n"))
        deep = ["mesh.box={ min = [0, 0, 0], max = [1, 0.5, 0.2], cells = [6, 3, 1] }",
                "fluid.gravity=[0, -9.81, 0]", "output.probes={}",
                "initial.velocity=['-0.1*sin(k*x)*cosh(k*y)', '0.1*cos(k*x)*sinh(k*y)', 0]"]
        for settings, size in (([method("crouzeix-raviart")], "Area"), (deep, "Volume")):
            results = self.solve(*WAVE, *settings, f"catalyst.scripts=['{script}']")
            top = results.history["ymax.ymax"]
            self.assertGreater(top[-1], 0.52)
            shown = {int(line.split()[1]): float(line.split()[2])
                     for line in results.log.splitlines() if line.startswith("top")}
            for step in (1, 8):
                self.assertAlmostEqual(shown[step], top[step - 1], delta=1e-12)
            series = pvpython("read_series.py", self.output / "solution.pvd")
            self.assertEqual(max(point[1] for point in series["points"]), top[-1])
            self.assertAlmostEqual(max(shift[1] for shift in series["displacement"]), top[-1] - 0.5)
            self.assertAlmostEqual(sum(series[size]) / results.history["volume"][-1], 1, delta=1e-3)

    def test_a_tangle_stops_the_run_with_a_checkpoint_to_go_on_from(self):
        crush = ["boundary.ymax={ type = 'outflow' }", "mesh.box.cells=[6, 3]", "time.step=0.05",
                 "initial.velocity=[0, 0]", "fluid={ viscosity = 0.1 }", "output.every=0",
                 "boundary.xmin={ type = 'wall', displacement = ['t*sin(2*pi*y)', 0] }"]
        for ranks in (1, 3):
            self.assert_run_fails(crush, 3, "the mesh is about to tangle near (", ranks=ranks)
        results = Results(self.output)
        last = results.summary["last"]
        self.assertEqual(self.checkpoints(), [f"step-{int(last['step']):08}.h5"])
        self.assertAlmostEqual(last["xmin.xmax"], last["time"] * math.sin(math.pi / 3))
        series = pvpython("read_series.py", self.output / "solution.pvd")
        self.assertAlmostEqual(sum(series["Area"]), last["volume"])

    def test_a_new_mesh_starts_from_the_moved_shape(self):
        # A slug that a piston has pushed to x > 0.5, and that the new mesh finds there.
        slug = ["boundary.ymax={ type = 'slip' }", "boundary.xmax={ type = 'outflow' }",
                "mesh.box.cells=[4, 2]", "fluid={ viscosity = 0.1 }", "initial={}"]
        self.solve(*slug, "time={ step = 0.1, end = 0.5 }",
                   "boundary.xmin={ type = 'wall', displacement = ['2*t^2', 0] }")
        self.output.rename(self.work / "first")
        self.solve(*slug, "mesh.box.min=[0.5, 0]", "initial.checkpoint=first", "output.every=1",
                   "time={ step = 0.1, end = 0.1, scheme = 'backward-euler' }",
                   "boundary.xmin={ type = 'wall', displacement = ['2*t', 0] }",
                   "output.lines.axis={ from = [0.5, 0.2], to = [1, 0.2], points = 5 }")
        rows = rows_of(self.output / "lines" / "axis.csv")
        for row in rows[:5]:
            self.assertAlmostEqual(row["p"], 4 * (1 - row["x"]), delta=0.1)
        self.assertEqual([math.isnan(row["u"]) for row in rows[5:]], [True] * 2 + [False] * 3)

    def test_the_first_checkpoint_of_format_3_still_opens(self):
        self.assert_fixture_continues("format-3", "kinetic_energy", "xmin.ymax", "xmin.fx")


if __name__ == "__main__":
    unittest.main()
