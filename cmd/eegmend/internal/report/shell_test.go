package report

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestAPOSIXShellReadsBackEveryWord(t *testing.T) {
	words := []string{
		"plain.edf", "", "two words", "it's", `"$HOME"`, "`id`", `back\slash\`, "#3", "~", "*", "a;b&c|d", "!!",
		"=x", "line\nbreak\n", "tab\tand\rreturn", "Müller", "M\xfcller", "{a,b}",
	}
	line := forShells(append([]string{"printf", `%s\0`}, words...), "")[0].Line
	for _, shell := range []string{"sh", "bash"} {
		out := testenv.Must(exec.Command(testenv.Tool(t, shell), "-c", line).Output())
		if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); !slices.Equal(got, words) {
			t.Errorf("%s reads %q, want %q", shell, got, words)
		}
	}
}

func TestWordsAreQuotedForWindows(t *testing.T) {
	words := []string{`C:\my tools\eegmend.exe`, "--channels", "Fp1,Fp2", `it's ‘$a’`, `D:\%TEMP%\`, `5" & x`}
	commands := forShells(words, "")
	const (
		powerShell = `& 'C:\my tools\eegmend.exe' --channels 'Fp1,Fp2' 'it''s ‘‘$a’’' 'D:\%TEMP%\' '5" & x'`
		cmd        = `"C:\my tools\eegmend.exe" --channels "Fp1,Fp2" "it's ‘$a’" "D:\\"^%"TEMP"^%"\\" "5"\^"" & x"`
	)
	for k, want := range []string{powerShell, cmd} {
		if got := commands[k+1]; got.Line != want {
			t.Errorf("for %s the line is\n%s, want\n%s", got.Shell, got.Line, want)
		}
	}
}
