package report

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// shellCommand is a command as one kind of shell reads it.
type shellCommand struct {
	Shell string `json:"shell"`
	Line  string `json:"line"`
	// InDownloads is the word for the saved table in the user's Downloads folder.
	InDownloads string `json:"inDownloads"`
}

// forShells spells a command for each kind of shell. The table's name must need no quotes.
func forShells(words []string, table string) []shellCommand {
	line := func(quote func(string) string) string { return strings.Join(mapped(words, quote), " ") }
	powerShell := line(quoteForPowerShell)
	if strings.HasPrefix(powerShell, "'") { // which would be a string, and not a program to call
		powerShell = "& " + powerShell
	}
	return []shellCommand{
		{Shell: "bash or zsh", Line: line(quoteForPOSIX), InDownloads: "~/Downloads/" + table},
		{Shell: "PowerShell", Line: powerShell, InDownloads: `"$HOME\Downloads\` + table + `"`},
		{Shell: "Command Prompt", Line: line(quoteForCmd), InDownloads: `"%USERPROFILE%\Downloads\` + table + `"`},
	}
}

// plainWord matches a flag's name, or a word in which no shell sees anything special.
var plainWord = regexp.MustCompile(`^(--?[a-z-]+|[A-Za-z_/][\w/.` + Tag + `-]*)$`)

func quoteForPOSIX(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	var quoted strings.Builder
	for word != "" {
		r, size := utf8.DecodeRuneInString(word)
		character := word[:size]
		word = word[size:]

		// A page cannot hold a byte that is not UTF-8, and a terminal acts on control characters.
		isControl := unicode.IsControl(r) && character != Tag && r != '\n'
		switch {
		case isControl || !utf8.ValidString(character):
			for _, b := range []byte(character) {
				fmt.Fprintf(&quoted, `'"$(printf '\%03o')"'`, b)
			}
		case r == '\'':
			quoted.WriteString(`'\''`)
		default:
			quoted.WriteString(character)
		}
	}
	return "'" + quoted.String() + "'"
}

// powerShellQuote matches all that PowerShell takes for a single quote.
var powerShellQuote = regexp.MustCompile(`['‘’‚‛]`)

func quoteForPowerShell(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + powerShellQuote.ReplaceAllString(word, "$0$0") + "'"
}

var (
	// cmdSpecial matches what double quotes do not protect in cmd, with the backslashes before it.
	cmdSpecial       = regexp.MustCompile(`(\\*)([%"])`)
	finalBackslashes = regexp.MustCompile(`\\+$`)
)

// quoteForCmd steps out of the quotes for each special character. A backslash before a quote has to be doubled.
func quoteForCmd(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	word = finalBackslashes.ReplaceAllString(word, "$0$0")
	word = cmdSpecial.ReplaceAllString(word, `$1$1"^$2"`)
	// The caret hides a quote from cmd, and the backslash makes the program take it literally.
	word = strings.ReplaceAll(word, `"^""`, `"\^""`)
	return `"` + word + `"`
}
