package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"empty", "", ""},
		{"UTF-8", "µV", "µV"},
		{"UTF-8 with a mark", "\xef\xbb\xbfµV", "µV"},
		{"little-endian UTF-16 with a mark", "\xff\xfe\xb5\x00V\x00", "µV"},
		{"little-endian UTF-16", "\xb5\x00V\x00", "µV"},
		{"big-endian UTF-16 with a mark", "\xfe\xff\x00\xb5\x00V", "µV"},
		{"big-endian UTF-16", "\x00\xb5\x00V", "µV"},
		{"Windows-1252", "\xb5V \x80", "µV €"},
		{"line endings", "a\r\nb\rc\n", "a\nb\nc\n"},
		{"a no-break space", "5\u00a0mA", "5 mA"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := Decode([]byte(c.data))
			testenv.Check(t, err)
			if got != c.want {
				t.Errorf("Decode(%q) = %q, want %q", c.data, got, c.want)
			}
		})
	}
}

func TestReadTakesAFileUpToItsLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.tsv")
	largest := strings.Repeat("a", 1<<20)
	testenv.Check(t, os.WriteFile(path, []byte(largest), 0o600))
	if got := testenv.Must(Read(path, 1)); got != largest {
		t.Errorf("read %d bytes, want %d", len(got), len(largest))
	}

	testenv.Check(t, os.WriteFile(path, []byte(largest+"a"), 0o600))
	_, err := Read(path, 1)
	testenv.WantError(t, err, path, "limit of 1 MB")
}

func TestReadNamesAFileThatIsMissingOrNotText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.tsv")
	_, err := Read(path, 1)
	testenv.WantError(t, err, path, "check the path")

	testenv.Check(t, os.WriteFile(path, []byte("PK\x03\x04\x00\x00"), 0o600))
	_, err = Read(path, 1)
	testenv.WantError(t, err, path, "not a text file")
}
