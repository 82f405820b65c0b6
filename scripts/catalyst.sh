#!/usr/bin/env bash
# Installs ParaView and a virtual display if they are missing, builds the solver with its Catalyst
# plugin, and runs the example that writes slices and pictures as it goes.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
install_packages "${catalyst_packages[@]}"
scripts/build.sh

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1
xvfb-run -a mpirun --oversubscribe -np 2 build/bin/rotini run inputs/catalyst/case.toml --overwrite
echo "The slices and pictures are in inputs/catalyst/results/catalyst."
