package textfile

import "testing"

func TestLine(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"letters of any script", "µV 大", "µV 大"},
		{"line breaks", "a\nb\u2028c\u2029d", "a b c d"},
		{"a terminal's escape", "\x1b[2J", " [2J"},
		{"a change of direction", "a\u202eb", "a b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := Line(c.text); got != c.want {
				t.Errorf("Line(%q) = %q, want %q", c.text, got, c.want)
			}
		})
	}
}

func TestCellsRoundTrip(t *testing.T) {
	for _, c := range []struct{ name, text, cell string }{
		{"plain text", "Fp1-F7", "Fp1-F7"},
		{"no text", "", "n/a"},
		{"a formula", "=A1", "'=A1"},
		{"a sign", "-Fp1", "'-Fp1"},
		{"a quotation", `"eyes"`, `'"eyes"`},
		{"an apostrophe", "'tis", "''tis"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := Cell(c.text); got != c.cell {
				t.Errorf("Cell(%q) = %q, want %q", c.text, got, c.cell)
			}
			if got := FromCell(c.cell); got != c.text {
				t.Errorf("FromCell(%q) = %q, want %q", c.cell, got, c.text)
			}
		})
	}
}
