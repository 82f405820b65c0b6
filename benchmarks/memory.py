#!/usr/bin/env python3
"""The peak memory of whole runs on tetrahedra. Exits with 1 if a figure misses its target."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import rotini, run_example  # noqa: E402

TARGET_MEGABYTES = 1500
CUBE = ["mesh.box={ cells = [56, 56, 56], shape = 'tetrahedron' }", "constants.Re=100",
        "boundary.ymax.velocity=[1, 0, 0]", "output={}"]
TRANSIENT = "time={ step = 0.05, end = 0.25 }"


def million_cells() -> bool:
    worst = 0.0
    for name, ranks, time in (("transient", 1, TRANSIENT), ("transient", 2, TRANSIENT),
                              ("steady", 2, "time.scheme=steady")):
        with tempfile.TemporaryDirectory() as work:
            results = run_example("cavity", Path(work), *CUBE, time, ranks=ranks)
            megabytes = results.summary["peak_megabytes"]
        print(f"1,053,696 tetrahedra, {name}, ranks {ranks}: {megabytes:.0f} MB "
              f"(target {TARGET_MEGABYTES})", flush=True)
        worst = max(worst, megabytes)
    return worst < TARGET_MEGABYTES


def partitioned_mesh(work: Path) -> bool:
    """The largest rank's memory above that of a run on a mesh of next to nothing."""
    case = work / "cube.toml"
    case.write_text("mesh.box = { cells = [70, 70, 70], shape = 'tetrahedron' }\n"
                    "fluid.viscosity = 1\ntime.scheme = 'steady'\n")
    rotini("partition", case, "--parts", 8, "--output", work / "cube.h5").check_returncode()

    def largest_rank(mesh: str, ranks: int) -> float:
        results = run_example("cavity", work, *CUBE, "time={ step = 0.02, end = 0.04 }", mesh,
                              ranks=ranks)
        return float(results.summary["largest_rank_megabytes"])

    one, eight = (largest_rank(f"mesh={{ file = '{work / 'cube.h5'}' }}", ranks)
                  - largest_rank("mesh.box.cells=[3, 3, 3]", ranks) for ranks in (1, 8))
    print(f"2,058,000 tetrahedra, partitioned: {one:.0f} MB on 1 rank, and {eight:.0f} MB on the "
          f"largest of 8, which is {eight / one:.3f} of it (target 0.2)")
    return eight < one / 5


def main() -> int:
    with tempfile.TemporaryDirectory() as work:
        return 0 if all([million_cells(), partitioned_mesh(Path(work))]) else 1


if __name__ == "__main__":
    sys.exit(main())
