"""Partitioned meshes give the answers of the meshes that they were cut from."""

import re
import shutil
import unittest

from driver import INPUTS, make_mesh, rotini
from program import ProgramTest

TIGHT = ["solver.tolerance=1e-12", "solver.max_correctors=40"]


class PartitionedMeshes(ProgramTest):
    def partition(self, source, parts, *options):
        process = rotini("partition", source, "--parts", parts, "--output", self.work / "cut.h5",
                         *options)
        self.assertEqual(process.returncode, 0, process.stderr)
        return process.stdout

    def assert_same_answer(self, found, expected):
        for column in set(expected) - {"residual", "step", "time"}:
            self.assertAlmostEqual(found[column], expected[column], delta=1e-9, msg=column)

    def test_the_report(self):
        report = self.partition(self.case, 2, "--refine", 1)
        self.assertIn("288 quadrilaterals", report)
        self.assertLess(float(re.search(r"balance: (\S+)", report)[1]), 1.02)
        # 23 × 12 + 24 × 11 inner faces, of which the best cut has 12.
        self.assertRegex(report, r"edge cut: 1[2-6] of the 540 faces")

    def test_any_rank_count_runs_any_part_count(self):
        expected = self.solve(*TIGHT).summary["last"]
        self.partition(self.case, 4)
        for ranks in (1, 2, 3, 4, 7):
            with self.subTest(ranks=ranks):
                results = self.solve(*TIGHT, "mesh={ file = 'cut.h5' }", ranks=ranks)
                self.assert_same_answer(results.summary["last"], expected)
                self.assertEqual("was cut for 4 parts" in results.log, ranks in (3, 7))

    def test_thirty_two_ranks(self):
        cube = ["mesh={ box = { cells = [6, 5, 4], shape = 'tetrahedron' } }", "time.end=0.2",
                "boundary.xmin.velocity=['y*(1 - y)*z*(1 - z)', 0, 0]", "output.probes={}", *TIGHT]
        expected = self.solve(*cube).summary["last"]
        self.partition(self.output / "checkpoints" / "step-00000002.h5", 32)
        found = self.solve(*cube, "mesh={ file = 'cut.h5' }", ranks=32).summary["last"]
        self.assert_same_answer(found, expected)

    def test_names_and_periodic_pairs_survive(self):
        shutil.copy(INPUTS / "taylor-couette" / "case.toml", self.case)
        mesh = make_mesh(INPUTS / "taylor-couette" / "sector.geo", self.work / "sector.msh")
        settings = [*TIGHT, "output.boundaries=['inner', 'end']"]
        expected = self.solve(*settings).summary["last"]
        self.partition(mesh, 5)
        found = self.solve(*settings, "mesh.file=cut.h5", ranks=3).summary["last"]
        self.assert_same_answer(found, expected)
        self.assertEqual(rotini("info", mesh).stdout.splitlines()[1:],
                         rotini("info", self.work / "cut.h5").stdout.splitlines()[2:])

    def test_a_checkpoint_restarts_on_the_partitioned_mesh(self):
        self.solve()
        self.partition(self.case, 3)
        process = rotini("run", self.case, "--restart", "--set", "mesh={ file = 'cut.h5' }",
                         "--set", "time.end=0.6", ranks=3)
        self.assertIn("after step 5", process.stdout)

    def test_refining_it_is_the_same_as_refining_its_source(self):
        expected = self.solve(*TIGHT, "mesh.refine=1").summary["last"]
        self.partition(self.case, 2)
        found = self.solve(*TIGHT, "mesh={ file = 'cut.h5', refine = 1 }", ranks=2).summary["last"]
        self.assert_same_answer(found, expected)

    def test_faults(self):
        cut = self.work / "cut.h5"
        self.assert_fails(rotini("partition", self.case, "--parts", 0, "--output", cut), 2, "parts")
        self.assert_fails(rotini("partition", self.case, "--parts", 99, "--output", cut, ranks=2),
                          2, "only 72 cells")
        self.assert_fails(rotini("partition", self.case, "--parts", 2, "--output", self.case), 2,
                          "exists")
        self.solve()
        self.assert_fails(rotini("partition", self.case, "--parts", 2, "--output",
                                 next(self.output.glob("checkpoints/*"))), 2, "exists")
        self.partition(self.case, 2)
        self.assert_fails(rotini("run", self.case, "--restart", cut), 2, "holds no solution")
        cut.write_bytes(cut.read_bytes()[:-1])
        self.assert_run_fails(["mesh={ file = 'cut.h5' }"], 2, "cut.h5", "truncated", ranks=3)


if __name__ == "__main__":
    unittest.main()
