"""Checkpoints: a restart loses nothing, whatever ended the run."""

import contextlib
import math
import os
import random
import resource
import shutil
import signal
import time
import unittest

from driver import ROOT, Results, make_mesh, rotini, run_case
from program import TIGHT, pvpython, ranks_of, wait_until
from restarts import RestartTest, checkpoint_name

PULSING = "boundary.xmin.velocity=['4*y*(1 - y)*(1 + 0.5*sin(5*t))', '0.2*sin(3*t)*y*(1 - y)']"
FIXED = [PULSING, "time.end=1.2", "checkpoint={ every = 3, keep = 0 }"]
ADAPTIVE = [*FIXED, "time.cfl=0.7", "time.step=0.02"]


class SplitRuns(RestartTest):
    def test_the_same_ranks_repeat_the_run_bit_for_bit(self):
        backward_euler = [*FIXED, "time.scheme=backward-euler"]
        steady = ["time={ scheme = 'steady' }", "checkpoint={ every = 3, keep = 0 }"]
        for ranks, settings in ((1, FIXED), (3, FIXED), (1, ADAPTIVE), (2, ADAPTIVE),
                                (2, backward_euler), (3, steady)):
            with self.subTest(ranks=ranks, settings=settings):
                self.assert_restart_repeats(*settings, ranks=ranks)

    def test_a_later_end_continues_a_finished_run_bit_for_bit(self):
        expected = self.solve(*FIXED, ranks=2).history
        self.solve(*FIXED, "time.end=0.3", ranks=2)
        self.assertEqual(self.restart(*FIXED, ranks=2).history, expected)

    def test_a_rotated_periodic_sector_restarts_bit_for_bit(self):
        example = ROOT / "inputs" / "taylor-couette"
        shutil.copy(example / "case.toml", self.case)
        make_mesh(example / "sector.geo", self.work / "sector.msh")
        settings = ["time={ step = 0.1, end = 0.6 }", "checkpoint.every=3",
                    "output.boundaries=['inner']"]
        self.solve(*settings, ranks=3)
        expected = self.outcome()
        self.lose_checkpoints_after(3)
        self.restart(*settings, ranks=3)
        self.assertEqual(self.outcome(), expected)

    def test_other_ranks_repeat_it_to_the_tolerance(self):
        for settings in (FIXED, ADAPTIVE):
            for before, after in ((1, 3), (3, 2), (2, 4)):
                with self.subTest(settings=settings, before=before, after=after):
                    expected = self.solve(*settings, *TIGHT, ranks=before).history
                    self.lose_checkpoints_after(6)
                    found = self.restart(*settings, *TIGHT, ranks=after).history
                    self.assert_histories_agree(found, expected, 1e-9)
        times = pvpython("read_series.py", self.output / "solution.pvd")["times"]
        self.assertEqual(times, [0, *found["time"][1:-1:2], 1.2])

    def test_one_command_serves_every_submission(self):
        self.assertIn("starts from the beginning", self.restart().log)
        finished = Results(self.output).summary
        expected = self.outcome()
        again = self.restart(ranks=2).summary
        self.assertEqual((again["status"], again["steps"]), ("finished", 5))
        self.assertAlmostEqual(again["last"]["ymin.fx"], finished["last"]["ymin.fx"], 13)
        self.assertEqual(self.outcome(), expected)

    def test_settings_may_change(self):
        self.solve()
        history = self.restart("time.step=0.15", "time.end=0.8",
                               "output.probes={ other = [0.5, 0.5] }").history
        self.assertEqual(history["time"], [0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8])
        self.assertEqual([u > 0 for u in history["middle.u"]], 5 * [True] + 2 * [False])
        self.assertEqual([u > 0 for u in history["other.u"]], 5 * [False] + 2 * [True])

    def test_a_named_checkpoint_rewinds_the_run(self):
        self.solve(*FIXED)
        results = self.restart(*FIXED, "time.end=0.4",
                               source=[self.output / "checkpoints" / checkpoint_name(3)])
        self.assertEqual(results.history["step"], [1, 2, 3, 4])
        self.assertEqual(self.checkpoints(), [checkpoint_name(3), checkpoint_name(4), *(
            checkpoint_name(step) + ".unused" for step in (6, 9, 12))])

    def test_a_steady_solve_is_checked_again(self):
        steady = ["time={ scheme = 'steady' }", *TIGHT]
        for change in ("fluid.viscosity=1", "boundary.xmin.velocity=['y*(1 - y)', 0]"):
            expected = self.solve(*steady, change).summary["last"]["ymin.fx"]
            steps = self.solve(*steady).summary["steps"]
            self.assertEqual(self.restart(*steady).summary["steps"], steps)
            found = self.restart(*steady, change).summary["last"]["ymin.fx"]
            self.assertAlmostEqual(found, expected, 8)

    def test_results_that_cannot_be_continued_are_set_aside(self):
        expected = self.solve().history
        other = run_case(self.case, self.work / "other", "time.step=0.01", "time.end=0.03")
        spliced = self.restart("time.step=0.01", "time.end=0.04", source=[other.folder])
        self.assertEqual(spliced.history["time"], [0.04])
        self.assertEqual(Results(self.output / "earlier-1").history, expected)

        for path in list(self.output.glob("checkpoints/*")):
            path.rename(f"{path}.copy")
        process = rotini("run", "--restart", self.case)
        self.assertIn("earlier-2", process.stdout)
        self.assertEqual(self.checkpoints(), [checkpoint_name(4) + ".copy", checkpoint_name(5)])

    def test_missing_results_are_reported(self):
        self.solve()
        os.truncate(self.output / "history.csv", 500)
        (self.output / "fields" / "step-00000002.pvtu").unlink()
        self.assertRegex(self.restart("time.end=0.6").log, "(?s)history.csv lacks.*do not agree")
        self.assertNotIn("step-00000002", self.series()[0])

    def test_only_the_newest_are_kept(self):
        self.solve("checkpoint.every=1")
        self.assertEqual(self.checkpoints(), [checkpoint_name(4), checkpoint_name(5)])
        self.solve("checkpoint={ minutes = 1e-9, keep = 3 }", ranks=2)
        self.assertEqual(self.checkpoints(), [checkpoint_name(step) for step in (3, 4, 5)])


class Refusals(RestartTest):
    def test_damage_is_found_and_passed_over(self):
        self.solve(*FIXED)
        expected = self.outcome()
        newest = self.output / "checkpoints" / checkpoint_name(12)
        whole = newest.read_bytes()
        flipped = bytearray(whole)
        flipped[len(whole) // 2] ^= 1
        for damaged, fault in ((whole[:-100], "truncated"), (b"", "truncated"),
                               (flipped, "checksum")):
            newest.write_bytes(damaged)
            self.assert_fails(rotini("run", self.case, "--restart", newest, ranks=3), 2,
                              newest.name, fault)
            self.assert_fails(rotini("info", newest), 2, newest.name, fault)
            self.assertRegex(self.restart(*FIXED).log,
                             f"(?s)damaged checkpoint .*{newest.name}.*{fault}.*after step 9")
            self.assertEqual(self.outcome(), expected)

    def test_nothing_is_overwritten_if_all_are_damaged(self):
        self.solve()
        expected = self.outcome()
        os.truncate(self.output / "checkpoints" / checkpoint_name(5), 2000)
        self.assert_fails(rotini("run", self.case, "--restart", ranks=2), 2, "every checkpoint")
        self.assertEqual(self.outcome(), expected)

    def test_another_mesh_or_kind_of_run_is_refused(self):
        self.solve()
        expected = self.outcome()
        for setting, hint in (("mesh.box.max=[2.001, 1]", "another mesh"),
                              ("mesh.refine=1", "another mesh"), ("time.scheme=steady", "steady")):
            self.assert_fails(rotini("run", self.case, "--restart", "--set", setting, ranks=3), 2,
                              checkpoint_name(5), hint, "initial.checkpoint")
        self.assertEqual(self.outcome(), expected)


class NewCases(RestartTest):
    def test_a_solution_carries_over_to_the_same_or_another_mesh(self):
        shear = ["boundary={ default = { type = 'velocity', velocity = ['1 + 2*y', 0] } }",
                 "output={ every = 1 }", "fluid.body_force=[3, 0]", *TIGHT]
        run_case(self.case, self.work / "old", *shear, "time={ scheme = 'steady' }", ranks=2)
        other = "mesh.box={ min = [0, 0], max = [2, 1], cells = [7, 9], shape = 'triangle' }"
        for mesh, interpolated in (("mesh.refine=0", False), (other, True)):
            # From rest, so short a step would leave the inside nearly still.
            results = self.solve(*shear, mesh, "initial.checkpoint=old", "time.end=1e-3",
                                 "exact={ velocity = ['1 + 2*y', 0], pressure = '3*x' }", ranks=3)
            self.assertEqual("interpolated" in results.log, interpolated)
            self.assertEqual(results.history["time"], [1e-3])
            self.assertLess(max(results.summary["errors"].values()), 1e-6)

    def test_the_source_is_never_overwritten(self):
        self.solve()
        self.assert_run_fails([f"initial.checkpoint=results/checkpoints/{checkpoint_name(5)}"], 2,
                              "would replace")
        self.assertEqual(self.checkpoints(), [checkpoint_name(5)])


class Interruptions(RestartTest):
    ENDLESS = [PULSING, "time.end=1e6", "output.every=0"]

    def assert_stops(self, process, reason):
        log, _ = process.communicate(timeout=30)
        self.assertEqual(process.returncode, 0, log)
        results = Results(self.output)
        steps = results.summary["steps"]
        self.assertEqual(results.summary["status"], "stopped")
        self.assertIn(reason, results.summary["message"])
        self.assertEqual(results.history["step"], list(range(1, steps + 1)))
        self.assertEqual(self.checkpoints()[-1], checkpoint_name(steps))

    def test_a_signal_to_any_rank_stops_all(self):
        for number, rank in ((signal.SIGTERM, 2), (signal.SIGINT, 0), (signal.SIGUSR1, 1),
                             (signal.SIGUSR1, None)):
            before = self.rows()
            process = self.launch(*self.ENDLESS, ranks=3)
            wait_until(lambda: self.rows() > before)
            os.kill(process.pid if rank is None else ranks_of(process)[rank], number)
            self.assert_stops(process, "signal")

    def test_the_stop_file_stops_one_run_only(self):
        process = self.launch(*self.ENDLESS, ranks=2)
        wait_until(self.rows)
        self.write("results/STOP", "")
        self.assert_stops(process, "STOP")
        self.assertFalse((self.output / "STOP").exists())

    def test_the_wall_time_limit(self):
        self.assert_stops(self.launch(*self.ENDLESS, "checkpoint.wall_time_limit=0.01", ranks=2),
                          "wall-time")

    def test_an_endless_step_shows_its_progress_and_gives_way_to_a_signal(self):
        fine = ["mesh.box.cells=[120, 60]", "checkpoint.every=2"]
        expected = self.solve(*fine).history
        self.solve(*fine, "time.end=0.2")
        process = self.launch(*fine, "solver.petsc_options=-pc_type none -ksp_gmres_restart 1 "
                              "-ksp_rtol 1e-30 -ksp_max_it 1000000000", ranks=2)
        self.assertTrue(any("within step 3" in line for line in process.stdout))
        os.kill(ranks_of(process)[1], signal.SIGTERM)
        self.assert_stops(process, "signal")
        self.assertEqual(self.restart(*fine).history, expected)

    def test_divergence_saves_the_last_good_state(self):
        expected = self.solve("checkpoint.every=2").history
        self.assert_run_fails(["fluid.body_force=['0*sqrt(0.25 - t)', 0]", "checkpoint.every=2"], 3)
        self.assertEqual(self.restart("checkpoint.every=2").history, expected)

    def test_a_full_disk_leaves_earlier_checkpoints_whole(self):
        expected = self.solve(*FIXED).history
        self.solve(*FIXED, "time.end=0.3")
        size = (self.output / "checkpoints" / checkpoint_name(3)).stat().st_size

        # Open MPI's own shared-memory files must not meet the limit, so it begins after its start.
        process = self.launch(*FIXED, "checkpoint={ keep = 1 }", "time.end=1e6", ranks=2)
        wait_until(lambda: self.rows() > 3)
        for rank in ranks_of(process):
            resource.prlimit(rank, resource.RLIMIT_FSIZE, (size, size))
        self.write("results/STOP", "")
        log, _ = process.communicate(timeout=30)
        self.assertEqual(process.returncode, 4, log)
        self.assertEqual(log.count("error: cannot write"), 1, log)
        self.assertEqual(self.checkpoints(), [checkpoint_name(3)])
        (self.output / "STOP").unlink()
        self.assertEqual(self.restart(*FIXED).history, expected)

    def test_thirty_kills(self):
        """Half of the kills wait for a file to be in the middle of its write."""
        settings = [PULSING, "time.end=2", "checkpoint.every=1", "output.every=1"]
        self.solve(*settings, ranks=2)
        expected = self.outcome()
        generator = random.Random(1)
        drafts_left = 0
        for kill in range(30):
            shutil.rmtree(self.output)
            process = self.launch(*settings, ranks=2)
            rows = generator.randrange(15)
            wait_until(lambda: self.output.exists() and self.rows() >= rows)
            ranks = ranks_of(process)
            if kill % 2:
                wait_until(lambda: any(self.output.glob("checkpoints/*.part"))
                           or process.poll() is not None)
            time.sleep(generator.uniform(0, 0.001 if kill % 2 else 0.01))
            for rank in ranks:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(rank, signal.SIGKILL)
            process.communicate(timeout=30)
            drafts_left += any(self.output.rglob("*.part"))

            self.assertNotIn("damaged", self.restart(*settings, ranks=2).log)
            self.assertEqual(self.outcome(), expected, f"kill {kill}")
            self.assertEqual(list(self.output.rglob("*.part")), [])
        print(f"{drafts_left} of the 30 kills left a half-written file")
        self.assertGreater(drafts_left, 0)


class ReleasedFormats(RestartTest):
    """Files that each format wrote. Every later version must open them."""

    def test_format_1(self):
        for path in (ROOT / "tests" / "fixtures" / "format-1").iterdir():
            shutil.copy(path, self.work)
        # The flow is linear in space and time, so the scheme has it exactly if the rate survives.
        results = self.restart(ranks=2, source=[self.work / "checkpoint.h5"])
        self.assertEqual(results.history["step"], list(range(6, 11)))
        self.assertLess(max(results.summary["errors"].values()), 1e-8)
        self.assertAlmostEqual(results.summary["last"]["floor.fx"], 0.1 * 2 * 2, 7)

    def test_format_1_with_a_scalar_a_windkessel_and_averages(self):
        for path in (ROOT / "tests" / "fixtures" / "format-1-physics").iterdir():
            shutil.copy(path, self.work)
        results = self.restart(ranks=2, source=[self.work / "checkpoint.h5"])
        self.assertLess(results.summary["errors"]["age"], 1e-8)
        self.assertAlmostEqual(results.summary["last"]["xmax.pressure"], 2 * (1 - math.exp(-1)), 2)
        header, *_, last = (results.folder / "lines" / "axis.csv").read_text().splitlines()
        self.assertAlmostEqual(float(last.split(",")[header.split(",").index("mean_age")]), 0.6)

    def test_format_2(self):
        for path in (ROOT / "tests" / "fixtures" / "format-2").iterdir():
            shutil.copy(path, self.work)
        results = self.restart(ranks=2, source=[self.work / "checkpoint.h5"])
        self.assertEqual(results.history["step"], [3, 4])
        self.assertLess(max(results.summary["errors"].values()), 1e-8)
        self.assertAlmostEqual(results.summary["last"]["volume"], 1.5 * math.pi, 2)

    def test_format_6(self):
        self.assert_fixture_continues("format-6", "xmax.pressure", "ymax.fx", "dye.mean")


if __name__ == "__main__":
    unittest.main()
