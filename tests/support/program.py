"""A base for tests that run the program in a folder of their own."""

import contextlib
import json
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from driver import ENVIRONMENT, Results, rotini, run_case, set_options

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
TIGHT = ["solver.tolerance=1e-11", "solver.max_correctors=40"]


def pvpython(script, *arguments, display=False):
    """Runs a script from this folder, and returns the JSON that it prints."""
    # ParaView connects more than once, and a display that resets in between would refuse it.
    wrapper = ["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24 -noreset"] if display else []
    process = subprocess.run([*wrapper, "pvpython", Path(__file__).with_name(script), *arguments],
                             env=ENVIRONMENT, capture_output=True, text=True, check=False)
    if process.returncode != 0 or "ERR" in process.stderr or "WARN" in process.stderr:
        raise RuntimeError(process.stdout + process.stderr)
    return json.loads(process.stdout or "null")


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.0005)


def ranks_of(launcher):
    """The ids of the processes that mpirun started."""
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{launcher.pid}\n" in status.read_text():
                found.append(int(status.parent.name))
    return sorted(found)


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

    def restart(self, *settings, ranks=1, source=()):
        process = rotini("run", self.case, "--restart", *source, *set_options(settings),
                         ranks=ranks, timeout=60)
        self.assertEqual(process.returncode, 0, process.stdout + process.stderr)
        return Results(self.output, process.stdout)

    def assert_fails(self, process, status, *hints):
        self.assertEqual(process.returncode, status, process.stdout + process.stderr)
        self.assertEqual(process.stderr.count("error:"), 1, process.stderr)
        for hint in hints:
            self.assertIn(hint, process.stderr)

    def assert_run_fails(self, settings, status, *hints, ranks=1):
        process = rotini("run", self.case, "--overwrite", *set_options(settings), ranks=ranks,
                         timeout=15)
        self.assert_fails(process, status, *hints)
