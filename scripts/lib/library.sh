# shellcheck shell=bash
# Builds the ff3d library, and puts it into an FFmpeg tree.
# shellcheck disable=SC2154 # common.sh sets root, build and jobs

# shellcheck source=x265.sh
source "$(dirname "${BASH_SOURCE[0]}")/x265.sh"

# shellcheck disable=SC2034,SC2191 # for need_packages
library_packages=(g++=g++ make=make cmake=cmake ninja-build=ninja pkg-config=pkg-config patch=patch rsync=rsync
  libhwy-dev=pc:libhwy nlohmann-json3-dev=pc:nlohmann_json zlib1g-dev=pc:zlib libjpeg-dev=pc:libjpeg
  libopenjp2-7-dev=pc:libopenjp2 libxxhash-dev=pc:libxxhash libopenexr-dev=pc:OpenEXR
  libvulkan-dev=pc:vulkan glslang-tools=glslangValidator libexpat1-dev=pc:expat nasm=nasm xz-utils=xz)

# add_library_to TREE: the patched configure looks in TREE/ff3d/prefix, and the Makefiles in TREE/ff3d.
add_library_to() {
  step "Building the ff3d library"
  [[ -f $build/lib/build.ninja ]] || cmake -S "$root" -B "$build/lib" -G Ninja -DCMAKE_INSTALL_MESSAGE=NEVER \
    --log-level=WARNING "-DFF3D_SANITIZE=${FF3D_SANITIZE:-}"
  cmake --build "$build/lib" -j "$jobs" --target ff3d
  cmake --install "$build/lib" --prefix "$1/ff3d/prefix" >/dev/null
  add_x265_to "$1/ff3d/prefix"
  rsync -rc --delete "$root"/{core,filters,formats,ffmpeg-ext,include} "$1/ff3d"
  # FFmpeg's Makefile does not know that its programs and shared libraries depend on ours.
  find "$1" -maxdepth 2 -type f \( -name 'ff*_g' -o -name 'libav*.so.*' \) ! -newer "$1/ff3d/prefix/lib/libff3d.a" -delete
}
