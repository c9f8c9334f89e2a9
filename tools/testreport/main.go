// Command testreport reads the output of "go test -json". It prints what a plain "go test" would, and then names
// each test that was skipped and why.
//
// It fails if a test was skipped, unless -allow-skip matches the reason. Whether the tests passed is for the exit
// status of "go test" to say.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	allowed := flag.String("allow-skip", "", "accept the skips whose reason holds this `text`")
	flag.Parse()

	out := log.New(os.Stdout, "", 0)
	if err := run(os.Stdin, out, *allowed); err != nil {
		log.Fatal("testreport: ", err)
	}
}

// run reports on a whole run. It returns an error if a test was skipped for another reason than the allowed one.
func run(events io.Reader, out *log.Logger, allowedReason string) error {
	r := report{out: out, logs: map[testID]string{}, skipped: map[string][]string{}}
	decoder := json.NewDecoder(events)
	for {
		var e event
		err := decoder.Decode(&e)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		r.add(e)
	}

	r.printSkips()
	return r.checkSkips(allowedReason)
}

// event is a line of "go test -json", as "go doc test2json" describes it.
type event struct {
	Action  string
	Package string
	// Test is empty in an event about a whole package.
	Test   string
	Output string
}

// testID names a test or a subtest, and its package.
type testID struct {
	pkg, name string
}

// report follows the events of a run, and prints failures as they come.
type report struct {
	out *log.Logger
	// logs holds the output of each test that is still running. It is printed only if the test fails.
	logs map[testID]string
	// skipped holds the package and name of each test that was skipped, by its reason.
	skipped map[string][]string
}

func (r *report) add(e event) {
	if e.Test == "" {
		r.addPackageEvent(e)
		return
	}

	test := testID{pkg: e.Package, name: e.Test}
	switch e.Action {
	case "output":
		r.logs[test] += e.Output
	case "pass":
		delete(r.logs, test)
	case "skip":
		reason := lastMessage(r.logs[test])
		r.skipped[reason] = append(r.skipped[reason], test.pkg+" "+test.name)
		delete(r.logs, test)
	case "fail":
		r.printLog(test)
	}
}

func (r *report) addPackageEvent(e event) {
	// The line "ok" follows "PASS", and says the same.
	if e.Output != "" && e.Output != "PASS\n" {
		r.out.Print(e.Output)
	}

	// A crash or a timeout leaves its trace in the log of a test that never ends.
	if e.Action == "fail" {
		for test := range r.logs {
			if test.pkg == e.Package {
				r.printLog(test)
			}
		}
	}
}

func (r *report) printLog(test testID) {
	r.out.Print(r.logs[test])
	delete(r.logs, test)
}

// messageLine matches what a test logs, after the file and line that logged it.
var messageLine = regexp.MustCompile(`(?m)^\s+\S+\.go:\d+: (?:skipped: )?(.*)$`)

// lastMessage returns the last thing that a test logged. For a skipped test, that is the reason.
func lastMessage(testLog string) string {
	matches := messageLine.FindAllStringSubmatch(testLog, -1)
	if matches == nil {
		return "no reason was given"
	}
	return matches[len(matches)-1][1]
}

func (r *report) printSkips() {
	if len(r.skipped) == 0 {
		r.out.Print("No test was skipped.")
	}
	for _, reason := range slices.Sorted(maps.Keys(r.skipped)) {
		tests := r.skipped[reason]
		slices.Sort(tests)
		r.out.Printf("%d skipped (%s):", len(tests), reason)
		for _, test := range tests {
			r.out.Print("    ", test)
		}
	}
}

func (r *report) checkSkips(allowedReason string) error {
	for reason := range r.skipped {
		allowed := allowedReason != "" && strings.Contains(reason, allowedReason)
		if !allowed {
			return fmt.Errorf("no test may be skipped for this reason: %s", reason)
		}
	}
	return nil
}
