"""Steady laminar flows on NASA's grids for turbulent ones, whose cells are very flat."""

import math
import os
import sys
import unittest
from pathlib import Path

from program import ProgramTest

GRIDS = Path(os.environ["ROTINI_SHARED"]) / "meshes" / "nasa"

PLATE = """
fluid.viscosity = 1e-5
boundary.inlet = { type = "velocity", velocity = [1, 0] }
boundary.symmetry.type = "slip"
boundary.plate.type = "wall"
boundary.default.type = "outflow"
output.boundaries = ["plate"]
"""
AIRFOIL = """
fluid.viscosity = 2e-4
boundary.farfield = { type = "velocity", velocity = [1, 0] }
boundary.airfoil.type = "wall"
boundary.outlet.type = "outflow"
output.boundaries = ["airfoil"]
"""


class NasaGrids(ProgramTest):
    def force_on(self, boundary, grid, text):
        """On 1 and 3 ranks it takes few iterations, and is that of a direct solve."""
        self.write("case.toml", f"mesh.file = '{GRIDS / grid}.msh'\ntime.scheme = 'steady'{text}")
        direct = self.solve("solver.petsc_options=-pc_type lu").summary["last"][f"{boundary}.fx"]
        for ranks in (1, 3):
            summary = self.solve(ranks=ranks).summary
            nonlinear, linear = (summary["iterations"][kind] for kind in ("nonlinear", "linear"))
            self.assertLessEqual(nonlinear, 25)
            self.assertLessEqual(linear, 30 * nonlinear)
            self.assertAlmostEqual(summary["last"][f"{boundary}.fx"] / direct, 1, delta=1e-5)
        return direct

    def test_the_plate_has_blasius_drag(self):
        blasius = 0.664 * math.sqrt(1e-5 * 2)  # on one side of a length of 2
        drag = self.force_on("plate", "plate-137x97", PLATE)
        self.assertAlmostEqual(drag / blasius, 1, delta=0.03)

    def test_the_airfoil(self):
        self.force_on("airfoil", "naca0012-113x33", AIRFOIL)


if __name__ == "__main__":
    if not GRIDS.is_dir():
        print(f"[  SKIPPED ] {GRIDS} is absent")
        sys.exit()
    unittest.main()
