package textfile

import (
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestTableReadsWhatSpreadsheetsSave(t *testing.T) {
	for _, c := range []struct {
		name, text string
		wantLine   int
		wantType   string
	}{
		{"tabs", "onset\ttrial_type\n1\ta;b,c\n", 2, "a;b,c"},
		{"semicolons", "onset;trial_type\n1;a,b\n", 2, "a,b"},
		{"commas and quotes", "onset,trial_type\n1,\"a,b\"\n", 2, "a,b"},
		{"capitals and spaces in the header", "Onset, Trial Type\n1,blink\n", 2, "blink"},
		{"a title", "Events, night 1\n\nonset\ttrial_type\n1\tblink\n", 4, "blink"},
		{"blank rows", "onset,trial_type\n\n , \n1,blink\n,\n", 4, "blink"},
		{"blank cells beyond the header", "onset,trial_type\n1,blink,,\n", 2, "blink"},
		{"a short row", "onset,trial_type\n1\n", 2, ""},
		{"a missing value", "onset,trial_type\n1,N/A\n", 2, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows, err := Table(c.text, "onset", "trial_type")
			testenv.Check(t, err)
			if len(rows) != 1 {
				t.Fatalf("got %d rows, want 1", len(rows))
			}
			if got := rows[0].Line; got != c.wantLine {
				t.Errorf("the row is on line %d, want %d", got, c.wantLine)
			}
			if got := rows[0].Get("trial_type"); got != c.wantType {
				t.Errorf("trial_type is %q, want %q", got, c.wantType)
			}
		})
	}
}

func TestGetTakesTheFirstColumnThatExists(t *testing.T) {
	rows := testenv.Must(Table("a,b\n1,2\n"))
	if got := rows[0].Get("absent", "b", "a"); got != "2" {
		t.Errorf("got %q, want the 2 of column b", got)
	}
}

func TestTableSaysWhatIsWrong(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"no text", "", `0 columns called "onset"`},
		{"a missing column", "start,type\n1,a\n", `0 columns called "onset"`},
		{"a column twice", "onset,Onset\n1,2\n", `2 columns called "onset"`},
		{"too many cells", "onset,type\n1,a,b\n", "line 2 has 3 cells, but the header names only 2"},
		{"an open quotation", "onset,type\n1,\"a\n2,b\n", "line 2: a quotation mark is not closed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := Table(c.text, "onset")
			testenv.WantError(t, err, c.want)
		})
	}
}
