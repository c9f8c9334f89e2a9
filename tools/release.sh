#!/bin/sh
# Builds release archives in dist/, for the given GOOS/GOARCH pairs or else for all six.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
version=$(sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
dist=${DIST:-$PWD/dist}

for target; do
	os=${target%/*}
	arch=${target#*/}
	name=eegmend-$version-$os-$arch
	rm -rf "${dist:?}/$name" "$dist/$name".*
	mkdir -p "$dist/$name"

	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags='-s -w' -o "$dist/$name/" ./cmd/eegmend
	cp -R README.md docs "$dist/$name"

	case $os in
	windows) (cd "$dist" && python3 -m zipfile -c "$name.zip" "$name") ;;
	*) tar -C "$dist" -czf "$dist/$name.tar.gz" "$name" ;;
	esac
	rm -r "${dist:?}/$name"
	ls "$dist/$name".*
done
