package edf

import (
	"bytes"
	"strings"
	"time"
	"unicode/utf8"
)

// A TAL, or time-stamped annotations list, is
// onset [durationMark duration] textEnd {text textEnd} NUL.
const (
	durationMark = "\x15"
	textEnd      = "\x14"
)

type tal struct {
	onset, duration time.Duration
	texts           []string
}

// talFault is a fault in the bytes of an annotation signal from start up to end.
type talFault struct {
	kind       fault
	start, end int
	problem    string
}

// talParser reads what one record holds of an annotation signal. It reuses its lists.
type talParser struct {
	tals   []tal
	faults []talFault
}

func (p *talParser) parse(block []byte) {
	p.tals, p.faults = p.tals[:0], p.faults[:0]
	used := len(bytes.TrimRight(block, "\x00"))
	for at := 0; at < used; {
		start := used - len(bytes.TrimLeft(block[at:used], "\x00"))
		list, _, _ := bytes.Cut(block[start:used], []byte{0})
		end := start + len(list)
		report := func(kind fault, problem string) { p.faults = append(p.faults, talFault{kind, start, end, problem}) }
		if start > at {
			report(faultTALForm, "unused bytes come before it")
		}
		if end == len(block) {
			report(faultTALForm, "it does not end with a NUL")
		}
		p.parseList(list, report)
		at = end + 1
	}
}

func (p *talParser) parseList(list []byte, report func(fault, string)) {
	parts := strings.Split(string(list), textEnd)
	current, strict, ok := parseStamp(parts[0])
	if !ok || len(parts) < 2 {
		report(faultMalformedTAL, "it does not start with an onset and a text, and is skipped")
		return
	}
	texts := parts[1:]
	if last := len(texts) - 1; texts[last] == "" {
		texts = texts[:last]
	} else {
		report(faultTALForm, "its last text is not closed, and may be cut")
	}
	if !strict {
		report(faultTALForm, "its times must be plain decimals, with a sign on the onset only")
	}
	// Nihon Kohden leaves out the NULs. That shows as an onset right after the timekeeping.
	joined := len(texts) > 2 && texts[0] == "" && isStamp(texts[1])
	if joined {
		report(faultTALForm, "NULs are missing between its lists, which are read apart")
	}
	for k, text := range texts {
		if joined && len(current.texts) > 0 && k < len(texts)-1 && isStamp(text) {
			p.tals = append(p.tals, current)
			current, _, _ = parseStamp(text)
			continue
		}
		if !utf8.ValidString(text) {
			report(faultAnnotationText, "its text is not UTF-8, and is read as Latin-1")
			text = decodeText([]byte(text))
		}
		if strings.ContainsFunc(text, forbiddenInAnnotation) {
			report(faultAnnotationText, "its text holds control characters, which are read as spaces")
			text = annotationText(text)
		}
		current.texts = append(current.texts, text)
	}
	p.tals = append(p.tals, current)
}

func isStamp(text string) bool {
	_, strict, _ := parseStamp(text)
	return strict
}

func parseStamp(text string) (t tal, strict, ok bool) {
	onset, duration, hasDuration := strings.Cut(text, durationMark)
	if t.onset, strict, ok = parseSeconds(onset); !ok {
		return t, false, false
	}
	strict = strict && !allDigits(onset[:1])
	if !hasDuration || duration == "" {
		return t, strict && !hasDuration, true
	}
	var strictDuration bool
	if t.duration, strictDuration, ok = parseSeconds(duration); !ok {
		return t, false, false
	}
	t.duration = max(t.duration, 0) // some writers put -1 for "none"
	return t, strict && strictDuration && allDigits(duration[:1]), true
}

// appendTAL adds a TAL with one text. With an empty text it is timekeeping.
func appendTAL(dst []byte, onset, duration time.Duration, text string) []byte {
	sign := byte('+')
	if onset < 0 {
		sign = '-'
	}
	dst = appendSeconds(append(dst, sign), onset.Abs())
	if duration > 0 {
		dst = appendSeconds(append(dst, durationMark...), duration)
	}
	dst = append(append(dst, textEnd...), text...)
	return append(dst, textEnd+"\x00"...)
}
