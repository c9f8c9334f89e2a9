// Package version holds the version that outputs record.
package version

// Number is the version of eegmend.
const Number = "0.2.0"
