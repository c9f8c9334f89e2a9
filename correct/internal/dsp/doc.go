// Package dsp holds the small filters and robust measures that the detectors share.
//
//   - design.go makes kernels, and filter.go applies them.
//   - smooth.go blurs by a Gaussian, and mix.go sums weighted traces.
//   - measure.go has quantiles, and measures of a signal's size.
//   - slices.go and split.go cut, thin and mend signals.
//   - arena.go provides the working memory.
//
// The three innermost loops have assembly versions (kernels_amd64.s). Each has a portable twin that rounds
// and adds in the same order. The conversions to float64 in those keep the compiler from fusing a product and a sum.
package dsp
