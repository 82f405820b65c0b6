"""The size of the step changes no settled flow, and makes no outlet unstable."""

import math
import unittest

from driver import Results, run_case
from gmsh_files import even, rectangle, write_mesh
from pipe import PipeTest
from program import ProgramTest


class SettledPipe(PipeTest):
    def setUp(self):
        super().setUp()
        self.make_pipe(0.05, 0.0035)
        self.steady = run_case(self.case, self.work / "steady").summary["last"]

    def march(self, time, *settings, ranks=1):
        self.settings = ["initial.checkpoint=steady", *settings]
        return self.solve(f"time={{ {time} }}", *self.settings, ranks=ranks)

    def assert_settled(self, results, shortest):
        history = results.history
        self.assertLessEqual(min(history["dt"]), 1.001 * shortest)
        for column in ("inlet.pressure", "wall.fx"):
            for value in history[column]:
                self.assertAlmostEqual(value / self.steady[column], 1, delta=1e-3, msg=column)

    def test_a_short_last_step(self):
        self.assert_settled(self.march("step = 0.1, end = 0.3002"), 0.0501)

    def test_restarts_that_cut_the_step(self):
        self.march("step = 0.1, end = 0.3", ranks=3)
        end = 0.3
        for step in (0.05, 0.005, 5e-6):
            end += 4 * step
            results = self.restart(f"time={{ step = {step}, end = {end} }}", *self.settings)
        self.assert_settled(results, 5e-6)

    def test_a_lower_cfl_target(self):
        self.march("cfl = 2, step = 0.05, end = 0.3")
        results = self.restart("time={ cfl = 0.002, end = 0.3005 }", *self.settings)
        self.assert_settled(results, 1.01e-3 * 2 / max(results.history["cfl"])
                            * max(results.history["dt"]))

    def test_retries(self):
        # For a moment, the force is too large to be squared. Only shorter steps miss it.
        spike = "fluid.body_force=['abs(t - 0.26666667) < 1e-6 ? 1e300 : 0', 0, 0]"
        results = self.march("step = 0.1, end = 0.5", spike)
        self.assertGreater(results.summary["retried_steps"], 0)
        self.assert_settled(results, 0.05)

    def test_it_settles_there_from_rest(self):
        last = self.solve("time={ step = 0.25, end = 25 }", "output.every=0").summary["last"]
        self.assertAlmostEqual(last["inlet.pressure"] / self.steady["inlet.pressure"], 1,
                               delta=1e-3)

    def test_phastas_stabilization_follows_the_step(self):
        results = self.march("step = 0.005, end = 0.1", "discretization.tau_time_constant=1")
        ratio = results.summary["last"]["inlet.pressure"] / self.steady["inlet.pressure"]
        self.assertGreater(abs(ratio - 1), 0.005)


class PulsingChannel(ProgramTest):
    SETTINGS = ["mesh.box={ max = [4, 1], cells = [20, 8], shape = 'triangle' }",
                "fluid.viscosity=0.02", "time.step=0.02", "output.boundaries=['xmin']",
                "output.every=0", "boundary.xmin.velocity=['6*y*(1 - y)*(1.3 + sin(3*t))', 0]"]

    def test_the_pressure_goes_on_smoothly_when_the_step_is_cut(self):
        expected = self.solve(*self.SETTINGS, "time.end=2").summary["last"]["xmin.pressure"]
        cut = self.restart(*self.SETTINGS, "time.step=0.0002", "time.end=2.001").history
        shortened = self.solve(*self.SETTINGS, "time.end=2.0002").history
        for pressure in (*cut["xmin.pressure"][-5:], shortened["xmin.pressure"][-1]):
            self.assertAlmostEqual(pressure / expected, 1, delta=2e-3)


class OneCorrector(ProgramTest):
    def test_the_pressure_settles_on_long_cells(self):
        """PHASTA's default, in a channel whose pressure drop is 12 μ U L/H²."""
        results = self.solve(
            "mesh.box={ max = [2, 0.05], cells = [20, 40] }", "time={ step = 0.01, end = 1.5 }",
            "fluid={ density = 998, viscosity = 0.1 }", "discretization.tau_time_constant=1",
            "solver={ tolerance = 0, max_correctors = 1 }", "output={ boundaries = ['xmin'] }",
            "boundary.xmin={ type = 'flow-rate', flow_rate = 0.05 }")
        for pressure in results.history["xmin.pressure"][-20:]:
            self.assertAlmostEqual(pressure, 960, delta=5)


class Outlets(ProgramTest):
    """A box with a ramped inflow, and windkessels along its floor."""

    def prepare(self, outlets):
        points, cells, edges = rectangle(even(0, 2, 2 * outlets), even(0, 1, 4),
                                         ("wall", "wall", "floor", "inlet"))
        floor = [ends for name, ends in edges if name == "floor"]
        edges = [edge for edge in edges if edge[0] != "floor"]
        edges += [(f"o{k // 2}", ends) for k, ends in enumerate(floor)]
        write_mesh(self.work / "mesh.msh", (points, cells, edges))
        self.proximal = [1e5 * (1 + k / outlets) for k in range(outlets)]
        self.write("case.toml", f"""
            mesh.file = 'mesh.msh'
            fluid.viscosity = 0.05
            output = {{ every = 0, boundaries = {[f"o{k}" for k in range(outlets)]} }}
            boundary.wall.type = 'wall'
            boundary.inlet = {{ type = 'flow-rate', flow_rate = '(1 - exp(-4*t))^2' }}
            """ + "".join(f"boundary.o{k} = {{ type = 'windkessel', proximal = {proximal}, "
                          "capacitance = 'C', distal = 1e6 }\n"
                          for k, proximal in enumerate(self.proximal)))

    def test_no_step_is_too_long(self):
        for outlets in (2, 30):
            self.prepare(outlets)
            for scheme in ("scheme = 'theta'", "scheme = 'backward-euler'", "rho_infinity = 0",
                           "rho_infinity = 0.5", "rho_infinity = 1"):
                for steps_a_time_constant in (0.01, 5, 1000):
                    with self.subTest(outlets=outlets, scheme=scheme, ratio=steps_a_time_constant):
                        results = self.solve(f"time={{ step = 0.05, end = 2.5, {scheme} }}",
                                             f"constants.C={0.05 / 1e5 / steps_a_time_constant}")
                        self.assert_shares_its_flow(results, outlets, steps_a_time_constant)

    def assert_shares_its_flow(self, results: Results, outlets, ratio):
        """As the resistances say: with R_d where the capacitors are full, else between the two."""
        bounds = [[1 / (proximal + distal) / sum(1 / (each + distal) for each in self.proximal)
                   for proximal in self.proximal] for distal in (0 if ratio < 1 else 1e6, 1e6)]
        history = results.history
        for k in range(outlets):
            least, most = sorted(bound[k] for bound in bounds)
            for flow in history[f"o{k}.flow_rate"][-6:]:
                self.assertTrue(0.99 * least < flow < 1.01 * most, (k, flow, least, most))

    def test_the_coupling_is_of_second_order(self):
        self.prepare(2)
        flows = [self.solve(f"time={{ step = {step}, end = 0.8 }}", "constants.C=1e-6",
                            "solver.tolerance=1e-9").summary["last"]["o0.flow_rate"]
                 for step in (0.02, 0.01, 0.005)]
        self.assertGreater(math.log2((flows[0] - flows[1]) / (flows[1] - flows[2])), 1.85)


if __name__ == "__main__":
    unittest.main()
