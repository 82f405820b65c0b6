"""Runs whose mesh adapts itself: their answers, their restarts, and their messages."""

import contextlib
import math
import os
import random
import shutil
import signal
import time
import unittest

from driver import INPUTS, ROOT, make_mesh, rotini, rows_of, run_case
from gmsh_files import even, rectangle, with_line, write_mesh
from program import pvpython, ranks_of, wait_until
from restarts import RestartTest

BOX = "mesh.box = { max = [2, 1], cells = [8, 4], shape = 'triangle' }\n"
# A layer of thickness 0.01 at the outlet, with s = (exp(x/k) - 1)/(exp(2/k) - 1).
LAYER = BOX + """problem.kind = 'transport'
time.scheme = 'steady'
adapt.vertices = 600
[scalar.s]
diffusivity = 0.01
velocity = [1, 0]
boundary = { xmin.value = 0, xmax.value = 1 }
exact = 'exp((x - 2)/0.01)'
"""
# A disk of dye that turns in a closed box, whose walls it never reaches.
BLOB = """problem.kind = 'transport'
mesh.box = { min = [-1, -1], max = [1, 1], cells = [8, 8], shape = 'triangle' }
time = { step = 0.01, end = 0.4 }
solver.tolerance = 1e-9
adapt = { vertices = 1200, every = 8 }
[scalar.s]
diffusivity = 0
velocity = ['-pi*y', 'pi*x']
initial = 'exp(-((x - 0.4)^2 + y^2)/0.01)'
exact = 'exp(-((x - 0.4*cos(pi*t))^2 + (y - 0.4*sin(pi*t))^2)/0.01)'
"""
# With a thin wall and a solid, which change a mesh on its way to the solver.
DUCT = """mesh.file = 'mesh.msh'
fluid.viscosity = 0.02
time = { step = 0.05, end = 0.6 }
adapt = { vertices = 250, every = 2, fields = ['velocity', 'dye'] }
checkpoint = { every = 1, keep = 0 }
zone.block = { type = 'solid', where = 'x > 0.25 && x < 0.5 && y > 0.75' }
scalar.dye = { diffusivity = 0.02, boundary.xmin.value = 'y', zone.block.conductivity = 1 }
[boundary]
xmin = { type = 'flow-rate', flow_rate = 'sin(3*t)' }
xmax = { type = 'windkessel', proximal = 1, capacitance = 0.1, distal = 4 }
plate.type = 'wall'
default.type = 'wall'
[output]
every = 1
averages_from = 0
boundaries = ['plate', 'xmax']
"""


class AdaptiveTest(RestartTest):
    def write_duct(self):
        mesh = rectangle(even(0, 2, 8), even(0, 1, 4), triangles=True)
        write_mesh(self.work / "mesh.msh", with_line(mesh, "plate", (1, 0), (1, 0.5)))
        self.write("case.toml", DUCT)


class Answers(AdaptiveTest):
    def test_a_thin_layer_is_resolved_on_any_rank_count(self):
        self.write("case.toml", LAYER)
        for ranks in (1, 3):
            results = self.solve(ranks=ranks)
            summary = results.summary
            self.assertLess(summary["errors"]["s"], 0.01)
            self.assertAlmostEqual(summary["last"]["vertices"], 600, delta=60)
            self.assertEqual(summary["unknowns"], summary["last"]["vertices"])
            self.assertEqual(summary["adaptations"], results.log.count("\n  mesh ") - 1)
            self.assertEqual(summary["warnings"], [])

    def test_more_vertices_go_on_from_a_finished_run(self):
        self.write("case.toml", LAYER)
        coarse = self.solve().summary
        self.assertEqual(self.restart().summary["adaptations"], coarse["adaptations"])
        fine = self.restart("adapt.vertices=2400", ranks=2).summary
        self.assertLess(fine["errors"]["s"], coarse["errors"]["s"] / 2.5)

    def test_a_bound_on_the_size_may_outweigh_the_early_meshes(self):
        self.write("case.toml", LAYER)
        summary = self.solve("adapt={ vertices = 6000, max_size = 0.03 }").summary
        self.assertEqual(summary["warnings"], [])
        self.assertAlmostEqual(summary["last"]["vertices"], 6000, delta=600)

    def test_a_blob_keeps_its_mass_and_its_shape(self):
        self.write("case.toml", BLOB.replace("adapt = ", "# "))
        of_even_mesh = self.solve("mesh.box.cells=[34, 34]").summary["errors"]["s"]
        self.write("case.toml", BLOB)
        results = self.solve(ranks=3)
        self.assertEqual(results.summary["adaptations"], 5)
        self.assertLess(results.summary["errors"]["s"], of_even_mesh / 5)
        means = results.history["s.mean"]
        self.assertAlmostEqual(means[0] / (math.pi * 0.01 / 4), 1, delta=0.01)
        self.assertLess((max(means) - min(means)) / means[0], 1e-4)

    def test_a_transfer_keeps_the_bounds_and_the_mean_of_a_step(self):
        self.write("case.toml", BLOB)
        history = self.solve("scalar.s={ diffusivity = 0, velocity = [0, 0], "
                             "initial = '300 + (x^2 + y^2 < 0.3)' }", "adapt.every=1",
                             "time.end=0.06", ranks=2).history
        self.assertGreater(len(set(history["vertices"])), 2)
        self.assertGreater(min(history["s.min"]), 300 - 1e-9)
        self.assertLess(max(history["s.max"]), 301 + 1e-9)
        self.assertLess(max(history["s.mean"]) - min(history["s.mean"]), 1e-9)

    def test_a_windkessel_and_the_averages_go_on_across_meshes(self):
        """In a plug flow of 1 + t, with R_d C = 1, the outlet has P = R_p Q + R_d t."""
        self.write("case.toml", BOX + """fluid.viscosity = 0.1
            time = { step = 0.025, end = 1 }
            adapt = { vertices = 200, every = 10 }
            initial.velocity = [1, 0]
            boundary.xmin = { type = 'flow-rate', flow_rate = '1 + t' }
            boundary.xmax = { type = 'windkessel', proximal = 2, capacitance = 0.25, distal = 4 }
            boundary.default.type = 'slip'
            [output]
            boundaries = ['xmin', 'xmax']
            averages_from = 0
            lines.axis = { from = [0, 0.5], to = [2, 0.5], points = 3 }
            """)
        history = self.solve(ranks=2).history
        for t, inlet, outlet in list(zip(history["time"], history["xmin.pressure"],
                                         history["xmax.pressure"]))[5:]:
            self.assertAlmostEqual(outlet, 2 + 6 * t, delta=0.01)
            self.assertAlmostEqual(inlet - outlet, 2, delta=0.01)
        self.assertAlmostEqual(rows_of(self.output / "lines" / "axis.csv")[-1]["mean_velocity.x"],
                               1.5, delta=1e-4)

    def test_capturing_converges_on_stretched_cells(self):
        self.write("case.toml", BLOB)
        results = self.solve("scalar.s={ diffusivity = 1e-6, velocity = ['4*(1 - y^2)', 0], "
                             "capturing = true, boundary.xmin.value = 1 }", "solver={}",
                             "time={ step = 0.02, end = 0.32 }")
        summary = results.summary
        self.assertEqual((summary["retried_steps"], summary["steps_short_of_tolerance"]), (0, 0))
        self.assertLess(max(results.history["s.max"]), 1.01)

    def test_periodic_faces_stay_paired(self):
        """The force that drives a unit flow through a unit gap is 12 μ."""
        self.write("case.toml", """
            mesh.box = { max = [2, 1, 1], cells = [6, 8, 4], shape = "tetrahedron" }
            fluid = { viscosity = 0.1, bulk_velocity = [1, 0, 0] }
            time.scheme = "steady"
            adapt.vertices = 1500
            boundary.xmin = { type = "periodic", partner = "xmax" }
            boundary.zmin = { type = "periodic", partner = "zmax" }
            boundary.default.type = "wall"
            """)
        summary = self.solve(ranks=3).summary
        self.assertEqual(summary["warnings"], [])
        self.assertAlmostEqual(summary["last"]["bulk_force"], 1.2, delta=0.008)

    def test_curved_walls_give_the_benchmarks_drag_at_each_order(self):
        mesh = make_mesh(INPUTS / "adaptive-wake" / "channel.geo", self.work / "channel.msh")
        for order, vertices, tolerance in ((1, 3000, 3e-3), (2, 800, 3e-4), (3, 500, 1e-4)):
            results = run_case(INPUTS / "cylinder-2d1" / "case.toml", self.output,
                               f"mesh.file={mesh}", f"discretization.order={order}",
                               f"adapt.vertices={vertices}")
            self.assertAlmostEqual(500 * results.summary["last"]["cylinder.fx"] / 5.57953523384, 1,
                                   delta=tolerance, msg=order)


class Restarts(AdaptiveTest):
    def test_a_restart_repeats_the_run(self):
        self.write_duct()
        self.assert_restart_repeats(ranks=3)
        self.assert_restart_repeats("discretization.order=2", "time.end=0.3", ranks=1)
        self.write("case.toml", LAYER)
        self.assert_restart_repeats("checkpoint={ every = 1, keep = 0 }", ranks=2)

    def test_other_ranks_go_on_with_its_mesh_and_then_adapt_it(self):
        self.write_duct()
        expected = self.solve(ranks=2).history
        self.lose_checkpoints_after(3)
        found = self.restart(ranks=3).history
        self.assertEqual(found["vertices"][:4], expected["vertices"][:4])
        self.assertAlmostEqual(found["plate.fx"][3] / expected["plate.fx"][3], 1, delta=1e-3)
        self.assertAlmostEqual(found["plate.fx"][-1] / expected["plate.fx"][-1], 1, delta=0.05)
        shown = pvpython("read_series.py", self.output / "solution.pvd")
        self.assertAlmostEqual(sum(shown["Area"]), 2)
        self.assertEqual(len({tuple(point) for point in shown["points"]}), found["vertices"][-1])

    def test_a_restart_may_stop_adapting_but_not_change_its_first_mesh(self):
        self.write("case.toml", BLOB)
        self.solve("time.end=0.1")
        self.assert_fails(rotini("run", self.case, "--restart", "--set", "mesh.box.cells=[9, 9]"),
                          2, "adapted from another mesh")
        self.write("case.toml", BLOB.replace("adapt = ", "# "))
        self.restart("time.end=0.15")
        self.assertEqual(len(set(self.restart("time.end=0.2").history["vertices"][9:])), 1)
        self.write("case.toml", BLOB)
        self.assertGreater(self.restart().summary["adaptations"], 2)

    def test_thirty_kills(self):
        """Each run goes on from what the last one left, and a finished one is checked."""
        self.write_duct()
        self.solve(ranks=2)
        expected = self.outcome()
        shutil.rmtree(self.output)
        generator = random.Random(1)
        for kill in range(30):
            rows = min(self.rows() + generator.randrange(3), 11)
            process = self.launch(ranks=2)
            wait_until(lambda: len(ranks_of(process)) == 2 and self.rows() >= rows
                       and self.output.exists() or process.poll() is not None)
            time.sleep(generator.uniform(0, 0.03))
            for rank in ranks_of(process):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(rank, signal.SIGKILL)
            process.communicate(timeout=30)
            if self.rows() >= 11 or kill == 29:
                self.restart(ranks=2)
                self.assertEqual(self.outcome(), expected, f"kill {kill}")
                shutil.rmtree(self.output)

    def test_format_7(self):
        """Its solution is linear, so every mesh holds it."""
        folder = ROOT / "tests" / "fixtures" / "format-7"
        self.write("case.toml", (folder / "case.toml").read_text())
        results = self.restart(ranks=2, source=[folder / "checkpoint.h5"])
        self.assertIn("after step 2", results.log)
        self.assertEqual(results.summary["adaptations"], 2)
        self.assertLess(results.summary["errors"]["s"], 1e-4)
        # The channel's walls are parabolas, and its first mesh has 1% less area.
        self.assertAlmostEqual(results.summary["last"]["volume"], 7 / 3, delta=4e-3)


class Messages(AdaptiveTest):
    def test_bad_input(self):
        self.write("case.toml", LAYER)
        for setting, hint in (
                ("adapt={}", "vertices"),
                ("adapt.fields=['t']", "Use one of: s"),
                ("adapt.fields=[]", "the list is empty"),
                ("adapt={ vertices = 99, min_size = 2, max_size = 1 }", "below min_size"),
                ("adapt.min_size=5", "Check its units"),
                ("adapt.max_size=1e-4", "Check its units"),
                ("adapt.vertices=900000000", "GB of memory"),
                ("mesh.box.shape=quadrilateral", "only triangles and tetrahedra"),
                ("discretization.order=4", "cannot be combined with an order above 3")):
            with self.subTest(setting):
                self.assert_run_fails([setting], 2, hint)
        self.assert_run_fails(["mesh.box.shape=quadrilateral"], 2, "has none", ranks=3)

    def test_a_remesh_that_fails_keeps_the_old_mesh(self):
        """A probe lies in the first mesh, between a facet and the true wall, and so in no other."""
        self.write("case.toml", """problem.kind = 'transport'
            mesh.channel.length = 2
            mesh.channel.y = [0, '1 + x*(x - 2)/4']
            mesh.channel.cells = [2, 8]
            mesh.channel.shape = 'triangle'
            adapt = { vertices = 400, every = 2 }
            scalar.s = { diffusivity = 1, velocity = [0, 0], boundary.xmin.value = 'y' }
            output.probes.a = [0.5, 0.87]
            """)
        for time_table in ("time.scheme=steady", "time={ step = 0.1, end = 0.3 }"):
            summary = self.solve(time_table, ranks=3).summary
            self.assertEqual((summary["status"], summary["adaptations"]), ("finished", 0))
            self.assertRegex(summary["warnings"][0], "could not be adapted.*probes.a")

    def test_bounds_that_allow_fewer_vertices_are_reported(self):
        self.write("case.toml", LAYER)
        self.assertIn("Lower adapt.min_size", self.solve("adapt.min_size=0.1").log)

    def test_a_mesh_on_which_the_solve_fails_is_left_for_the_next(self):
        self.write("case.toml", (INPUTS / "cavity" / "case.toml").read_text())
        settings = ["mesh.box={ cells = [16, 16], shape = 'triangle' }", "adapt.vertices=1000",
                    "constants.Re=1000", "output={}"]
        results = self.solve(*settings, "solver.max_correctors=7")
        self.assertIn("did not converge, so the next mesh", results.log)
        self.assert_run_fails([*settings, "solver.max_correctors=1"], 3, "max_correctors")


if __name__ == "__main__":
    unittest.main()
