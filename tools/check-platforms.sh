#!/bin/bash
# Runs the released builds for Windows (under Wine) and for Linux on arm64 (under QEMU), on an amd64 Debian.
# Each does the main job, a batch and a replaced output, and its results are compared with the native build's.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all
export WINEDLLOVERRIDES='mscoree=;mshtml=' # or a new prefix would offer to download .NET and a browser

finish() {
	wineserver --kill 2>/dev/null || true
	wineserver --wait 2>/dev/null || true
	rm -rf "$work"
}
trap finish EXIT

fail() {
	echo "$platform: $*" >&2
	exit 1
}

# Wine 8 lacks the library from which Go takes its random numbers. This one passes the call to an older function.
build_random_library() {
	x86_64-w64-mingw32-gcc -shared -x c - -o "$1/bcryptprimitives.dll" -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN WINAPI SystemFunction036(void *buffer, ULONG length);
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T length) { return SystemFunction036(buffer, length); }
C
}

native() { "$work"/eegmend-*-linux-amd64/eegmend "$@"; }
windows() { wine "$work"/eegmend-*-windows-amd64/eegmend.exe "$@"; }
arm64() { qemu-aarch64-static -L /usr/aarch64-linux-gnu "$work"/eegmend-*-linux-arm64/eegmend "$@"; }

# expect STATUS TEXT ARGS... runs the platform's build, and wants that exit status and that text in what it prints.
expect() {
	local want=$1 text=$2 status=0
	shift 2
	"$platform" "$@" >printed 2>&1 || status=$?
	if [ "$status" != "$want" ] || ! grep -q -- "$text" printed; then
		fail "eegmend $* gave status $status, and not $want with \"$text\": $(cat printed)"
	fi
}

run_jobs() {
	mkdir -p "$work/$platform/in/deep"
	cd "$work/$platform"
	cp ../demo/demo.edf in/night.edf
	cp ../demo/demo.edf in/deep/day.edf

	expect 0 'Corrected 10 blinks, 1 pop' correct in/night.edf -o clean.npy --preset ocular,pop --channels eeg \
		--events clean.tsv --report clean.html

	expect 0 '^2 done, 0 skipped' batch in -o out --report
	expect 0 '^0 done, 2 skipped' batch in -o out --report

	echo earlier >replaced.edf
	expect 1 'already exists' correct in/night.edf -o replaced.edf
	expect 0 'Wrote replaced.edf' correct in/night.edf -o replaced.edf --force
	expect 1 'never replaced' correct in/night.edf -o in/deep/../night.edf --force
	cmp in/night.edf ../demo/demo.edf
	cmp replaced.edf out/night.edf
}

# On arm64, Go fuses multiplications with additions, so the last bits of a result may differ.
compare_with_native() {
	diff <(cut -f 1-4 clean.tsv) <(cut -f 1-4 ../native/clean.tsv) || fail "the events differ"
	diff out/summary.tsv ../native/out/summary.tsv || fail "the summary differs"
	"${EEGMEND_TEST_PYTHON:-python3}" - <<'PYTHON' || fail "the samples differ"
import numpy as np
microvolts = 1e6 * np.abs(np.load("clean.npy") - np.load("../native/clean.npy")).max()
print(f"  the largest difference from the native build is {microvolts:.2g} uV")
assert microvolts < 0.11, "that is more than one step of the recording"
PYTHON
}

cd "$work"
DIST=$work "$root/tools/release.sh" linux/amd64 windows/amd64 linux/arm64 >/dev/null
for archive in *.tar.gz; do tar -xzf "$archive"; done
python3 -m zipfile -e eegmend-*.zip .
wineboot --init 2>/dev/null
build_random_library "$WINEPREFIX/drive_c/windows/system32" # the only place where Go looks
native demo demo --quiet

platform=native
run_jobs
for platform in windows arm64; do
	echo "$platform"
	run_jobs
	compare_with_native
done

# The child process that reads HDF5 must start on Windows, and report that the library is missing.
platform=windows
expect 1 'need the HDF5 library' convert in/night.edf -o night.h5
echo "both builds work"
