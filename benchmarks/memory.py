#!/usr/bin/env python3
"""The peak memory of whole runs on a million tetrahedra. Exits with 1 if one is over the target."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "scripts"))
from driver import run_example  # noqa: E402

TARGET_MEGABYTES = 1500
CUBE = ["mesh.box={ cells = [56, 56, 56], shape = 'tetrahedron' }", "constants.Re=100",
        "boundary.ymax.velocity=[1, 0, 0]", "output={}"]
TRANSIENT = "time={ step = 0.05, end = 0.25 }"


def main() -> int:
    worst = 0.0
    for name, ranks, settings in (("transient", 1, [TRANSIENT]), ("transient", 2, [TRANSIENT]),
                                  ("steady", 2, [])):
        with tempfile.TemporaryDirectory() as work:
            results = run_example("cavity", Path(work), *CUBE, *settings, ranks=ranks)
            megabytes = results.summary["peak_megabytes"]
        print(f"1,053,696 tetrahedra, {name}, ranks {ranks}: {megabytes:.0f} MB "
              f"(target {TARGET_MEGABYTES})", flush=True)
        worst = max(worst, megabytes)
    return int(worst >= TARGET_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
