"""report.html, and the names that users give."""

import base64
import csv
import math
import re
import struct
import subprocess
import unittest
import zlib
from html.parser import HTMLParser

from driver import ENVIRONMENT, command, rotini, set_options
from program import ProgramTest, wait_until

# The whole fluid swings as u = 2 + sin(3 π t)/2.
SWING = ["boundary={ default = { type = 'velocity', velocity = ['2 + sin(3*pi*t)/2', 0] } }",
         "initial.velocity=[2, 0]", "mesh.box.cells=[4, 2]", "time.step=0.01", "output.every=0"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data.strip())

    def after(self, text, cells):
        first = self.texts.index(text) + 1
        return self.texts[first:first + cells]

    def curve(self, name):
        points = re.search(f'<b>{name}</b>.*?points="(.*?)"', self.source)[1]
        return [tuple(map(float, point.split(","))) for point in points.split()[1:]]


def pixels_of(source):
    """The rows of a PNG with a palette and no filters, whose checksums must hold."""
    data, chunks = base64.b64decode(source.partition(",")[2])[8:], {}
    while data:
        size = 8 + struct.unpack(">I", data[:4])[0]
        assert zlib.crc32(data[4:size]) == struct.unpack(">I", data[size:size + 4])[0]
        chunks[data[4:8]], data = data[8:size], data[size + 4:]
    width, rows = struct.unpack(">I", chunks[b"IHDR"][:4])[0], zlib.decompress(chunks[b"IDAT"])
    return [rows[first + 1:first + 1 + width] for first in range(0, len(rows), width + 1)]


class Report(ProgramTest):
    def page(self):
        return Page(self.output / "report.html")

    def test_it_has_the_whole_run_after_a_restart_and_needs_no_other_file(self):
        self.solve(*SWING, "time.end=2")
        self.assertNotIn("Periodic signals", self.page().texts)
        rotini("run", self.case, "--restart", *set_options([*SWING, "time.end=3"]), ranks=3)
        page = self.page()
        for found, exact in zip(page.after("middle.u", 3), (2, 0.5, 1.5)):
            self.assertAlmostEqual(float(found), exact, delta=1e-3)
        self.assertEqual(page.after("Steps", 1), ["300"])
        for text in ("finished", "ymin.fy", "middle.p", "residual", "dt", "Linear solves"):
            self.assertIn(text, page.texts)
        heights = [y for _, y in page.curve("middle.u")]
        middle, half = (max(heights) + min(heights)) / 2, (max(heights) - min(heights)) / 2
        self.assertEqual(len(heights), 300)
        for step, y in enumerate(heights, 1):
            self.assertAlmostEqual((middle - y) / half, math.sin(0.03 * math.pi * step), delta=5e-3)
        for tag, attributes in page.tags:
            self.assertNotIn(tag, ("script", "link"))
            self.assertTrue(attributes.get("src", "data:").startswith("data:"))

    def test_the_picture_has_the_field(self):
        self.solve("boundary={ default = { type = 'velocity', velocity = ['y', 0] } }",
                   "time={ scheme = 'steady' }", ranks=3)
        page = self.page()
        rows = pixels_of(next(attributes["src"] for tag, attributes in page.tags if tag == "img"))
        self.assertEqual(len(rows[0]), 2 * len(rows))
        for number, row in enumerate(rows):
            self.assertLessEqual(max(row) - min(row), 1)
            self.assertAlmostEqual(row[0] / rows[0][0], 1 - number / len(rows), delta=0.02)
        self.assertAlmostEqual(float(page.after("velocity, size", 3)[2]), 1, 2)

    def test_it_is_there_while_the_run_goes_on_and_after_it_fails(self):
        endless = command(["run", self.case, *set_options([*SWING, "time.end=1e6"])])
        with subprocess.Popen(endless, env=ENVIRONMENT, stdout=subprocess.DEVNULL) as run:
            try:
                wait_until((self.output / "report.html").exists)
                self.assertIn("running", self.page().texts)
            finally:
                run.terminate()
        self.assertIn("stopped", self.page().texts)
        self.assert_run_fails(["fluid.body_force=['sqrt(0.25 - t)', 0]"], 3)
        self.assertRegex(self.page().after("diverged", 1)[0], "fluid.body_force.*NaN")

    def test_names_stay_text(self):
        names = ["<script>f()</script>", "=1+1", "@SUM(A1)", "-2+3", "+a,b", "a\"'&lt;", "../é"]
        probes = ", ".join('"{}" = [1, 0.4]'.format(name.replace('"', '\\"')) for name in names)
        probes = f"output.probes={{ {probes} }}"
        summary = self.solve(probes, "time.end=0.2").summary
        history = self.output / "history.csv"
        # As earlier releases wrote it.
        history.write_text(history.read_text().replace(",'", ",").replace("\"'+", '"+'))
        rotini("run", self.case, "--restart", "--set", probes)
        header, *rows = csv.reader(history.read_text().splitlines())
        self.assertEqual((len(header), len(rows)), (len(summary["last"]), 5))
        self.assertEqual([cell for cell in header if cell[0] in "=+-@"], [])
        page = self.page()
        self.assertNotIn("script", [tag for tag, _ in page.tags])
        for name in names:
            self.assertIn(f"{name}.u", summary["last"])
            self.assertIn(f"{name}.u", [cell.removeprefix("'") for cell in header])
            self.assertIn(f"{name}.u", page.texts)
        for setting in ("output.lines.'../a'={ from = [0, 0], to = [1, 1] }",
                        "scalar.'../a'.diffusivity=1", "scalar.'a<b'.diffusivity=1"):
            self.assert_run_fails([setting], 2, "cannot name")


if __name__ == "__main__":
    unittest.main()
