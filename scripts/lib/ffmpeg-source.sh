# shellcheck shell=bash
# Obtains stock FFmpeg: from FFMPEG_SRC, else from Debian's source package, else from ffmpeg.org.

ffmpeg_series=7.1
# shellcheck disable=SC2154 # common.sh sets root
export ffmpeg_patch=$root/patches/ffmpeg-$ffmpeg_series.patch
pinned_version=7.1.5
pinned_sha256=de668509caf9e35e3cd162473441fdb29538c6d96ed080292b3cf9e6fc5d558f

# Uses a private apt state, so that the system's source lists stay as they are.
download_from_debian() {
  local archive=$1 state uri keyring=/usr/share/keyrings/debian-archive-keyring.gpg
  is_debian && [[ -r $keyring ]] || return 1
  local query=(apt-get indextargets --no-release-info --format "\$(REPO_URI)" 'Component: main')
  uri=$("${query[@]}" | grep -v security | head -n 1) || true
  [[ -n $uri ]] || return 1
  state=$(mktemp -d)
  chmod 755 "$state"
  mkdir -p "$state"/{lists/partial,cache/archives/partial,parts}
  echo "deb-src [signed-by=$keyring] $uri trixie main" >"$state/sources.list"
  local apt=(apt-get -q -o "Dir::Etc::SourceList=$state/sources.list" -o "Dir::Etc::SourceParts=$state/parts"
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache" -o "APT::Sandbox::User=$(id -un)")
  (cd "$state" && "${apt[@]}" update && "${apt[@]}" source --download-only ffmpeg &&
    mv "ffmpeg_$ffmpeg_series"*.orig.tar.xz "$archive") || true
  rm -rf "$state"
  [[ -f $archive ]]
}

download_from_upstream() {
  local archive=$1
  need_packages curl=curl ca-certificates=curl
  curl -fL -o "$archive.part" "https://ffmpeg.org/releases/ffmpeg-$pinned_version.tar.xz" || return 1
  echo "$pinned_sha256  $archive.part" | sha256sum --check --status ||
    die "ffmpeg-$pinned_version.tar.xz does not have the expected checksum"
  mv "$archive.part" "$archive"
}

check_release() {
  local release
  release=$(cat "$1/RELEASE" 2>/dev/null || echo "no FFmpeg release")
  [[ $release == "$ffmpeg_series" || $release == "$ffmpeg_series".* ]] ||
    die "ff3d needs FFmpeg $ffmpeg_series.x, but the source is $release"
}

# unpack_ffmpeg FOLDER CACHE: fills FOLDER with the stock source; a download is kept in CACHE.
unpack_ffmpeg() {
  local folder=$1 archive=$2/ffmpeg-$ffmpeg_series.tar.xz
  mkdir -p "$folder"
  if [[ -d ${FFMPEG_SRC:-} ]]; then
    rsync -a --exclude=.git --exclude='*.[oda]' --exclude='/config*.h' --exclude=/ffbuild/config.mak \
      "$FFMPEG_SRC/" "$folder"
  elif [[ -n ${FFMPEG_SRC:-} ]]; then
    [[ -f $FFMPEG_SRC ]] || die "FFMPEG_SRC=$FFMPEG_SRC is neither a folder nor an archive"
    tar -xf "$FFMPEG_SRC" -C "$folder" --strip-components=1
  else
    [[ -f $archive ]] || download_from_debian "$archive" || download_from_upstream "$archive" ||
      die "could not download FFmpeg $ffmpeg_series; set FFMPEG_SRC to its source folder or archive"
    tar -xf "$archive" -C "$folder" --strip-components=1
  fi
  check_release "$folder"
}
