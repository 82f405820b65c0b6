"""Cases in PHASTA's format, made by converting our own."""

import shutil
import struct
import unittest

from driver import ROOT, Results, rotini, set_options
from phasta_files import (add_scalars, columns, gaps, read_records, record, solution_by_position,
                          swap_bytes, write_records)
from program import ProgramTest, pvpython

DUCT = """
[mesh]
box = { max = [2, 1, 1], cells = [4, 3, 3], shape = "tetrahedron" }
[fluid]
density = 1.2
viscosity = 0.05
gravity = [0, -1, 0.5]
[time]
step = 0.1
end = 0.3
boundary_acceleration = false
[discretization]
prism_metric = "first-vertex"
tau_time_constant = 1
[solver]
tolerance = 1e-12
max_correctors = 40
[boundary]
xmin = { type = "velocity", velocity = ["4*y*(1 - y)*(1 + z)", 0, 0] }
xmax = { type = "outflow", pressure = 0.5, shear = "interior", backflow = false }
zmin.type = "slip"
zmax.type = "slip"
default.type = "wall"
[output]
pressure_time = "stage"
boundaries = ["ymin", "xmax", "zmax"]
"""


class ConvertedCase(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", DUCT)
        self.folder = self.work / "converted"
        self.inp = self.folder / "solver.inp"
        self.parts = self.folder / "2-procs_case"

    def convert(self, *settings, parts=2):
        shutil.rmtree(self.folder, ignore_errors=True)
        return rotini("convert", self.case, "--to", "phasta", "--parts", parts, "--output",
                      self.folder, *set_options(settings))

    def run_inp(self, *options, ranks=1):
        return rotini("run", self.inp, "--output", self.work / "back", "--overwrite", *options,
                      ranks=ranks, timeout=60)

    def read_back(self, *options, ranks=1):
        process = self.run_inp(*options, ranks=ranks)
        self.assertEqual(process.returncode, 0, process.stdout + process.stderr)
        return Results(self.work / "back", process.stdout)

    def solution(self, step=3):
        return solution_by_position(*2 * [self.work / "back" / "2-procs_case"], step)


class Scalars(ConvertedCase):
    def setUp(self):
        super().setUp()
        self.convert("mesh.box.cells=[6, 4, 4]", "time.step=0.02", "time.end=0.06",
                     "fluid.viscosity=0.01", "boundary.xmin.velocity=[1, 0, 0]",
                     "initial.velocity=[1, 0, 0]", "boundary.xmax.shear=zero", parts=1)
        add_scalars(self.folder / "1-procs_case",
                    lambda x: (1 + x[1], x[2]) if x[0] == 0 else (None, None),
                    lambda x: (0.3, -0.1) if x[1] == 0 else (0, 0) if x[0] < 2 else (None, None),
                    lambda x: (1 + x[1] * (1 - x[0] / 2), x[2]))

    def means(self, *keys):
        self.read_back(*set_options(keys), ranks=3)
        restart = self.work / "back" / "1-procs_case" / "restart.3.1"
        return [sum(column) / len(column) for column in columns(restart, "solution")]

    def test_have_phastas_means_over_the_nodes(self):
        means = self.means("Solve Heat=True", "Thermal Conductivity=0.03",
                           "Body Force Option=Boussinesq", "Step Construction=" + 25 * "0 1 5 6 ")
        self.assertAlmostEqual(means[0], 0.6004491675, 8)
        self.assertAlmostEqual(means[4], 1.2917953724, 9)
        self.assertEqual(means[5], 0.5)
        means = self.means("Solve Scalars=1", "Scalar Diffusivity=0.02",
                           "Step Construction=" + 25 * "0 1 10 11 ")
        self.assertAlmostEqual(means[5], 0.4884318354, 9)

    def test_a_turbulence_model_takes_the_first(self):
        keys = ["Turbulence Model=RANS-SA", "Step Construction=" + 5 * "0 1 10 11 ",
                "Limit Scalar 1=1 0 1"]
        results = self.read_back(*set_options(keys), ranks=3)
        self.assertRegex(results.log, "notice: .*Turbulence Model.* standard model")
        folder = self.work / "back" / "1-procs_case"
        for x, y, z, value in zip(*columns(folder / "geombc.dat.1", "co-ordinates"),
                                  columns(folder / "restart.3.1", "solution")[5], strict=True):
            if x == 0 or y in (0, 1):  # the inlet's own value, and none on the walls
                self.assertAlmostEqual(value, 0 if y in (0, 1) else z, 12)
            self.assertGreaterEqual(value, -0.01)
        self.assert_fails(self.run_inp("--set", keys[0]), 2, "10 11")

    def test_that_are_not_there_or_not_solved(self):
        keys = ["Solve Scalars=2", "Scalar Diffusivity=1 1", "Step Construction=0 1 20 21"]
        self.assert_fails(self.run_inp(*set_options(keys)), 2, "6 columns", "scalar_2")
        self.assertIn("temperature stays", self.read_back("--set", "Solve Heat=True").log)

    def test_their_keys_are_refused_only_where_they_would_act(self):
        scalar = ["Solve Scalars=1", "Step Construction=0 1 10 11"]
        heat = ["Solve Heat=True", "Step Construction=0 1 5 6"]
        for key, value, solved, other in (("Limit Temperature", "1 0 1", heat, scalar),
                                          ("Limit Scalar 1", "1 0 1", scalar, heat),
                                          ("Decay Multiplier for Scalars", "0.9", scalar, [])):
            setting = f"{key}={value}"
            self.assert_fails(self.run_inp(*set_options([*solved, setting])), 2, key)
            self.assertIn(key, self.read_back(*set_options([*other, setting])).log)

    def test_a_remark_may_follow_a_number(self):
        keys = ["Solve Scalars=1", "Step Construction=0 1 10 11"]
        plain = self.means(*keys, "Scalar Diffusivity=0.02")
        self.write("converted/input.config", "Scalar Diffusivity : 0.02  (of 1 dye)  \n")
        self.assertEqual(self.means(*keys), plain)


class RoundTrips(ConvertedCase):
    def assert_round_trip(self, *settings, parts=2, forces=("ymin", "xmax", "zmax")):
        process = self.convert(*settings, parts=parts)
        self.assertEqual(process.returncode, 0, process.stderr)
        expected = self.solve(*settings).summary["last"]
        found = self.read_back(ranks=3).summary["last"]
        self.assertAlmostEqual(found["kinetic_energy"], expected["kinetic_energy"], 9)
        for number, name in enumerate(forces, 1):
            for column in ("fx", "fy", "fz", "flow_rate", "pressure"):
                self.assertAlmostEqual(found[f"{number}.{column}"], expected[f"{name}.{column}"], 8)
        return process.stdout

    def test_every_shape(self):
        for shape in ("tetrahedron", "hexahedron", "prism", "pyramid"):
            with self.subTest(shape):
                log = self.assert_round_trip(f"mesh.box.shape={shape}", parts=3)
                self.assertEqual("warning" in log, shape == "pyramid")

    def test_a_mixed_mesh(self):
        mesh = ROOT / "tests" / "fixtures" / "format-1" / "mesh.h5"
        self.assert_round_trip(
            f"mesh={{ file = '{mesh}' }}", "output.boundaries=['floor']",
            "boundary={ default.type = 'wall', 3 = { type = 'velocity', velocity = [1, 0.5, 0] } }",
            parts=4, forces=["floor"])

    def test_other_methods_and_conditions(self):
        for settings in (
            ["time.scheme=backward-euler", "discretization.viscous_correction=false"],
            ["discretization.advection=conservative", "boundary.xmax.shear=zero",
             "discretization.tau_time_constant=2", "discretization.tau_c_scale=0.5"],
            ["boundary.xmax={ type = 'traction', traction = [-1, 0.1, 0] }",
             "boundary.xmin.velocity=['y*(1 - y)*(1 + sin(5*t))', 0, 0]"],
        ):
            with self.subTest(settings):
                self.assert_round_trip(*settings)

    def test_an_oblique_frame(self):
        self.assert_round_trip("boundary.xmax={ type = 'frame', values = [0.1, -0.2], "
                               "directions = [[0.3, 1, 0], [0.2, 1, 1]] }", forces=[])

    def test_periodicity_across_parts(self):
        self.assert_round_trip(
            "boundary={ default.type = 'wall', xmin = { type = 'periodic', partner = 'xmax' }, "
            "zmin = { type = 'periodic', partner = 'zmax' } }",
            "initial.velocity=['y*(1 - y)*(2 + sin(2*pi*z))', 0, 'y*cos(pi*x)']", parts=3,
            forces=["ymin"])

    def test_what_has_no_equivalent_is_named(self):
        for setting, hint in (("time.cfl=1", "cfl"), ("time.scheme=steady", "steady"),
                              ("fluid.body_force=['x', 0, 0]", "body force"),
                              ("boundary.xmax.pressure=t", "vary in time")):
            self.assert_fails(self.convert(setting), 2, hint, "no equivalent")
            self.assertFalse(self.folder.exists())
        self.assertRegex(self.convert("boundary.xmax={ type = 'outflow' }").stdout,
                         "(?s)warning.*backflow.*warning.*outflow")


class Reading(ConvertedCase):
    def setUp(self):
        super().setUp()
        self.convert()

    def add_line(self, line):
        self.inp.write_text(self.inp.read_text() + line + "\n")

    def test_the_input_is_never_changed(self):
        before = {path: path.read_bytes() for path in self.folder.rglob("*.*")}
        self.read_back(ranks=2)
        self.assert_fails(rotini("run", self.inp, "--output", self.folder, "--overwrite"), 2,
                          "never changes")
        self.assertEqual({path: path.read_bytes() for path in self.folder.rglob("*.*")}, before)

    def test_paraview_opens_the_restarts(self):
        self.read_back("--set", "Number of Timesteps between Restarts=2")
        series = pvpython("read_series.py", self.work / "back" / "solution.pht")
        self.assertEqual(series["times"], [0.2, 0.3])
        # Its reader keeps points in single precision.
        found = {tuple(round(c, 5) for c in x): (p, *u)
                 for x, p, u in zip(series["points"], series["pressure"], series["velocity"])}
        expected = {tuple(round(c, 5) for c in x): values for x, values in self.solution().items()}
        self.assertLess(max(gaps(found, expected)), 1e-12)

    def test_the_comparison_sees_a_change_of_any_field(self):
        for column in range(4):
            changed = tuple(1.5 if k == column else 1 for k in range(4))
            self.assertEqual(gaps({(0, 0, 0): changed}, {(0, 0, 0): (1, 1, 1, 1)}),
                             (0, 0.5) if column else (0.5, 0))

    def test_either_byte_order_and_defaults_from_input_config(self):
        result = self.read_back().folder / "2-procs_case" / "restart.3.2"
        expected = result.read_bytes()
        for path in (*self.parts.glob("geombc.*"), *self.parts.glob("restart.*")):
            swap_bytes(path)
        self.inp.write_text(self.inp.read_text().replace("Density: 1.2\n", ""))
        self.write("converted/input.config", "Density: 1.2\nViscosity: NODEFAULT\nVerbosity: 3\n")
        self.assertNotIn("Verbosity", self.read_back().log)
        self.assertEqual(result.read_bytes(), expected)

    def test_a_restart_or_our_own_restart_files_continue_the_run(self):
        self.read_back()
        expected = self.solution()
        self.read_back("--set", "Number of Timesteps=2")
        rotini("run", self.inp, "--output", self.work / "back", "--restart", ranks=2)
        self.assertLess(max(gaps(self.solution(), expected)), 1e-10)

        for path in (self.work / "back" / "2-procs_case").glob("restart.2.*"):
            shutil.copy(path, self.parts)
        (self.parts / "numstart.dat").write_text(" 2\n")
        self.assertEqual(self.read_back("--set", "Number of Timesteps=1").history["time"], [0.3])
        self.assertLess(max(gaps(self.solution(), expected)), 1e-10)

    def test_a_pinned_pressure(self):
        self.convert("boundary={ default.type = 'wall', "
                     "ymax = { type = 'velocity', velocity = [1, 0, 0] } }", parts=1)
        one_part = 2 * [self.work / "back" / "1-procs_case"]
        self.read_back()
        expected = solution_by_position(*one_part, 3)
        geombc = self.folder / "1-procs_case" / "geombc.dat.1"
        records = read_records(geombc)
        codes, values = record(records, "bc codes"), record(records, "boundary condition")
        codes[2] = struct.pack("i", 56 + 4) + codes[2][4:]
        place = 2 * 8 * codes[1][0]
        values[2] = values[2][:place] + struct.pack("d", 7) + values[2][place + 8:]
        write_records(geombc, records)
        self.read_back(ranks=2)
        self.assertIn(7, columns(one_part[0] / "restart.3.1", "solution")[0])
        self.assertLess(max(gaps(solution_by_position(*one_part, 3), expected, True)), 1e-7)

    def test_correctors_are_counted_and_idle_keys_listed(self):
        self.add_line("Step Construction: 0 1 0 1\nDensty: 3")
        results = self.read_back(ranks=2)
        self.assertEqual(results.summary["iterations"]["nonlinear"], 6)
        self.assertEqual(results.log.count("'Solver Type'"), 1)
        self.assertIn("'Densty' (did you mean 'Density'?)", results.log)
        self.assertNotIn("correctors", " ".join(results.summary["warnings"]))

    def test_what_is_lacking_is_refused_by_name(self):
        text = self.inp.read_text()
        place = f"solver.inp:{len(text.splitlines()) + 1}"
        for line in ("Equation of State: Compressible", "Turbulence Model: LES",
                     "Solve Level Set: 2", "Deformable Wall: True", "Viscosity: 0,1",
                     "Step Construction: 0 1 10 11", "Body Force Option: Boussinesq"):
            self.inp.write_text(text + line)
            self.assert_fails(self.run_inp(ranks=3), 2, place, line.split(":")[0])
        self.inp.write_text(text)
        self.assert_fails(self.run_inp("--parts", 5), 2, "5-procs_case", "2-procs_case")
        (self.parts / "geombc.dat.1").rename(self.parts / "geombc-dat.1")
        self.assert_fails(self.run_inp(), 2, "SyncIO")

    def test_damage_names_file_and_record(self):
        geombc = self.parts / "geombc.dat.2"
        whole = geombc.read_bytes()
        for name, integers, first_bytes, hint in (
            ("co-ordinates", [2_000_000_000, 3], b"", "6000000000 values"),
            ("connectivity interior", None, struct.pack("i", 99999), "node 99999"),
            ("ilwork", None, struct.pack("i", 50), "middle of a task"),
            ("bc mapping", None, struct.pack("i", -3), "row -3"),
        ):
            geombc.write_bytes(whole)
            records = read_records(geombc)
            target = record(records, name)
            target[1:] = integers or target[1], first_bytes + target[2][len(first_bytes):]
            write_records(geombc, records)
            self.assert_fails(self.run_inp(ranks=2), 2, "geombc.dat.2", name, hint)
        for size in range(0, len(whole), len(whole) // 7):
            geombc.write_bytes(whole[:min(size, len(whole) - 9)])
            self.assert_fails(self.run_inp(), 2, "geombc.dat.2", "record")
        geombc.unlink()
        self.assert_fails(self.run_inp(ranks=3), 2, "part 2 of 2", "geombc.dat.2")


if __name__ == "__main__":
    unittest.main()
