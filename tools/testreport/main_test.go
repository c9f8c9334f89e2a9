package main

import (
	"log"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

const skippedTest = `
{"Action":"output","Package":"p","Test":"TestA","Output":"    a_test.go:3: an earlier message\n"}
{"Action":"output","Package":"p","Test":"TestA","Output":"    a_test.go:4: skipped: no recordings\n"}
{"Action":"output","Package":"p","Test":"TestA","Output":"--- SKIP: TestA (0.00s)\n"}
{"Action":"skip","Package":"p","Test":"TestA"}`

func TestWhatIsPrinted(t *testing.T) {
	const noSkips = "No test was skipped.\n"
	for _, c := range []struct{ name, events, want string }{
		{
			name: "a test that passes is silent",
			events: `{"Action":"output","Package":"p","Test":"TestA","Output":"chatter\n"}
				{"Action":"pass","Package":"p","Test":"TestA"}
				{"Action":"output","Package":"p","Output":"PASS\n"}
				{"Action":"output","Package":"p","Output":"ok p\n"}`,
			want: "ok p\n" + noSkips,
		},
		{
			name: "a test that fails shows its log",
			events: `{"Action":"output","Package":"p","Test":"TestA","Output":"got 1, want 2\n"}
				{"Action":"fail","Package":"p","Test":"TestA"}
				{"Action":"fail","Package":"p"}`,
			want: "got 1, want 2\n" + noSkips,
		},
		{
			name: "a test that never ends shows its log",
			events: `{"Action":"output","Package":"p","Test":"TestA","Output":"panic: test timed out\n"}
				{"Action":"fail","Package":"p"}`,
			want: "panic: test timed out\n" + noSkips,
		},
		{
			name:   "a compiler's error is shown",
			events: `{"Action":"build-output","ImportPath":"p","Output":"undefined: x\n"}`,
			want:   "undefined: x\n" + noSkips,
		},
		{
			name:   "a package without tests is no skip",
			events: `{"Action":"skip","Package":"p"}`,
			want:   noSkips,
		},
		{
			name:   "a skipped test is named under its reason",
			events: skippedTest,
			want:   "1 skipped (no recordings):\n    p TestA\n",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			var got strings.Builder
			testenv.Check(t, run(strings.NewReader(c.events), log.New(&got, "", 0), "recordings"))
			if got.String() != c.want {
				t.Errorf("printed %q, want %q", got.String(), c.want)
			}
		})
	}
}

func TestASkipThatIsNotAllowedFails(t *testing.T) {
	for name, allowed := range map[string]string{"none is allowed": "", "another is allowed": "no browser"} {
		t.Run(name, func(t *testing.T) {
			err := run(strings.NewReader(skippedTest), log.New(t.Output(), "", 0), allowed)
			testenv.WantError(t, err, "no recordings")
		})
	}
}
