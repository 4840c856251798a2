#!/usr/bin/env bash
# Installs what is missing for `setup.sh build`, `bridge` (without Emscripten), `firmware` or `test`.
# Away from Debian and its relatives it only names what to install.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(ca-certificates cmake dpkg-dev file g++ googletest libboost-dev libcli11-dev
  libcpp-httplib-dev libeigen3-dev libfast-float-dev libgl-dev libglfw3-dev libgtest-dev libhwy-dev
  libserialport-dev libstb-dev ninja-build nlohmann-json3-dev pkg-config xz-utils)
firmware_packages=(avr-libc gcc-avr)
test_packages=("${firmware_packages[@]}" chromium clang-format clang-tidy libelf-dev libgl1-mesa-dri
  libsimavr-dev shellcheck xvfb)
downloads=$PWD/build/downloads

install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  command -v npm >/dev/null || missing+=(npm)
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update || echo "Some package lists could not be updated." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}"
}

# Downloads source packages through a private copy of apt's state, so the system stays as it is.
download_debian_sources() {
  local state=$downloads/apt
  mkdir -p "$state"/{parts,lists/partial,cache}
  if [[ -f /etc/apt/sources.list.d/debian.sources ]]; then
    sed 's/^Types:.*/Types: deb-src/' /etc/apt/sources.list.d/debian.sources \
      >"$state/parts/debian.sources"
  elif [[ -f /etc/apt/sources.list ]]; then
    sed -n 's/^deb /deb-src /p' /etc/apt/sources.list >"$state/parts/debian.list"
  fi
  local options=(-qq -o "Dir::Etc::SourceParts=$state/parts" -o Dir::Etc::SourceList=/dev/null
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache"
    -o "APT::Sandbox::User=$(id -un)")
  apt-get "${options[@]}" update && apt-get "${options[@]}" source --download-only "$@"
}

download_sources() (
  mkdir -p "$downloads"
  cd "$downloads"
  local sources=(imgui fmtlib libdeflate libpolyclipping pugixml python-mapbox-earcut)
  # shellcheck disable=SC2068 # The names become patterns.
  if ! ls ${sources[@]/%/_*.orig.*} >/dev/null 2>&1; then
    download_debian_sources "${sources[@]}" || echo "CMake will fetch them." >&2
    rm -rf apt
  fi
  [[ -f miniz.c-3.1.0.tgz ]] || npm pack --silent miniz.c@3.1.0 >/dev/null
  sha256sum --check --quiet --ignore-missing <<'SUMS'
0dace0e8e57d298eb6e93af12dc19420cb96330832f6495c733b90aeeef11f64  imgui_1.86+ds.orig.tar.xz
84ce1c2d0be3a9863935137969dcec6970125caac032f82474640bfc81463583  fmtlib_9.1.0+ds1.orig.tar.gz
89e7df898c37c3427b0f39aadcf733731321a278771d20fc553f92da8d4808ac  libdeflate_1.14.orig.tar.gz
69a2fadc3c0b6c06c3f77e92067b65e28e398a75d1260e9114c283a04e76c463  libpolyclipping_6.4.2.orig.tar.bz2
5c5ad5d7caeb791420408042a7d88c2c6180781bf218feca259fd9d840a888e1  pugixml_1.13.orig.tar.gz
88b439b7623c8dc81eec33281254b0b508bb2a0e0e8b82cb68f4c7c0c4208b0e  python-mapbox-earcut_1.0.1.orig.tar.gz
1661a365cf195b70a77248b188f6543d28606ba5690eb44676e245a68ca7b695  miniz.c-3.1.0.tgz
SUMS
)

[[ ${1:-build} == bridge ]] || packages+=(emscripten fonts-inter)
[[ ${1:-build} != firmware ]] || packages+=("${firmware_packages[@]}")
[[ ${1:-build} != test ]] || packages+=("${test_packages[@]}")
if command -v apt-get >/dev/null; then
  install_packages "${packages[@]}"
  download_sources
else
  echo "No apt here. The build expects your system's equivalents of: ${packages[*]}" >&2
fi
if [[ ${1:-build} == test && ! tests/node_modules/.package-lock.json -nt tests/package-lock.json ]]; then
  npm ci --prefix tests --no-audit --no-fund
fi
