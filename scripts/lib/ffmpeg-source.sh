# shellcheck shell=bash
# Obtains stock FFmpeg: from FFMPEG_SRC, else from Debian's source package, else from ffmpeg.org.

# shellcheck source=sources.sh
source "$(dirname "${BASH_SOURCE[0]}")/sources.sh"

# shellcheck disable=SC2154 # common.sh sets root and build
# use_series SERIES: sets where that series comes from, and where it is built.
use_series() {
  ffmpeg_series=$1
  case $1 in
    7.1)
      debian_suite=trixie pinned_version=7.1.5 ffmpeg_tree=$build/ffmpeg
      pinned_sha256=de668509caf9e35e3cd162473441fdb29538c6d96ed080292b3cf9e6fc5d558f
      ;;
    9.0)
      debian_suite=forky pinned_version=9.0.2 ffmpeg_tree=$build/ffmpeg-9.0
      pinned_sha256=8c3850283eb25fa026482078a04051e0be17347b09ef81a0849bec15a96e002e
      ;;
    *) die "ff3d needs FFmpeg 7.1.x or 9.0.x, but the source is $1" ;;
  esac
  export ffmpeg_tree ffmpeg_patch=$root/patches/ffmpeg-$1.patch
}
use_series "${FFMPEG_SERIES:-7.1}"

series_of() { cut -d . -f 1,2 "$1/RELEASE" 2>/dev/null || echo "no FFmpeg release"; }

# unpack_ffmpeg FOLDER CACHE: fills FOLDER with the stock source; a download is kept in CACHE.
unpack_ffmpeg() {
  local folder=$1 archive=$2/ffmpeg-$ffmpeg_series.tar.xz
  mkdir -p "$2"
  [[ -n ${FFMPEG_SRC:-} || -f $archive ]] || download_from_debian "$archive" "$debian_suite" ffmpeg "$ffmpeg_series" ||
    download_pinned "$archive" "https://ffmpeg.org/releases/ffmpeg-$pinned_version.tar.xz" "$pinned_sha256" ||
    die "could not download FFmpeg $ffmpeg_series; set FFMPEG_SRC to its source folder or archive"
  unpack_source "${FFMPEG_SRC:-$archive}" "$folder" FFMPEG_SRC
  [[ $(series_of "$folder") == "$ffmpeg_series" ]] ||
    die "FFmpeg $ffmpeg_series is being built, but the source is $(series_of "$folder"); FFMPEG_SERIES picks 7.1 or 9.0"
}
