"""A steady solve ends at the same answer from a checkpoint of quite another flow."""

import unittest

from driver import run_case
from program import ProgramTest

CAVITY = """
    constants = { L = 1, U = 1, rho = 1, Re = 1000 }
    mesh.box = { max = ['L', 'L'], cells = [16, 16] }
    fluid = { density = 'rho', viscosity = 'rho*U*L/Re' }
    time.scheme = 'steady'
    boundary.ymax = { type = 'velocity', velocity = ['U', 0] }
    boundary.default.type = 'wall'
    output.probes.c = ['0.5*L', '0.75*L']
    """


class Cavity(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", CAVITY)
        self.from_rest = run_case(self.case, self.work / "rest").summary

    def assert_as_from_rest(self, summary, speed=1):
        self.assertAlmostEqual(summary["last"]["c.u"] / speed, self.from_rest["last"]["c.u"], 6)

    def test_from_a_far_more_viscous_flow(self):
        for reynolds in (1e-4, 1e-7):
            self.solve(f"constants.Re={reynolds}")
            carried = run_case(self.case, self.work / "next", "initial.checkpoint=results").summary
            self.assert_as_from_rest(carried)
            self.assertLessEqual(carried["steps"], self.from_rest["steps"] + 2)
            self.assert_as_from_rest(self.restart().summary)

    def test_from_its_own_solution_in_one_step(self):
        summary = self.solve("initial.checkpoint=rest").summary
        self.assert_as_from_rest(summary)
        self.assertEqual(summary["steps"], 1)

    def test_in_units_whose_products_leave_single_precision(self):
        units = ["constants.L=1e-6", "constants.U=1e6", "constants.rho=1e12"]
        self.assert_as_from_rest(self.solve(*units).summary, 1e6)

    def test_an_initial_pressure_keeps_its_level_and_its_digits(self):
        units = ["constants.U=1e-3", "initial.pressure=1e5"]
        summary = self.solve(*units).summary
        self.assert_as_from_rest(summary, 1e-3)
        self.assertAlmostEqual((summary["last"]["c.p"] - 1e5) / 1e-6, self.from_rest["last"]["c.p"],
                               4)


class OutletPressure(ProgramTest):
    def test_a_restart_may_change_its_level(self):
        expected = self.solve("time.end=0.7", "solver.tolerance=1e-9").summary["last"]
        self.solve("boundary.xmax.pressure=3e5", "solver.tolerance=1e-9")
        last = self.restart("time.end=0.7", "boundary.xmax.pressure=1e5",
                            "solver.tolerance=1e-9").summary["last"]
        self.assertAlmostEqual(last["middle.p"] - 1e5, expected["middle.p"], 6)
        self.assertAlmostEqual(last["ymin.fy"] + 2e5, expected["ymin.fy"], 6)


if __name__ == "__main__":
    unittest.main()
