package anonymize

import (
	"cmp"
	"slices"
	"strings"
)

// hidden stands for text that was taken out, as it does in EDF+.
const hidden = "X"

// searcher finds names, codes and dates in the texts of one patient's recordings.
type searcher struct {
	// own are the patient's terms, and everybody's those of the whole archive.
	own, everybody terms
	// spared holds the search forms of the words that the user knows to be no names.
	spared map[string]bool
}

// clear returns a text with X in place of each date, and of each term that has at least the given reach.
// It also returns what it took out.
func (s searcher) clear(text string, least reach) (cleared string, found []string) {
	spans := slices.Concat(findDates(text), s.findTerms(text, least), s.findMisread(text, least))
	slices.SortFunc(spans, func(a, b span) int { return cmp.Or(a.start-b.start, b.end-a.end) })

	var out strings.Builder
	done := 0
	for _, at := range spans {
		if at.start >= done {
			out.WriteString(text[done:at.start] + hidden)
			found = append(found, text[at.start:at.end])
		}
		done = max(done, at.end)
	}
	return out.String() + text[done:], found
}

// findTerms returns where a text has terms. One may be spread over several tokens, as O'Brien and P-17-04 are.
func (s searcher) findTerms(text string, least reach) []span {
	const mostTokens = 12
	tokens := tokenize(text)
	var spans []span
	for first, t := range tokens {
		if s.spared[searchForm(t.plain)] || isQuantity(text, tokens, first) {
			continue
		}
		if s.holdsTerm(t, least) {
			spans = append(spans, t.span)
		}
		joined := t.plain
		for _, last := range tokens[first+1 : min(first+mostTokens, len(tokens))] {
			joined += last.plain
			isShortNumber := isNumber(joined) && len(joined) < shortestLongNumber // such as 12.34, or a time
			if !isShortNumber && s.isTerm(joined, least) {
				spans = append(spans, span{start: t.start, end: last.end})
			}
		}
	}
	return spans
}

func (s searcher) isTerm(plain string, least reach) bool {
	form := searchForm(plain)
	return max(s.own[form], s.everybody[form]) >= least && !s.spared[form]
}

// holdsTerm reports whether a token is a term, or its genitive, or has a long term inside it.
func (s searcher) holdsTerm(t token, least reach) bool {
	switch {
	case s.isTerm(t.plain, least):
		return true
	case isOrdinary(t.plain):
		return false
	case t.isNumber && s.isTerm(strings.TrimLeft(t.plain, "0"), least):
		return true
	case s.isTerm(strings.TrimSuffix(t.plain, "s"), everywhere):
		return true
	}
	return s.hasTermInside(t.plain)
}

// hasTermInside reports whether a word holds a term that is too long to be there by chance, as drmueller does.
func (s searcher) hasTermInside(plain string) bool {
	const shortestInside, longestInside = 6, 24
	letters := []rune(plain)
	for start := range letters {
		for end := start + 1; end <= min(start+longestInside, len(letters)); end++ {
			part := string(letters[start:end])
			if length(part) >= shortestInside && s.isTerm(part, everywhere) {
				return true
			}
		}
	}
	return false
}

// isQuantity reports whether a token is a number that measures something: it has a unit, or follows a decimal point.
func isQuantity(text string, tokens []token, k int) bool {
	if !tokens[k].isNumber {
		return false
	}
	hasUnit := k+1 < len(tokens) && quantityUnits[tokens[k+1].plain]
	isFraction := k > 0 && tokens[k-1].isNumber && text[tokens[k-1].end:tokens[k].start] == "."
	return hasUnit || isFraction
}
