package edf

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// seconds converts t with a single rounding, where Duration.Seconds rounds twice.
func seconds(t time.Duration) float64 { return float64(t) / 1e9 }

// parseSeconds reads the onset or the duration of an annotation.
//
// EDF+ wants digits, and optionally a dot and more digits. A time in that form
// is strict, and is read exactly to the nanosecond. Other forms that files have,
// such as ".5", "0,5" and "1e-05", are read as floats. The caller checks the sign.
func parseSeconds(text string) (t time.Duration, strict, ok bool) {
	v, ok := parseNumber(strings.Replace(strings.TrimSpace(text), ",", ".", 1))
	if !ok || math.Abs(v) > recording.MaxDuration.Seconds() {
		return 0, false, false
	}

	whole, fraction, hasDot := strings.Cut(strings.TrimLeft(text, "+-"), ".")
	strict = allDigits(whole) && (!hasDot || allDigits(fraction))
	if !strict {
		return recording.Seconds(v), false, true
	}

	t = exactSeconds(whole, fraction)
	if text[0] == '-' {
		t = -t
	}
	return t, true, true
}

// exactSeconds returns the time with the given digits before and after the dot, rounded to a nanosecond.
func exactSeconds(whole, fraction string) time.Duration {
	const places = 9
	nanoseconds := whole + (fraction + "000000000")[:places]

	var t time.Duration
	for _, digit := range []byte(nanoseconds) {
		t = 10*t + time.Duration(digit-'0')
	}
	if len(fraction) > places && fraction[places] >= '5' {
		t++
	}
	return t
}

// appendSeconds spells a time that is not negative as an exact decimal, without trailing zeros.
func appendSeconds(dst []byte, t time.Duration) []byte {
	dst = strconv.AppendInt(dst, int64(t/time.Second), 10)
	rest := t % time.Second
	if rest > 0 {
		dst = append(dst, '.')
	}
	for place := time.Second / 10; rest > 0; place /= 10 {
		dst = append(dst, '0'+byte(rest/place))
		rest %= place
	}
	return dst
}
