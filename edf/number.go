package edf

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// numberWidth is the number of characters that the header has for a number.
const numberWidth = 8

// parseNumber reads a decimal number, but none of the other things that Go takes for one.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "+-.0123456789eE") != "" || strings.ContainsAny(text, "_xX") {
		return 0, false
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

// formatNumber spells v exactly, and reports whether that fits the header.
// Plain decimals come first, since not every reader knows exponents.
func formatNumber(v float64) (string, bool) {
	if v == 0 {
		return "0", true
	}
	text := strconv.FormatFloat(v, 'f', -1, 64)
	if len(text) > numberWidth && math.Abs(v) < 1 {
		text = strings.Replace(text, "0.", ".", 1)
	}
	if len(text) <= numberWidth {
		return text, true
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent) // empty only for NaN and Inf, which are short
	if text = mantissa + "e" + strconv.Itoa(power); len(text) > numberWidth {
		whole, fraction, _ := strings.Cut(mantissa, ".")
		text = whole + fraction + "e" + strconv.Itoa(power-len(fraction))
	}
	return text, len(text) <= numberWidth
}

// roundNumber returns a number close to v that fits the header, using round
// (math.Floor, Ceil or Round) on the last digit kept.
func roundNumber(v float64, round func(float64) float64) float64 {
	if _, fits := formatNumber(v); fits {
		return v
	}
	size := math.Abs(v)
	lead := int(math.Floor(math.Log10(size)))
	plain := size >= 1e-3 && size < 1e7
	for last := lead - numberWidth + 1; last <= lead; last++ {
		digits := round(v / math.Pow10(last))
		rounded, _ := parseNumber(strconv.FormatFloat(digits, 'f', 0, 64) + "e" + strconv.Itoa(last))
		if text, fits := formatNumber(rounded); fits && (!plain || !strings.Contains(text, "e")) {
			return rounded
		}
	}
	return v
}

// parseSeconds reads a time in a TAL. It is strict if it has the form
// digits[.digits], which is read without rounding down to a nanosecond.
func parseSeconds(text string) (t time.Duration, strict, ok bool) {
	v, ok := parseNumber(strings.Replace(strings.TrimSpace(text), ",", ".", 1))
	if !ok || math.Abs(v) > recording.MaxDuration.Seconds() {
		return 0, false, false
	}
	unsigned := strings.TrimLeft(text, "+-")
	whole, fraction, dotted := strings.Cut(unsigned, ".")
	if !allDigits(whole) || dotted && !allDigits(fraction) {
		return recording.Seconds(v), false, true
	}
	for _, digit := range []byte(whole + (fraction + "000000000")[:9]) {
		t = 10*t + time.Duration(digit-'0')
	}
	if len(fraction) > 9 && fraction[9] >= '5' {
		t++
	}
	if text[0] == '-' {
		t = -t
	}
	return t, true, true
}

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// appendSeconds spells a time that is not negative as an exact decimal.
func appendSeconds(dst []byte, t time.Duration) []byte {
	dst = strconv.AppendInt(dst, int64(t/time.Second), 10)
	if t %= time.Second; t > 0 {
		dst = append(dst, '.')
		for unit := time.Second / 10; t > 0; t, unit = t%unit, unit/10 {
			dst = append(dst, '0'+byte(t/unit))
		}
	}
	return dst
}

// seconds converts with a single rounding, which Duration.Seconds does not.
func seconds(t time.Duration) float64 { return float64(t) / 1e9 }
