"""PHASTA's own results, node by node."""

import os
import shutil
import sys
import unittest
from pathlib import Path

from driver import rotini
from phasta_files import gaps, read_records, record, solution_by_position
from program import ProgramTest

SHARED = Path(os.environ.get("ROTINI_SHARED", "../shared")) / "phasta"


class AgainstPhasta(ProgramTest):
    def run_inp(self, solver_input, parts, ranks):
        process = rotini("run", solver_input, "--parts", parts, "--output", self.output,
                         "--overwrite", ranks=ranks)
        self.assertEqual(process.returncode, 0, process.stdout + process.stderr)

    def assert_matches(self, case, parts, expected, step, label):
        found = gaps(
            solution_by_position(*2 * [self.output / f"{parts}-procs_case"], step),
            solution_by_position(case / "1-procs_case", expected, step), "cavity" in case.name)
        print(f"{label}: pressure {found[0]:.1e}, velocity {found[1]:.1e}")
        self.assertLess(max(found), 1e-6, label)

    def copy_of(self, case):
        copy = shutil.copytree(case, self.work / case.name, copy_function=shutil.copyfile)
        for folder in (copy, *copy.glob("*/")):
            folder.chmod(0o755)
        return copy

    def test_every_case_from_any_parts_on_any_ranks(self):
        for case in sorted((SHARED / "cases").iterdir()):
            for parts in (1, 2):
                for ranks in (1, 2, 3):
                    self.run_inp(case / "solver.inp", parts, ranks)
                    self.assert_matches(case, parts, case / "expected" / "1-procs", 5,
                                        f"{case.name}, parts {parts}, ranks {ranks}")

    def test_the_variants(self):
        case = self.copy_of(SHARED / "cases" / "pipe-tet")
        for variant in sorted((case / "variants").iterdir()):
            shutil.copyfile(variant / "solver.inp", case / "solver.inp")
            for parts in (1, 2):
                for ranks in (1, 2, 3):
                    self.run_inp(case / "solver.inp", parts, ranks)
                    self.assert_matches(case, parts, variant, 5,
                                        f"{variant.name}, parts {parts}, ranks {ranks}")

    def test_the_crossflow(self):
        case = SHARED / "third-party" / "crossflow-tet"
        for ranks in (1, 2, 3):
            self.run_inp(case / "solver.inp", 1, ranks)
            self.assert_matches(case, 1, case / "expected" / "1-procs", 2, f"crossflow, {ranks}")

    def test_continuing_from_its_restart(self):
        for original in sorted((SHARED / "cases").iterdir()):
            case = self.copy_of(original)
            expected = case / "expected" / "1-procs"
            shutil.copy(expected / "restart.4.1", case / "1-procs_case")
            (case / "1-procs_case" / "numstart.dat").write_text("4\n")
            self.run_inp(case / "solver.inp", 1, 2)
            self.assert_matches(case, 1, expected, 5, f"{case.name}, from step 4")

    def test_four_mixed_parts_join(self):
        process = rotini("info", SHARED / "third-party" / "mixed-4part")
        self.assertRegex(process.stdout, "tetrahedra.*hexahedra.*prisms.*pyramid")
        # The parts list every boundary face, so an open seam would show as more.
        listed = sum(record(read_records(part), "number of boundary elements")[1][0]
                     for part in (SHARED / "third-party" / "mixed-4part").glob("*/geombc.dat.*"))
        self.assertIn(f"boundary faces: {listed},", process.stdout)


if __name__ == "__main__":
    if not SHARED.exists():
        print(f"[  SKIPPED ] {SHARED} is absent")
        sys.exit()
    unittest.main()
