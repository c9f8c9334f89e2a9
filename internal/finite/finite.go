// Package finite tells numbers from NaN and the infinities.
package finite

import "math"

// Is reports whether v is neither NaN nor infinite. For both of those v-v is NaN, so one quick test does.
func Is(v float64) bool { return !math.IsNaN(v - v) }
