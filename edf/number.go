package edf

import (
	"math"
	"strconv"
	"strings"
)

// numberWidth is the number of characters that the header has for a number.
const numberWidth = 8

// parseNumber reads a decimal number, which may have an exponent. It refuses the
// other things that Go takes for a number: NaN, Inf, hexadecimal and underscores.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "+-.0123456789eE") != "" || strings.ContainsAny(text, "_xX") {
		return 0, false
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

// allDigits reports whether text is one or more digits and nothing else.
func allDigits(text string) bool {
	return text != "" && strings.Trim(text, "0123456789") == ""
}

// formatNumber spells v exactly, and reports whether that fits the header.
// It prefers a plain decimal, since not every reader knows exponents.
func formatNumber(v float64) (text string, fits bool) {
	if v == 0 {
		return "0", true // also for negative zero
	}
	text = strconv.FormatFloat(v, 'f', -1, 64)
	if len(text) > numberWidth && math.Abs(v) < 1 {
		text = strings.Replace(text, "0.", ".", 1)
	}
	if len(text) > numberWidth {
		text = formatWithExponent(v)
	}
	return text, len(text) <= numberWidth
}

// formatWithExponent spells a finite number as 1.25e-9, or as 125e-11 where the dot takes too much room.
func formatWithExponent(v float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)

	text := mantissa + "e" + strconv.Itoa(power)
	if len(text) <= numberWidth {
		return text
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	return whole + fraction + "e" + strconv.Itoa(power-len(fraction))
}

// fitsHeader reports whether a header field can hold v exactly.
func fitsHeader(v float64) bool {
	_, fits := formatNumber(v)
	return fits
}

// roundNumber drops digits from v until it fits the header. The last digit that
// is kept is rounded by round, which is math.Floor, math.Ceil or math.Round.
func roundNumber(v float64, round func(float64) float64) float64 {
	if fitsHeader(v) {
		return v
	}

	// Numbers of ordinary size give up a digit rather than take an exponent.
	size := math.Abs(v)
	mustBePlain := size >= 1e-3 && size < 1e7

	// The place of a digit is its power of ten.
	firstPlace := int(math.Floor(math.Log10(size)))
	for lastPlace := firstPlace - numberWidth + 1; lastPlace <= firstPlace; lastPlace++ {
		digits := round(v / math.Pow10(lastPlace))
		// Parsing gives the float that a reader will get; multiplying may miss it by a bit.
		rounded, _ := parseNumber(strconv.FormatFloat(digits, 'f', 0, 64) + "e" + strconv.Itoa(lastPlace))

		text, fits := formatNumber(rounded)
		unwantedExponent := mustBePlain && strings.Contains(text, "e")
		if fits && !unwantedExponent {
			return rounded
		}
	}
	return v
}
