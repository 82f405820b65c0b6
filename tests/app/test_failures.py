"""Every failure gives one message and its exit status, and never hangs, on one rank or on three."""

import unittest
from unittest import mock

from driver import ENVIRONMENT, Results, rotini
from program import CHANNEL, ProgramTest

TRIANGLES = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
1 0 0 0
2 2 0 0
3 2 1 0
4 0 1 0
5 1 0.5 0
$EndNodes
$Elements
4
11 2 0 1 2 5
12 2 0 2 3 5
13 2 0 3 4 5
14 2 0 4 1 5
$EndElements
"""


class Failures(ProgramTest):
    def assert_run_fails_on_any_ranks(self, settings, status, *hints):
        for ranks in (1, 3):
            with self.subTest(settings=settings, ranks=ranks):
                self.assert_run_fails(settings, status, *hints, ranks=ranks)

    def test_faults_in_the_case(self):
        for old, new, *hints in (
            ("viscosity", "viscosty", "case.toml:5", "'viscosity'"),
            ("end = 0.5", "end = 0.5\nend = 1", "case.toml:10", "repeated"),
            ("end = 0.5", "end\u00a0= 0.5", "case.toml:9", "no-break space"),
            ("boundary.xmin", "boundary.inlet", "case.toml:11", "xmin, xmax, ymin, ymax"),
            ("boundary.default", "boundary.ymin", "case.toml:11", "'ymax' has no condition"),
            ("(1 - y)", "(1 - y", "case.toml:13", "formula"),
            ("4*y", "sqrt(y - 0.2)*y", "case.toml:13", "NaN at (0, 0.1"),
            ("[1, 0.5]", "[3, 0.5]", "case.toml:24", "outside"),
            ('["ymin"', '["floor"', "case.toml:23", "no boundary 'floor'"),
            ('"outflow"', '"wall"', "case.toml:11", "net inflow of 0.6667"),
            ("[12, 6]", "[100000, 100000]", "case.toml:1", "fewer cells"),
        ):
            self.write("case.toml", CHANNEL.replace(old, new))
            self.assert_run_fails_on_any_ranks([], 2, *hints)
            self.assert_fails(rotini("check", self.case), 2, *hints)
            self.assertFalse(self.output.exists())

    def test_faults_in_the_mesh(self):
        settings = ["mesh={ file = 'a.msh' }", "boundary={}", "output={}"]
        self.assert_run_fails_on_any_ranks(settings, 2, "mesh.file", "a.msh", "No such file")
        for text, *hints in (
            (TRIANGLES[:-30], "a.msh:16", "truncated"),
            (TRIANGLES.replace("5 1 0.5", "5 1 1.5"), "a.msh:16: element 13", "tangled"),
            (TRIANGLES, "4 boundary faces", "[boundary.default]"),
        ):
            self.write("a.msh", text)
            self.assert_run_fails_on_any_ranks(settings, 2, *hints)

    def test_faults_on_the_command_line(self):
        self.assert_fails(rotini("run", "absent.toml", ranks=3), 2, "absent.toml")
        self.assert_fails(rotini("rnu", self.case, ranks=3), 2, "Did you mean 'run'")
        self.assert_fails(rotini("run", self.case, "--fast"), 2, "--fast")
        self.assert_fails(rotini("info", self.case, ranks=2), 2, "not a gmsh mesh")
        self.assert_fails(rotini(), 2, "--help")
        self.assert_run_fails_on_any_ranks(["solver.petsc_options=-pc_type magic"], 2,
                                           "petsc_options", "magic")

    def test_input_beyond_a_limit_is_refused_at_once(self):
        for text, *hints in (
            (f"[{'a.' * 500_000}a]", "case.toml:25", "256 dots"),
            (f"a = {'[' * 100_000}", "case.toml:25", "256"),
            (f"[initial]\npressure = '{'(' * 6000}1{')' * 6000}'", "case.toml:26", "12001", "10000",
             "Shorten it"),
            ("[discretization]\norder = 9", "found 9. Give a whole number from 1 to 8"),
        ):
            self.write("case.toml", CHANNEL + text)
            self.assert_run_fails([], 2, *hints)
        self.write("case.toml", CHANNEL)
        self.assert_run_fails_on_any_ranks(["mesh.refine=13"], 2, "from 0 to 12")
        self.assert_run_fails_on_any_ranks(
            ["mesh.box.cells=[5000, 5000]", "homogeneous={ planes = 1024, length = 1 }",
             "boundary={ default.type = 'wall' }", "output={}"], 2, "2.5e+07 cells", "fewer cells")

    def test_input_just_within_the_limits_is_read(self):
        chain = "".join(f"c{k} = 'c{k + 1} + 1'\n" for k in range(2000))
        self.write("case.toml", f"{CHANNEL}# {'.' * 1000}\n[constants]\n{chain}c2000 = 0\n")
        nested = f"{'(' * 4000}c0/1000{')' * 4000}"
        self.assertAlmostEqual(self.solve(f"mesh.box.max=['{nested}', 1]").history["volume"][0], 2)

    def test_a_launcher_of_another_mpi_is_noticed(self):
        with mock.patch.dict(ENVIRONMENT, PMI_SIZE="4"):
            self.assertIn("started 4 processes, but MPI sees 1", self.solve().log)

    def test_a_nan_on_one_rank_ends_all_and_says_where(self):
        force = "fluid.body_force=['x > 1.9 && y > 0.9 ? sqrt(0.25 - t) : 0', 0]"
        self.assert_run_fails_on_any_ranks([force], 3, "fluid.body_force", "NaN at (2, 1")
        results = Results(self.output)
        self.assertEqual(results.summary["status"], "diverged")
        self.assertEqual(results.history["step"], [1, 2])

    def test_a_blow_up_says_where(self):
        force = "fluid.body_force=['x > 1.9 && y > 0.9 && t > 0.25 ? 1e200 : 0', 0]"
        self.assert_run_fails_on_any_ranks([force], 3, "diverged in step", "near (")
        self.assertEqual(Results(self.output).summary["status"], "diverged")

    def test_a_steady_solve_that_does_not_converge(self):
        self.assert_run_fails_on_any_ranks(["time.scheme=steady", "solver.max_correctors=2"], 3,
                                           "did not converge", "max_correctors")

    def test_results_that_cannot_be_written(self):
        self.write("results", "a file in the way")
        self.assert_run_fails_on_any_ranks([], 4, "cannot write", "--output")


if __name__ == "__main__":
    unittest.main()
