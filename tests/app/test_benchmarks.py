"""The command that compares Rotini with its peers, on a coarse cavity and with no peer."""

import re
import subprocess
import sys
import unittest

from driver import ENVIRONMENT, ROOT
from program import ProgramTest


class Comparison(ProgramTest):
    def compare(self, status, *arguments):
        process = subprocess.run(
            [sys.executable, ROOT / "benchmarks" / "compare.py", *map(str, arguments), "--work",
             self.work], env=ENVIRONMENT, capture_output=True, text=True, check=False)
        self.assertEqual(process.returncode, status, process.stdout + process.stderr)
        return process.stdout + process.stderr

    def memory_and_error(self, report):
        row = re.search(r"(?m)^Rotini .* (\d+) MB +(\S+)$", report)
        return int(row[1]), float(row[2])

    def test_without_phasta_it_times_rotini_and_checks_its_error(self):
        cavity = ["cavity", "--scale", 5]
        report = self.compare(0, *cavity, "--repeats", 2)
        self.assertIn("No PHASTA executable was given", report)
        self.assertIn("Run 2 of 2, Rotini", report)
        self.assertIn("Met: the error", report)
        self.assertNotIn("times as fast", report)
        megabytes, error = self.memory_and_error(report)
        self.assertGreater(error, 0)

        report = self.compare(1, *cavity, "--repeats", 1, "--max-error", error / 2)
        self.assertIn("MISSED: the error", report)
        self.assertNotIn("Meshing", report)

        # Two parts have another node order than the reference, and two ranks' memory adds up.
        report = self.compare(0, *cavity, "--repeats", 1, "--ranks", 2)
        self.assertGreater(self.memory_and_error(report)[0], 1.5 * megabytes)

        # The step before the last is a wrong reference for the same case, given as a folder.
        cache, = self.work.glob("cavity-*")
        files = sorted(cache.rglob("*"))
        for step, status in ((20, 0), (19, 1)):
            self.compare(status, cache / "case-1", "--repeats", 1, "--max-error", 4e-4,
                         "--reference", cache / "converged" / f"restart.{step}.1")
        self.assertEqual(sorted(cache.rglob("*")), files)

    def test_it_says_why_it_cannot_compare(self):
        self.assertIn("phastaIC.exe", self.compare(2, "cavity", "--phasta", self.work / "absent"))
        self.assertIn("needs --reference", self.compare(2, self.work))
        self.assertIn("example tgv was built", self.compare(2, "taylor-green", "--nek5000", ROOT))


if __name__ == "__main__":
    unittest.main()
