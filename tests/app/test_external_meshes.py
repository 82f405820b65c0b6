"""Flows on other people's meshes."""

import math
import os
import sys
import unittest
from pathlib import Path

from driver import Results, rotini, run_case
from program import ProgramTest

MESHES = Path(os.environ["ROTINI_SHARED"]) / "meshes"


class HighOrder(ProgramTest):
    def test_a_cubic_flow_is_exact_on_all_four_solid_shapes(self):
        flow = "['y^3 + x*z', 'z^2 - y*z', 'x^3']"
        self.case = self.write("cubic.toml", f"""
            mesh.file = "{MESHES / 'nektar_cube_all_41.msh'}"
            time.scheme = "steady"
            solver.tolerance = 1e-13
            boundary.default = {{ type = "velocity", velocity = {flow} }}
            exact = {{ velocity = {flow}, pressure = "x*y*z" }}
            [fluid]
            viscosity = 0.1
            body_force = ["(y^3 + x*z)*z + 3*y^2*(z^2 - y*z) + x^4 + y*z - 0.6*y",
                          "x^3*(2*z - y) - z*(z^2 - y*z) + x*z - 0.2",
                          "3*x^2*(y^3 + x*z) + x*y - 0.6*x"]""")
        for order, tangent, ranks in ((3, "assembled", 3), (4, "matrix-free", 2)):
            errors = self.solve(f"discretization.order={order}", f"solver.tangent={tangent}",
                                ranks=ranks).summary["errors"]
            print(order, errors)
            self.assertLess(max(errors.values()), 1e-9)

    def test_the_cylinder_sheds_vortices_at_order_3(self):
        self.case = self.write("wake.toml", f"""
            mesh.file = "{MESHES / 'pyfr_inc-cylinder.msh'}"
            discretization.order = 3
            fluid.viscosity = 0.005
            time = {{ step = 0.1, end = 50 }}
            initial.velocity = [1, "0.5*exp(-(x - 2)^2 - y^2)"]
            boundary.inlet = {{ type = "velocity", velocity = [1, 0] }}
            boundary.wall.type = "wall"
            boundary.outlet.type = "outflow"
            output = {{ every = 0, boundaries = ["wall"] }}""")
        history = self.solve(ranks=2).history
        lift, times = [2 * force for force in history["wall.fy"]], history["time"]
        rises = [times[i] - 0.1 * lift[i] / (lift[i] - lift[i - 1])
                 for i in range(1, len(lift)) if lift[i - 1] < 0 <= lift[i]]
        strouhal, peak = 1 / (rises[-1] - rises[-2]), max(lift[-60:])
        print("Strouhal number", strouhal, "peak lift", peak)
        # At Re = 200 the published values in an unbounded stream are near 0.197 and 0.69. The
        # mesh's sides are 8 diameters away, which raises both a little.
        self.assertAlmostEqual(strouhal, 0.2, delta=0.01)
        self.assertAlmostEqual(peak, 0.7, delta=0.05)


class SimVascular(ProgramTest):
    def test_three_beats_with_reversed_flow(self):
        self.write("beat.flow", "# Time (sec)  Flow (cc/sec)\n" + "".join(
            f"{k / 50} {-30 - 90 * math.sin(2 * math.pi * k / 50):.6f}\n" for k in range(51)))
        self.case = self.write("pipe.toml", f"""
            mesh.file = "{MESHES / 'sv_pipe_mesh-complete'}"
            fluid = {{ density = 1.06, viscosity = 0.04 }}
            time = {{ step = 0.01, end = 3 }}
            solver = {{ tolerance = 1e-7, max_correctors = 30 }}
            boundary.lumen_wall.type = "wall"
            [boundary.lumen_inlet]
            type = "flow-rate"
            flow_rate = {{ file = "beat.flow", scale = -1 }}
            profile = "womersley"
            [boundary.lumen_outlet]
            type = "windkessel"
            proximal = 121
            capacitance = 1.5e-4
            distal = 1212
            [output]
            every = 0
            boundaries = ["lumen_inlet", "lumen_outlet", "lumen_wall"]
            fields = ["wall_shear_stress"]""")
        whole = run_case(self.case, self.work / "whole", ranks=2).history
        self.solve("time.end=1.7")
        process = rotini("run", self.case, "--restart", ranks=3)
        self.assertEqual(process.returncode, 0, process.stderr)
        split = Results(self.output).history

        outflow = whole["lumen_outlet.flow_rate"]
        lost = max(abs(a + b) for a, b in zip(whole["lumen_inlet.flow_rate"], outflow)) / 120
        energy = whole["kinetic_energy"]
        gap = max(abs(a - b) / max(map(abs, whole[name]))
                  for name in ("kinetic_energy", "lumen_outlet.pressure", "lumen_wall.wall_shear")
                  for a, b in zip(whole[name], split[name], strict=True))
        print("mass lost", lost, "gap after the restart", gap,
              "peaks of energy", [max(energy[k:k + 100]) for k in (0, 100, 200)])
        self.assertAlmostEqual(min(outflow), -60, delta=0.5)
        self.assertLess(lost, 1e-6)
        self.assertLess(max(energy[200:]), 1.05 * max(energy[100:200]))
        self.assertLess(gap, 1e-5)


if __name__ == "__main__":
    if not MESHES.is_dir():
        print("[  SKIPPED ] there is no", MESHES)
        sys.exit()
    unittest.main()
