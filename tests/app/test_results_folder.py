"""One run holds a folder at a time, notices what is removed from it, and adds to it cheaply."""

import resource
import shutil
import subprocess
import unittest
from pathlib import Path

from driver import ENVIRONMENT, Results, command, rotini, rows_of, set_options
from program import ProgramTest, pvpython, wait_until

ENDLESS = ["time.end=1e7", "output.every=50", "output.lines.l={ from = [1, 0], to = [1, 1] }"]


class RunningCase(ProgramTest):
    def setUp(self):
        super().setUp()
        self.process = subprocess.Popen(command(["run", self.case, *set_options(ENDLESS)]),
                                        env=ENVIRONMENT, stdout=subprocess.PIPE, text=True)
        self.addCleanup(self.process.communicate)
        self.addCleanup(self.process.kill)
        wait_until(lambda: len(list(self.output.glob("fields/*.pvtu"))) > 2)

    def stop(self):
        self.write("results/STOP", "")
        log, _ = self.process.communicate(timeout=30)
        self.assertEqual(self.process.returncode, 0, log)
        return Results(self.output, log)

    def test_a_second_run_is_refused_and_changes_nothing(self):
        for flags, ranks in ((["--restart"], 1), (["--overwrite"], 3), ([], 1)):
            self.assert_fails(rotini("run", self.case, *flags, ranks=ranks), 2,
                              "another run is using")
        results = self.stop()
        self.assertEqual(results.history["step"], list(range(1, results.summary["steps"] + 1)))
        self.assertEqual(results.summary["warnings"], [])
        self.assertFalse((self.output / ".lock").exists())

    def test_a_killed_run_leaves_no_lock(self):
        self.process.kill()
        self.process.wait()
        self.assertEqual(self.solve().summary["status"], "finished")

    def test_removed_files_come_back_with_a_warning(self):
        (self.output / "history.csv").unlink()
        (self.output / "lines" / "l.csv").write_text("")
        (self.output / "solution.pvd").unlink()
        shutil.rmtree(self.output / "fields" / "step-00000000")
        wait_until((self.output / "solution.pvd").exists)
        results = self.stop()
        for name in ("history.csv", "l.csv", "field files of 1 step"):
            self.assertEqual(sum(name in text for text in results.summary["warnings"]), 1, name)
        self.assertEqual(results.history["step"][-1], results.summary["steps"])
        self.assertEqual(rows_of(self.output / "lines" / "l.csv")[-1]["distance"], 1)
        self.assertAlmostEqual(pvpython("read_series.py", self.output / "solution.pvd")["times"][0],
                               5)


class FinishedCase(ProgramTest):
    def test_a_history_without_its_header_is_set_aside(self):
        self.solve()
        history = self.output / "history.csv"
        history.write_text(history.read_text().partition("\n")[2])
        results = self.restart("time.end=0.7")
        self.assertIn("had no header", results.log)
        self.assertEqual(results.history["step"], [6, 7])

    def test_a_restart_writes_new_output_without_solving(self):
        wanted = ["output.fields=['vorticity']", "output.probes.b=[0.5, 0.25]",
                  "output.lines.l={ from = [1, 0], to = [1, 1], points = 3 }"]
        for time in ("time.end=0.5", "time={ scheme = 'steady' }"):
            expected = self.solve(time, *wanted)
            line = rows_of(self.output / "lines" / "l.csv")[-3:]
            expected, earlier = expected.summary, self.solve(time).history
            for _ in range(2):
                results = self.restart(time, *wanted)
                self.assertEqual(results.summary["iterations"], expected["iterations"])
                self.assertEqual(rows_of(self.output / "lines" / "l.csv"), line)
                self.assertEqual(results.history["b.u"][-1], expected["last"]["b.u"])
                self.assertEqual(results.history["middle.u"], earlier["middle.u"])
                self.assertIn("vorticity", max(self.output.glob("fields/*.pvtu")).read_text())

    def test_a_finished_run_says_that_it_cannot_take_new_averages(self):
        def names():
            return max(self.output.glob("fields/*.pvtu")).read_text()

        self.solve()
        results = self.restart("output.averages_from=0.1")
        self.assertIn("averages of velocity, pressure", " ".join(results.summary["warnings"]))
        self.assertNotIn("mean_velocity", names())
        self.solve("output.averages_from=0.1")
        results = self.restart("output.averages_from=0.3")
        self.assertIn("still begin at t = 0.1", " ".join(results.summary["warnings"]))
        self.assertIn("mean_velocity", names())

    def test_the_series_costs_the_same_for_each_field_file(self):
        def bytes_written(steps):
            process = subprocess.Popen(
                command(["run", self.case, "--overwrite", *set_options(
                    ["mesh.box.cells=[2, 2]", "output.every=1", f"time.end={steps / 10}"])]),
                env=ENVIRONMENT, stdout=subprocess.DEVNULL)
            status = Path(f"/proc/{process.pid}/status")
            wait_until(lambda: "State:\tZ" in status.read_text())
            lines = status.with_name("io").read_text().splitlines()
            counts = dict(line.split(": ") for line in lines)
            self.assertEqual(process.wait(), 0)
            return int(counts["wchar"])

        self.assertLess(bytes_written(400), 4.2 * bytes_written(100))

    def test_checkpoints_work_with_either_mpi_io_and_a_colon(self):
        for component in ("ompio", "^ompio"):
            output = self.work / f"run:{component}"
            for flags in (["--overwrite"], ["--restart", "--set", "time.end=0.7"]):
                process = subprocess.run(
                    command(["run", self.case, "--output", output, *flags], ranks=2),
                    env={**ENVIRONMENT, "OMPI_MCA_io": component}, capture_output=True, text=True)
                self.assertEqual(process.returncode, 0, process.stderr)
            self.assertIn("after step 5", process.stdout)

    def test_a_failure_of_mpi_io_is_neither_damage_nor_a_full_disk(self):
        self.solve()
        for flag, status, hint in (("--restart", 2, "checksum is sound"),
                                   ("--overwrite", 4, "room")):
            process = subprocess.run(
                command(["run", self.case, flag]), capture_output=True, text=True,
                env={**ENVIRONMENT, "OMPI_MCA_io": "^ompio,romio321,romio341"})
            self.assert_fails(process, status, hint, "MPI-IO")
            self.assertNotRegex(process.stderr, "damaged|--overwrite|Free some")

    def test_a_run_that_cannot_fit_is_refused_before_it_allocates(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))

        process = subprocess.run(
            command(["run", self.case, *set_options([
                "mesh.box.cells=[60, 60]", "discretization.order=8", "output={}",
                "homogeneous={ length = 1, planes = 1024 }", "boundary.xmin.velocity=[1, 0, 0]"])]),
            env=ENVIRONMENT, capture_output=True, text=True, preexec_fn=cap)
        self.assert_fails(process, 2, "9.44e+08 unknowns", "fewer planes")
        self.assertFalse(self.output.exists())


if __name__ == "__main__":
    unittest.main()
