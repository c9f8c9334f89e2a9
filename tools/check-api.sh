#!/bin/bash
# Fails if a program written against the last release's Go packages could stop compiling.
set -euo pipefail

# The commit of the last release, 0.1.0. Move it at each release.
released=f387c55fbcfb06f86f1f28f722e595f7387c0fbc
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export GOFLAGS="${GOFLAGS:-} -trimpath" # which lets both trees share the build cache

fail() {
	echo "check-api: $*" >&2
	exit 1
}

have_release() {
	git cat-file -e "$released^{commit}" 2>/dev/null
}

# Prints the packages of the module in the current folder that another module can import.
public_packages() {
	go list -f '{{if ne .Name "main"}}{{.ImportPath}}{{end}}' ./... | grep -Ev '/internal(/|$)'
}

if ! have_release && [ "$(git rev-parse --is-shallow-repository)" = true ]; then
	git fetch --quiet --unshallow || fail "this clone is shallow, and its history could not be fetched"
fi
have_release || fail "this clone lacks the released commit $released, so there is nothing to compare with"

mkdir "$work/released"
git archive "$released" | tar -x -C "$work/released"
GOBIN=$work go install "$apidiff"

packages=$(cd "$work/released" && public_packages)
broken=0
for package in $packages; do
	(cd "$work/released" && "$work/apidiff" -w "$work/released.api" "$package")
	# apidiff succeeds whatever it finds, so its report is the verdict.
	report=$("$work/apidiff" -incompatible "$work/released.api" "$package") || fail "$package cannot be loaded"
	if [ -n "$report" ]; then
		printf '%s:\n%s\n' "$package" "$report"
		broken=1
	fi
done
[ "$broken" = 0 ] || fail "these changes break the released API"
echo "all $(wc -l <<<"$packages") public packages are compatible with the release"
