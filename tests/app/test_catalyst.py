"""ParaView's scripts see the simulation's own data, and never cost it."""

import os
import subprocess
import unittest

from driver import ENVIRONMENT, INPUTS, Results, command, set_options
from program import ProgramTest, pvpython

EXAMPLE = INPUTS / "catalyst"
SMALL = ["mesh.box.cells=[8, 8, 8]", "time.end=0.8", "catalyst.every=2", "solver.tolerance=1e-10",
         "solver.max_correctors=30"]
NO_DISPLAY = {key: value for key, value in ENVIRONMENT.items() if key != "DISPLAY"}


class Catalyst(ProgramTest):
    def watch(self, *settings, ranks=2, display=False, **environment):
        arguments = ["run", EXAMPLE / "case.toml", "--output", self.output, "--overwrite",
                     *set_options([*SMALL, *settings])]
        process = subprocess.run(
            (["xvfb-run", "-a"] if display else []) + command(arguments, ranks),
            env={**NO_DISPLAY, **environment}, cwd=self.work, stdin=subprocess.DEVNULL,
            capture_output=True, text=True, timeout=120, check=False)
        results = Results(self.output, process.stdout + process.stderr)
        self.assertEqual(process.returncode, 0, results.log)
        self.assertEqual(results.history["step"], [1, 2, 3, 4])
        return results

    def assert_slice_matches(self, path):
        found = pvpython("compare_slice.py", path, self.output / "fields" / "step-00000004.pvtu")
        self.assertGreater(found["points"], 50)
        self.assertEqual(set(found["gaps"]), {"velocity", "pressure", "vorticity", "q_criterion"})
        self.assertLess(max(found["gaps"].values()), 1e-6, found)

    def test_slices_match_the_results_and_pictures_have_no_seam(self):
        picture = self.output / "catalyst" / "vorticity_000004.png"
        self.watch(ranks=1, display=True)
        picture.rename(self.work / "one_rank.png")
        self.assertIn("Catalyst: ParaView", self.watch(display=True).log)
        self.assertEqual(sorted(path.name for path in self.output.glob("catalyst/*.pvtp")),
                         [f"slice_{step:06}.pvtp" for step in (0, 2, 4)])
        self.assert_slice_matches(self.output / "catalyst" / "slice_000004.pvtp")
        compared = pvpython("compare_pictures.py", picture, self.work / "one_rank.png")
        self.assertGreater(compared["colours"], 100)
        self.assertLessEqual(compared["gap"], 3)

    def test_slices_follow_an_adaptive_mesh(self):
        results = self.watch("mesh.box={ cells = [4, 4, 4], shape = 'tetrahedron' }",
                             "adapt={ vertices = 400, every = 3 }", "catalyst.scripts=['slice.py']")
        self.assertEqual(results.summary["adaptations"], 2)
        self.assert_slice_matches(self.output / "catalyst" / "slice_000004.pvtp")

    def test_a_saved_catalyst_state_runs_as_it_is(self):
        prisms = "mesh.box.shape=prism"
        self.watch(prisms, "catalyst.scripts=[]")
        stale = self.output / "fields" / "step-00000004.pvtu"
        script = self.work / "saved state.py"
        pvpython("export_catalyst_state.py", stale, script, "extracts", display=True)
        self.watch(prisms, f"catalyst.scripts=['{script}']", "fluid.viscosity=0.05", ranks=3)
        self.assert_slice_matches(self.work / "extracts" / "plane_000004.pvtp")

    def test_broken_scripts_cost_neither_the_run_nor_the_other_scripts(self):
        broken = {
            "syntax.py": "def (:",
            "raises.py": "def catalyst_execute(info):\n    assert info.timestep < 2",
            "exits.py": "import sys\nsys.exit(5)",
            "one_rank.py": "import os\ndef catalyst_execute(info):\n"
                           "    1 / (1 - int(os.environ['OMPI_COMM_WORLD_RANK']))",
            "other_data.py": "from paraview.simple import *\nWavelet(registrationName='old.vtu')",
        }
        scripts = [str(self.write(name, text)) for name, text in broken.items()]
        scripts += [str(self.work / "absent.py"), "picture.py", "slice.py"]
        log = self.watch(f"catalyst.scripts={scripts}").log
        warnings = [line for line in log.splitlines() if line.startswith("warning")]
        for hints in (("syntax.py", "SyntaxError"), ("raises.py", "at step 2: AssertionError"),
                      ("exits.py", "SystemExit"), ("one_rank.py", "ZeroDivisionError"),
                      ("other_data.py", "registrationName='input'"), ("absent.py", "No such file"),
                      ("picture.py", "xvfb-run")):
            matching = [line for line in warnings if all(hint in line for hint in hints)]
            self.assertEqual(len(matching), 1, log)
        self.assert_slice_matches(self.output / "catalyst" / "slice_000004.pvtp")

    def test_a_late_trigger_and_work_at_the_end(self):
        script = self.write("late.py", (EXAMPLE / "slice.py").read_text() + (
            "extractor.Trigger.UseStartTimeStep = 1\nextractor.Trigger.StartTimeStep = 3\n"
            "def catalyst_finalize():\n    simple.SaveData('last.pvtp', plane)\n"))
        self.assertNotRegex(self.watch(f"catalyst.scripts=['{script}']").log,
                            "warning: (?!the mesh does not resolve)")
        self.assertEqual([path.name for path in self.output.glob("catalyst/*.pvtp")],
                         ["slice_000004.pvtp"])
        self.assertTrue((self.work / "last.pvtp").exists())

    def test_a_missing_plugin_or_a_dead_display(self):
        log = self.watch(ROTINI_CATALYST_PLUGIN=os.fspath(self.work / "none.so"),
                         DISPLAY="unix:7341").log
        self.assertEqual(log.count("cannot load the Catalyst plugin"), 1, log)
        self.assertEqual(log.count("there is no display"), 1, log)


if __name__ == "__main__":
    unittest.main()
