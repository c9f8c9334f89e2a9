// Package montage understands channel labels, selects channels, and derives
// new ones.
//
// A montage here is what clinicians mean by the word: a list of derivations
// such as Fp1-F7, which is Fp1 minus F7. It is not a set of electrode
// positions, which is what MNE-Python means.
package montage
