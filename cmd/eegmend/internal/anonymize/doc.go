// Package anonymize writes copies of recordings without names, codes or true dates.
//
// A [File] copies one recording. An [Archive] copies whole folders under pseudonyms, and keeps the key to them.
// Both write a new file from a cleaned description, so whatever a reader passes over is left behind.
// docs/anonymize.md states the rules.
package anonymize
