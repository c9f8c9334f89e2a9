package hdf5

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// An NWB series may give the time of every sample in place of a rate. This file
// finds the rate and the gaps from the steps between those times, which are in seconds.

const (
	// timestampsSurveyed is how many of the first timestamps decide what step is usual.
	timestampsSurveyed = 100000
	// A step is a gap if it is longer than gapInSteps usual steps, plus gapInJitters times their jitter.
	gapInSteps   = 1.5
	gapInJitters = 2
	mostGaps     = 1 << 20
	// notableJitter is the share of the usual step above which jitter earns a warning.
	notableJitter = 0.01
	// roundingError is the share by which rounded timestamps may miss a whole rate that was meant.
	roundingError = 1e-7
)

// readTimestamps returns the rate and the start, and makes a segment of each stretch between gaps.
func readTimestamps(timestamps h5.Node, d *description) (nwbTiming, error) {
	samples := d.info.Channels[0].Samples
	if !slices.Equal(timestamps.Shape, []int{samples}) || samples < 2 {
		return nwbTiming{}, fmt.Errorf("timestamps has the shape %v for %d samples, so it gives no rate",
			timestamps.Shape, samples)
	}
	survey, err := surveySteps(timestamps, min(samples, timestampsSurveyed))
	if err != nil {
		return nwbTiming{}, err
	}
	steps, err := classifySteps(timestamps, samples, survey)
	if err != nil {
		return nwbTiming{}, err
	}

	if steps.backwards > 0 {
		d.warn("irregular_timestamps", fmt.Sprintf(
			"the timestamps jump backwards %d times; the samples are read as evenly spaced, at the median step",
			steps.backwards))
		return nwbTiming{rate: 1 / survey.median, start: survey.start}, nil
	}
	if survey.jitter > notableJitter*survey.median {
		d.warn("irregular_timestamps", fmt.Sprintf(
			"the steps between timestamps vary by %.0f%%; the samples are read as evenly spaced, at their mean",
			100*survey.jitter/survey.median))
	}

	rate := steps.meanRate()
	if err := addStretches(d, steps.stretches, samples, rate); err != nil {
		return nwbTiming{}, err
	}
	return nwbTiming{rate: rate, start: survey.start}, nil
}

// stepSurvey is what the first timestamps show.
type stepSurvey struct {
	// start is the time of the first sample.
	start float64
	// median is the usual step.
	median float64
	// jitter is the distance between the 10th and the 90th percentile of the steps.
	jitter float64
}

func surveySteps(timestamps h5.Node, samples int) (stepSurvey, error) {
	var survey stepSurvey
	var steps []float64
	err := eachStep(timestamps, samples, func(sample int, at, step float64) {
		if sample == 1 {
			survey.start = at - step
		}
		steps = append(steps, step)
	})
	if err != nil {
		return stepSurvey{}, err
	}

	slices.Sort(steps)
	percentile := func(percent int) float64 { return steps[len(steps)*percent/100] }
	survey.median = percentile(50)
	survey.jitter = percentile(90) - percentile(10)
	if math.IsNaN(survey.median) || survey.median <= 0 {
		return stepSurvey{}, errors.New("the timestamps do not increase, so they give no rate")
	}
	return survey, nil
}

// stretch is a run of samples without a gap.
type stretch struct {
	firstSample int
	// onset counts from the first sample of the series.
	onset float64
}

// classifiedSteps is all steps of a series, sorted into gaps, steps backwards and regular ones.
type classifiedSteps struct {
	// stretches has one from the start, and one after each gap.
	stretches []stretch
	// backwards counts the steps that are negative or NaN.
	backwards int
	// regular counts the other steps, and regularTime is their sum.
	regular     int
	regularTime float64
}

func classifySteps(timestamps h5.Node, samples int, survey stepSurvey) (classifiedSteps, error) {
	longestRegular := gapInSteps*survey.median + gapInJitters*survey.jitter
	steps := classifiedSteps{stretches: []stretch{{}}}
	err := eachStep(timestamps, samples, func(sample int, at, step float64) {
		switch {
		case step > longestRegular && len(steps.stretches) <= mostGaps:
			steps.stretches = append(steps.stretches, stretch{firstSample: sample, onset: at - survey.start})
		case step >= 0:
			steps.regular++
			steps.regularTime += step
		default:
			steps.backwards++
		}
	})
	if err != nil {
		return classifiedSteps{}, err
	}
	if len(steps.stretches) > mostGaps {
		return classifiedSteps{}, fmt.Errorf(
			"the timestamps have over %d gaps, so this is not a regularly sampled signal", mostGaps)
	}
	return steps, nil
}

// meanRate returns the rate of the regular steps, as a whole number if it is one but for rounding.
func (s classifiedSteps) meanRate() float64 {
	rate := float64(s.regular) / s.regularTime
	if whole := math.Round(rate); math.Abs(rate-whole) < roundingError*rate {
		return whole
	}
	return rate
}

// addStretches adds a segment for each stretch. At the mean rate one may run
// past the onset of the next, which is then put off until it has ended.
func addStretches(d *description, stretches []stretch, samples int, rate float64) error {
	previousEnd := 0.0
	for k, s := range stretches {
		endSample := samples
		if k+1 < len(stretches) {
			endSample = stretches[k+1].firstSample
		}
		onset := max(s.onset, previousEnd)
		duration := float64(endSample-s.firstSample) / rate
		if err := d.addSegment(onset, duration); err != nil {
			return err
		}
		previousEnd = onset + duration
	}
	return nil
}

// eachStep calls visit for each of so many samples but the first, with its time and the step from the one before.
func eachStep(timestamps h5.Node, samples int, visit func(sample int, at, step float64)) error {
	const timesAtOnce = 1 << 16
	buffer := make([]float64, min(samples, timesAtOnce))
	previous := 0.0
	for first := 0; first < samples; first += len(buffer) {
		times := buffer[:min(len(buffer), samples-first)]
		box := h5.Box{Start: []int{first}, Size: []int{len(times)}}
		if err := timestamps.ReadBox(box, times); err != nil {
			return err
		}
		for k, at := range times {
			if sample := first + k; sample > 0 {
				visit(sample, at, at-previous)
			}
			previous = at
		}
	}
	return nil
}
