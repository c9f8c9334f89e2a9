package edf

import (
	"bytes"
	"fmt"
	"math"
	"strings"
)

// verbatim returns a field as the file has it, less the spaces that pad it.
func (h *header) verbatim(f field) string {
	return decodeText(bytes.TrimRight(h.raw.get(f), " "))
}

// text reads a field as text, and reports characters that a header may not hold.
func (h *header) text(f field) string {
	raw := h.raw.get(f)
	text := fieldText(raw)
	if bytes.ContainsFunc(raw, forbiddenInHeader) {
		h.report(faultCharacters, f, "only printable ASCII is allowed; read as %q", text)
	}
	return text
}

// number reads a field as a decimal number. A comma is taken for the dot, and reported.
func (h *header) number(f field) (float64, bool) {
	text := h.text(f)
	v, ok := parseNumber(strings.Replace(text, ",", ".", 1))
	if ok && (strings.Contains(text, ",") || h.isIndented(f)) {
		h.report(faultNumber, f, "a number must start at the left and use a dot; read as %g", v)
	}
	return v, ok
}

// integer reads a field as a whole number. It takes no comma, which might as well group thousands.
func (h *header) integer(f field) (int64, bool) {
	text := h.text(f)
	v, ok := parseNumber(text)
	if !ok || v != math.Trunc(v) || math.Abs(v) > maxCount {
		return 0, false
	}
	if !allDigits(strings.TrimLeft(text, "+-")) || h.isIndented(f) {
		h.report(faultNumber, f, "a whole number must start at the left and hold only digits; read as %.0f", v)
	}
	return int64(v), true
}

// isIndented reports whether a field breaks the rule that its text starts at the left.
func (h *header) isIndented(f field) bool {
	return h.raw.get(f)[0] == ' '
}

// report notes a fault in a field that does not keep the file from being read.
func (h *header) report(kind fault, f field, format string, args ...any) {
	h.findings.add(kind, h.findingAt(f, fmt.Sprintf(format, args...)))
}

// findingAt returns a finding that points at a field.
func (h *header) findingAt(f field, message string) Finding {
	finding := Finding{
		Field:   f.name,
		Value:   h.verbatim(f),
		Offset:  int64(h.raw.offset(f)),
		Message: message,
	}
	if f.perSignal {
		finding.Signal = fieldText(h.raw.get(labelField.of(f.signal)))
		finding.SignalNumber = f.signal + 1
	}
	return finding
}

// refuse returns the error for a field that keeps the file from being read.
func (h *header) refuse(f field, format string, args ...any) error {
	name := f.name
	if f.perSignal {
		name += fmt.Sprintf(" of signal %d", f.signal+1)
	}
	return &HeaderError{
		Field:   name,
		Value:   h.verbatim(f),
		Offset:  int64(h.raw.offset(f)),
		Problem: fmt.Sprintf(format, args...),
	}
}
