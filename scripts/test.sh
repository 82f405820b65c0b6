#!/usr/bin/env bash
# Installs what is missing, builds with warnings as errors, and runs the tests. Any arguments go to
# CTest, as in: scripts/test.sh -R Gmsh
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/build.sh --tests -DROTINI_WERROR=ON
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
