package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// The course of a blink around its peak, in seconds.
const (
	blinkLead     = 0.35
	shortestBlink = 0.9
	longestBlink  = 2.8
)

// peak is a maximum of the vertical trace.
type peak struct {
	// at lies between the troughs before and after.
	before, at, after int
	rise, fall        float64
	// width is at half height. riseTime is the rise over its steepest slope.
	width, riseTime float64
	// halfway is where the rise reaches half height.
	halfway int
}

// peaks returns the maxima of x that rise by at least least.
func (v *view) peaks(x []float64, least float64) (found []peak) {
	apart, back, ahead := v.samples(0.08), v.samples(0.3), v.samples(0.4)
	for n := 1; n < len(x)-1; n++ {
		if x[n] <= x[n-1] || x[n] < x[n+1] || x[n] < floats.Max(dsp.Window(x, n-apart, n+apart+1)) {
			continue
		}
		p := peak{before: n, at: n, after: n}
		for k := n - 1; k >= max(0, n-back) && x[k] <= x[n]; k-- {
			if x[k] < x[p.before] {
				p.before = k
			}
		}
		if p.rise = x[n] - x[p.before]; p.rise < least || p.rise == 0 {
			continue
		}
		for k := n + 1; k < min(len(x), n+ahead) && x[k] <= x[n]+0.02*p.rise; k++ {
			if x[k] < x[p.after] {
				p.after = k
			}
		}
		p.fall = x[n] - x[p.after]
		half := x[n] - min(p.rise/2, p.fall)
		up := crossing(x, n, p.before, half)
		p.width, p.halfway = (crossing(x, n, p.after, half)-up)/v.Rate, int(up)
		steepest := 0.0
		for k := p.before; k < n; k++ {
			steepest = max(steepest, x[k+1]-x[k])
		}
		p.riseTime = p.rise / steepest / v.Rate
		found = append(found, p)
	}
	return found
}

// crossing returns where x first falls to a level, on the way from one sample to another.
func crossing(x []float64, from, to int, level float64) float64 {
	step := max(-1, min(to-from, 1))
	for n := from; n != to; n += step {
		if next := x[n+step]; next <= level && next < x[n] {
			return float64(n) + float64(step)*(x[n]-level)/(x[n]-next)
		}
	}
	return float64(to)
}

// blinkSearch looks for blinks of one sign.
type blinkSearch struct {
	*view
	limits
	sign float64
	// x is the smoothed vertical trace times the sign; slow is smoother still.
	x, slow    []float64
	background background
	spikes     []spike
	peaks      []peak
}

func (v *view) blinks(l limits) (found []Candidate) {
	defer v.Scope()()
	x, slow := v.Smooth(v.vertical, 0.016*v.Rate), v.Smooth(v.vertical, 0.15*v.Rate)
	s := blinkSearch{view: v, limits: l, x: x, slow: slow, spikes: v.spikes(),
		background: newBackground(floats.SubTo(v.Room(len(x)), x, slow), v.Rate, v.deadAt)}
	for _, s.sign = range []float64{1, -1} {
		s.peaks = v.peaks(x, 0.5*max(l.blinkMicrovolts, l.weakBlink*s.background.overall))
		found = append(found, s.candidates()...)
		floats.Scale(-1, x)
		floats.Scale(-1, slow)
	}
	return found
}

func (s *blinkSearch) candidates() (found []Candidate) {
	var baseline line
	last := peak{at: math.MinInt / 2}
	for k, p := range s.peaks {
		noise := s.background.at(p.at)
		least := max(s.blinkMicrovolts, s.weakBlink*noise)
		if p.rise < 0.8*least || p.fall < 0.25*p.rise || noise == 0 || s.isRipple(k) || s.deadNear(p.at, 0.15) {
			continue
		}
		inTail := p.at-last.at < s.samples(longestBlink)
		if !inTail {
			baseline = s.course(p)
		} else if s.isWake(p, last, baseline.level) {
			continue
		}
		c := Candidate{Sign: s.sign, Sure: p.rise >= max(s.blinkMicrovolts, s.sureBlink*noise), width: p.width, halfway: s.time(p.halfway),
			undershoot: (p.fall - p.rise) / p.rise, fieldKnown: (s.Central != nil || s.Frontal != nil) && !s.CentralReference}
		c.Event = Event{Peak: s.time(p.at), Score: p.rise / least, Doubt: s.doubt(k, baseline.level, inTail),
			Start: s.time(s.live(p.at, -1, blinkLead)), End: s.time(s.live(p.at, 1, s.tailLength(p, baseline, noise)) + 1)}
		if (c.Doubt == "" || c.Doubt == doubtNarrow || c.Doubt == doubtLopsided || c.Doubt == doubtWideField) && c.Score >= 1 {
			last = p
		}
		found = append(found, c)
	}
	return found
}

// neighbours returns the peaks around peak k that lie within some seconds of it.
func (s *blinkSearch) neighbours(k int, before, after float64) []peak {
	first, last := k, k
	for first > 0 && s.peaks[k].at-s.peaks[first-1].at <= s.samples(before) {
		first--
	}
	for last+1 < len(s.peaks) && s.peaks[last+1].at-s.peaks[k].at <= s.samples(after) {
		last++
	}
	return s.peaks[first : last+1]
}

// isRipple reports whether a peak is only a part of a larger one.
func (s *blinkSearch) isRipple(k int) bool {
	p := s.peaks[k]
	return slices.ContainsFunc(s.neighbours(k, 0.6, 0.3), func(other peak) bool {
		// Without a deep trough between them, two peaks are one blink.
		trough := floats.Min(s.x[min(p.at, other.at) : max(p.at, other.at)+1])
		lower := s.x[p.at] < s.x[other.at] || s.x[p.at] == s.x[other.at] && other.at < p.at
		return other.at != p.at && other.fall >= 0.25*other.rise && (p.rise < 0.55*other.rise || lower && s.x[p.at]-trough < 0.4*max(p.rise, p.fall))
	})
}

// isWake reports whether a peak is only the way back from a blink's undershoot, or the end of its plateau.
func (s *blinkSearch) isWake(p, blink peak, baseline float64) bool {
	return p.fall < 0.6*p.rise && s.x[p.at]-baseline < 0.6*p.rise ||
		p.at-blink.at < s.samples(2.3) && p.width > max(0.25, 1.25*blink.width) && p.rise < 0.6*blink.rise
}

// line is a level at one sample, and its change with each sample.
type line struct {
	origin       int
	level, slope float64
}

func (l line) at(n int) float64 { return l.level + l.slope*float64(n-l.origin) }

// levelAt returns the mean of the trace around a sample.
func (s *blinkSearch) levelAt(n int) float64 {
	return stat.Mean(dsp.Window(s.x, n-s.samples(0.18), max(1, n+s.samples(0.18))), nil)
}

// course returns the level before a peak's rise began, and the drift that goes on through it.
// That is the least of the slopes before and after, since a slope on one side is another blink's tail.
func (s *blinkSearch) course(p peak) line {
	slope := func(from, to float64) float64 {
		first, last := max(0, p.at+s.samples(from)), min(len(s.x)-1, p.at+s.samples(to))
		if last-first < s.samples(1) {
			return 0
		}
		return (s.levelAt(last) - s.levelAt(first)) / float64(last-first)
	}
	slopes := []float64{slope(-3.5, -0.6), slope(-6, 6), slope(3, 6)}
	origin := p.at - s.samples(0.6)
	return line{origin, s.levelAt(origin), max(0, slices.Min(slopes)) + min(0, slices.Max(slopes))}
}

// tailLength returns how long after its peak a blink still stands out from the baseline.
func (s *blinkSearch) tailLength(p peak, baseline line, noise float64) float64 {
	const settled = 0.5 // seconds
	last := p.at
	for n := p.at; n < min(p.at+s.samples(longestBlink-settled), len(s.slow)) && n-last < s.samples(settled+0.1); n++ {
		drifted := math.Abs(baseline.at(n) - baseline.level)
		if math.Abs(s.slow[n]-baseline.at(n)) > 2.5*noise+0.6*drifted {
			last = n
		}
	}
	return max(shortestBlink, float64(last-p.at)/s.Rate+settled)
}

func (s *blinkSearch) doubt(k int, baseline float64, inTail bool) string {
	const (
		narrowest, quickestRise = 0.064, 0.038
		slowestRise             = 0.2
		largest                 = 2500 // µV
	)
	p := s.peaks[k]
	switch field := s.fieldDoubt(s.x, p.before, p.after+1, s.sign); {
	case p.width < narrowest || p.riseTime < quickestRise:
		return doubtSharp
	case s.microvolts && p.rise > largest:
		return doubtHuge
	case s.followsSpike(p):
		return doubtSpike
	case s.inRhythm(k, 0.7):
		return doubtRhythmic
	case field == doubtOneSided || field == doubtField:
		return field
	case s.isSharpWave(k, baseline):
		return doubtNarrow
	case p.riseTime > slowestRise || !inTail && s.stillRising(p) || s.inRhythm(k, min(3*p.width, 1.5)):
		return doubtSlow
	case !inTail && s.followsTrough(p):
		return doubtBiphasic
	default:
		return field
	}
}

// isSharpWave reports whether a peak has the width, or the steep rise, of an epileptic sharp wave. A blink
// looks so only in a burst, or through a high-pass, and that leaves a long undershoot.
func (s *blinkSearch) isSharpWave(k int, baseline float64) bool {
	const widest, quickest = 0.105, 0.042
	p := s.peaks[k]
	if p.width > widest && steepestChange(s.vertical[p.before:p.at+1]) < p.rise/(quickest*s.Rate) {
		return false
	}
	inBurst := slices.ContainsFunc(s.neighbours(k, 0.35, 0.35), func(other peak) bool {
		return other.at != p.at && other.rise > 0.6*p.rise && math.Abs(other.width-p.width) < 0.3*p.width
	})
	later := dsp.Window(s.x, p.at+s.samples(0.5), p.at+s.samples(0.8))
	return !inBurst && (len(later) == 0 || baseline-stat.Mean(later, nil) < 0.1*p.rise)
}

// followsTrough reports whether a peak is the second half of a K-complex or of
// a slow wave. The trough of a downward glance differs from theirs in being flat.
func (s *blinkSearch) followsTrough(p peak) bool {
	from := max(0, p.at-s.samples(0.8))
	trough := from + floats.MinIdx(s.x[from:p.at])
	earlier := dsp.Window(s.x, trough-s.samples(0.7), trough-s.samples(0.3))
	if len(earlier) == 0 {
		return false
	}
	level := stat.Mean(earlier, nil)
	depth := level - s.x[trough]
	floor := floats.Count(func(v float64) bool { return v < s.x[trough]+0.35*depth }, dsp.Window(s.x, trough-s.samples(0.5), p.at))
	return depth > 0.55*(s.x[p.at]-level) && floor < s.samples(0.36)
}

// stillRising reports whether the trace was already climbing long before a peak, as no blink does.
func (s *blinkSearch) stillRising(p peak) bool {
	earlier := dsp.Window(s.x, p.at-s.samples(0.55), p.at-s.samples(0.4))
	return len(earlier) > 0 && s.x[p.before]-stat.Mean(earlier, nil) > 0.2*p.rise
}

func (s *blinkSearch) followsSpike(p peak) bool {
	first, _ := slices.BinarySearchFunc(s.spikes, p.halfway-s.samples(0.22), func(sp spike, at int) int { return sp.at - at })
	for _, sp := range s.spikes[first:] {
		if sp.at > p.at-s.samples(0.05) {
			break
		}
		if sp.height > 0.45*p.rise {
			return true
		}
	}
	return false
}

// inRhythm reports whether a peak belongs to a run of waves. A burst of quick
// blinks differs from one in being short, and in never going below the baseline.
func (s *blinkSearch) inRhythm(k int, longestPeriod float64) bool {
	const longestBurst = 3.0
	p, waves := s.peaks[k], 1
	ends := [2]peak{p, p}
	for side, step := range []int{-1, 1} {
		for j := k + step; j >= 0 && j < len(s.peaks) && (s.peaks[j].at-ends[side].at)*step <= s.samples(longestPeriod); j += step {
			if other := s.peaks[j]; min(other.rise, other.fall) > 0.4*min(p.rise, p.fall) && other.rise > 0.4*p.rise && !s.isRipple(j) {
				ends[side], waves = other, waves+1
			}
		}
	}
	if waves < 3 {
		return false
	}
	if ends[1].at-ends[0].at > s.samples(longestBurst) {
		return true
	}
	// The baseline runs from before the burst to after it, so that drift does not count.
	from, to := max(0, ends[0].at-s.samples(0.45)), min(len(s.x)-1, ends[1].at+s.samples(0.45))
	baseline := line{from, s.levelAt(from), (s.levelAt(to) - s.levelAt(from)) / float64(to-from)}
	var top, trough float64
	for n := ends[0].at; n <= ends[1].at; n++ {
		top, trough = max(top, s.x[n]-baseline.at(n)), min(trough, s.x[n]-baseline.at(n))
	}
	return -trough > 0.45*top
}
