#!/usr/bin/env bash
# Installs what is missing and builds build/bin/rotini. With --tests, it also builds the tests and
# the benchmarks. Any further arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

packages=("${build_packages[@]}")
options=()
targets=(rotini rotini_library)
if [[ ${1:-} == --tests ]]; then
  shift
  packages+=("${test_packages[@]}")
  options+=(-DROTINI_TESTS=ON)
  targets=(all)
fi
install_packages "${packages[@]}"

if [[ ! -f build/CMakeCache.txt ]]; then options+=(-G Ninja); fi
if command -v ccache > /dev/null; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
export CCACHE_SLOPPINESS=${CCACHE_SLOPPINESS:-pch_defines,time_macros} # for precompiled headers
cmake -S . -B build --log-level=WARNING "${options[@]}" "$@"
cmake --build build --parallel "$(nproc)" --target "${targets[@]}"
