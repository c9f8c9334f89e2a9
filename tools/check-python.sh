#!/bin/sh
# Installs the Python package outside the source tree, from its wheel and from a git URL of the last commit,
# and tests it there. Nothing is downloaded: MNE and the build tools are the system's.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
python=$(command -v "${EEGMEND_TEST_PYTHON:-/usr/bin/python3}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
cp -R "$root/python/tests" tests
url="git+file://$root@$(git -C "$root" rev-parse HEAD)#subdirectory=python"

# The PATH of a user without Go.
mkdir no-go
for tool in git git-upload-pack sh uname; do
	ln -s "$(command -v $tool)" no-go
done

# install ENVIRONMENT PATH WHAT
install() {
	[ -d "$1" ] || "$python" -m venv --system-site-packages "$1"
	PATH=$2 "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-cache-dir \
		--no-index --no-build-isolation "$3"
}

# check ENVIRONMENT TESTS runs the command and some tests, without Go.
check() {
	version=$("$1/bin/python" -c 'import importlib.metadata as m; print(m.version("eegmend"))')
	PATH=$work/no-go "$1/bin/eegmend" --version | grep -qx "eegmend version $version"
	PATH=$work/no-go "$1/bin/python" -B -m unittest discover -s tests -p "$2"
}

PYTHON=$python DIST=$work "$root/tools/release.sh" "$(go env GOOS)/$(go env GOARCH)"
install from-wheel "$work/no-go" eegmend-*.whl
check from-wheel 'test_*.py'

if install from-git "$work/no-go" "$url" >refusal.txt 2>&1 || ! grep -q 'needs Go' refusal.txt; then
	cat refusal.txt
	echo "a build without Go must fail, and say that it needs Go"
	exit 1
fi
install from-git "$PATH" "$url"
check from-git test_main_job.py
echo "the wheel and the git URL both work"
