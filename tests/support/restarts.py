"""A base for tests that break a run off, and go on from its checkpoints."""

import re
import shutil
import subprocess

from driver import ENVIRONMENT, ROOT, command, set_options
from program import ProgramTest


def checkpoint_name(step):
    return f"step-{step:08}.h5"


class RestartTest(ProgramTest):
    def checkpoints(self):
        return sorted(path.name for path in self.output.glob("checkpoints/*"))

    def launch(self, *settings, ranks=1):
        process = subprocess.Popen(
            command(["run", self.case, "--restart", *set_options(settings)], ranks),
            env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def rows(self):
        history = self.output / "history.csv"
        return history.read_text().count("\n") - 1 if history.exists() else 0

    def lose_checkpoints_after(self, step):
        for path in self.output.glob("checkpoints/*"):
            if path.name > checkpoint_name(step):
                path.unlink()

    def series(self):
        """The text of solution.pvd, and every piece that it leads to."""
        index = (self.output / "solution.pvd").read_text()
        return index, [piece.read_bytes() for name in re.findall(r'file="(.*)\.pvtu"', index)
                       for piece in sorted((self.output / name).iterdir())]

    def outcome(self):
        return (self.output / "history.csv").read_text(), self.series()

    def assert_restart_repeats(self, *settings, ranks):
        """A run that goes on from step 3 writes the same bytes."""
        unbroken = self.solve(*settings, ranks=ranks).summary
        expected = self.outcome()
        self.lose_checkpoints_after(3)
        resumed = self.restart(*settings, ranks=ranks)
        self.assertIn("after step 3", resumed.log)
        self.assertEqual(self.outcome(), expected)
        self.assertEqual(resumed.summary["iterations"], unbroken["iterations"])

    def assert_fixture_continues(self, name, *columns):
        """Its checkpoint, of step 2, ends where its case does from the start.

        Before format 6 the stabilization was PHASTA's. So the default only comes close.
        """
        folder = ROOT / "tests" / "fixtures" / name
        self.case = self.write("old.toml", (folder / "case.toml").read_text())
        as_written = ["discretization.tau_time_constant=1"] if name < "format-6" else []
        expected = self.solve(*as_written).summary["last"]
        for settings in {tuple(as_written), ()}:
            shutil.rmtree(self.output)
            results = self.restart(*settings, ranks=2, source=[folder / "checkpoint.h5"])
            self.assertIn("after step 2", results.log)
            for column in columns:
                delta = 1e-7 if list(settings) == as_written else 0.1 * abs(expected[column])
                self.assertAlmostEqual(results.summary["last"][column], expected[column],
                                       delta=delta, msg=column)

    def assert_histories_agree(self, found, expected, tolerance):
        self.assertEqual(found["step"], expected["step"])
        for column in set(expected) - {"residual"}:
            for a, b in zip(found[column], expected[column]):
                self.assertAlmostEqual(a, b, delta=tolerance, msg=column)
