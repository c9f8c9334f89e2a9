package dsp

// lanes is how many taps, and how many outputs, the innermost loops take at once.
const lanes = 4

// Filter sets dst[k] to the kernel's weighted sum around x[first+k×stride].
// The kernel's length is odd, and x is continued by its end values.
func Filter(dst, x, kernel []float64, first, stride int) {
	// The fast loop needs a kernel whose length is a multiple of lanes.
	var buffer [64]float64
	padded := append(buffer[:0], kernel...)
	for len(padded)%lanes != 0 {
		padded = append(padded, 0)
	}

	first -= len(kernel) / 2
	for k := 0; k < len(dst); k++ {
		at := first + k*stride
		room := len(x) - at - len(padded) // how far the kernel can move on before it leaves x
		isInside := at >= 0 && room >= (lanes-1)*stride
		if isInside && len(dst)-k >= lanes {
			count := min(room/stride+1, len(dst)-k) / lanes * lanes
			filterInside(dst[k:k+count], x[at:], padded, stride)
			k += count - 1
			continue
		}

		// Near the ends, outputs are computed one at a time.
		dst[k] = 0
		for j, weight := range kernel {
			dst[k] += weight * x[max(0, min(at+j, len(x)-1))]
		}
	}
}

// filterPortable sets dst[k] to the kernel's weighted sum from x[k×stride] on. It adds in the
// order that the assembly does, so that every machine of a cluster gets the same bits.
func filterPortable(dst, x, kernel []float64, stride int) {
	for k := range dst {
		var a, b, c, d float64
		for h, s := kernel, x[k*stride:]; len(h) >= lanes; h, s = h[lanes:], s[lanes:] {
			a += float64(h[0] * s[0])
			b += float64(h[1] * s[1])
			c += float64(h[2] * s[2])
			d += float64(h[3] * s[3])
		}
		dst[k] = (a + b) + (c + d)
	}
}
