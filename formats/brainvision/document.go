package brainvision

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// Limits on the two text files, which are held in memory. A million markers fit.
const (
	maxHeaderMegabytes = 8
	maxMarkerMegabytes = 48
	megabyte           = 1 << 20
)

// The sections that are read, in lower case.
const (
	commonInfos  = "common infos"
	binaryInfos  = "binary infos"
	asciiInfos   = "ascii infos"
	channelInfos = "channel infos"
	markerInfos  = "marker infos"
	freeComment  = "comment"
)

const (
	byteOrderMark = "\uFEFF"
	// escapedComma stands for a comma within a field.
	escapedComma = `\1`
	// notePrefix begins a note: a comment line with a key and a value, in which eegmend keeps what
	// the format has no field for. The number is the version of these notes.
	notePrefix = "; eegmend/1 "
)

// document is a header or a marker file. Both are INI files.
type document struct {
	text string
	// codePage is what the text was decoded from, or nil for UTF-8.
	codePage encoding.Encoding
}

// line is one line of a document.
type line struct {
	// number counts from 1.
	number int
	// text includes the line's ending.
	text string
	// section is in lower case. A heading belongs to its own section.
	section   string
	isHeading bool
	// key is in lower case, and empty unless the line is an entry or a note.
	key, value string
	isNote     bool
}

func readDocument(path string, maxMegabytes int) (document, error) {
	file, err := os.Open(path)
	if err != nil {
		return document{}, err
	}
	defer func() { _ = file.Close() }() // nothing was written

	limit := maxMegabytes * megabyte
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return document{}, err
	}
	if len(data) > limit {
		return document{}, fmt.Errorf("it is larger than the limit of %d MB; check that it is the right file",
			maxMegabytes)
	}
	return decodeDocument(data)
}

var codePageEntry = regexp.MustCompile(`(?im)^Codepage *= *([\w-]+)`)

// decodeDocument reads UTF-8 if the bytes are that, since old files often misstate their code page.
// Otherwise it reads the stated code page, or Windows-1252, which is what "ANSI" usually means.
func decodeDocument(data []byte) (document, error) {
	if utf8.Valid(data) {
		return document{text: string(data)}, nil
	}
	data = bytes.TrimPrefix(data, []byte(byteOrderMark))

	var codePage encoding.Encoding = charmap.Windows1252
	if stated := codePageEntry.FindSubmatch(data); stated != nil {
		for _, name := range []string{string(stated[1]), "windows-" + string(stated[1])} {
			known, err := htmlindex.Get(name)
			if err == nil && !strings.Contains(strings.ToLower(name), "utf") {
				codePage = known
			}
		}
	}
	text, err := codePage.NewDecoder().Bytes(data)
	return document{text: string(text), codePage: codePage}, err
}

// lines yields every line. What follows the heading [Comment] is free text, in
// which a heading counts only if it is that of a section which is read and has not come yet.
func (d document) lines() iter.Seq[line] {
	return func(yield func(line) bool) {
		var l line
		awaited := map[string]bool{
			commonInfos: true, binaryInfos: true, asciiInfos: true, channelInfos: true, markerInfos: true,
		}
		for text := range strings.Lines(d.text) {
			unparsed := line{number: l.number + 1, text: text, section: l.section}
			l = unparsed
			l.parse()
			if unparsed.section == freeComment && !awaited[l.section] {
				l = unparsed
			}
			if l.isHeading {
				delete(awaited, l.section)
			}
			if !yield(l) {
				return
			}
		}
	}
}

// parse fills in what the line's text says.
func (l *line) parse() {
	content := strings.TrimLeft(strings.TrimRight(l.text, "\r\n"), " \t"+byteOrderMark)
	content, l.isNote = strings.CutPrefix(content, notePrefix)
	switch {
	case strings.HasPrefix(content, ";"):
	case strings.HasPrefix(content, "[") && !l.isNote:
		name, _, _ := strings.Cut(content[1:], "]")
		l.section, l.isHeading = strings.ToLower(strings.TrimSpace(name)), true
	default:
		if key, value, isEntry := strings.Cut(content, "="); isEntry {
			l.key, l.value = strings.ToLower(strings.TrimSpace(key)), value
		}
	}
}

// splitFields returns the fields of a channel or a marker. Empty ones are added until there are at least so many.
func splitFields(value string, atLeast int) []string {
	const mostFields = 16 // the last takes the rest
	fields := strings.SplitN(value, ",", mostFields)
	for len(fields) < atLeast {
		fields = append(fields, "")
	}
	return fields
}

func unescape(field string) string { return strings.ReplaceAll(field, escapedComma, ",") }

var escaper = strings.NewReplacer(",", escapedComma, "\r\n", " ", "\r", " ", "\n", " ")

// escape makes text fit to be a field. Line breaks are lost.
func escape(text string) string { return escaper.Replace(strings.ToValidUTF8(text, "?")) }

// survives reports whether text is read back as it is from a field.
func survives(text string) bool { return unescape(escape(text)) == text }

// draft is a document that is being put together from the lines of another and from new ones.
type draft struct {
	text     strings.Builder
	newline  string
	codePage encoding.Encoding
	// needsUTF8 is set by a new line that is not ASCII.
	needsUTF8 bool
	// lastMarker is the number of the last new marker, or 0.
	lastMarker int
}

// newDraft returns an empty draft with the code page and line endings of a document, which may be empty.
func newDraft(like document) *draft {
	d := &draft{newline: "\r\n", codePage: like.codePage}
	if strings.Contains(like.text, "\n") && !strings.Contains(like.text, "\r\n") {
		d.newline = "\n"
	}
	return d
}

// keep adds an old line as it is.
func (d *draft) keep(l line) {
	d.text.WriteString(l.text)
	if !strings.HasSuffix(l.text, "\n") {
		d.text.WriteString(d.newline)
	}
}

// add adds new lines.
func (d *draft) add(lines ...string) {
	for _, text := range lines {
		isASCII := utf8.RuneCountInString(text) == len(text)
		d.needsUTF8 = d.needsUTF8 || !isASCII
		d.text.WriteString(text)
		d.text.WriteString(d.newline)
	}
}

// writeTo writes the draft in the original's code page, unless new text calls for UTF-8.
func (d *draft) writeTo(w io.Writer, what string, maxMegabytes int) error {
	text := d.encode()
	if len(text) > maxMegabytes*megabyte {
		return fmt.Errorf("the %s would be larger than the limit of %d MB; write another format", what, maxMegabytes)
	}
	_, err := io.WriteString(w, text)
	return err
}

func (d *draft) encode() string {
	text := d.text.String()
	if !d.needsUTF8 {
		if d.codePage == nil {
			return text
		}
		if encoded, err := d.codePage.NewEncoder().String(text); err == nil {
			return encoded
		}
	}

	declared := draft{newline: d.newline}
	for l := range (document{text: text}).lines() {
		if l.section == commonInfos && l.key == "codepage" {
			continue
		}
		declared.keep(l)
		if l.section == commonInfos && l.isHeading {
			declared.add("Codepage=UTF-8")
		}
	}
	return declared.text.String()
}
