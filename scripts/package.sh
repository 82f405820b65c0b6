#!/usr/bin/env bash
# Installs what is missing, and makes build-package/rotini_*.deb. Where ParaView's headers are
# installed, it also makes rotini-catalyst_*.deb.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
install_packages "${build_packages[@]}" "${deb_packages[@]}"

cmake --preset package --log-level=WARNING
cmake --build --preset package --parallel "$(nproc)"
cd build-package
cpack
