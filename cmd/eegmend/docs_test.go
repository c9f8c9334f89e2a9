package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

var fenced = regexp.MustCompile("(?ms)^```(sh|python|toml|montage)\n(.*?)^```")

// startingFolder holds the files that the manual's examples take for granted.
func startingFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	eegmend(t, "demo", ".")
	for _, name := range []string{"night.edf", "recordings/a.edf", "recordings/more/b.edf"} {
		testenv.Check(t, write(name, demo()))
	}
}

func shell(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.Command(testenv.Tool(t, "bash"), "-euc", script).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s\n%s", err, script, out)
	}
}

// Each page's blocks run in order. "console" blocks do not: they build or test eegmend itself, or need a cluster.
func TestTheManualsExamplesRun(t *testing.T) {
	t.Setenv("PYTHONPATH", testenv.Root(t, "python/src")+string(os.PathListSeparator)+testenv.Root(t, "docs/examples"))
	pages := testenv.Must(filepath.Glob(testenv.Root(t, "docs/*.md")))
	for _, page := range append(pages, testenv.Root(t, "README.md")) {
		blocks := fenced.FindAllStringSubmatch(string(testenv.Must(os.ReadFile(page))), -1)
		if blocks == nil {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			startingFolder(t)
			for _, block := range blocks {
				runBlock(t, block[1], block[2])
			}
		})
	}
}

// runBlock runs an example, or saves it under the name by which the next example reads it.
func runBlock(t *testing.T, language, text string) {
	t.Helper()
	if strings.Contains(text, ".h5") {
		needHDF5(t)
	}
	switch language {
	case "sh":
		shell(t, text)
	case "python":
		testenv.Run(t, testenv.Python(t, "mne", "h5py"), "-B", "-c", text)
	case "toml":
		testenv.Check(t, os.WriteFile("settings.toml", []byte(text), 0o600))
	case "montage":
		testenv.Check(t, os.WriteFile("own.txt", []byte(text), 0o600))
	}
}

func TestEveryCommandHasExamplesThatRunAndFlagsThatAreDocumented(t *testing.T) {
	reference := string(testenv.Must(os.ReadFile(testenv.Root(t, "docs/commands.md"))))
	for _, command := range newApp(newConsole(io.Discard, io.Discard)).Commands {
		t.Run(command.Name, func(t *testing.T) {
			startingFolder(t)
			if command.Name != "plot" { // plot's example reads this file, and others write it
				testenv.Check(t, os.Remove("demo_corrected.edf"))
			}
			_, section, _ := strings.Cut(command.Description, "\n\nExample")
			_, examples, ok := strings.Cut(section, "\n")
			if !ok {
				t.Fatal("it has no example")
			}
			shell(t, examples)
			for _, flag := range command.Flags {
				if name := flag.Names()[0]; !strings.Contains(reference, "`--"+name) {
					t.Errorf("docs/commands.md does not mention --%s", name)
				}
			}
		})
	}
}
