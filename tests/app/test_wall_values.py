"""Shear, drag and heat flux on walls, on meshes that are not tidy."""

import math
import unittest

from driver import rows_of
from gmsh_files import even, graded, rectangle, write_mesh
from pipe import DENSITY, DIAMETER, VISCOSITY, PipeTest, mean_speed
from program import ProgramTest, pvpython

DIFFUSIVITY = 0.6 / DENSITY / 4182
HEAT = (f"scalar.T={{ diffusivity = {DIFFUSIVITY}, initial = 293, "
        "boundary = { inlet.value = 293, wall.value = 353 } }")


class Tetrahedra(PipeTest):
    def test_wall_shear_is_smooth_and_poiseuilles(self):
        self.make_pipe(0.1, 0.002)
        results = self.solve("constants.Re=2000", "output.fields=['wall_shear_stress']", ranks=3)
        exact = 8 * VISCOSITY * mean_speed(2000) / DIAMETER
        shear = pvpython("read_wall_field.py", self.output / "solution.pvd", "wall_shear_stress")
        self.assertGreater(len(shear), 1500)
        self.assertLess(max(abs(each / exact - 1) for each in shear), 0.2)
        self.assertAlmostEqual(results.summary["last"]["wall.wall_shear"] / exact, 1, delta=0.05)

    def test_capturing_keeps_the_bounds_and_the_flux(self):
        length = 0.2
        self.make_pipe(length, 0.002)
        last = self.solve(HEAT, "scalar.T.capturing=true", ranks=2).summary["last"]
        self.assertGreater(last["T.min"], 293 - 0.6)
        self.assertLess(last["T.max"], 353 + 0.6)
        # Lévêque's mean Nusselt number is 1.615 times the cube root of the Graetz number.
        nusselt = 1.615 * (mean_speed(500) * DIAMETER ** 2 / DIFFUSIVITY / length) ** (1 / 3)
        exact = nusselt * DIFFUSIVITY * 60 * math.pi * length
        self.assertLess(abs(math.log(last["wall.T_flux"] / exact)), math.log(1.5))


class Layers(ProgramTest):
    PLATE = """
        mesh.file = 'mesh.msh'
        fluid.viscosity = 1e-4
        time.scheme = 'steady'
        boundary.xmin = { type = 'velocity', velocity = [1, 0] }
        boundary.xmax.type = 'outflow'
        boundary.ymin.type = 'wall'
        boundary.ymax.type = 'slip'
        scalar.T = { diffusivity = 1e-4, boundary = { xmin.value = 0, ymin.value = 1 } }
        output.boundaries = ['xmin', 'ymin']
        """

    def test_a_plate_that_touches_its_inlet_has_blasiuss_drag_on_any_first_cell(self):
        self.write("case.toml", self.PLATE)
        plug = "boundary.xmin={ type = 'flow-rate', flow_rate = 1, profile = 'plug' }"
        for cells, settings, ranks in ((30, (), 1), (42, (plug,), 3), (66, (), 1)):
            write_mesh(self.work / "mesh.msh", rectangle(even(0, 1, 60), graded(1, cells, 1.2)))
            results = self.solve(*settings, ranks=ranks)
            last = results.summary["last"]
            self.assertIn("gets the boundary layer", results.log)
            self.assertAlmostEqual(last["xmin.flow_rate"], -1, delta=1e-3)
            # At a Prandtl number of 1 the heat flux has the same coefficient.
            for column in ("ymin.fx", "ymin.T_flux"):
                self.assertAlmostEqual(last[column] / 0.00664, 1, delta=0.12, msg=(cells, column))

    def test_recovered_values_are_exact_for_a_parabola_on_graded_cells(self):
        write_mesh(self.work / "mesh.msh", rectangle(even(0, 1, 3), graded(1, 8, 1.4)))
        self.write("case.toml", """
            mesh.file = 'mesh.msh'
            fluid = { viscosity = 0.5, body_force = [3, 0] }
            time.scheme = 'steady'
            boundary.xmin = { type = 'periodic', partner = 'xmax' }
            boundary.default.type = 'wall'
            scalar.T = { diffusivity = 2, source = 5, boundary = { ymin.value = 7, ymax.flux = 1 } }
            output.fields = ['wall_shear_stress', 'wall_flux']
            output.lines.across = { from = [0.5, 0], to = [0.5, 1], points = 2 }
            """)
        for order in (1, 2):
            self.solve(f"discretization.order={order}", ranks=order + 1)
            floor, roof = rows_of(self.output / "lines" / "across.csv")
            self.assertAlmostEqual(floor["wall_shear_stress.x"], 1.5, delta=1e-6)
            self.assertAlmostEqual(floor["T_wall_flux"], -6, delta=1e-6)
            self.assertAlmostEqual(roof["T_wall_flux"], 1, delta=1e-12)


if __name__ == "__main__":
    unittest.main()
