"""Solid, porous and rotating zones. validation/engineering.py has their orders of convergence."""

import math
import unittest

from driver import ROOT, make_mesh, rotini, rows_of
from gmsh_files import even, graded, rectangle, write_mesh
from program import TIGHT, ProgramTest, pvpython
from restarts import RestartTest

STEADY = "time={ scheme = 'steady' }"
# Plane Couette flow over a slab, between two temperatures.
OVER_A_SLAB = """
mesh.box = { min = [0, -0.5], max = [2, 1], cells = [4, 6], shape = 'triangle' }
fluid.viscosity = 0.2
time.scheme = 'steady'
zone.slab = { type = 'solid', where = 'y < 0' }
boundary.xmin = { type = 'periodic', partner = 'xmax' }
boundary.ymax = { type = 'velocity', velocity = [3, 0] }
output.boundaries = ['ymin', 'ymax', 'slab']
output.probes = { fluid = [1, 0.5], solid = [1, -0.3] }
[scalar.T]
capacity = 1000
conductivity = 2
zone.slab = { capacity = 50, conductivity = 40 }
boundary = { ymin.value = 100, ymax.value = 18 }
"""
CUBE = ["mesh.box={ min = [0, -0.5, 0], max = [2, 1, 1], cells = [3, 3, 3], shape = '%s' }",
        "boundary.ymax.velocity=[3, 0, 0]", "boundary.zmin={ type = 'periodic', partner = 'zmax' }",
        "output.probes={ fluid = [1, 0.5, 0.5], solid = [1, -0.3, 0.5] }"]


class Solids(RestartTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", OVER_A_SLAB)

    def assert_exact(self, last):
        """The slab and the fluid resist 82 degrees in series, by 0.5/40 and 1/2."""
        for column, value in {"ymin.T_flux": 320, "slab.T_flux": 320, "ymax.T_flux": -320,
                              "solid.T": 99.2, "fluid.T": 58, "fluid.u": 1.5, "slab.fx": 1.2,
                              "solid.u": 0, "ymin.fx": 0, "volume": 3}.items():
            self.assertAlmostEqual(last[column], value, delta=2e-5 * (1 + abs(value)), msg=column)

    def test_conduction_in_series_on_every_shape_and_order(self):
        for order, ranks in ((1, 3), (2, 1), (4, 2)):
            self.assert_exact(self.solve(f"discretization.order={order}",
                                         ranks=ranks).summary["last"])
        for shape, order in (("tetrahedron", 2), ("hexahedron", 2), ("prism", 1), ("pyramid", 1)):
            with self.subTest(shape):
                results = self.solve(CUBE[0] % shape, *CUBE[1:], f"discretization.order={order}",
                                     ranks=3 // order)
                self.assert_exact(results.summary["last"])

    def test_a_solid_has_no_flow_unknowns(self):
        self.assertEqual(self.solve().summary["unknowns"], 3 * 4 * 5 + 4 * 7)

    def test_paraview_gets_the_zones_and_the_flux_on_their_faces(self):
        self.solve("output.surfaces=['slab', 'ymin']", ranks=3)
        zones = pvpython("read_series.py", self.output / "solution.pvd")["cells"]["zone"]
        self.assertEqual((zones.count(0), zones.count(1)), (32, 16))
        for name in ("slab", "ymin"):
            for row in rows_of(self.output / "surfaces" / f"{name}.csv"):
                self.assertAlmostEqual(row["T_flux"], 160, delta=1e-3)

    def test_a_source_in_a_solid_warms_it_by_its_own_capacity(self):
        heating = ["time={ step = 0.1, end = 0.5 }", "scalar.T.boundary={}",
                   "scalar.T.conductivity=0", *TIGHT,
                   "scalar.T.zone.slab={ capacity = 50, conductivity = 0.01, source = 400 }",
                   "output.probes.solid=[1, -0.5]", "mesh.refine=2", "checkpoint.every=1",
                   "checkpoint.keep=0"]
        for order in (1, 2):
            last = self.solve(*heating, f"discretization.order={order}").summary["last"]
            self.assertAlmostEqual(last["solid.T"], 400 * 0.5 / 50, delta=1e-3)
        self.assert_restart_repeats(*heating, "output.surfaces=['slab']", ranks=3)

    def test_streams_that_a_solid_parts_have_their_own_pressure_and_share_their_heat(self):
        last = self.solve("zone.slab.where=abs(y - 0.25) < 0.25", "scalar.T.zone.slab.source=0",
                          "boundary.ymin={ type = 'wall' }", "fluid.gravity=[0, -10]",
                          "output.probes={ low = [1, -0.25], high = [1, 0.75] }", ranks=2)
        self.assertIn("in 2 of the mesh's 2 parts", last.log)
        for column, value in {"low.p": 0, "high.p": 0, "low.u": 0, "high.u": 1.5,
                              "ymin.T_flux": 320}.items():
            self.assertAlmostEqual(last.summary["last"][column], value, delta=1e-4, msg=column)

    def test_capturing_keeps_the_inlets_bound_where_only_a_source_heats(self):
        block = ["mesh.box={ min = [0, 0], max = [3, 1], cells = [18, 12] }", "output={}",
                 "zone.slab.where=abs(x - 1.5) < 0.5 && y < 0.5",
                 "boundary={ xmin = { type = 'velocity', velocity = [1, 0] }, "
                 "xmax.type = 'outflow', default.type = 'slip' }", "fluid.viscosity=0.01",
                 "scalar.T.boundary={ xmin.value = 20 }", "scalar.T.zone.slab.source=5000"]
        for capturing, is_bounded in (("false", False), ("true", True)):
            last = self.solve(*block, f"scalar.T.capturing={capturing}", ranks=3).summary["last"]
            self.assertEqual(20 - last["T.min"] < 0.005 * (last["T.max"] - 20), is_bounded)

    def test_an_inlet_that_touches_the_solid_draws_no_heat_from_it(self):
        points, cells, edges = rectangle(even(0, 2, 16), even(-0.5, 1, 12))
        edges = [("inlet" if name == "xmin" and points[ends[0]][1] >= 0 else name, ends)
                 for name, ends in edges]
        mesh = write_mesh(self.work / "plate.msh", (points, cells, edges))
        last = self.solve(
            "boundary={ inlet = { type = 'flow-rate', flow_rate = 1 }, xmax.type = 'outflow', "
            "default.type = 'wall' }", f"mesh={{ file = '{mesh}' }}",
            "scalar.T.zone.slab.source=500", "scalar.T.boundary={ inlet.value = 20 }",
            "output.boundaries=['xmax', 'slab']", ranks=3).summary["last"]
        self.assertAlmostEqual(last["slab.T_flux"], 500, delta=1e-3)
        self.assertAlmostEqual(last["xmax.T_bulk"], 20 + 500 / 1000, delta=0.005)
        self.assertTrue(last["xmax.T_bulk"] < last["slab.T_mean"] < last["slab.T_max"])

    def test_a_bulk_velocity_is_the_mean_over_the_fluid(self):
        last = self.solve("boundary.ymax={ type = 'wall' }", "fluid.bulk_velocity=[1, 0]",
                          "discretization.order=2").summary["last"]
        self.assertAlmostEqual(last["bulk_force"], 12 * 0.2, delta=1e-6)

    def test_conduction_alone(self):
        for kind in ("fluid", "solid"):
            last = self.solve("problem.kind=transport", f"zone.slab.type={kind}",
                              "output.boundaries=['ymin']").summary["last"]
            self.assertAlmostEqual(last["ymin.T_flux"], 320, delta=1e-3)

    def test_a_partitioned_mesh_shares_the_fluid_evenly_and_keeps_the_answer(self):
        self.write("case.toml", OVER_A_SLAB.replace("[4, 6]", "[40, 60]"))
        process = rotini("partition", self.case, "--parts", 3, "--output", self.work / "parts.h5")
        self.assertLess(float(process.stdout.split("balance: ")[1].split()[0]), 1.06)
        self.assert_exact(self.solve("mesh={ file = 'parts.h5' }", ranks=3).summary["last"])
        stored = next(self.output.glob("checkpoints/*.h5")).rename(self.work / "last.h5")
        self.assert_exact(self.solve(f"mesh={{ file = '{stored}' }}", ranks=2).summary["last"])

    def test_bad_input(self):
        for settings, *hints in (
                (["zone.steel.type=porous", "zone.steel.permeability=1"],
                 "no group of cells 'steel'", "where"),
                (["zone.other.where=y < 0.3"], "'other' and 'slab' overlap"),
                (["zone.slab.where=y < -3"], "no cell has its centre in the zone 'slab'"),
                (["scalar.T.zone.slab={ capacity = 2 }"], "the solid 'slab' has no conductivity"),
                (["scalar.T.diffusivity=1"], "Give only one of the two"),
                (["zone.slab.permeability=1"], 'use type = "porous"'),
                (["zone.slab.where=1", "boundary.ymax={ type = 'wall' }"], "every cell is solid"),
                (["boundary.ymin={ type = 'outflow' }"], "no face of 'ymin' bounds the fluid"),
                (["boundary.slab={ type = 'outflow' }"], "between the fluid and a solid")):
            with self.subTest(settings):
                self.assert_run_fails(settings, 2, *hints, ranks=3 if len(hints) > 1 else 1)


class Groups(ProgramTest):
    GEOMETRY = """SetFactory("OpenCASCADE");
        Rectangle(1) = {0, 0, 0, 2, 1}; Disk(2) = {0.7, 0.5, 0, 0.2};
        BooleanFragments{Surface{1}; Delete;}{Surface{2}; Delete;}
        Mesh.MeshSizeMax = 0.1;
        Physical Curve("xmin") = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 2, 1};
        Physical Curve("xmax") = Curve In BoundingBox{1.9, -0.1, -1, 3, 2, 1};
        Physical Curve("rod") = Curve In BoundingBox{0.4, 0.2, -1, 1, 0.8, 1};
        Physical Surface("water") = {3};
        """

    def test_a_solid_group_is_the_hole_that_it_fills(self):
        def solve(groups, *settings):
            mesh = make_mesh(self.write("rod.geo", self.GEOMETRY + groups), self.work / "rod.msh")
            return self.solve(f"mesh={{ file = '{mesh}' }}", "output.boundaries=['rod']", *TIGHT,
                              *settings, ranks=2)

        steel = 'Physical Surface("steel") = {2};'
        self.assertRegex(solve(steel).log, "groups of cells water, steel are all taken as the same")
        for time in ((), (STEADY,)):
            solid, hole = solve(steel, "zone.steel.type=solid", *time), solve("", *time)
            self.assertNotIn("notice", solid.log)
            self.assertEqual(solid.summary["unknowns"], hole.summary["unknowns"])
            for column in ("rod.fx", "middle.u", "middle.p", "kinetic_energy"):
                self.assertAlmostEqual(solid.summary["last"][column], hole.summary["last"][column],
                                       delta=1e-8, msg=column)


class Porous(ProgramTest):
    def test_an_anisotropic_medium_turns_the_flow(self):
        """Under a force f it has u = K f/μ, and with Forchheimer's term what solves the law."""
        self.write("case.toml", """
            mesh.box = { cells = [3, 3, 3], shape = 'tetrahedron' }
            fluid = { density = 2, viscosity = 0.5, body_force = [3, 0, 0] }
            boundary.xmin = { type = 'periodic', partner = 'xmax' }
            boundary.ymin = { type = 'periodic', partner = 'ymax' }
            boundary.zmin = { type = 'periodic', partner = 'zmax' }
            output.probes.a = [0.4, 0.5, 0.6]
            [zone.bed]
            type = 'porous'
            where = 1
            permeability = [[0.02, 0.01, 0], [0.01, 0.02, 0], [0, 0, 0.05]]
            """)
        for order, time in ((1, STEADY), (2, STEADY), (1, "time={ step = 0.2, end = 4 }")):
            last = self.solve(f"discretization.order={order}", time).summary["last"]
            for column, value in {"a.u": 0.12, "a.v": 0.06, "a.w": 0}.items():
                self.assertAlmostEqual(last[column], value, delta=1e-5, msg=column)
        last = self.solve(STEADY, "zone.bed.forchheimer=20").summary["last"]
        speed = math.hypot(last["a.u"], last["a.v"])
        for permeability, sign in ((0.03, 1), (0.01, -1)):  # along the diagonals
            resistance = 0.5 / permeability + 2 * 20 * speed / math.sqrt(permeability)
            self.assertAlmostEqual(resistance * (last["a.u"] + sign * last["a.v"]), 3, delta=1e-6)
        self.assert_run_fails([STEADY, "zone.bed.permeability=[1, -1, 1]"], 2, "positive in every")

    def test_a_stream_passes_a_dense_filter_without_wiggles(self):
        """Darcy's law levels Poiseuille's profile at once, but for a thin layer on each wall."""
        for shape in ("triangle", "quadrilateral"):
            results = self.solve(
                f"mesh.box={{ max = [2, 1], cells = [40, 20], shape = '{shape}' }}", STEADY,
                "fluid.viscosity=0.005", "output.every=0",
                "zone.filter={ type = 'porous', where = 'x > 1 && x < 1.5', permeability = 1e-8 }",
                "output.lines.axis={ from = [0.6, 0.5], to = [1.5, 0.5], points = 19 }",
                "output.lines.across={ from = [1.25, 0], to = [1.25, 0.5], points = 11 }")
            along, across = ([row["u"] for row in rows_of(self.output / "lines" / f"{name}.csv")]
                             for name in ("axis", "across"))
            self.assertLess(sum(max(b - a, 0) for a, b in zip(along, along[1:])), 0.01)
            self.assertLess(max(across), 1.01 * 2 / 3)
            self.assertGreater(min(across[2:]), 0.9 * 2 / 3)
            self.assertLessEqual(results.summary["iterations"]["nonlinear"], 10)


class Rotating(ProgramTest):
    def setUp(self):
        super().setUp()
        folder = ROOT / "validation" / "cases"
        self.write("case.toml", (folder / "turning-annulus.toml").read_text())
        make_mesh(folder / "turning-annulus.geo", self.work / "turning-annulus.msh", "-order", 2)

    def test_spin_up_and_a_dye_are_those_of_the_fixed_frame(self):
        """The zone ends between the cylinders, and the dye depends on the radius alone."""
        common = ["time={ step = 0.1, end = 2 }", "output.probes.a=[1.2, 0.1]",
                  "discretization.order=2", "output.boundaries=['inner']",
                  "output.torque_about=[0, 0]",
                  "scalar.dye={ diffusivity = 0.05, boundary.inner.value = 1 }"]
        turning = self.solve(*common, ranks=3).summary["last"]
        fixed = self.solve(*common, "zone={}", "boundary.inner={ type = 'velocity', "
                           "velocity = ['-y', 'x'] }").summary["last"]
        for column in ("a.v", "a.dye", "inner.tz"):
            self.assertAlmostEqual(turning[column] / fixed[column], 1, delta=3e-3, msg=column)
        self.assertAlmostEqual(turning["ring.power"], -turning["inner.tz"], delta=1e-12)

    def test_a_tank_that_turns_as_a_whole_about_any_axis_holds_its_fluid_and_its_dye(self):
        self.write("case.toml", """
            mesh.box = { cells = [3, 3, 3] }
            fluid = { density = 3, viscosity = 0.05 }
            time.scheme = 'steady'
            discretization.order = 2
            zone.all.type = 'rotating'
            zone.all.where = 1
            zone.all.rotation = { axis = [1, 2, 2], origin = [0.5, 0, 0], speed = 6 }
            boundary = { default.type = 'wall', zmax.type = 'slip' }
            scalar.dye = { diffusivity = 1e-3, boundary.default.value = 'x', exact = 'x' }
            exact.velocity = ['4*z - 4*y', '4*(x - 0.5) - 2*z', '2*y - 4*(x - 0.5)']
            exact.pressure = '1.5*((4*z - 4*y)^2 + (4*x - 2 - 2*z)^2 + (2*y - 4*x + 2)^2)'
            """)
        for name, error in self.solve(ranks=2).summary["errors"].items():
            self.assertLess(error, 1e-5, name)

    def test_a_zone_that_could_not_turn_is_refused(self):
        self.assert_run_fails(["zone.ring.where=abs(x) < 1.9 && abs(y) < 1.1", "mesh.refine=1"], 2,
                              "'ring' is not round its axis", ranks=3)
        self.assert_run_fails(["zone.ring.rotation.origin=[0.5, 0]"], 2, "not round its axis")
        self.assert_run_fails(["zone.ring.rotation.axis=[1, 0, 0]"], 2, "In 2D, give axis")
        mixer = ROOT / "inputs" / "baffled-mixer"
        self.write("case.toml", (mixer / "case.toml").read_text())
        make_mesh(mixer / "mixer.geo", self.work / "mixer.msh", "-clscale", 3)
        self.assert_run_fails(["zone.rotor.where=x^2 + y^2 < 0.03^2"], 2, "cuts through a wall")
        self.assert_run_fails(["zone.rotor.where=1", "boundary.tank.turns=false"], 2,
                              "stands still")


class Scale(ProgramTest):
    def test_every_kind_of_mesh_is_scaled(self):
        write_mesh(self.work / "mesh.msh", rectangle(even(0, 2, 4), graded(1, 3, 2)))
        rotini("partition", self.work / "mesh.msh", "--parts", 2, "--output", self.work / "cut.h5")
        for mesh in ("file = 'mesh.msh'", "file = 'cut.h5'",
                     "box = { max = [2, 1], cells = [4, 2] }",
                     "channel = { length = 2, y = [0, '0.5 + x/2'], cells = [4, 2] }"):
            last = self.solve(f"mesh={{ {mesh}, scale = 1e-3 }}", "output={}", "time.end=0.1",
                              ranks=2).summary["last"]
            self.assertAlmostEqual(last["volume"], 2e-6, delta=1e-18, msg=mesh)


if __name__ == "__main__":
    unittest.main()
