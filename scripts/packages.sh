# shellcheck shell=bash
# The Debian 12 packages that each job needs, and a function that installs those that are missing.
# The other scripts source this file.
# shellcheck disable=SC2034

build_packages=(
  g++ cmake ninja-build pkg-config ccache
  openmpi-bin libopenmpi-dev libpetsc-real-dev libmetis-dev liblapacke-dev libopenblas-dev
  libfmt-dev libtomlplusplus-dev libmuparser-dev libcli11-dev nlohmann-json3-dev zlib1g-dev
  libdeflate-dev libpugixml-dev libhdf5-openmpi-dev libfftw3-dev libmumps-dev gmsh
)
catalyst_packages=(paraview paraview-dev python3-paraview python3-matplotlib xvfb xauth libgl1-mesa-dri)
test_packages=(
  libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev python3 time
  "${catalyst_packages[@]}"
)
deb_packages=(dpkg-dev file)
benchmark_packages=(python3 time openfoam)
network_packages=(iproute2 hostname util-linux)
# From version 22 on, clang-tidy skips the system's headers, which takes a third of the time.
lint_packages=(git clang-format-19 clang-tidy-22 flake8 mypy shellcheck)

install_packages() {
  if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2> /dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then return; fi

  echo "Installing: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
      echo "error: installing needs root. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}
