"""Meshes that are not what their owners think: in pieces, unglued, or with odd groups."""

import unittest

from driver import make_mesh, rotini
from gmsh_files import even, graded, rectangle, write_mesh
from program import ProgramTest

DUCT = ("inlet", "outlet", "wall", "wall")
CAVITY = ("wall", "wall", "wall", "lid")
CASE = """
    mesh.file = 'mesh.msh'
    fluid.viscosity = 0.05
    time.scheme = 'steady'
    boundary.default.type = 'wall'
    """
THROUGH = ["boundary.inlet={ type = 'flow-rate', flow_rate = 1 }", "boundary.outlet.type=outflow"]
LID = "boundary.lid={ type = 'velocity', velocity = [1, 0] }"
NUMBERED = """
    Point(1) = {0, 0, 0, 0.1}; Point(2) = {4, 0, 0, 0.1};
    Point(3) = {4, 1, 0, 0.1}; Point(4) = {0, 1, 0, 0.1};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface(7) = {1};
    Physical Curve(0) = {1, 3};
    Physical Curve("inlet", 1) = {4}; Physical Curve("outlet", 2) = {2};
    """


def square(x, y, names, cells=24, width=1):
    return rectangle(even(x, x + width, cells), even(y, y + 1, cells), names)


class Parts(ProgramTest):
    def mesh(self, *pieces):
        self.write("case.toml", CASE)
        return write_mesh(self.work / "mesh.msh", *pieces)

    def test_each_closed_part_has_the_pressure_that_it_has_alone(self):
        probe = "output.probes.a=[0.3, 2.6]"
        for method in ("time.scheme=steady", "time={ step = 0.1, end = 0.3 }",
                       "solver.petsc_options=-pc_type lu", "discretization.order=2"):
            settings = [LID, probe, method, "solver.tolerance=1e-9", "solver.max_correctors=30"]
            self.mesh(square(0, 2, CAVITY))
            alone = self.solve(*settings).summary["last"]["a.p"]
            for other, more, ranks in ((square(0, 0, CAVITY, 2), [], 1),
                                       (square(0, 0, DUCT), THROUGH, 1 if "lu" in method else 3)):
                with self.subTest(method=method, ranks=ranks):
                    self.mesh(other, square(0, 2, CAVITY))
                    results = self.solve(*settings, *more, ranks=ranks)
                    self.assertAlmostEqual(results.summary["last"]["a.p"], alone, delta=1e-7)
                    self.assertIn("of the mesh's 2 parts", results.log)

    def test_an_inlet_with_no_way_out_is_refused(self):
        self.mesh(square(0, 0, ("inlet", *["wall"] * 3), 4), square(1, 0, ("wall", *DUCT[1:]), 4))
        for ranks in (1, 3):
            self.assert_run_fails(THROUGH, 2, "part from (0, 0) to (1, 1) has no outlet",
                                  "Coherence", ranks=ranks)

    def test_a_steady_scalar_needs_a_level_in_each_part(self):
        self.mesh(square(0, 0, DUCT, 4), square(0, 2, CAVITY, 4))
        self.assert_run_fails([*THROUGH, "scalar.T={ diffusivity = 1, boundary.inlet.value = 1 }"],
                              2, "part from (0, 2) to (1, 3)")

    def test_faces_that_coincide_get_a_notice_even_if_their_vertices_differ(self):
        self.mesh(square(0, 0, DUCT, 4), square(0, 1, DUCT, 5))
        self.assertRegex(self.solve(*THROUGH).log,
                         r"9 boundary faces coincide.*from \(0, 1\) to \(1, 1\).*Coherence")

    def test_the_walls_of_a_thin_gap_do_not_coincide(self):
        self.mesh(rectangle(even(0, 1, 4), even(0, 1e-7, 1), DUCT))
        self.assertNotIn("coincide", rotini("info", self.work / "mesh.msh").stdout)

    def test_parts_that_overlap_are_refused_and_described(self):
        path = self.mesh(square(0, 0, DUCT, 4), square(0.5, 0.5, CAVITY, 3))
        self.assert_run_fails(THROUGH, 2, "overlap at (0.", "BooleanDifference", ranks=2)
        self.assertIn("overlap at", rotini("info", path).stdout)

    def test_info_and_check_describe_the_cells(self):
        path = self.mesh(rectangle(even(0, 2, 2), graded(7, 3, 2),
                                   ("wall", "wall", "floor", "wall")),
                         square(5, 0, ["wall"] * 4, 1, width=50))
        for process in (rotini("info", path),
                        rotini("check", self.case, "--set", "boundary.floor.type=wall", ranks=3)):
            for line in ("connected parts: 2", "part 2: from (5, 0) to (55, 1)",
                         "aspect ratio: mean 9.14, worst 50 in the cell at (30, 0.5)",
                         "skewness: mean 0,", "first cell height on 'floor': mean 1, from 1 to 1"):
                self.assertIn(line, process.stdout)


class Groups(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", CASE)
        self.geometry = self.write("mesh.geo", NUMBERED)

    def test_group_zero_is_a_boundary(self):
        make_mesh(self.geometry, self.work / "mesh.msh")
        results = self.solve(*THROUGH, "fluid.viscosity=0.1", "output.boundaries=[0]")
        self.assertAlmostEqual(results.summary["last"]["0.fx"], 12 * 0.1 * 4, delta=0.15)

    def test_groups_that_save_all_has_emptied_are_explained(self):
        make_mesh(self.geometry, self.work / "mesh.msh", "-save_all", "-format", "msh22")
        self.assert_run_fails(THROUGH, 2, "every element has the tag 0", "without that option")


if __name__ == "__main__":
    unittest.main()
