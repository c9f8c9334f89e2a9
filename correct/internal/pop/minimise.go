package pop

import "math"

// bounds is the range of a time constant, in samples.
type bounds struct {
	least, most float64
}

func (b bounds) clamp(v float64) float64 { return max(b.least, min(v, b.most)) }

// minimise returns the time constant near start at which f is least, and that least value.
// It walks downhill by factors of e^step, and then closes in along parabolas, with steps down to finest.
func minimise(f func(float64) float64, start, step, finest float64, within bounds) (at, least float64) {
	const shrink = 4 // the ratio of one step to the next
	at = within.clamp(start)
	least = f(at)
	if within.least == within.most {
		return at, least
	}
	// try moves to a better value, and returns f there either way.
	try := func(v float64) float64 {
		v = within.clamp(v)
		value := f(v)
		if value < least {
			at, least = v, value
		}
		return value
	}

	for step >= finest {
		centre, middle := at, least
		below := try(centre * math.Exp(-step))
		if at != centre {
			continue
		}
		above := try(centre * math.Exp(step))
		if at != centre {
			continue
		}
		// The centre is lowest, so try the vertex of the parabola through the three.
		if curvature := below - 2*middle + above; curvature > 0 {
			try(centre * math.Exp(step*(below-above)/(2*curvature)))
		}
		step /= shrink
	}
	return at, least
}
