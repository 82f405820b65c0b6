#!/usr/bin/env python3
"""Times Rotini against a peer, and checks the errors of both.

  cavity     the lid-driven cube on 211,000 tetrahedra, against PHASTA
  pipe       a long pipe on 500,000 tetrahedra, against PHASTA
  boundary-layer
             a flat plate on 35,000 flat hexahedra and prisms, against PHASTA
  FOLDER     any case in PHASTA's format, with --reference; the folder is not changed
  taylor-green
             the Taylor–Green vortex at high order, against Nek5000
  cylinder   Schäfer and Turek's case 2D-3, against OpenFOAM, which is installed if missing
  steady-airfoil, steady-bend, steady-cavity, steady-cube
             steady laminar flows, against OpenFOAM's simpleFoam
  sa-plate, sa-airfoil, sst-plate, sst-airfoil
             the same with a turbulence model

Exits with 1 if a target is missed, and with 2 if the comparison cannot be made.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path[1:1] = [str(Path(__file__).resolve().parent.parent / folder)
                 for folder in ("scripts", "tests/support")]
from peers.against_nek5000 import compare_on_vortex  # noqa: E402
from peers.against_openfoam import compare_on_cylinder  # noqa: E402
from peers.against_phasta import GENERATED, AgainstPhasta  # noqa: E402
from peers.against_simple_foam import STEADY, compare_steady  # noqa: E402
from peers.measure import CannotCompare  # noqa: E402
from peers.phasta_case import find_phasta  # noqa: E402

CYLINDER, VORTEX = "cylinder", "taylor-green"
AGAINST_OPENFOAM = (CYLINDER, *STEADY)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("case", metavar="CASE")
    add("--phasta", metavar="EXE", help="PHASTA's phastaIC.exe, which needs PHASTA_CONFIG")
    add("--nek5000", metavar="DIR", type=Path, help="where its example tgv was built")
    add("--ranks", metavar="N", type=int, default=1, help="for both solvers (default 1)")
    add("--repeats", metavar="K", type=int, default=5, help="runs of each solver (default 5)")
    add("--work", metavar="DIR", type=Path, help="keeps meshes and references for the next time")
    add("--scale", metavar="S", type=float, default=1.0, help="a factor on the cells' size")
    add("--reference", metavar="RESTART", type=Path,
        help="a FOLDER's converged last step, in the node order of its 1-procs_case")
    add("--steps", metavar="N", type=int,
        help="runs a FOLDER for so many steps, against a reference that Rotini converges")
    add("--max-error", metavar="E", type=float,
        help="a velocity error that passes even if PHASTA's is smaller")
    arguments = parser.parse_args()

    named = (*GENERATED, VORTEX, *AGAINST_OPENFOAM)
    is_folder = arguments.case not in named
    if min(arguments.ranks, arguments.repeats, arguments.scale) <= 0:
        parser.error("--ranks, --repeats and --scale must be positive")
    if is_folder and not Path(arguments.case).is_dir():
        parser.error(f"{arguments.case} is not {', '.join(named)} or a folder")
    if int(is_folder) != (arguments.reference is not None) + (arguments.steps is not None):
        parser.error("a folder needs --reference or else --steps, and no other case takes them")
    if (is_folder or arguments.case == VORTEX) and arguments.scale != 1:
        parser.error(f"--scale cannot change the mesh of {arguments.case}")
    if arguments.nek5000 and arguments.case != VORTEX:
        parser.error(f"only {VORTEX} takes --nek5000")
    if arguments.case in (VORTEX, *AGAINST_OPENFOAM) and (
            arguments.phasta or arguments.max_error is not None):
        parser.error(f"the {arguments.case} takes neither --phasta nor --max-error")
    return arguments


def compare(arguments: argparse.Namespace, work: Path) -> bool:
    if arguments.case == CYLINDER:
        return compare_on_cylinder(arguments.scale, arguments.ranks, arguments.repeats, work)
    if arguments.case == VORTEX:
        return compare_on_vortex(arguments.nek5000, arguments.ranks, arguments.repeats, work)
    if arguments.case in STEADY:
        return compare_steady(arguments.case, arguments.scale, arguments.ranks, arguments.repeats,
                              work)
    phasta = find_phasta(arguments.phasta) if arguments.phasta else None
    against = AgainstPhasta(phasta, arguments.ranks, arguments.repeats, work)
    if arguments.case in GENERATED:
        return against.on_generated_case(arguments.case, arguments.scale, arguments.max_error)
    if arguments.steps is not None:
        return against.on_longer_run(Path(arguments.case), arguments.steps, arguments.max_error)
    return against.on_folder(Path(arguments.case), arguments.reference, arguments.max_error)


def main() -> int:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory() as temporary:
            work = arguments.work or Path(temporary)
            work.mkdir(parents=True, exist_ok=True)
            return 0 if compare(arguments, work.resolve()) else 1
    except (CannotCompare, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
