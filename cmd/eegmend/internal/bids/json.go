package bids

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// object is a JSON object. Its values stay as they were spelled, so that no number loses digits.
type object map[string]json.RawMessage

func parseObject(text string) (object, error) {
	var fields object
	err := json.Unmarshal([]byte(text), &fields)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := text[:max(0, syntax.Offset-1)] // the offset lies just after the faulty byte
		return nil, fmt.Errorf("line %d: this is not valid JSON: %w; mend it", 1+strings.Count(before, "\n"), err)
	}
	if err != nil || fields == nil {
		return nil, errors.New("line 1: this is not a JSON object, which starts with {; mend it")
	}
	return fields, nil
}

func (o object) has(key string) bool { return o[key] != nil }

func (o object) set(key string, value any) { o[key] = json.RawMessage(encode(value)) }

// setDefault sets a field that is absent.
func (o object) setDefault(key string, value any) {
	if !o.has(key) {
		o.set(key, value)
	}
}

// get reads a field into a pointer, and reports whether it is there and of that type.
func (o object) get(key string, pointer any) bool { return json.Unmarshal(o[key], pointer) == nil }

// child returns a copy of the object in a field, or an empty one.
func (o object) child(key string) object {
	var child object
	if !o.get(key, &child) || child == nil {
		return object{}
	}
	return child
}

// encode returns a value as the text of a JSON file.
func encode(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // it is given only text, finite numbers and JSON that has been parsed
	return text.String()
}

// A BIDS URI names a file of the dataset that holds the URI, or of one that the description links to.
const (
	ownURI  = "bids::"
	rawLink = "raw"
	rawURI  = "bids:" + rawLink + ":"
)

// pointingAtRaw returns JSON of the raw dataset with URIs that lead to the same files from the derivative.
func pointingAtRaw(text string) string { return strings.ReplaceAll(text, `"`+ownURI, `"`+rawURI) }
