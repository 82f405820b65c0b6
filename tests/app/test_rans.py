"""The Reynolds-averaged models. validation/rans.py has their published cases."""

import math
import unittest

from driver import make_mesh, rows_of
from program import TIGHT, ProgramTest
from restarts import RestartTest

SA, SST = "turbulence.model=spalart-allmaras", "turbulence.model=k-omega-sst"
STREAM = """
mesh.box = { max = [10, 1], cells = [200, 2] }
fluid = { density = 1.2, viscosity = 1.2e-5 }
time.scheme = 'steady'
boundary.xmin = { type = 'velocity', velocity = [2, 0] }
boundary.xmax.type = 'outflow'
boundary.default.type = 'slip'
output.probes = { inlet = [0, 0.5], outlet = [9, 0.5] }
"""
CHANNEL = """
mesh.box = { max = [1, 2], cells = [3, 20] }
fluid = { viscosity = '1/2000', body_force = [1, 0] }
turbulence = { model = 'spalart-allmaras', walls = 'function' }
time.scheme = 'steady'
boundary.xmin = { type = 'periodic', partner = 'xmax' }
boundary.default.type = 'wall'
output = { boundaries = ['xmax', 'ymin'], surfaces = ['ymin'] }
"""
BULK = 21.524  # u⁺ of Spalart–Allmaras in that channel, from its equation in 1D


class FreeStream(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", STREAM)

    def test_k_and_omega_decay_as_their_equations_say(self):
        last = self.solve(SST, "turbulence.intensity=0.01", "boundary.xmin.viscosity_ratio=20",
                          ranks=3).summary["last"]
        k = 1.5 * (0.01 * 2) ** 2
        omega = k / (20 * 1e-5)
        self.assertAlmostEqual(last["inlet.k"] / k, 1, 9)
        self.assertAlmostEqual(last["inlet.omega"] / omega, 1, 9)
        age = 1 + 0.0828 * omega * 9 / 2
        self.assertAlmostEqual(last["outlet.omega"] * age / omega, 1, delta=0.005)
        self.assertAlmostEqual(last["outlet.k"] * age ** (0.09 / 0.0828) / k, 1, delta=0.005)

    def test_a_viscosity_ratio_gives_its_nu_tilde(self):
        for settings, chi in (((), 3), (("turbulence.viscosity_ratio=3.55",), 7.1)):
            last = self.solve(SA, *settings).summary["last"]
            self.assertAlmostEqual(last["outlet.nu_tilde"] / 1e-5, chi, delta=1e-3)

    def test_a_key_of_the_other_model_gets_a_notice(self):
        for settings in ((SA, "turbulence.k=1"), (SST, "boundary.xmin.nu_tilde=1"),
                         ("turbulence.intensity=0.1",)):
            self.assertRegex(self.solve(*settings).log, "notice: .* has no effect")

    def test_without_a_model_a_scalar_may_be_called_k(self):
        last = self.solve("scalar.k={ diffusivity = 1, boundary.xmin.value = 7 }").summary["last"]
        self.assertAlmostEqual(last["outlet.k"], 7, 5)

    def test_bad_input(self):
        for settings, *words in (
                ([SST, "turbulence.intensity=5"], "fraction"),
                ([SST, "turbulence.intensity=0.1", "turbulence.k=1"], "only one"),
                ([SST, "turbulence.omega=y - 0.5"], "omega", "positive"),
                (["turbulence.walls=function"], "need a Reynolds-averaged model"),
                (["turbulence.model=ddes"], "steady"),
                (["turbulence.model=ddes", "time={ step = 1, end = 1 }"], "3D"),
                ([SST, "scalar.k.diffusivity=1"], "uses the name")):
            with self.subTest(settings):
                self.assert_run_fails(settings, 2, *words)


class Channel(RestartTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", CHANNEL)

    def test_wall_functions_balance_the_force_on_every_shape(self):
        solid = ["fluid.body_force=[1, 0, 0]",
                 "boundary.zmin={ type = 'periodic', partner = 'zmax' }"]
        for shape in ("triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism", "pyramid"):
            box = f"mesh.box={{ max = [1, 2, 1], cells = [3, 20, 3], shape = '{shape}' }}"
            is_flat = shape in ("triangle", "quadrilateral")
            for model in (SA, SST):
                with self.subTest(shape=shape, model=model):
                    summary = self.solve(*([f"mesh.box.shape={shape}"] if is_flat else
                                           [box, *solid]),
                                         model, ranks=3 if shape == "prism" else 1).summary
                    last = summary["last"]
                    if shape in ("quadrilateral", "hexahedron"):
                        self.assertAlmostEqual(last["xmax.flow_rate"] / 2 / BULK, 1, delta=0.06)
                    else:  # a box's prisms lie along the wall
                        self.assertIn("no layers", summary["warnings"][0])
                    self.assertAlmostEqual(last["ymin.fx"], 1, delta=0.01)
                    for row in rows_of(self.output / "surfaces" / "ymin.csv"):
                        self.assertAlmostEqual(row["shear.x"], 1, delta=0.01)
                    if shape != "pyramid":
                        self.assertAlmostEqual(last["ymin.y_plus"], 200, delta=1)

    def test_thick_cells_on_a_resolved_wall_get_a_warning(self):
        self.assertRegex(self.solve("turbulence.walls=resolved").summary["warnings"][0],
                         'y\\+ = .*walls = "function"')
        self.assertEqual(self.solve().summary["warnings"], [])

    def test_a_solid_wall_passes_its_heat_by_the_law_of_the_wall(self):
        heat = ["scalar.T={ diffusivity = '1/2000/0.7', boundary.ymax.value = 0 }",
                "output.probes.wall=[0.5, 0]"]
        plain = self.solve(*heat, "scalar.T.boundary.ymin.flux=3").summary["last"]
        last = self.solve(*heat, "mesh.box={ min = [0, -0.5], max = [1, 2], cells = [3, 25] }",
                          "zone.slab={ type = 'solid', where = 'y < 0' }",
                          "scalar.T.zone.slab={ diffusivity = 5, source = 6 }",
                          "output.surfaces=['slab']", ranks=3).summary["last"]
        self.assertAlmostEqual(last["wall.T"] / plain["wall.T"], 1, 5)
        for row in rows_of(self.output / "surfaces" / "slab.csv"):
            self.assertAlmostEqual(row["T_flux"], 3, delta=1e-3)

    def test_a_transient_settles_to_the_steady_flow_and_restarts_exactly(self):
        for model in (SA, SST):
            steady = self.solve(model).summary["last"]["xmax.flow_rate"]
            start = [model, "initial.velocity=[20, 0]", "turbulence.viscosity_ratio=100"]
            last = self.solve(*start, "time={ step = 1, end = 120 }").summary["last"]
            self.assertAlmostEqual(last["xmax.flow_rate"] / steady, 1, delta=1e-3)
            self.assert_restart_repeats(*start, "time={ step = 0.1, end = 0.5 }", *TIGHT,
                                        "checkpoint={ every = 1, keep = 0 }", ranks=3)

    def test_the_distance_is_to_the_nearest_face_in_any_period(self):
        self.solve("zone.rib={ type = 'solid', where = 'x > 0.1 && x < 0.2 && y < 0.5' }",
                   "mesh.box.cells=[10, 20]", "output.surfaces=[]", "solver.tolerance=0.5",
                   "output.lines.a={ from = [0.9, 0], to = [0.9, 2], points = 21 }", ranks=3)
        for row in rows_of(self.output / "lines" / "a.csv"):
            y = row["y"]
            self.assertAlmostEqual(row["wall_distance"],
                                   min(y, 2 - y, math.hypot(0.2, max(y - 0.5, 0))), 9)


class Annulus(ProgramTest):
    GEOMETRY = """
        DefineConstant[ turns = 1 ];
        Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 17;
        last = 1;
        For k In {1 : turns}
          out[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{last}; Layers{24}; Recombine; };
          last = out[0]; outer[k - 1] = Abs(out[2]); inner[k - 1] = Abs(out[3]);
        EndFor
        Physical Curve("inner") = {inner[]}; Physical Curve("outer") = {outer[]};
        If (turns == 1) Physical Curve("a") = {1}; Physical Curve("b") = {last}; EndIf
        Physical Surface("gap") = Surface{:};
        """

    def test_a_periodic_sector_of_a_rotating_zone_is_a_quarter_of_the_whole(self):
        self.write("case.toml", """
            fluid.viscosity = 1e-5
            turbulence = { model = 'k-omega-sst', walls = 'function' }
            time.scheme = 'steady'
            zone.gap = { type = 'rotating', rotation.speed = 1 }
            boundary = { inner.type = 'wall', outer = { type = 'wall', turns = false } }
            output = { boundaries = ['outer'], torque_about = [0, 0] }
            """)
        self.write("gap.geo", self.GEOMETRY)

        def solve(turns, *settings):
            mesh = make_mesh(self.work / "gap.geo", self.work / "gap.msh", "-setnumber", "turns",
                             turns)
            return self.solve(f"mesh.file={mesh}", *settings, ranks=3).summary["last"]

        whole = solve(4)
        self.assertAlmostEqual(whole["outer.tz"] / whole["gap.torque"], -1, delta=0.05)
        sector = solve(1, "boundary.a={ type = 'periodic', partner = 'b', rotation.degrees = 90 }")
        self.assertAlmostEqual(4 * sector["gap.torque"] / whole["gap.torque"], 1, 5)


class ScalarsRoundAnAxis(ProgramTest):
    def test_a_heated_pipe_has_its_flux_and_its_exact_profile_on_the_meshs_own_cells(self):
        self.write("case.toml", """
            problem.coordinates = 'cylindrical'
            mesh.box = { max = [1, 1], cells = [4, 32], shape = 'triangle' }
            fluid = { viscosity = 1, bulk_velocity = [1, 0] }
            time.scheme = 'steady'
            boundary.xmin = { type = 'periodic', partner = 'xmax' }
            boundary.ymin.type = 'axis'
            boundary.ymax.type = 'wall'
            scalar.T = { diffusivity = 2, source = 8, exact = '1 - y^2', boundary.ymax.value = 0 }
            output = { boundaries = ['ymax'], surfaces = ['ymax'] }
            """)
        summary = self.solve(ranks=3).summary
        self.assertLess(summary["errors"]["T"], 2e-3)
        self.assertAlmostEqual(summary["last"]["ymax.T_flux"], -8 * math.pi, 5)
        for row in rows_of(self.output / "surfaces" / "ymax.csv"):
            self.assertAlmostEqual(row["T_flux"], -4, delta=0.01)

    def test_a_scalar_that_changes_fast_leaves_the_flow_converged(self):
        self.write("case.toml", """
            problem.coordinates = 'cylindrical'
            mesh.box = { max = [1, 2e-3], cells = [60, 8] }
            fluid = { density = 1000, viscosity = 1e-3 }
            time = { step = 0.05, end = 0.2 }
            boundary.xmin = { type = 'flow-rate', flow_rate = 6e-7 }
            boundary.xmax.type = 'outflow'
            boundary.ymin.type = 'axis'
            boundary.ymax.type = 'wall'
            scalar.T = { diffusivity = 1.4e-7, boundary = { xmin.value = 0, ymax.flux = 5e-4 } }
            output.boundaries = ['xmax']
            """)
        for flow in self.solve().history["xmax.flow_rate"]:
            self.assertAlmostEqual(flow / 6e-7, 1, delta=0.05)


if __name__ == "__main__":
    unittest.main()
