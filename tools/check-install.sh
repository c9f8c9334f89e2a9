#!/bin/sh
# Runs the main job outside the source tree: from a release archive, from a
# clone of the last commit, and through the library from another module.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export GOFLAGS="${GOFLAGS:-} -trimpath" # which lets the three builds share their cache

# From a release archive.
DIST=$work "$root/tools/release.sh" "$(go env GOOS)/$(go env GOARCH)"
tar -xzf eegmend-*.tar.gz
eegmend-*/eegmend demo released --quiet

# From a clone, which must give the same output.
git clone --quiet "file://$root" clone
(cd clone && GOBIN=$work/bin go install ./cmd/eegmend)
bin/eegmend demo cloned --quiet
bin/eegmend --version | grep -qx "commit $(git -C clone rev-parse HEAD)"
cmp released/demo_corrected.edf cloned/demo_corrected.edf

# From another module, whose program must find the ten blinks of the demo.
mkdir program
cd program
cp ../clone/docs/examples/library/main.go ../clone/go.sum .
sed 's|^module .*|module example.org/program|' ../clone/go.mod >go.mod
go mod edit -require github.com/eegmend/eegmend@v0.0.0 -replace github.com/eegmend/eegmend=../clone
go run . ../cloned/demo.edf clean.edf
test "$(../bin/eegmend info clean.edf | grep -c corrected_blink)" = 10
echo "all three ways work"
