#!/usr/bin/env python3
"""The peak memory of whole runs on tetrahedra.

  million      a million cells, transient and steady
  partitioned  two million from a partitioned file, on 1 rank and on 8

Runs both unless one is named. Exits with 1 if a target is missed.
"""

import sys
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import rotini, run_example  # noqa: E402
from peers.contest import judge, run_parts  # noqa: E402

TARGET_MEGABYTES = 1500
CUBE = ["mesh.box={ cells = [56, 56, 56], shape = 'tetrahedron' }", "constants.Re=100",
        "boundary.ymax.velocity=[1, 0, 0]", "output={}"]
TRANSIENT = "time={ step = 0.05, end = 0.25 }"


def million(work: Path) -> bool:
    met = []
    for name, ranks, time in (("transient", 1, TRANSIENT), ("transient", 2, TRANSIENT),
                              ("steady", 2, "time.scheme=steady")):
        megabytes = run_example("cavity", work, *CUBE, time, ranks=ranks).summary["peak_megabytes"]
        met.append(judge(megabytes < TARGET_MEGABYTES,
                         f"1,053,696 tetrahedra, {name}, ranks {ranks}: {megabytes:.0f} MB "
                         f"(target {TARGET_MEGABYTES})"))
    return all(met)


def partitioned(work: Path) -> bool:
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
    return judge(eight < one / 5,
                 f"2,058,000 tetrahedra, partitioned: {one:.0f} MB on 1 rank, and {eight:.0f} MB "
                 f"on the largest of 8, which is {eight / one:.3f} of it (target 0.2)")


if __name__ == "__main__":
    sys.exit(run_parts(__doc__, (million, partitioned)))
