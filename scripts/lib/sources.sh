# shellcheck shell=bash
# Downloads other projects' source archives: from Debian's source packages, else from their makers.

# download_from_debian ARCHIVE SUITE PACKAGE VERSION_PREFIX
# Uses a private apt state, so that the system's source lists stay as they are.
download_from_debian() {
  local archive=$1 suite=$2 package=$3 version=$4 state uri keyring=/usr/share/keyrings/debian-archive-keyring.gpg
  is_debian && [[ -r $keyring ]] || return 1
  local query=(apt-get indextargets --no-release-info --format "\$(REPO_URI)" 'Component: main')
  uri=$("${query[@]}" | grep -v security | head -n 1) || true
  [[ -n $uri ]] || return 1
  state=$(mktemp -d)
  chmod 755 "$state"
  mkdir -p "$state"/{lists/partial,cache/archives/partial,parts}
  echo "deb-src [signed-by=$keyring] $uri $suite main" >"$state/sources.list"
  local apt=(apt-get -q -o "Dir::Etc::SourceList=$state/sources.list" -o "Dir::Etc::SourceParts=$state/parts"
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache" -o "APT::Sandbox::User=$(id -un)")
  (cd "$state" && "${apt[@]}" update && "${apt[@]}" source --download-only --tar-only "$package" &&
    mv "${package}_$version"*.orig.tar.xz "$archive") || true
  rm -rf "$state"
  [[ -f $archive ]]
}

# download_pinned ARCHIVE URL SHA256
download_pinned() {
  need_packages curl=curl ca-certificates=curl
  curl -fL -o "$1.part" "$2" || return 1
  echo "$3  $1.part" | sha256sum --check --status || die "${2##*/} does not have the expected checksum"
  mv "$1.part" "$1"
}

# unpack_source SOURCE FOLDER VARIABLE: SOURCE is a folder or an archive, which the user may have named in VARIABLE.
unpack_source() {
  mkdir -p "$2"
  if [[ -d $1 ]]; then
    rsync -a --exclude=.git --exclude='*.[oda]' --exclude='/config*.h' --exclude=/ffbuild/config.mak "$1/" "$2"
  else
    [[ -f $1 ]] || die "$3=$1 is neither a folder nor an archive"
    tar -xf "$1" -C "$2" --strip-components=1
  fi
}
