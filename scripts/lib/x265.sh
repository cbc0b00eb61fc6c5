# shellcheck shell=bash
# Builds x265 with its multiview coding, which distributions leave out. It gets a C++ namespace of its own and
# no C names, so that the system's libx265 works as ever in the same program.
# shellcheck disable=SC2154 # common.sh sets build and jobs

# shellcheck source=sources.sh
source "$(dirname "${BASH_SOURCE[0]}")/sources.sh"

x265_version=4.1
x265_sha256=85abb8a850000bf693947459c42a666a3ecd6de10a2ac6b3c6647554b14d3270
x265_build=$build/x265

# Fails, without ending the script, if the source cannot be had.
build_x265() {
  [[ -f $x265_build/libx265.a ]] && return
  step "Building x265 $x265_version with multiview (about 6 CPU minutes)"
  local archive=$build/x265-$x265_version.tar.xz
  mkdir -p "$build"
  if [[ -z ${X265_SRC:-} ]]; then
    [[ -f $archive ]] || download_from_debian "$archive" trixie x265 "$x265_version" || return 1
    echo "$x265_sha256  $archive" | sha256sum --check --status || die "$archive does not have the expected checksum"
  fi
  unpack_source "${X265_SRC:-$archive}" "$x265_build/stock" X265_SRC
  local options=(-DCMAKE_BUILD_TYPE=Release -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DENABLE_MULTIVIEW=ON -DEXPORT_C_API=OFF
    -DENABLE_SHARED=OFF -DENABLE_CLI=OFF -DENABLE_LIBNUMA=OFF)
  { cmake -S "$x265_build/stock/source" -B "$x265_build" -G Ninja "${options[@]}" && cmake --build "$x265_build" -j "$jobs"; } \
    >"$x265_build/build.log" 2>&1 || die "x265 did not build: $(tail -n 20 "$x265_build/build.log")"
}

# add_x265_to PREFIX
add_x265_to() {
  if ! build_x265; then
    echo "x265 $x265_version could not be downloaded, so spatial video and HEIC cannot be written; set X265_SRC to its source" >&2
    return
  fi
  install -C -D -m 644 "$x265_build/libx265.a" "$1/lib/libff3d_x265.a"
  install -C -D -m 644 -t "$1/include/ff3d_x265" "$x265_build/stock/source/x265.h" "$x265_build/x265_config.h"
  cat >"$1/lib/pkgconfig/ff3d-x265.pc" <<END
prefix=\${pcfiledir}/../..

Name: ff3d-x265
Description: x265 with multiview coding
Version: $x265_version
Cflags: -I\${prefix}/include
Libs: -L\${prefix}/lib -lff3d_x265 -lstdc++ -lm -ldl -lpthread
END
}
