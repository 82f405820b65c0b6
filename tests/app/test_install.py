"""An installation that has been moved: its examples, its plugin, its library and its batch job."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from driver import ENVIRONMENT, INPUTS, ROOT, ROTINI, Results, launcher, make_mesh, rotini
from program import ProgramTest


def call(*command, cwd=None, **variables):
    process = subprocess.run(list(map(str, command)), cwd=cwd, env={**ENVIRONMENT, **variables},
                             capture_output=True, text=True, check=False)
    if process.returncode != 0:
        raise RuntimeError(process.stdout + process.stderr)
    return process.stdout


def listing(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


class Installed(ProgramTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        call("cmake", "--install", Path(ROTINI).parent.parent, "--prefix", Path(folder.name) / "a")
        cls.prefix = (Path(folder.name) / "a").rename(Path(folder.name) / "moved é")
        cls.program = cls.prefix / "bin" / "rotini"

    def test_it_finds_its_examples_and_its_plugin(self):
        names = [line.split()[0] for line in call(self.program, "new").splitlines()[:-2]]
        self.assertEqual(names, sorted(case.parent.name for case in INPUTS.glob("*/case.toml")))
        link = self.work / "link"
        link.symlink_to(self.program)
        call(link, "new", "catalyst", cwd=self.work)
        log = call(*launcher(2), link, "run", "catalyst/case.toml", "--set", "time.end=0.05",
                   "--set", "catalyst.scripts=['slice.py']", cwd=self.work)
        self.assertIn("Catalyst: ", log)

    def test_the_manuals_program_builds_against_it(self):
        self.assertEqual([path.name for path in self.prefix.glob("include/**/*.*")], ["rotini.hpp"])
        self.write("CMakeLists.txt", listing("library.md", "cmake"))
        self.write("watch.cpp", listing("library.md", "cpp"))
        call("cmake", "-G", "Ninja", "-B", "build", f"-DRotini_ROOT={self.prefix}", cwd=self.work)
        call("cmake", "--build", self.work / "build")
        script = self.write("idle.py", (INPUTS / "catalyst" / "slice.py").read_text())
        self.case.write_text(self.case.read_text() + f"[catalyst]\nscripts = ['{script}']\n")
        log = call(*launcher(2), self.work / "build" / "watch", self.case)
        self.assertIn("Catalyst: ", log)
        printed = [float(value) for value in re.findall(r"p = (\S+)", log)]
        history = Results(self.output).history
        self.assertEqual(len(printed), 5)
        for found, written in zip(printed, history["middle.p"]):
            self.assertAlmostEqual(found, written, 5)
        self.case.write_text(self.case.read_text().partition("[catalyst]")[0])
        self.assertEqual(self.solve(ranks=2).history, history)

    def test_the_batch_job_submits_itself_until_the_run_is_done(self):
        job = (self.prefix / "share" / "rotini" / "resubmit.sbatch").read_text()
        self.write("job", re.sub(r"minutes=\d+", "minutes=1e-6", job))
        self.case.write_text(self.case.read_text().replace("end = 0.5", "end = 0.3"))
        self.write("sbatch", '#!/bin/sh\necho submitted\nexec bash "$1"\n').chmod(0o755)
        path = f"{self.work}:{self.program.parent}:{ENVIRONMENT['PATH']}"
        self.assertEqual(call("sbatch", "job", cwd=self.work, PATH=path).count("submitted"), 3)
        self.assertEqual(Results(self.output).summary["status"], "finished")


class Examples(ProgramTest):
    def test_a_copy_stands_alone(self):
        copy = self.work / "my case"
        process = rotini("new", "cylinder-2d1", copy, ranks=2)
        self.assertEqual(process.stdout.count("gmsh -2 cylinder.geo"), 1)
        self.assertEqual(sorted(path.name for path in copy.iterdir()),
                         ["case.toml", "cylinder.geo"])
        ours, theirs = (make_mesh(folder / "cylinder.geo", self.work / name, "-clscale", 4)
                        for folder, name in ((copy, "a.msh"), (INPUTS / "cylinder-2d1", "b.msh")))
        self.assertEqual(ours.read_bytes(), theirs.read_bytes())

    def test_nothing_is_overwritten(self):
        before = self.case.read_text()
        self.assert_fails(rotini("new", "cylinder-2d2", self.work, ranks=3), 2, "case.toml: the")
        self.assertEqual((self.case.read_text(), list(self.work.iterdir())), (before, [self.case]))
        self.assert_fails(rotini("new", "cavty", self.work / "a"), 2, "Did you mean 'cavity'")
        self.assert_fails(rotini("new", "../inputs/cavity", self.work / "a"), 2, "no example")
        self.assert_fails(rotini("new", "cavity", self.case / "a"), 4, "cannot write")

    def test_the_tutorial(self):
        make_mesh(self.write("step.geo", listing("tutorial.md", "geo")), self.work / "step.msh")
        self.write("case.toml", listing("tutorial.md", "toml"))
        last = self.solve(ranks=2).summary["last"]
        # The inlet's parabola has 13 chords.
        self.assertAlmostEqual(last["outlet.flow_rate"], 1 - 1 / 13**2, 6)
        self.assertLess(last["bubble.u"], 0)


if __name__ == "__main__":
    unittest.main()
