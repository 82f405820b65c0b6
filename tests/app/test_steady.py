"""Steady solves as a user meets them: random cases, notices, and messages."""

import sys
import unittest

from driver import ROOT
from program import ProgramTest

sys.path.insert(1, str(ROOT / "benchmarks"))
from steady_cases.families import FAMILIES  # noqa: E402
from steady_cases.sweep import run_seed  # noqa: E402

STEADY = "time={ scheme = 'steady' }"


class Steady(ProgramTest):
    def test_the_first_random_case_of_each_family_converges(self):
        for seed in range(len(FAMILIES)):
            outcome = run_seed(seed, self.work)
            self.assertTrue(outcome.has_converged, outcome.description)
            self.assertLessEqual(outcome.nonlinear, 25, outcome.description)

    def test_a_move_to_a_direct_solve_is_announced_once(self):
        log = self.solve(STEADY, "mesh.box={ max = [1e7, 1], cells = [100, 12] }",
                         "checkpoint.every=1", "output={}", ranks=3).log
        self.assertEqual(log.count("so it now uses a direct solve"), 1, log)

    def test_a_restart_repeats_each_kind_of_iteration(self):
        cavity = [STEADY, "mesh.box={ cells = [24, 24] }", "fluid.viscosity=2e-4", "output={}",
                  "boundary={ ymax = { type = 'velocity', velocity = [1, 0] }, "
                  "default.type = 'wall' }", "checkpoint.every=1"]
        expected = self.solve(*cavity).history
        for limit in (2, 5, 8):
            self.assert_run_fails([*cavity, f"solver.max_correctors={limit}"], 3,
                                  "reached the limit of solver.max_correctors")
            self.assertEqual(self.restart(*cavity).history, expected)

    def test_a_flow_without_a_steady_state_ends_early(self):
        """A force pushes the fluid round a periodic channel whose walls do not hold it."""
        self.assert_run_fails(
            [STEADY, "fluid.body_force=[1, 0]", "output={}",
             "boundary={ xmin = { type = 'periodic', partner = 'xmax' }, default.type = 'slip' }"],
            3, "grows without bound")

    def test_petsc_options_still_choose_the_solver(self):
        expected = self.solve(STEADY).summary["last"]["ymin.fx"]
        for options in ("-ksp_type gmres", "-ksp_type bcgs", "-pc_type lu",
                        "-pressure_pc_hypre_boomeramg_strong_threshold 0.5"):
            results = self.solve(STEADY, f"solver.petsc_options={options}")
            self.assertNotIn("has not used", results.log)
            self.assertAlmostEqual(results.summary["last"]["ymin.fx"] / expected, 1, 6)


if __name__ == "__main__":
    unittest.main()
