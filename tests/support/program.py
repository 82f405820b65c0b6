"""A base for tests that run the program in a folder of their own."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from driver import ENVIRONMENT, rotini, run_case, set_options

CHANNEL = """\
[mesh]
box = { min = [0, 0], max = [2, 1], cells = [12, 6] }

[fluid]
viscosity = 0.05

[time]
step = 0.1
end = 0.5

[boundary.xmin]
type = "velocity"
velocity = ["4*y*(1 - y)", 0]

[boundary.xmax]
type = "outflow"

[boundary.default]
type = "wall"

[output]
every = 2
boundaries = ["ymin", "xmax"]
probes = { middle = [1, 0.5] }
"""


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.work = Path(folder.name)
        self.case = self.write("case.toml", CHANNEL)
        self.output = self.work / "results"

    def write(self, name, text):
        path = self.work / name
        path.write_text(text, encoding="utf-8")
        return path

    def solve(self, *settings, ranks=1):
        return run_case(self.case, self.output, *settings, ranks=ranks)

    def assert_fails(self, process, status, *hints):
        self.assertEqual(process.returncode, status, process.stdout + process.stderr)
        self.assertEqual(process.stderr.count("error:"), 1, process.stderr)
        for hint in hints:
            self.assertIn(hint, process.stderr)

    def assert_run_fails(self, settings, status, *hints, ranks=1):
        process = rotini("run", self.case, "--overwrite", *set_options(settings), ranks=ranks,
                         timeout=15)
        self.assert_fails(process, status, *hints)

    def read_in_paraview(self, path):
        """What tests/support/read_series.py finds in a .pvd file."""
        script = Path(__file__).with_name("read_series.py")
        process = subprocess.run(["pvpython", script, path], env=ENVIRONMENT, capture_output=True,
                                 text=True, check=True)
        self.assertNotRegex(process.stderr, "ERR|WARN")
        return json.loads(process.stdout)
