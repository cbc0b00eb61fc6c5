# shellcheck shell=bash
# Shared by the scripts: where things are, progress lines and package installation.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${FF3D_BUILD:-$root/build}
bin=${FF3D_BIN:-$build/bin}
# The programs look for ONNX Runtime beside their own folder.
runtime=$(dirname "$bin")/lib/ff3d
jobs=${FF3D_JOBS:-$(getconf _NPROCESSORS_ONLN)}
# Debian's own interpreter is the one that sees Debian's python3-* packages.
python=${PYTHON:-$(command -v /usr/bin/python3 || echo python3)}
export build bin runtime jobs python

step() { printf '==> %s\n' "$*"; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

is_debian() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "this needs root, and sudo is not installed. Run as root: $*"
  fi
}

# Whether the thing that a package provides is there: a program, pc:MODULE or py:MODULE.
provided() {
  case $1 in
    pc:*) pkg-config --exists "${1#pc:}" 2>/dev/null ;;
    py:*) "$python" -c "import ${1#py:}" 2>/dev/null ;;
    *) command -v "$1" >/dev/null ;;
  esac
}

# need_packages PACKAGE=PROVIDES...: installs what is missing on Debian, and names it elsewhere.
need_packages() {
  local entry missing=()
  for entry in "$@"; do
    if is_debian; then
      [[ $(dpkg-query -W -f '${db:Status-Status}' "${entry%%=*}" 2>/dev/null) == installed* ]] && continue
    else
      provided "${entry#*=}" && continue
    fi
    missing+=("${entry%%=*}")
  done
  ((${#missing[@]})) || return 0
  is_debian || die "install your system's equivalents of these Debian packages: ${missing[*]}"
  step "Installing ${missing[*]}"
  as_root apt-get update -q
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
}

if command -v ccache >/dev/null; then
  # Paths relative to the checkout let every clone share one cache.
  export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1
  export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache
fi
