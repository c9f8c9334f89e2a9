// Package glob reads the patterns by which users name channels and annotations.
package glob

import (
	"regexp"
	"strings"
)

// Compile returns an expression that matches a whole text, in any letter case.
// In the pattern, * stands for any text and ? for one character.
func Compile(pattern string) (*regexp.Regexp, error) {
	const flags = "(?is)" // ignore case, and let a dot match a newline
	literal := regexp.QuoteMeta(pattern)
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	return regexp.Compile(flags + "^" + wildcards.Replace(literal) + "$")
}
