#!/usr/bin/env bash
# Installs what is missing, builds the solver, and computes the vortex street behind a cylinder on
# two ranks.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/build.sh

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1
example=inputs/cylinder-2d2
gmsh -2 -v 2 "$example/cylinder.geo"
mpirun --oversubscribe -np 2 build/bin/rotini run "$example/case.toml" --overwrite
