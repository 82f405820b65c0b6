#!/usr/bin/env python3
"""Runs the validation cases, and prints each figure beside its reference."""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterator

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "scripts"))

import adaptation  # noqa: E402
import engineering  # noqa: E402
import flows  # noqa: E402
import himod  # noqa: E402
import physics  # noqa: E402
import planes  # noqa: E402
import rans  # noqa: E402
import surfaces  # noqa: E402
from figures import Figure  # noqa: E402

CASES: dict[str, Callable[[Path, bool], Iterator[Figure]]] = {
    case.__name__: case
    for case in (*flows.CASES, *physics.CASES, *surfaces.CASES, *planes.CASES, *himod.CASES,
                 *engineering.CASES, *rans.CASES, *adaptation.CASES)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help=f"any of: {', '.join(CASES)}")
    parser.add_argument("--coarse", action="store_true", help="quick, with bounds to match")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(CASES):
        parser.error(f"no case is called {name}")

    failures = 0
    for name in arguments.names or CASES:
        start = time.monotonic()
        with tempfile.TemporaryDirectory() as work:
            figures = list(CASES[name](Path(work), arguments.coarse))
        print(f"{name} ({time.monotonic() - start:.0f} s)")
        for figure in figures:
            verdict = "ok" if figure.passed else "FAILED"
            print(f"  {figure.name:30}{figure.value:<12.6g}{verdict:8}{figure.expectation}",
                  flush=True)
            failures += not figure.passed
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
