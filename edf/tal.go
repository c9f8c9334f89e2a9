package edf

import (
	"bytes"
	"strings"
	"time"
	"unicode/utf8"
)

// The bytes of an annotation signal are time-stamped annotations lists, or TALs:
//
//	onset [durationMark duration] textEnd {text textEnd} talEnd
//
// Both times are decimal seconds. The onset has a sign and counts from the
// header's start second; the duration has none. In each record the TALs start
// at the signal's first byte and follow each other directly, and the rest is NULs.
const (
	durationMark = "\x15"
	textEnd      = "\x14"
	talEnd       = "\x00"
)

// tal is one or more texts that share a time.
type tal struct {
	onset, duration time.Duration
	texts           []string
}

// keepsTime reports whether a record's first TAL gives that record's start, which an empty first text shows.
func (t tal) keepsTime() bool {
	return len(t.texts) == 0 || t.texts[0] == ""
}

// countTexts returns the number of annotations in a block without parsing it.
// That is exact if the block conforms, and else never too few.
func countTexts(block []byte) int {
	// Each TAL closes its times and each of its texts, and the last mark comes before a NUL.
	texts := bytes.Count(block, []byte(textEnd)) - bytes.Count(block, []byte(textEnd+talEnd))
	if bytes.Contains(block, []byte(textEnd+textEnd)) {
		texts-- // the empty text of the timekeeping
	}
	return texts
}

// talFault is a fault in the TAL that takes the bytes of a block from start up to end.
type talFault struct {
	kind       fault
	start, end int
	problem    string
}

// talParser reads a block, which is what one record holds of one annotation signal.
type talParser struct {
	// tals and faults are the result, which the next call of parse overwrites.
	tals   []tal
	faults []talFault
	// start and end are the place in the block of the TAL that is being read.
	start, end int
}

// parse reads every TAL of a block. It skips those that make no sense.
func (p *talParser) parse(block []byte) {
	p.tals = p.tals[:0]
	p.faults = p.faults[:0]

	used := bytes.TrimRight(block, talEnd)
	for next := 0; next < len(used); next = p.end + len(talEnd) {
		rest := bytes.TrimLeft(used[next:], talEnd)
		list, _, _ := bytes.Cut(rest, []byte(talEnd))
		p.start = len(used) - len(rest)
		p.end = p.start + len(list)

		if p.start > next {
			p.report(faultTALForm, "unused bytes come before it")
		}
		if p.end == len(block) {
			p.report(faultTALForm, "it does not end with a NUL")
		}
		p.parseList(string(list))
	}
}

func (p *talParser) report(kind fault, problem string) {
	p.faults = append(p.faults, talFault{kind: kind, start: p.start, end: p.end, problem: problem})
}

// parseList reads the bytes between two NULs, which should be one TAL.
func (p *talParser) parseList(list string) {
	stamp, rest, hasTexts := strings.Cut(list, textEnd)
	current, strict, ok := parseStamp(stamp)
	if !ok || !hasTexts {
		p.report(faultMalformedTAL, "it does not start with an onset and a text, and is skipped")
		return
	}
	texts := p.splitTexts(rest)
	if !strict {
		p.report(faultTALForm, "its times must be plain decimals, with a sign on the onset only")
	}

	// Nihon Kohden's exports leave out the NULs, so that each later TAL's onset
	// looks like a text. The sign of that is an onset right after the timekeeping.
	joined := len(texts) > 2 && texts[0] == "" && isStamp(texts[1])
	if joined {
		p.report(faultTALForm, "NULs are missing between its lists, which are read apart")
	}

	for k, text := range texts {
		betweenTexts := len(current.texts) > 0 && k < len(texts)-1
		if joined && betweenTexts && isStamp(text) {
			p.tals = append(p.tals, current)
			current, _, _ = parseStamp(text)
			continue
		}
		current.texts = append(current.texts, p.cleanText(text))
	}
	p.tals = append(p.tals, current)
}

// splitTexts splits what follows a TAL's times into texts, each of which should be closed by textEnd.
func (p *talParser) splitTexts(closedTexts string) []string {
	texts := strings.Split(closedTexts, textEnd)
	last := len(texts) - 1
	if texts[last] != "" {
		p.report(faultTALForm, "its last text is not closed, and may be cut")
		return texts
	}
	return texts[:last]
}

// cleanText returns a text as UTF-8 without forbidden characters, and reports what it had to change.
func (p *talParser) cleanText(text string) string {
	if !utf8.ValidString(text) {
		p.report(faultAnnotationText, "its text is not UTF-8, and is read as Latin-1")
		text = decodeText([]byte(text))
	}
	if strings.ContainsFunc(text, forbiddenInAnnotation) {
		p.report(faultAnnotationText, "its text holds control characters, which are read as spaces")
		text = annotationText(text)
	}
	return text
}

// parseStamp reads the onset and the duration at the start of a TAL. Strict means that they conform.
func parseStamp(stamp string) (t tal, strict, ok bool) {
	onsetText, durationText, hasDurationMark := strings.Cut(stamp, durationMark)
	onset, strictOnset, ok := parseSeconds(onsetText)
	if !ok {
		return tal{}, false, false
	}
	strict = strictOnset && hasSign(onsetText)
	if durationText == "" {
		return tal{onset: onset}, strict && !hasDurationMark, true
	}

	duration, strictDuration, ok := parseSeconds(durationText)
	if !ok {
		return tal{}, false, false
	}
	strict = strict && strictDuration && !hasSign(durationText)
	duration = max(duration, 0) // some writers put -1 for "none"
	return tal{onset: onset, duration: duration}, strict, true
}

func hasSign(number string) bool { return number[0] == '+' || number[0] == '-' }

// isStamp reports whether text is a conforming start of a TAL.
func isStamp(text string) bool {
	_, strict, _ := parseStamp(text)
	return strict
}

// appendTAL appends a TAL with one text. With an empty text, it gives the start of a record.
func appendTAL(dst []byte, onset, duration time.Duration, text string) []byte {
	sign := byte('+')
	if onset < 0 {
		sign = '-'
	}
	dst = append(dst, sign)
	dst = appendSeconds(dst, onset.Abs())
	if duration > 0 {
		dst = append(dst, durationMark...)
		dst = appendSeconds(dst, duration)
	}
	dst = append(dst, textEnd...)
	dst = append(dst, text...)
	return append(dst, textEnd+talEnd...)
}
