#!/usr/bin/env bash
# Checks the format of all code, and runs the linters. Needs the packages of scripts/test.sh.
# With --fix, it reformats the C++ and does nothing else.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
install_packages "${lint_packages[@]}"

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

if [[ ${1:-} == --fix ]]; then
  files '*.cpp' '*.hpp' | xargs -0 clang-format-19 -i
  exit
fi
files '*.cpp' '*.hpp' | xargs -0 clang-format-19 --dry-run --Werror
files '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck --external-sources
files '*.py' | xargs -0 flake8
export MYPYPATH=scripts:validation:tests/support
files 'scripts/*.py' 'validation/*.py' | xargs -0 mypy
files '*.py' ':!tests/' ':!inputs/' ':!validation/' | xargs -0 mypy # some share a name with those
files 'inputs/*.py' | xargs -0 -n 1 mypy # one at a time, as several have the same name
# The build compiles files in batches, and clang-tidy needs a command for each.
cmake -S . -B build/lint -G Ninja --log-level=WARNING -DROTINI_TESTS=ON -DROTINI_UNITY=OFF -DROTINI_FOR_LINTERS=ON \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON > /dev/null
files '*.cpp' | xargs -0 -n 1 -P "$(nproc)" clang-tidy-22 -p build/lint --quiet 2> >(grep -v 'warnings generated' >&2)
echo "The linters found nothing."
