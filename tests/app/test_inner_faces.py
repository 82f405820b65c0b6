"""Groups of faces inside the mesh: thin walls, and sections through the flow."""

import math
import unittest

from driver import make_mesh, rotini, rows_of
from gmsh_files import even, rectangle, with_line, write_mesh
from program import TIGHT, ProgramTest
from restarts import RestartTest

FILE = "mesh={ file = 'mesh.msh' }"
STEADY = "time={ scheme = 'steady' }"
PLATE = [FILE, "boundary.plate.type=wall", "output.boundaries=['plate', 'xmin']", *TIGHT,
         "output.probes.middle=[1.2, 0.3]"]
COLUMNS = ("plate.fx", "plate.fy", "xmin.pressure", "middle.u", "middle.p", "kinetic_energy")


def channel(triangles=True):
    return rectangle(even(0, 2, 12), even(0, 1, 8), triangles=triangles)


def split_by_hand(mesh, x, top):
    """The cells behind a plate, which stands on the floor at x, get vertices of their own."""
    points, cells, edges = with_line(mesh, "plate", (x, 0), (x, top))
    copies = {}
    for vertex, point in enumerate(list(points)):
        if abs(point[0] - x) < 1e-9 and point[1] < top - 1e-9:
            copies[vertex] = len(points)
            points.append(point)

    def from_behind(vertices, is_behind):
        return tuple(copies.get(vertex, vertex) for vertex in vertices) if is_behind else vertices

    def reaches_behind(vertices):
        return any(points[vertex][0] > x + 1e-9 for vertex in vertices)

    return (points, [from_behind(cell, reaches_behind(cell)) for cell in cells],
            [(name, from_behind(ends, reaches_behind(ends))) for name, ends in edges]
            + [(name, from_behind(ends, True)) for name, ends in edges if name == "plate"])


class ThinWalls(RestartTest):
    def assert_same(self, found, expected):
        self.assertEqual(found["unknowns"], expected["unknowns"])
        for column in COLUMNS:
            self.assertAlmostEqual(found["last"][column], expected["last"][column], delta=1e-8,
                                   msg=column)

    def test_a_plate_is_the_same_as_with_nodes_split_by_hand(self):
        for settings, ranks in (([STEADY], 1), ([], 3), ([STEADY, "discretization.order=3"], 3),
                                ([STEADY, "boundary.plate.type=slip", "mesh.refine=1"], 2),
                                (["discretization.method=mini"], 1)):
            with self.subTest(settings):
                write_mesh(self.work / "mesh.msh", split_by_hand(channel(), 1, 0.625))
                by_hand = self.solve(*PLATE, *settings).summary
                write_mesh(self.work / "mesh.msh",
                           with_line(channel(), "plate", (1, 0), (1, 0.625)))
                self.assertGreater(by_hand["last"]["plate.fx"], 0.5)
                self.assert_same(self.solve(*PLATE, *settings, ranks=ranks).summary, by_hand)

    def test_partitioned_meshes_and_checkpoints_keep_it(self):
        write_mesh(self.work / "mesh.msh", with_line(channel(), "plate", (1, 0.25), (1, 0.75)))
        expected = self.solve(*PLATE).summary
        rotini("partition", self.work / "mesh.msh", "--parts", 5, "--output", self.work / "cut.h5")
        every_step = "checkpoint={ every = 1, keep = 0 }"
        self.assert_same(self.solve(*PLATE, "mesh.file=cut.h5", every_step, ranks=5).summary,
                         expected)
        self.lose_checkpoints_after(2)
        self.assert_same(self.restart(*PLATE, ranks=2).summary, expected)

    def test_without_a_condition_the_fluid_passes_with_a_notice(self):
        write_mesh(self.work / "mesh.msh",
                   with_line(channel(), "plate", (1, 0), (1, 0.625)))
        results = self.solve(FILE)
        self.assertIn("5 faces of the group 'plate' lie between two cells", results.log)
        self.assertGreater(results.summary["last"]["middle.u"], 0.5)
        self.assert_run_fails([FILE, "boundary.plate.type=outflow"], 2, "lie inside the mesh")

    def test_a_wall_across_a_period_parts_two_channels(self):
        """Each has Poiseuille's flow, and the wall between them takes half of all the drag."""
        geometry = self.write("two.geo", """SetFactory("OpenCASCADE");
            Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0, 1, 0, 1, 1, 1}; Coherence;
            Transfinite Curve{:} = 4; Transfinite Surface{:}; Transfinite Volume{:};
            Recombine Surface{:};
            Physical Surface("xmin") = Surface In BoundingBox{-0.1, -1, -1, 0.1, 3, 2};
            Physical Surface("xmax") = Surface In BoundingBox{0.9, -1, -1, 1.1, 3, 2};
            Physical Surface("zmin") = Surface In BoundingBox{-1, -1, -0.1, 2, 3, 0.1};
            Physical Surface("zmax") = Surface In BoundingBox{-1, -1, 0.9, 2, 3, 1.1};
            Physical Surface("plate") = Surface In BoundingBox{-1, 0.9, -1, 2, 1.1, 2};
            Physical Volume("fluid") = {1, 2};
            """)
        make_mesh(geometry, self.work / "mesh.msh")
        self.write("case.toml", """
            mesh.file = 'mesh.msh'
            fluid = { viscosity = 1, body_force = [8, 0, 0] }
            time.scheme = 'steady'
            discretization.order = 2
            boundary.xmin = { type = 'periodic', partner = 'xmax' }
            boundary.zmin = { type = 'periodic', partner = 'zmax' }
            boundary.plate.type = 'wall'
            boundary.default.type = 'wall'
            output = { boundaries = ['plate'], probes.a = [0.3, 1.5, 0.2] }
            """)
        results = self.solve(ranks=3)
        self.assertIn("in 2 of the mesh's 2 parts", results.log)
        self.assertAlmostEqual(results.summary["last"]["plate.fx"], 8, delta=1e-6)
        self.assertAlmostEqual(results.summary["last"]["a.u"], 1, delta=1e-6)


class Sections(ProgramTest):
    def test_a_section_has_its_flow_its_pressure_and_its_bulk_value(self):
        """Poiseuille's flow carries y², whose mean weighted by the flow is 0.3."""
        write_mesh(self.work / "mesh.msh", with_line(channel(False), "cut", (0.5, 0), (0.5, 1)),
                   seed=4)
        dye = "scalar.dye={ diffusivity = 1, source = -2, boundary.default.value = 'y^2' }"
        common = [FILE, STEADY, dye, "discretization.order=2"]
        plain = self.solve(*common).summary["last"]
        for ranks in (1, 3):
            results = self.solve(*common, "output.boundaries=['cut']", "output.surfaces=['cut']",
                                 ranks=ranks)
            self.assertNotIn("between two cells", results.log)
            for column, value in {"cut.flow_rate": 2 / 3, "cut.pressure": 0.4 * 1.5, "cut.fx": 0,
                                  "cut.dye_bulk": 0.3, "middle.p": plain["middle.p"]}.items():
                self.assertAlmostEqual(results.summary["last"][column], value, delta=1e-6,
                                       msg=column)
            heights = [row["y"] for row in rows_of(self.output / "surfaces" / "cut.csv")]
            self.assertEqual((len(heights), heights), (17, sorted(heights)))

    def test_a_closed_section_counts_the_flow_outwards(self):
        """A source within a cylinder sends its flow through a wider one."""
        geometry = self.write("rings.geo", """SetFactory("OpenCASCADE");
            For k In {1 : 3}
              Cylinder(k) = {0, 0, 0, 0, 0, 0.5, k};
            EndFor
            BooleanDifference(4) = {Volume{3}; Delete;}{Volume{2};};
            BooleanDifference(5) = {Volume{2}; Delete;}{Volume{1}; Delete;};
            Coherence;
            Mesh.MeshSizeMax = 0.3;
            For k In {1 : 3}
              Physical Surface(k) =
                  Surface In BoundingBox{-k - 0.1, -k - 0.1, -1, k + 0.1, k + 0.1, 1};
              Physical Surface(k) -= Surface In BoundingBox{-4, -4, -0.1, 4, 4, 0.1};
              Physical Surface(k) -= Surface In BoundingBox{-4, -4, 0.4, 4, 4, 0.6};
              If (k > 1)
                Physical Surface(k) -=
                    Surface In BoundingBox{0.5 - k, 0.5 - k, -1, k - 0.5, k - 0.5, 1};
              EndIf
            EndFor
            Physical Volume(9) = {4, 5};
            """)
        make_mesh(geometry, self.work / "mesh.msh")
        last = self.solve(FILE, STEADY, "fluid.viscosity=1", "output={ boundaries = [2] }",
                          f"boundary={{ 1 = {{ type = 'flow-rate', flow_rate = {math.pi} }}, "
                          "3.type = 'outflow', default.type = 'slip' }", ranks=2).summary["last"]
        self.assertAlmostEqual(last["2.flow_rate"] / math.pi, 1, delta=0.02)


if __name__ == "__main__":
    unittest.main()
