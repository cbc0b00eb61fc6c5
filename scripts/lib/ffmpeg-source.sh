# shellcheck shell=bash
# Obtains stock FFmpeg: from FFMPEG_SRC, else from Debian's source package, else from ffmpeg.org.

# shellcheck source=sources.sh
source "$(dirname "${BASH_SOURCE[0]}")/sources.sh"

ffmpeg_series=7.1
# shellcheck disable=SC2154 # common.sh sets root
export ffmpeg_patch=$root/patches/ffmpeg-$ffmpeg_series.patch
pinned_version=7.1.5
pinned_sha256=de668509caf9e35e3cd162473441fdb29538c6d96ed080292b3cf9e6fc5d558f

check_release() {
  local release
  release=$(cat "$1/RELEASE" 2>/dev/null || echo "no FFmpeg release")
  [[ $release == "$ffmpeg_series" || $release == "$ffmpeg_series".* ]] ||
    die "ff3d needs FFmpeg $ffmpeg_series.x, but the source is $release"
}

# unpack_ffmpeg FOLDER CACHE: fills FOLDER with the stock source; a download is kept in CACHE.
unpack_ffmpeg() {
  local folder=$1 archive=$2/ffmpeg-$ffmpeg_series.tar.xz
  mkdir -p "$2"
  [[ -n ${FFMPEG_SRC:-} || -f $archive ]] || download_from_debian "$archive" trixie ffmpeg "$ffmpeg_series" ||
    download_pinned "$archive" "https://ffmpeg.org/releases/ffmpeg-$pinned_version.tar.xz" "$pinned_sha256" ||
    die "could not download FFmpeg $ffmpeg_series; set FFMPEG_SRC to its source folder or archive"
  unpack_source "${FFMPEG_SRC:-$archive}" "$folder" FFMPEG_SRC
  check_release "$folder"
}
