#!/bin/sh
# Builds release archives and Python wheels in dist/, for the given GOOS/GOARCH pairs or else for all six.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
version=$(sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
dist=${DIST:-$PWD/dist}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The wheels are built without the network, by the first Python that has the tools.
for python in ${PYTHON:-} python3 /usr/bin/python3 ''; do
	if [ -z "$python" ]; then
		echo "no Python has pip, setuptools and wheel; install them, or name another in PYTHON" >&2
		exit 1
	fi
	"$python" -c 'import setuptools, wheel, pip' 2>/dev/null && break
done

# build_wheel TARGET BINARY works in a copy, since setuptools litters the folder that it builds.
build_wheel() {
	rm -rf "$work/source"
	mkdir -p "$work/source/python/src/eegmend" "$work/source/internal"
	cp -R internal/version "$work/source/internal"
	cp python/README.md python/pyproject.toml python/setup.py "$work/source/python"
	cp python/src/eegmend/*.py python/src/eegmend/py.typed "$work/source/python/src/eegmend"
	EEGMEND_TARGET=$1 EEGMEND_BINARY=$2 "$python" -m pip wheel --quiet --disable-pip-version-check \
		--no-index --no-deps --no-build-isolation --wheel-dir "$work/source" "$work/source/python"
	wheel=$(basename "$work"/source/*.whl)
	mv "$work/source/$wheel" "$dist"
	ls "$dist/$wheel"
}

for target; do
	os=${target%/*}
	arch=${target#*/}
	name=eegmend-$version-$os-$arch
	rm -rf "${dist:?}/$name" "$dist/$name".*
	mkdir -p "$dist/$name"

	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags='-s -w' -o "$dist/$name/" ./cmd/eegmend
	build_wheel "$target" "$(cd "$dist/$name" && echo "$PWD"/eegmend*)"
	cp -R README.md docs "$dist/$name"

	case $os in
	windows) (cd "$dist" && python3 -m zipfile -c "$name.zip" "$name") ;;
	*) tar -C "$dist" -czf "$dist/$name.tar.gz" "$name" ;;
	esac
	rm -r "${dist:?}/$name"
	ls "$dist/$name".*
done
