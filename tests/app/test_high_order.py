"""Orders above 1, and curved cells, as a user meets them."""

import math
import re
import unittest

from driver import make_mesh, rotini
from program import ProgramTest, pvpython

# A quarter of a ring, 1 <= r <= 2. Below z = 1 it has hexahedra and prisms, and above that
# tetrahedra and pyramids. Its triangles go clockwise.
RING = """
    Point(1) = {0, 0, 0};
    For k In {0:2}
      Point(10 + k) = {Cos(k * Pi / 4), Sin(k * Pi / 4), 0, 0.8};
      Point(20 + k) = {2 * Cos(k * Pi / 4), 2 * Sin(k * Pi / 4), 0, 0.8};
      Line(30 + k) = {10 + k, 20 + k};
    EndFor
    For k In {0:1}
      Circle(10 + k) = {10 + k, 1, 11 + k};
      Circle(20 + k) = {20 + k, 1, 21 + k};
    EndFor
    Curve Loop(1) = {30, 20, -31, -10};
    Curve Loop(2) = {11, 32, -21, -31};
    Plane Surface(1) = {1};
    Plane Surface(2) = {2};
    Transfinite Curve{10, 11, 20, 21, 30:32} = 3;
    Transfinite Surface{1};
    Recombine Surface{1};
"""
SOLID = """
    a[] = Extrude {0, 0, 1} { Surface{1, 2}; Layers{1}; Recombine; };
    Extrude {0, 0, 1} { Surface{a[0], a[6]}; }
"""

POISEUILLE = ["discretization.order=3", "exact.velocity=['4*y*(1 - y)', 0]"]


class CurvedCells(ProgramTest):
    def mesh(self, dimension, order, incomplete=0):
        geometry = self.write("ring.geo", RING + (SOLID if dimension == 3 else ""))
        return make_mesh(geometry, self.work / "ring.msh", "-order", order, "-string",
                         f"Mesh.SecondOrderIncomplete = {incomplete};")

    def shear(self, dimension, mesh, *settings, ranks=1):
        flow = f"['y', 0{', 0' * (dimension - 2)}]"
        return self.solve(
            f"mesh={{ file = '{mesh}' }}", "time={ scheme = 'steady' }", "output={}",
            f"boundary={{ default = {{ type = 'velocity', velocity = {flow} }} }}",
            f"exact.velocity={flow}", "solver.tolerance=1e-12", *settings, ranks=ranks)

    def test_volumes_converge_and_cells_conform(self):
        for dimension in (2, 3):
            for incomplete in (0, 1):
                for order, bound in ((2, 1e-4), (3, 2e-5), (4, 2e-6)):
                    with self.subTest(dimension=dimension, incomplete=incomplete, order=order):
                        mesh = self.mesh(dimension, order, incomplete)
                        # A gap between two cells would spoil a linear flow.
                        summary = self.shear(dimension, mesh,
                                             f"discretization.order={order}").summary
                        self.assertLess(summary["errors"]["velocity"], 1e-9)
                        volume = summary["last"]["volume"] / (dimension - 1)
                        self.assertLess(abs(volume / (0.75 * math.pi) - 1),
                                        bound * (30 if dimension == 3 and incomplete else 1))

    def test_order_1_uses_the_corners_and_info_gives_both_volumes(self):
        mesh = self.mesh(2, 3)
        facets = 6 * math.sin(math.pi / 8)
        results = self.shear(2, mesh, "mesh.refine=1")
        self.assertIn("corners", results.log)
        self.assertAlmostEqual(results.summary["last"]["volume"], facets, 8)
        straight, curved = re.findall(r"volume(?::| is) (\S+)", rotini("info", mesh).stdout)
        self.assertAlmostEqual(float(straight), facets, 8)
        self.assertAlmostEqual(float(curved), 0.75 * math.pi, 4)

    def test_water_stays_at_rest_in_cells_of_a_higher_order_than_its_own(self):
        still = ["time={ step = 0.1, end = 0.3 }", "boundary={ default.type = 'slip' }",
                 "fluid.gravity=[0, -10]", "exact={}", "discretization.order=2"]
        for order in (4, 1):
            results = self.shear(2, self.mesh(2, order), *still)
            self.assertLess(results.summary["last"]["kinetic_energy"], 1e-20)
            self.assertEqual("facet" in results.log, order == 1)

    def test_a_partitioned_mesh_keeps_them(self):
        mesh, stored = self.mesh(3, 2), self.work / "ring.h5"
        expected = self.shear(3, mesh, "discretization.order=2").summary["last"]["volume"]
        refined = ["--parts", 2, "--refine", 1, "--output", stored]
        self.assertIn("corners alone", rotini("partition", mesh, *refined).stdout)
        for choice in ("method = 'crouzeix-raviart'", "order = 2"):
            case = self.write("ring.toml", f"mesh.file = 'ring.msh'\ndiscretization.{choice}\n"
                              "fluid.viscosity = 1\ntime.scheme = 'steady'\n")
            rotini("partition", case, *refined).check_returncode()
            self.assertIn("curved cells", rotini("info", stored).stdout)
        summary = self.shear(3, stored, "discretization.order=2", ranks=3).summary
        self.assertAlmostEqual(summary["last"]["volume"], expected, 5)
        self.assertLess(summary["errors"]["velocity"], 1e-9)


class Runs(ProgramTest):
    def test_paraview_shows_the_field_between_the_vertices(self):
        self.solve(*POISEUILLE, "mesh.box.cells=[3, 2]", "mesh.box.shape=triangle",
                   "time={ scheme = 'steady' }", ranks=2)
        shown = pvpython("read_series.py", self.output / "solution.pvd")
        self.assertEqual(len({(round(x, 9), round(y, 9)) for x, y, _ in shown["points"]}), 10 * 7)
        for (_, y, _), velocity in zip(shown["points"], shown["velocity"]):
            self.assertAlmostEqual(velocity[0], 4 * y * (1 - y), 7)
        self.assertAlmostEqual(sum(shown["Area"]), 2)
        self.assertGreater(min(shown["resolved_digits"]), 7)

    def test_a_restart_is_exact_and_takes_any_ranks_and_basis(self):
        case = ["discretization.order=4", "mesh.box.cells=[5, 3]", "checkpoint.every=2",
                "solver.tolerance=1e-11", "solver.max_correctors=40"]
        for ranks, other, tolerance in ((2, [], 0), (3, ["discretization.basis=nodal"], 1e-8)):
            unbroken = self.solve(*case, ranks=2).history
            self.solve(*case, "time.end=0.2", ranks=2)
            history = self.restart(*case, *other, ranks=ranks).history
            for column in ("kinetic_energy", "ymin.fx", "middle.p"):
                for value, expected in zip(history[column], unbroken[column], strict=True):
                    self.assertLessEqual(abs(value - expected), tolerance)

    def test_a_checkpoint_starts_and_continues_a_run_of_another_order(self):
        case = [*POISEUILLE, "mesh.box.cells=[3, 2]", "mesh.box.shape=triangle"]
        self.solve(*case, "time={ scheme = 'steady' }", "solver.tolerance=1e-12", ranks=2)
        source = self.output.rename(self.work / "source")
        start = [*case, f"initial.checkpoint={source}", "time.end=0.2"]
        for other in (["discretization.order=2"], ["discretization.order=5"],
                      ["mesh.box.cells=[4, 3]", "mesh.box.shape=quadrilateral"]):
            self.assertLess(self.solve(*start, *other, ranks=3).summary["errors"]["velocity"], 1e-9)

        results = self.restart(*case, "mesh.box.cells=[4, 3]", "mesh.box.shape=quadrilateral",
                               "discretization.order=4", ranks=2)
        self.assertEqual(results.history["step"], [1, 2, 3, 4, 5])
        for force in results.history["ymin.fx"]:
            self.assertAlmostEqual(force, 0.05 * 4 * 2, 8)

    def test_a_converged_solve_goes_on_at_a_higher_order(self):
        steady = [*POISEUILLE, "time={ scheme = 'steady' }"]
        self.assertGreater(self.solve(*steady, "discretization.order=1"
                                      ).summary["errors"]["velocity"], 1e-2)
        self.assertLess(self.restart(*steady).summary["errors"]["velocity"], 1e-8)

    def test_what_is_out_of_reach_is_named(self):
        self.assert_run_fails(["discretization.order=9"], 2, "discretization.order", "8")
        self.assert_run_fails(["discretization={ order = 2, basis = 'nodal' }",
                               "mesh.box.shape=triangle"], 2, "discretization.basis", ranks=3)
        self.assert_run_fails(["discretization.order=8", "mesh.box.cells=[1000, 1000]"], 2,
                              "discretization.order", "1.92e+08 unknowns")
        self.assertIn("no effect at order 1", self.solve("solver.tangent=matrix-free").log)


if __name__ == "__main__":
    unittest.main()
