"""Each folder includes only the layers and libraries that docs/architecture.md allows it."""

import graphlib
import re
import unittest

from driver import ROOT

CORE = {"phasta_core"}
MIDDLE = {"element_kernels", "bc", "time_integration"}
MAY_INCLUDE = {
    "phasta_core": set(),
    **{folder: CORE for folder in MIDDLE},
    "solvers": CORE | MIDDLE,
    "io": CORE | MIDDLE | {"solvers"},
    "app": CORE | MIDDLE | {"solvers", "io"},
}


def sources(folder):
    found = sorted((ROOT / folder).rglob("*.[ch]pp"))
    assert found, folder
    return found


def includes(path):
    return set(re.findall(r'#include [<"](.+)[>"]', path.read_text()))


def all_includes(path):
    seen, waiting = set(), includes(path)
    while waiting:
        name = waiting.pop()
        seen.add(name)
        if (ROOT / name).is_file():
            waiting |= includes(ROOT / name) - seen
    return seen


class Layers(unittest.TestCase):
    def assert_never_reaches(self, folders, pattern):
        for path in (path for folder in folders for path in sources(folder)):
            reached = [name for name in all_includes(path) if re.match(pattern, name)]
            self.assertEqual(reached, [], path)

    def test_a_layer_includes_only_those_above_it(self):
        for folder, allowed in MAY_INCLUDE.items():
            forbidden = set(MAY_INCLUDE) - allowed - {folder}
            self.assert_never_reaches([folder], f"({'|'.join(forbidden | {'tests'})})/")

    def test_no_folders_of_the_solvers_include_each_other(self):
        """Neither directly, nor round a longer circle."""
        needs = {}
        for path in sources("solvers"):
            folders = {(ROOT / name).parent for name in includes(path) if "solvers/" in name}
            needs.setdefault(path.parent, set()).update(folders - {path.parent})
        self.assertGreater(len(needs), 10)
        graphlib.TopologicalSorter(needs).prepare()

    def test_kernels_and_time_schemes_know_no_ranks_or_meshes(self):
        self.assert_never_reaches(["element_kernels", "time_integration"], r"mpi\.h|.*/mesh\.hpp")

    def test_no_two_headers_define_a_type_of_one_name(self):
        """The linker would silently give both the same instances of templates."""
        homes = {}
        for path in (path for folder in MAY_INCLUDE for path in (ROOT / folder).rglob("*.hpp")):
            text = path.read_text()
            scope = tuple(re.findall(r"^namespace (.*) \{", text, re.M))
            for name in re.findall(r"^(?:struct|class|enum class) ([\w:]+)[^;<\n]*{", text, re.M):
                self.assertEqual(homes.setdefault((scope, name), path), path, name)

    def test_petsc_stays_in_the_core(self):
        self.assert_never_reaches(set(MAY_INCLUDE) - CORE, "petsc")

    def test_files_stay_in_io(self):
        self.assert_never_reaches(CORE | MIDDLE | {"solvers"}, "fstream|toml|nlohmann|hdf5")


if __name__ == "__main__":
    unittest.main()
