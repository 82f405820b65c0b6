"""The manual's tables say what the program does."""

import re
import unittest

from driver import ROOT, rotini, set_options
from manual import PAGES, table_under
from program import ProgramTest

FLOW = """
mesh.box = { min = [0, 0.5], max = [2, 1.5], cells = [4, 3], shape = "triangle" }
fluid.viscosity = 0.1
time = { step = 0.05, end = 0.1 }
boundary.xmin = { type = "velocity", velocity = ["(y - 0.5)*(1.5 - y)", 0] }
boundary.xmax.type = "outflow"
boundary.default.type = "wall"
"""
DYE = "scalar.dye={ diffusivity = 0.1, boundary.xmin.value = 'y' }"
TRANSPORT = ["problem.kind=transport", DYE, "boundary={}"]
DARCY = ["problem.kind=darcy", "darcy.mobility='1 + x*y'", "mesh.box={ cells = [8, 8] }",
         "boundary={ default = { type = 'pressure', pressure = 'x' } }"]
PLANES = ["homogeneous={ planes = 2, length = 1 }"]
WINDKESSEL = "boundary.xmax={ type = 'windkessel', distal = 1, capacitance = 1 }"
INLET = "boundary.xmin={ type = 'flow-rate', flow_rate.file = 'q.csv' }"

# For each table of keys: its page, the heading above it, and a case that reads it.
TABLES = {
    "mesh": ("case-file.md", "`[mesh]`", []),
    "fluid": ("case-file.md", "`[fluid]`", []),
    "time": ("case-file.md", "`[time]`", []),
    "output": ("case-file.md", "`[output]`", []),
    "checkpoint": ("case-file.md", "`[checkpoint]`", []),
    "catalyst": ("case-file.md", "`[catalyst]`", ["catalyst.scripts=[]"]),
    "solver": ("case-file.md", "`[solver]`", []),
    "discretization": ("case-file.md", "`[discretization]`", []),
    "problem": ("case-file.md", "`[problem]`", []),
    "scalar.dye": ("scalars.md", "Heat and scalars", [DYE]),
    "zone.a": ("zones.md", "Solid, porous and rotating zones",
               ["zone.a={ type = 'porous', where = 'x > 1', permeability = 1 }"]),
    "adapt": ("adaptation.md", "Adaptive meshes", ["adapt.vertices=150"]),
    "darcy": ("darcy.md", "Darcy flow", DARCY),
    "homogeneous": ("homogeneous.md", "3D flow from a 2D mesh", PLANES),
    "boundary.xmin.flow_rate": ("vessels.md", "Inlets", [INLET]),
}
# Those whose keys the text of a page describes.
DESCRIBED = {
    "initial": ("case-file.md", []),
    "exact": ("case-file.md", []),
    "mesh.box": ("case-file.md", []),
    "mesh.channel": ("case-file.md", ["mesh={ channel.cells = [2, 2] }"]),
    "output.lines.a": ("turbulence.md", []),
    "output.reference": ("external-flow.md", []),
    "scalar.dye.zone.a": ("scalars.md", [DYE]),
    "boundary.xmax": ("vessels.md", [WINDKESSEL]),
    "boundary.xmin": ("vessels.md", [INLET]),
    "boundary.other": ("case-file.md", []),
    "scalar.dye.boundary.xmin": ("scalars.md", [DYE]),
    "turbulence": ("rans.md", []),
    "darcy.mobility": ("darcy.md", [*DARCY, "darcy.mobility={}"]),
    "darcy.wells.a": ("darcy.md", DARCY),
    "fluid.viscosity": ("vessels.md", ["fluid.viscosity={ model = 'carreau-yasuda' }"]),
}


def keys_in(cell):
    return [key.removesuffix(".NAME") for key in re.findall("`(.+?)`", cell)]


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.toml", FLOW)
        self.write("q.csv", "0,0.1\n0.5,0.2\n1,0.1\n")

    def solve(self, *settings):
        return super().solve(*self.fitted(settings))

    @staticmethod
    def fitted(settings):
        """With planes, a vector has a third component."""
        if PLANES[0] not in settings:
            return settings
        return ["boundary.xmin.velocity=[1, 0, 0]", *(each.replace("[1, 0]", "[1, 0, 0]")
                                                      for each in settings)]

    def parsers_keys(self, table, settings):
        process = rotini("check", self.case, *set_options([*settings, f"{table}.unknown=1"]))
        return set(re.search(r"The keys here are: (.*)\.", process.stderr)[1].split(", "))

    def test_it_has_every_key_and_no_other(self):
        of_himod = {key for row in table_under("himod.md", "Transport in long channels")[1:]
                    for key in keys_in(row[0])}
        for table, (page, heading, settings) in TABLES.items():
            listed = {key for row in table_under(page, heading)[1:] for key in keys_in(row[0])}
            listed |= {key.rpartition(".")[2] for key in of_himod
                       if (key.rpartition(".")[0] or "discretization") == table}
            self.assertEqual(listed, self.parsers_keys(table, settings), table)
        for table, (page, settings) in DESCRIBED.items():
            for key in self.parsers_keys(table, settings) - {"type"}:
                others = ("vessels.md", "rans.md") if table.startswith("boundary") else ()
                text = "".join(PAGES[name] for name in (page, *others))
                self.assertRegex(text, rf"`{key}`|\b{key} = ", f"{table}.{key}")

    def test_giving_the_stated_defaults_changes_nothing(self):
        for table, (page, heading, settings) in TABLES.items():
            defaults = []
            for keys, default, _ in table_under(page, heading)[1:]:
                value = re.fullmatch(r'`("[\w-]+"|true|false)`|([\d.e-]+)', default.split(";")[0])
                defaults += [f"{table}.{key}={value[1] or value[2]}"
                             for key in keys_in(keys) if value]
            with self.subTest(defaults):
                self.assertTrue(defaults)
                self.assertEqual(self.solve(*settings, *defaults).history,
                                 self.solve(*settings).history)

    def test_every_link_leads_somewhere(self):
        for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
            for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text()):
                page = path.parent / (target or path.name)
                self.assertTrue(page.exists(), f"{path.name}: {target}")
                if anchor:
                    headings = re.findall("^#+ (.*)", page.read_text().lower(), re.M)
                    anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                    self.assertIn(anchor, anchors, f"{path.name}: {target}")


if __name__ == "__main__":
    unittest.main()
