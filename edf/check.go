package edf

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Check reads the whole file and returns every departure from the specification.
func (f *File) Check(ctx context.Context) ([]Finding, error) {
	stats, err := recording.Measure(ctx, f, f.info.All())
	if err != nil {
		return nil, err
	}
	var inSamples findings
	for c, s := range f.ordinary {
		low, high := storedExtremes(s.calibration, stats[c])
		if stats[c].Finite > 0 && (low < s.calibration.DigitalMin || high > s.calibration.DigitalMax) {
			exceeded := digitalMaxField
			if low < s.calibration.DigitalMin {
				exceeded = digitalMinField
			}
			inSamples.add(faultOutOfRange, f.finding(exceeded, s.number,
				fmt.Sprintf("the samples run from %d to %d; some readers clip them to the limits, others do not", low, high)))
		}
	}
	all := slices.Concat(f.list, inSamples.list)
	// A file that cannot be written at all has nothing that can be mended.
	if slices.ContainsFunc(all, func(f Finding) bool { return f.Severity == Error && !f.Repairable }) {
		for k := range all {
			all[k].Repairable, all[k].Remedy = false, ""
		}
	}
	return all, nil
}

// storedExtremes returns the least and greatest digital value behind physical statistics.
func storedExtremes(c recording.Calibration, stats recording.Stats) (low, high int64) {
	ends := []float64{stats.Min, stats.Max}
	c.ToStored(ends)
	return int64(math.Min(ends[0], ends[1])), int64(math.Max(ends[0], ends[1]))
}

// Repair writes a conforming copy of f with the same digital values. It returns
// the findings that it mended, and what else it had to change. A plain EDF or
// BDF file stays plain.
func Repair(ctx context.Context, w io.Writer, f *File) (mended []Finding, warnings []recording.Warning, err error) {
	found, err := f.Check(ctx)
	if err != nil {
		return nil, nil, err
	}
	for _, finding := range found {
		if finding.Repairable {
			mended = append(mended, finding)
		} else if finding.Severity == Error && (finding.Code == faultNoRecords.code || finding.Code == faultZeroDuration.code) {
			return nil, nil, fmt.Errorf("it cannot be repaired: %s", finding)
		}
	}
	options := Options{BDF: f.width == bdfWidth, repair: true}
	options.plain = !f.plus && f.annotation == nil && storable(f.start)
	warnings, err = Write(ctx, w, f, options)
	return mended, warnings, err
}
