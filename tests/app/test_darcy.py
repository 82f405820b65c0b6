"""Darcy flow, through files: permeabilities, ranks, restarts, results, and what it refuses."""

import random
import unittest

from driver import rotini, set_options
from program import pvpython
from restarts import RestartTest

CASE = """\
problem.kind = "darcy"
mesh.box = { max = [2, 3, 1], cells = [9, 7, 5] }
solver.tolerance = 1e-12

[darcy]
mobility = { file = "perm.dat" }
wells.pump = { position = [1, 1, 0.5], rate = -0.3 }
upscale = true

[boundary]
xmin = { type = "pressure", pressure = 1 }
xmax = { type = "flux", flux = "0.1*y" }
default = { type = "wall" }

[output]
boundaries = ["xmin", "xmax"]
probes = { middle = [1, 1.5, 0.4] }
"""
CATALYST = """
import json, os
from paraview import catalyst, simple
options = catalyst.Options()
source = simple.TrivialProducer(registrationName="input")

def catalyst_execute(info):
    source.UpdatePipeline()
    with open(os.path.join(os.environ["ROTINI_OUTPUT"], "range.json"), "w") as file:
        json.dump(source.CellData["mobility"].GetRange(), file)
"""


class Darcy(RestartTest):
    def setUp(self):
        super().setUp()
        self.case = self.write("rock.toml", CASE)
        self.write_random(9 * 7 * 5 * 3, 2)

    def write_random(self, values, decades):
        draw = random.Random(1).uniform
        self.write("perm.dat", "\n".join(str(10 ** draw(-decades, decades)) for _ in range(values)))

    def test_any_ranks_and_preconditioners_agree(self):
        expected = self.solve().history
        self.assertAlmostEqual(expected["xmin.flow_rate"][0], -0.45 - 0.3, delta=1e-10)
        self.assertLess(expected["mass_defect"][0], 1e-11)
        for ranks, setting in ((2, "darcy.preconditioner=multigrid"), (3, "darcy.upscale=true"),
                               (3, "darcy.preconditioner=two-level"),
                               (1, "solver.petsc_options=-pc_type icc")):
            self.assert_histories_agree(self.solve(setting, ranks=ranks).history, expected, 1e-9)

    def test_a_contrast_of_a_million_takes_few_iterations(self):
        self.write_random(96 * 96, 3)
        for ranks in (1, 3):
            summary = self.solve("mesh.box={ cells = [96, 96] }", "output={}", "solver={}",
                                 "darcy={ mobility.file = 'perm.dat' }",
                                 "boundary.xmax={ type = 'pressure', pressure = 0 }",
                                 ranks=ranks).summary
            self.assertLessEqual(summary["iterations"]["linear"], 40)
            self.assertLessEqual(summary["last"]["residual"], 1e-8)

    def test_a_restart_solves_again_only_if_the_case_has_changed(self):
        first = self.solve().summary
        again = self.restart("solver.tolerance=1e-11", ranks=3).summary
        self.assertEqual(again["iterations"], first["iterations"])
        self.assertAlmostEqual(again["last"]["middle.p"], first["last"]["middle.p"], delta=1e-12)
        last = self.restart("darcy.mobility.scale=2", ranks=2).summary["last"]
        self.assertEqual(last["step"], 2)
        self.assertAlmostEqual(last["effective_mobility.z"],
                               2 * first["last"]["effective_mobility.z"])

    def test_paraview_and_catalyst_get_each_cell_of_a_refined_deck(self):
        self.write("perm.dat", "PERMX\n2*1 2*4 / \n")
        self.write("range.py", CATALYST)
        settings = ["mesh={ box.cells = [2, 2], refine = 1 }", "output={}", "darcy.wells={}",
                    "boundary.xmax={ type = 'pressure', pressure = 0 }"]
        self.solve(*settings, ranks=3)
        series = pvpython("read_series.py", self.output / "solution.pvd")
        cells = series["cells"]
        self.assertEqual(sorted(cells["mobility"]), [1] * 8 + [4] * 8)
        for mobility, velocity in zip(cells["mobility"], cells["velocity"]):
            self.assertAlmostEqual(velocity[0], mobility)
        for (_, y, _), mobility in zip(series["points"], series["mobility"]):
            self.assertEqual(mobility, 1 if y < 0.5 else 4 if y > 0.5 else 2.5)
        self.solve(*settings, "catalyst.scripts=['range.py']")
        self.assertEqual((self.output / "range.json").read_text(), "[1.0, 4.0]")

    def test_the_report_shows_a_full_tensor(self):
        self.solve("darcy.mobility=[[3, 1, 0], [1, 3, 1], [0, 1, 4]]", "darcy.upscale=false")
        self.assertRegex((self.output / "report.html").read_text(), 'mobility, size.*"key">6<')

    def test_it_is_no_phasta_case(self):
        process = rotini("convert", self.case, "--to", "phasta", "--output", self.work / "a")
        self.assert_fails(process, 2, "Darcy flow has no equivalent")

    def test_bad_input_is_named(self):
        for settings, hints in (
                (["mesh.box.cells=[9, 7, 4]"], ["perm.dat:945", "945 values", "252"]),
                (["darcy.mobility=x - 1"], ["darcy.mobility", "positive definite", "(1, 1, 1)"]),
                (["darcy.mobility=[[1, 0, 0], [0, 1, 'z'], [0, 'z', 0.5]]"], ["(1, 1, 5)"]),
                (["darcy.mobility=[[1, 0, 0], [0.1, 1, 0], [0, 0, 1]]"], ["symmetric"]),
                (["darcy.mobility=[1, 2]"], ["Give 3"]),
                (["boundary.xmin={ type = 'wall' }"], ["must balance", "0.75 out"]),
                (["darcy.wells.pump.position=[1, 4, 0]"], ["'pump'", "outside"]),
                (["boundary={ xmin.type = 'wall' }"], ["'xmax' has no condition"]),
                (["boundary.xmin.type=outflow"], ["pressure, flux"]),
                (["mesh.box.shape=prism"], ["rectangular"])):
            with self.subTest(settings):
                self.assert_run_fails(settings, 2, *hints, ranks=3 if "(1, 1, 5)" in hints else 1)

    def test_a_solve_that_runs_out_of_iterations_can_be_continued(self):
        process = rotini("run", self.case, *set_options(["darcy.max_iterations=3"]))
        self.assert_fails(process, 3, "did not converge", "darcy.max_iterations")
        self.assertLess(self.restart().summary["last"]["mass_defect"], 1e-11)


if __name__ == "__main__":
    unittest.main()
