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
	inSamples, err := f.checkSamples(ctx)
	if err != nil {
		return nil, err
	}
	findings := slices.Concat(f.header.findings.all, inSamples)

	// A file that cannot be written at all has nothing that can be mended.
	if slices.ContainsFunc(findings, preventsRepair) {
		for k := range findings {
			findings[k].Repairable = false
			findings[k].Remedy = ""
		}
	}
	return findings, nil
}

func preventsRepair(finding Finding) bool {
	return finding.Severity == Error && !finding.Repairable
}

// checkSamples returns a finding for each signal with samples beyond its digital limits.
func (f *File) checkSamples(ctx context.Context) ([]Finding, error) {
	stats, err := recording.Measure(ctx, f, f.info.All())
	if err != nil {
		return nil, err
	}

	var findings findingList
	for c, s := range f.header.ordinarySignals {
		if stats[c].Finite == 0 {
			continue
		}
		low, high := storedExtremes(s.calibration, stats[c])
		var exceeded field
		switch {
		case low < s.calibration.DigitalMin:
			exceeded = digitalMinField
		case high > s.calibration.DigitalMax:
			exceeded = digitalMaxField
		default:
			continue
		}
		message := fmt.Sprintf("the samples run from %d to %d; some readers clip them to the limits, others do not",
			low, high)
		findings.add(faultOutOfRange, f.header.findingAt(exceeded.of(s.index), message))
	}
	return findings.all, nil
}

// storedExtremes returns the least and greatest digital value of a channel with the given physical statistics.
func storedExtremes(c recording.Calibration, stats recording.Stats) (low, high int64) {
	ends := []float64{stats.Min, stats.Max}
	c.ToStored(ends)
	// A negative gain swaps them.
	return int64(math.Min(ends[0], ends[1])), int64(math.Max(ends[0], ends[1]))
}

// Repair writes a conforming copy of f with the same digital values. It returns
// the findings that it mended, and what else it had to change. A plain EDF or
// BDF file stays plain.
func Repair(ctx context.Context, w io.Writer, f *File) (mended []Finding, warnings []recording.Warning, err error) {
	findings, err := f.Check(ctx)
	if err != nil {
		return nil, nil, err
	}
	for _, finding := range findings {
		// Check marks every finding as beyond repair if one is, so only the code shows the cause.
		if finding.Code == faultNoRecords.code || finding.Code == faultZeroDuration.code {
			return nil, nil, fmt.Errorf("it cannot be repaired: %s", finding)
		}
		if finding.Repairable {
			mended = append(mended, finding)
		}
	}

	h := f.header
	isPlain := !h.plus && len(h.annotationSignals) == 0
	options := Options{
		BDF:    h.width == bdfWidth,
		repair: true,
		// Only EDF+ has a way to mark a date as unknown.
		plain: isPlain && isStorable(h.start),
	}
	warnings, err = Write(ctx, w, f, options)
	return mended, warnings, err
}
