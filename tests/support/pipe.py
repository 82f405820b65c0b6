"""Water in a straight pipe of tetrahedra, in SI units."""

from pathlib import Path

from driver import make_mesh
from program import ProgramTest

DIAMETER = 0.02
DENSITY = 998
VISCOSITY = 1.002e-3
CASE = f"""\
constants = {{ Re = 500, U = "Re*{VISCOSITY / DENSITY / DIAMETER}" }}
mesh.file = "pipe.msh"
fluid = {{ density = {DENSITY}, viscosity = {VISCOSITY} }}
time.scheme = "steady"
boundary.inlet = {{ type = "flow-rate", flow_rate = "U*pi*{DIAMETER}^2/4" }}
boundary.outlet.type = "outflow"
boundary.wall.type = "wall"
output.boundaries = ["inlet", "wall"]
"""


def mean_speed(reynolds):
    return reynolds * VISCOSITY / DENSITY / DIAMETER


class PipeTest(ProgramTest):
    def make_pipe(self, length, cell_size):
        make_mesh(Path(__file__).with_name("pipe.geo"), self.work / "pipe.msh",
                  "-setnumber", "length", length, "-setnumber", "h", cell_size)
        self.write("case.toml", CASE)
