#!/usr/bin/env bash
# Builds release archives, without cgo, and their checksums.
#
#   bash scripts/release.sh VERSION [OS/ARCH...]
#
# Without targets it builds all six. The archives go to $DIST, by default dist/.
set -euo pipefail

if [[ ! ${1:-} =~ ^v[0-9][0-9A-Za-z.+-]*$ ]]; then
  echo "usage: $0 VERSION [OS/ARCH...], with a version such as v1.0.0" >&2
  exit 2
fi
version=$1
shift
(($#)) || set -- {linux,darwin,windows}/{amd64,arm64}

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${DIST:=$root/dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for target; do
  os=${target%/*} arch=${target#*/}
  name=strata_${version}_${os}_$arch
  mkdir "$stage/$name"
  # The tag leaves out a large codec of Gin's that Strata does not use.
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go -C "$root" build -trimpath -tags nomsgpack \
    -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/strata
  cp -R "$root"/{LICENSE,README.md,docs} "$stage/$name/"
  if [[ $os == windows ]]; then
    archive=$name.zip
    (cd "$stage" && zip -qr "$archive" "$name")
  else
    archive=$name.tar.gz
    tar -C "$stage" -czf "$stage/$archive" "$name"
  fi
  mv "$stage/$archive" "$dist/"
  archives+=("$archive")
  echo "$dist/$archive"
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi \
  >"strata_${version}_checksums.txt"
