package brainvision

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

const (
	// checkpointValues is the distance between the values whose place in a text file is remembered.
	checkpointValues = 1 << 13
	// maxBytesPerValue limits the mean size of a value with its padding, and so the memory for a piece.
	maxBytesPerValue = 256
)

// textFormat is what the header says of a data file of text.
type textFormat struct {
	decimalComma bool
	// skipLines and skipColumns count the leading lines and columns that hold no samples.
	skipLines, skipColumns int
}

// separates reports whether a byte lies between words.
func (t textFormat) separates(b byte) bool {
	return b <= ' ' || b == ';' || b == ',' && !t.decimalComma
}

// textStore is the valueStore of a text file.
type textStore struct {
	textFormat
	file   io.ReaderAt
	values int
	// checkpoints holds the offset of every checkpointValues'th value, and lastly that of the file's end.
	checkpoints []int64
}

// indexer goes through a text file once, to count and find its values.
type indexer struct {
	store  *textStore
	layout layout
	// offset, line, column and inWord say where it is. Line counts from 0, and column counts the words begun.
	offset       int64
	line, column int
	inWord       bool
	// rows counts the lines with values, each of which must have rowLength of them.
	rows, rowLength int
}

// indexText returns the store of a text file, and the number of samples in each channel.
func indexText(ctx context.Context, file io.ReaderAt, format textFormat, l layout) (*textStore, int, error) {
	x := &indexer{store: &textStore{textFormat: format, file: file}, layout: l}
	if !l.vectorized {
		x.rowLength = l.channels
	}
	if err := x.scanFile(ctx); err != nil {
		return nil, 0, err
	}
	if l.vectorized && x.rows != l.channels {
		return nil, 0, fmt.Errorf("it has %d lines of values for %d channels, so it is cut short or SkipLines "+
			"is wrong; copy it again, or mend the header", x.rows, l.channels)
	}
	return x.store, x.store.values / l.channels, x.store.checkFirstValue()
}

func (x *indexer) scanFile(ctx context.Context) error {
	const bufferBytes = 1 << 16
	r := bufio.NewReaderSize(io.NewSectionReader(x.store.file, 0, math.MaxInt64), bufferBytes)
	if head, _ := r.Peek(len(byteOrderMark)); string(head) == byteOrderMark { // reading will meet any error again
		skipped, _ := r.Discard(len(byteOrderMark))
		x.offset = int64(skipped)
	}

	for {
		part, err := r.ReadSlice('\n')
		atEnd := errors.Is(err, io.EOF)
		lineGoesOn := errors.Is(err, bufio.ErrBufferFull)
		if err != nil && !atEnd && !lineGoesOn {
			return err
		}
		if err := cmp.Or(ctx.Err(), x.scan(part)); err != nil {
			return err
		}
		if lineGoesOn {
			continue
		}
		if err := x.endLine(); err != nil {
			return err
		}
		if atEnd {
			return x.addCheckpoint(x.offset)
		}
	}
}

// scan takes in a line, or a part of one.
func (x *indexer) scan(part []byte) error {
	start := x.offset
	x.offset += int64(len(part))
	if x.line < x.store.skipLines {
		return nil
	}
	for k, b := range part {
		wasInWord := x.inWord
		x.inWord = !x.store.separates(b)
		if wasInWord || !x.inWord {
			continue
		}
		x.column++
		if x.column <= x.store.skipColumns {
			continue
		}
		if x.store.values%checkpointValues == 0 {
			if err := x.addCheckpoint(start + int64(k)); err != nil {
				return err
			}
		}
		x.store.values++
	}
	return nil
}

func (x *indexer) addCheckpoint(offset int64) error {
	earlier := x.store.checkpoints
	if len(earlier) > 0 && offset-earlier[len(earlier)-1] > checkpointValues*maxBytesPerValue {
		return fmt.Errorf("before byte %d it has over %d bytes a value, which is the limit; export it as binary",
			offset, maxBytesPerValue)
	}
	x.store.checkpoints = append(x.store.checkpoints, offset)
	return nil
}

func (x *indexer) endLine() error {
	words := x.column
	x.line++
	x.column = 0
	if words == 0 {
		return nil
	}
	values := max(words-x.store.skipColumns, 0)
	if x.rows == 0 && x.layout.vectorized {
		x.rowLength = values
	}
	x.rows++
	if values != x.rowLength {
		return fmt.Errorf("line %d has %d values instead of %d, so it is cut short, or SkipLines, SkipColumns or "+
			"DecimalSymbol is wrong; copy it again, or mend the header", x.line, values, x.rowLength)
	}
	return nil
}

// checkFirstValue finds labels that the header does not skip, before any work is done.
func (t *textStore) checkFirstValue() error {
	if t.values == 0 {
		return nil
	}
	var p piece
	if err := t.load(&p, recording.Span{End: 1}); err != nil {
		return err
	}
	return t.decode(make([]float64, 1), &p, 0, 1)
}

func (t *textStore) load(p *piece, values recording.Span) error {
	from := values.Start / checkpointValues
	to := (values.End + checkpointValues - 1) / checkpointValues
	if err := p.fill(t.file, t.checkpoints[from], int(t.checkpoints[to]-t.checkpoints[from])); err != nil {
		return err
	}
	p.first = from * checkpointValues
	p.words = t.appendWords(p.words[:0], p.data)
	if p.first+len(p.words) != min(to*checkpointValues, t.values) {
		return errChanged
	}
	return nil
}

// appendWords finds the values in text that begins with one.
func (t *textStore) appendWords(words []recording.Span, text []byte) []recording.Span {
	toSkip := 0
	for k := 0; k < len(text); {
		if t.separates(text[k]) {
			if text[k] == '\n' {
				toSkip = t.skipColumns
			}
			k++
			continue
		}
		start := k
		for k < len(text) && !t.separates(text[k]) {
			k++
		}
		if toSkip > 0 {
			toSkip--
		} else {
			words = append(words, recording.Span{Start: start, End: k})
		}
	}
	return words
}

func (t *textStore) decode(dst []float64, p *piece, index, stride int) (err error) {
	for n := range dst {
		place := p.words[index-p.first+n*stride]
		word := p.data[place.Start:place.End]
		if t.decimalComma {
			word = bytes.Replace(word, []byte(","), []byte("."), 1)
		}
		if dst[n], err = strconv.ParseFloat(string(word), 64); err != nil {
			return fmt.Errorf("%.40q at byte %d is not a number; check DataFormat, SkipLines and SkipColumns "+
				"in the header", word, p.offset+int64(place.Start))
		}
	}
	return nil
}

func (t *textStore) edited(p *piece, edits []edit) ([]byte, error) {
	const digits = 10 // finer than any amplifier, and than a 32-bit float
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(a.index, b.index) })
	text := make([]byte, 0, len(p.data))
	copied := 0
	for _, e := range edits {
		word := formatDecimal(roundToDigits(e.value, digits))
		if t.decimalComma {
			word = strings.Replace(word, ".", ",", 1)
		}
		old := p.words[e.index-p.first]
		text = append(text, p.data[copied:old.Start]...)
		text = append(text, word...)
		copied = old.End
	}
	return append(text, p.data[copied:]...), nil
}
