"""The commands, and the files that a run leaves."""

import itertools
import re
import unittest

from driver import INPUTS, make_mesh, rotini, run_example
from program import CHANNEL, ProgramTest, pvpython

SHAPES = {"triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3, "prism": 3,
          "pyramid": 3}


class Results(ProgramTest):
    def test_history_and_summary(self):
        results = self.solve("exact.velocity=[1, 0]", ranks=3)
        history, summary = results.history, results.summary
        of_boundary = ["fx", "fy", "fz", "flow_rate", "pressure"]
        self.assertEqual(list(history), [
            "step", "time", "dt", "cfl", "residual", "kinetic_energy", "volume",
            *(f"{name}.{column}" for name in ("ymin", "xmax") for column in of_boundary),
            "middle.u", "middle.v", "middle.w", "middle.p"])
        self.assertEqual(history["step"], [1, 2, 3, 4, 5])
        self.assertEqual(summary["last"], {name: column[-1] for name, column in history.items()})
        self.assertEqual([summary[key] for key in ("status", "steps", "time", "ranks", "unknowns")],
                         ["finished", 5, 0.5, 3, 3 * 13 * 7])
        self.assertEqual(list(summary["seconds"]), ["total", "assembly", "solve", "output"])
        self.assertGreaterEqual(summary["iterations"]["linear"], summary["iterations"]["nonlinear"])
        self.assertEqual(list(summary["errors"]), ["velocity"])
        self.assertRegex(results.log, r"step +5 .*CFL .*residual .*left")
        self.assertEqual(results.log.count("finished"), 1)

    def test_paraview_reads_every_shape(self):
        for shape, dimension in SHAPES.items():
            with self.subTest(shape):
                flow = ["y", "2", "x"][:dimension]  # u·∇u = (2, 0, y)
                self.solve(f"mesh.box={{ cells = {[3] * dimension}, shape = '{shape}' }}",
                           f"boundary={{ default = {{ type = 'velocity', velocity = {flow} }} }}",
                           f"initial.velocity={flow}", "output={ every = 2 }",
                           f"fluid.body_force={['5', '0', 'y'][:dimension]}",
                           "solver.tolerance=1e-10", ranks=3)
                series = pvpython("read_series.py", self.output / "solution.pvd")
                self.assertEqual(series["times"], [0, 0.2, 0.4, 0.5])
                sizes = series["Area" if dimension == 2 else "Volume"]
                self.assertGreater(min(sizes), 0)
                self.assertAlmostEqual(sum(sizes), 1)
                for (x, y, _), u, p in zip(series["points"], series["velocity"],
                                           series["pressure"], strict=True):
                    for found, exact in zip([*u, p], [y, 2, x * (dimension - 2), 3 * x - 1.5]):
                        self.assertAlmostEqual(found, exact, 7)

    def test_the_order_of_the_tables_changes_nothing(self):
        tables = ["xmin = { type = 'periodic', partner = 'xmax' }", "default.type = 'wall'",
                  "ymax = { type = 'velocity', velocity = ['1 + sin(pi*x)', 0] }"]
        start = CHANNEL.partition("[boundary")[0] + "[boundary]\n"
        histories = []
        for order in itertools.permutations(tables):
            self.write("case.toml", start + "\n".join(order))
            histories.append(self.solve().history)
        self.assertEqual(histories, histories[:1] * 6)

    def test_a_change_of_any_field_shows_in_its_own_error(self):
        flow = {"exact.velocity": "['y', 0]", "exact.pressure": "'x'", "scalar.s.exact": "'y'"}
        case = ["boundary={ default = { type = 'velocity', velocity = ['y', 0] } }",
                "fluid.body_force=[1, 0]", "time={ scheme = 'steady' }",
                "scalar.s={ diffusivity = 1, boundary.default.value = 'y' }"]
        for changed, field in zip(flow, ("velocity", "pressure", "s")):
            exact = {**flow, changed: re.sub("([xy])", r"1.001*\1", flow[changed])}
            errors = self.solve(*case, *map("=".join, exact.items())).summary["errors"]
            self.assertAlmostEqual(errors.pop(field), 0.001 / 1.001, 6)
            self.assertEqual([error < 1e-6 for error in errors.values()], [True, True])

    def test_names_stay_whole(self):
        history = self.solve('output.probes={ "a, \\"é\\"" = [1, 0.5] }').history
        self.assertIn('a, "é".u', history)

    def test_earlier_results_are_kept_unless_told(self):
        self.solve()
        notes = self.write("results/notes.txt", "mine")
        before = (self.output / "history.csv").read_text()
        self.assert_fails(rotini("run", self.case, ranks=2), 2, "--overwrite")
        self.assert_run_fails(["boundary.nowhere.type=wall"], 2)
        self.assertEqual((self.output / "history.csv").read_text(), before)

        self.assertEqual(self.solve("time.end=0.1").history["step"], [1])
        self.assertEqual(len(list(self.output.glob("fields/*.pvtu"))), 2)
        self.assertTrue(notes.exists())

    def test_petsc_options_reach_the_solver(self):
        tight = "solver.tolerance=1e-10"
        ours = self.solve(tight).summary
        direct = self.solve(tight, "solver.petsc_options=-pc_type lu -ksp_typo", ranks=2)
        self.assertAlmostEqual(direct.summary["last"]["ymin.fx"], ours["last"]["ymin.fx"], 8)
        self.assertLess(direct.summary["iterations"]["linear"], ours["iterations"]["linear"])
        self.assertIn("has not used -ksp_typo.", direct.log)

    def test_running_out_of_correctors_is_reported(self):
        results = self.solve("solver.max_correctors=2", "solver.tolerance=1e-12")
        self.assertEqual(results.summary["steps_short_of_tolerance"], 5)
        self.assertEqual(results.log.count("ran out of correctors"), 1)

    def test_check_solves_nothing(self):
        process = rotini("check", self.case, "--set", "time.scheme=steady", ranks=3)
        self.assertEqual(process.returncode, 0)
        self.assertRegex(process.stdout, r"(?s)273 unknowns on 3 ranks.*step has no effect.*MB")
        self.assertFalse(self.output.exists())

    def test_help_and_version(self):
        self.assertRegex(rotini("--version", ranks=2).stdout, r"\Arotini \d+\.\d+\.\d+\n\Z")
        self.assertRegex(rotini("--help").stdout, r"(?s)run.*partition.*check.*info")
        self.assertIn("--overwrite", rotini("run", "--help").stdout)

    def test_every_example_runs(self):
        for case in INPUTS.glob("*/case.toml"):
            name = case.parent.name
            with self.subTest(name):
                scale = 1 if name == "cylinder-mode-a" else 4  # gmsh would tangle its curved cells
                results = run_example(name, self.work, "time.end=0.05", "mesh.refine=0",
                                      "solver.tolerance=0.1", "catalyst.scripts=[]",
                                      mesh_scale=scale)
                self.assertEqual(results.summary["status"], "finished")


class GmshFormats(ProgramTest):
    """gmsh writes one mesh, of all four solid shapes, in every way that it can."""

    GEOMETRY = """
        Point(1) = {0, 0, 0, 0.5};
        Extrude {1, 0, 0} { Point{1}; Layers{2}; }
        Extrude {0, 1, 0} { Line{1}; Layers{2}; Recombine; }
        a[] = Extrude {0, 0, 1} { Surface{5}; Layers{2}; Recombine; };
        b[] = Extrude {0, 0, 1} { Surface{a[0]}; };
        Point(100) = {2, 0, 0, 0.5};
        Point(101) = {2, 1, 0, 0.5};
        Line(100) = {2, 100};
        Line(101) = {100, 101};
        Line(102) = {101, 4};
        Curve Loop(100) = {100, 101, 102, -4};
        Plane Surface(100) = {100};
        c[] = Extrude {0, 0, 1} { Surface{100}; Layers{2}; Recombine; };
        Physical Surface("floor", 1) = {5, 100};
        Physical Surface("quad floor", 2) = {5};
        Physical Surface(3) = {b[0]};
        Physical Volume("fluid", 4) = {a[1], b[1], c[1]};
        Physical Volume("top", 5) = {b[1]};
    """

    def info(self, *options):
        mesh = make_mesh(self.write("solid.geo", self.GEOMETRY), self.work / "solid.msh", *options)
        process = rotini("info", mesh)
        self.assertEqual(process.returncode, 0, process.stderr)
        return process.stdout.splitlines()[1:]

    def test_all_formats_agree(self):
        expected = self.info()
        self.assertRegex("\n".join(expected),
                         r'(?s)tetrahedra, 8 hexahedra, \d+ prisms, \d+ pyramids.*volume: 3\n'
                         r'.*2D 2 "quad floor": 4 elements.*2D 3: ')
        for version in ("msh22", "msh40", "msh41"):
            for options in ([], ["-bin"], ["-save_parametric"], ["-part", 3]):
                if (version, options) in (("msh40", ["-bin"]), ("msh22", ["-part", 3])):
                    continue  # gmsh cannot write the first, and gives the second groups of its own
                with self.subTest(version=version, options=options):
                    self.assertEqual(self.info("-format", version, *options), expected)
        self.assertEqual(self.info("-save_all"), expected)

    def test_straight_cells_of_any_order_are_found_straight(self):
        expected = self.info()
        for order, incomplete in ((2, 0), (3, 0), (4, 0), (5, 0), (2, 1), (3, 1), (4, 1)):
            self.assertEqual(expected, self.info("-order", order, "-bin", "-string",
                                                 f"Mesh.SecondOrderIncomplete = {incomplete};"))

    def test_a_linear_flow_is_exact_on_the_refined_mixture(self):
        self.info()
        flow = "['y', 'z', 0]"
        errors = self.solve(
            "mesh={ file = 'solid.msh', refine = 1 }", "time={ scheme = 'steady' }", "output={}",
            f"boundary={{ default = {{ type = 'velocity', velocity = {flow} }} }}",
            f"exact={{ velocity = {flow}, pressure = 'x' }}", "fluid.body_force=['1 + z', 0, 0]",
            "solver.tolerance=1e-12", ranks=3).summary["errors"]
        self.assertLess(max(errors["velocity"], errors["pressure"]), 1e-9)


if __name__ == "__main__":
    unittest.main()
